#include "programs/program.h"

PetscErrorCode FsOpenChosenField(const char prefix[], const char path[], FsHints hints,
                                 FsInput **input, FsHeader *header, PetscInt *component)
{
  PetscFunctionBegin;
  MPI_Comm comm = PETSC_COMM_WORLD;
  char dataset_option[64], option[64], dataset[PETSC_MAX_PATH_LEN];
  PetscInt given;
  *component = 0;
  PetscCall(PetscSNPrintf(dataset_option, sizeof(dataset_option), "-%sdataset", prefix));
  PetscCall(PetscSNPrintf(option, sizeof(option), "-%scomponent", prefix));
  PetscCall(FsOptionText(dataset_option, dataset));
  PetscCall(FsOptionInts(option, 1, component, &given));
  hints.dataset = dataset[0] ? dataset : NULL;
  hints.dataset_option = dataset_option;
  PetscCall(FsInputOpen(comm, path, &hints, input, header));
  PetscCheck(header->values == 1 || given, comm, PETSC_ERR_ARG_WRONG,
             "%s holds %" PetscInt_FMT " values a node of a %" PetscInt_FMT
             "D grid; choose one with %s, from 0 to %" PetscInt_FMT,
             path, header->values, header->dim, option, header->values - 1);
  PetscCheck(*component >= 0 && *component < header->values, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "%s is %" PetscInt_FMT
             ", but the values at a node of %s count from 0 to %" PetscInt_FMT,
             option, *component, path, header->values - 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}
