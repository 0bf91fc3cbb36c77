/* freespace-potential: the results, on the screen and in the JSON file. */
#include "io/reader.h"
#include "programs/json.h"
#include "programs/potential_run.h"

#include <freespace.h>
#include <string.h>

static PetscErrorCode Print(const FsPotentialRun *run, PetscReal mass, PetscReal energy)
{
  PetscFunctionBegin;
  MPI_Comm comm = PETSC_COMM_WORLD;
  const FsHeader *header = &run->header;
  PetscCall(
      PetscPrintf(comm, "grid    %s\nspacing", FsDescribeSize(header->dim, header->size).text));
  for (PetscInt a = 0; a < header->dim; a++) {
    char number[32]; /* PETSc's own %g would print 1 as "1." */
    snprintf(number, sizeof(number), "%g", header->spacing[a]);
    PetscCall(PetscPrintf(comm, "%s %s", a ? "," : "", number));
  }
  PetscCall(PetscPrintf(comm, "%s%s\nmass    %.15e\nenergy  %.15e\n", header->unit ? " " : "",
                        FS_UNIT_NAMES[header->unit], mass, energy));
  if (header->unit)
    PetscCall(PetscPrintf(comm, "units   the file's lengths are in %s, going by %s%s\n",
                          FS_UNIT_NAMES[header->file_unit], FS_UNIT_EVIDENCE[header->unit_evidence],
                          run->energy_in_hartree ? "; the energy is in hartree" : ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteJson(const FsPotentialRun *run, PetscReal mass, PetscReal energy)
{
  PetscFunctionBegin;
  const FsHeader *header = &run->header;
  FsJson json;
  PetscInt count;
  const char *const *warnings;
  PetscCall(MatFreeSpaceGetWarnings(run->A, &count, &warnings));
  PetscCall(FsJsonOpen(PETSC_COMM_WORLD, run->json, &json));
  FsJsonInts(&json, "grid", header->dim, header->size);
  FsJsonReals(&json, "spacing", header->dim, header->spacing);
  if (header->unit) FsJsonText(&json, "length_unit", FS_UNIT_NAMES[header->unit]);
  if (header->unit) FsJsonText(&json, "file_unit", FS_UNIT_NAMES[header->file_unit]);
  FsJsonReal(&json, "mass", mass);
  FsJsonReal(&json, "energy", energy);
  if (run->energy_in_hartree) FsJsonText(&json, "energy_unit", "hartree");
  PetscCall(FsJsonOperator(&json, run->A, header->dim));
  FsJsonWarnings(&json, count, warnings);
  PetscCall(FsJsonCommit(&json));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ∫ρ and ½∫ρφ. Each factor carries the root of the cell's volume, so that the products overflow or
   vanish only if the energy does. Summing in blocks keeps the round-off small on large grids. */
static PetscErrorCode Integrate(const FsPotentialRun *run, PetscReal *mass, PetscReal *energy)
{
  PetscFunctionBegin;
  enum { BLOCK = 4096 };
  PetscReal volume = 1, sums[2] = {0, 0};
  for (PetscInt a = 0; a < run->header.dim; a++) volume *= run->header.spacing[a];
  const PetscReal root = sqrt(volume);
  PetscInt count;
  const PetscScalar *rho, *phi;
  PetscCall(VecGetLocalSize(run->rho, &count));
  PetscCall(VecGetArrayRead(run->rho, &rho));
  PetscCall(VecGetArrayRead(run->phi, &phi));
  for (size_t start = 0; start < (size_t)count; start += BLOCK) {
    PetscReal sum = 0, product = 0;
    for (size_t i = start; i < PetscMin(start + BLOCK, (size_t)count); i++) {
      sum += PetscRealPart(rho[i]);
      product += root * PetscRealPart(rho[i]) * (root * PetscRealPart(phi[i]));
    }
    sums[0] += sum;
    sums[1] += product;
  }
  PetscCall(VecRestoreArrayRead(run->rho, &rho));
  PetscCall(VecRestoreArrayRead(run->phi, &phi));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPIU_REAL, MPI_SUM, PETSC_COMM_WORLD));
  *mass = volume * sums[0];
  *energy = 0.5 * sums[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsPotentialRunReport(const FsPotentialRun *run)
{
  PetscFunctionBegin;
  PetscReal mass = 0, energy = 0;
  PetscCall(Integrate(run, &mass, &energy));
  if (!isfinite(mass) || !isfinite(energy))
    PetscCall(FsWarn(PETSC_COMM_WORLD, FsProgramWarnings(), "overflow",
                     "the mass or the energy overflows double precision; rescale the density"));
  PetscCall(FsWarnUnusedOptions());
  if (strcmp(run->json, "/dev/stdout") != 0) PetscCall(Print(run, mass, energy));
  if (run->json[0]) PetscCall(WriteJson(run, mass, energy));
  PetscFunctionReturn(PETSC_SUCCESS);
}
