"""Has cffi write the C source of the module freespace._native, which mk/python.mk compiles.

Usage: generate_native.py OUTPUT.c [nls]

The compiler checks the declarations below against the real headers, and fills in each `...`.
"""
import sys

from cffi import FFI

INCLUDES = """
#include "binding/array/call.h"
#include "binding/array/plan.h"
#include "binding/array/start.h"
#include "mat/embedded.h"
"""

DECLARATIONS = """
typedef int... PetscErrorCode;
typedef int... PetscInt;
typedef int... PetscBool;
typedef double PetscReal;
typedef struct _p_Mat *Mat;
typedef struct _n_PetscOptions *PetscOptions;
typedef struct FreeSpacePlanData *FreeSpacePlan;
typedef struct { ...; } FsCall;

static const int FREESPACE_VERSION_MAJOR, FREESPACE_VERSION_MINOR, FREESPACE_VERSION_PATCH;
static const int PETSC_ERR_MEM, PETSC_ERR_USER, PETSC_ERR_USER_INPUT, PETSC_ERR_SUP, PETSC_ERR_FP,
  PETSC_ERR_ARG_SIZ, PETSC_ERR_ARG_WRONG, PETSC_ERR_ARG_OUTOFRANGE, PETSC_ERR_ARG_INCOMP,
  PETSC_ERR_ARG_WRONGSTATE, PETSC_ERR_ARG_UNKNOWN_TYPE;

extern FILE *PETSC_STDERR;
FILE *open_memstream(char **, size_t *);
int fflush(FILE *);
int fclose(FILE *);
void free(void *);

int FsLifespan(void);
PetscErrorCode FsCallBegin(FsCall *);
int FsCallEnd(FsCall *, PetscErrorCode);
const char *FsCallMessage(void);
PetscErrorCode PetscOptionsSetValue(PetscOptions, const char *, const char *);
PetscErrorCode PetscOptionsUsed(PetscOptions, const char *, PetscBool *);

PetscErrorCode FsPlanCreateSerial(int, const int *, const double *, FreeSpacePlan *);
Mat FsPlanOperator(FreeSpacePlan);
PetscErrorCode FsPlanApply(FreeSpacePlan, const double *, double *, double *const *);
PetscErrorCode FsPlanDestroy(FreeSpacePlan *);

typedef PetscErrorCode FreeSpaceRadialFn(PetscReal, PetscReal *, void *);
PetscErrorCode FreeSpaceInitializePackage(void);
PetscErrorCode FsOperatorSetFromOptions(Mat);
PetscErrorCode MatFreeSpaceSetSpacing(Mat, const PetscReal *);
PetscErrorCode MatFreeSpaceSetUserKernel(Mat, FreeSpaceRadialFn *, FreeSpaceRadialFn *, void *);
PetscErrorCode MatFreeSpaceSetUp(Mat);
PetscErrorCode MatIsSymmetricKnown(Mat, PetscBool *, PetscBool *);

extern "Python" PetscErrorCode OnSymbol(PetscReal, PetscReal *, void *);
extern "Python" PetscErrorCode OnProfile(PetscReal, PetscReal *, void *);
"""

NLS_INCLUDES = """
#include "binding/python/nls_glue.h"
"""

NLS_DECLARATIONS = """
typedef int... NLSConvergedReason;
typedef struct _p_NLS *NLS;
typedef struct _p_Vec *Vec;
typedef struct _p_TS *TS;
typedef struct { ...; } NLSObservables;
extern const char *const *const NLSConvergedReasons;
static const int NLS_ALL_COMPONENTS, FS_REALS_IN_SCALAR;

PetscErrorCode FsNLSCreateSerial(int, const int *, const double *, NLS *);
PetscErrorCode FsNLSCreatePotential(NLS, Vec *);
PetscErrorCode FsVecWrite(Vec, size_t, const double *);
PetscErrorCode FsVecRead(Vec, size_t, double *);
PetscErrorCode VecDestroy(Vec *);

PetscErrorCode NLSDestroy(NLS *);
PetscErrorCode NLSSetFromOptions(NLS);
PetscErrorCode NLSGetOperator(NLS, Mat *);
PetscErrorCode NLSGetComponents(NLS, PetscInt *);
PetscErrorCode NLSCreateWaveFunction(NLS, Vec *);
PetscErrorCode NLSSetPotential(NLS, Vec);
PetscErrorCode NLSSetComponentTraps(NLS, const PetscReal *);
PetscErrorCode NLSSetContactMatrix(NLS, const PetscReal *);
PetscErrorCode NLSSetNonlocalMatrix(NLS, const PetscReal *);
PetscErrorCode NLSSetComponentLHY(NLS, const PetscReal *);
PetscErrorCode NLSSetRotation(NLS, PetscReal);
PetscErrorCode NLSSetLoss(NLS, PetscReal);

PetscErrorCode NLSSetInitialGuessNonzero(NLS, PetscBool);
PetscErrorCode NLSHasComplexGroundState(NLS, PetscBool *);
PetscErrorCode NLSSolve(NLS, Vec);
PetscErrorCode NLSGetIterationNumber(NLS, PetscInt *);
PetscErrorCode NLSGetMinima(NLS, PetscInt *, const PetscReal **);
PetscErrorCode NLSGetConvergedReason(NLS, NLSConvergedReason *);
PetscErrorCode NLSComputeObservables(NLS, Vec, NLSObservables *);
PetscErrorCode NLSGetObservable(NLS, const char *, PetscInt, PetscInt *, const PetscReal **);

PetscErrorCode NLSAddNoise(NLS, Vec, PetscReal);
PetscErrorCode NLSEvolve(NLS, Vec);
PetscErrorCode NLSGetTS(NLS, TS *);
PetscErrorCode TSSetTime(TS, PetscReal);
PetscErrorCode TSGetTime(TS, PetscReal *);
PetscErrorCode TSSetMaxTime(TS, PetscReal);
PetscErrorCode TSSetTimeStep(TS, PetscReal);
PetscErrorCode TSGetStepNumber(TS, PetscInt *);

PetscErrorCode NLSSolveModes(NLS, Vec, PetscInt);
PetscErrorCode NLSGetMode(NLS, PetscInt, PetscReal *, Vec, Vec);
PetscErrorCode NLSGetModeGrowthRate(NLS, PetscInt, PetscReal *);
PetscErrorCode NLSGetKohnError(NLS, PetscInt *, PetscReal *);

typedef PetscErrorCode FsEventFn(void *, PetscInt, PetscReal, Vec);
typedef struct { FsEventFn *event; void *context; } FsListener;
PetscErrorCode FsListenToGroundState(NLS, FsListener *);
PetscErrorCode FsListenToModes(NLS, FsListener *);
PetscErrorCode FsListenToSteps(TS, FsListener *);
PetscErrorCode FsListenToStages(TS, FsListener *);
extern "Python" PetscErrorCode OnEvent(void *, PetscInt, PetscReal, Vec);
"""


def main(output: str, with_nls: bool) -> None:
    ffi = FFI()
    ffi.cdef(DECLARATIONS + with_nls * NLS_DECLARATIONS)
    ffi.set_source("freespace._native", INCLUDES + with_nls * NLS_INCLUDES, compiler_verbose=False)
    ffi.emit_c_code(output)


if __name__ == "__main__":
    main(sys.argv[1], "nls" in sys.argv[2:])
