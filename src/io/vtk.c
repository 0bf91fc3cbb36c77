/* VTK's XML structured and rectilinear grids, for ParaView, by PETSc's viewer. */
#include "io/format.h"
#include "io/slab.h"

#include <string.h>

/* The viewer takes positions from coordinates, which a DMDA of its own holds for the moment. */
static PetscErrorCode CreatePlacedCopy(const FsHeader *header, Vec field, Vec *copy)
{
  PetscFunctionBegin;
  FsGrid grid;
  DM da, placed;
  PetscCall(FsGetFieldGrid(field, &grid));
  PetscCall(VecGetDM(field, &da));
  PetscCall(DMDACreateCompatibleDMDA(da, grid.dof, &placed));
  PetscReal low[3] = {0, 0, 0}, high[3] = {1, 1, 1};
  for (int a = 0; a < grid.dim; a++) {
    low[a] = FsOrigin(header, a);
    high[a] = low[a] + header->spacing[a] * (PetscReal)(grid.size[a] - !grid.dm_periodic[a]);
  }
  PetscCall(DMDASetUniformCoordinates(placed, low[0], high[0], low[1], high[1], low[2], high[2]));
  for (PetscInt i = 0; header->kind == FS_COMPLEX_VALUES && i < grid.dof; i++) {
    char name[32] = "";
    if (header->values > 1) snprintf(name, sizeof(name), "%d.", (int)i / 2);
    PetscCall(PetscStrlcat(name, i % 2 ? "imag" : "real", sizeof(name)));
    PetscCall(DMDASetFieldName(placed, i, name));
  }
  PetscCall(DMCreateGlobalVector(placed, copy));
  PetscCall(VecCopy(field, *copy));
  PetscCall(DMDestroy(&placed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The viewer may miss an error in its last buffer, as on a disk that has just filled up. */
static bool IsWhole(const char path[])
{
  char tail[16] = "";
  FILE *stream = fopen(path, "rb");
  const bool read = stream && !fseek(stream, 1 - (long)sizeof(tail), SEEK_END) &&
                    fread(tail, sizeof(tail) - 1, 1, stream);
  if (stream) fclose(stream);
  return read && strstr(tail, "</VTKFile>");
}

/* The viewer tells the two kinds of grid by the extension. */
static PetscErrorCode Write(FsOutput *output, const FsHeader *header, Vec field)
{
  PetscFunctionBegin;
  MPI_Comm comm = PetscObjectComm((PetscObject)field);
  Vec copy;
  PetscViewer viewer;
  PetscCall(CreatePlacedCopy(header, field, &copy));
  PetscCall(
      FsOpenViewer(comm, PETSCVIEWERVTK, FsOutputTemporary(output), FILE_MODE_WRITE, &viewer));
  PetscCall(FsViewAs(copy, header->name, viewer));
  PetscCall(VecDestroy(&copy));
  PetscCall(PetscViewerDestroy(&viewer));
  int whole = FsOutputStream(output) && IsWhole(FsOutputTemporary(output));
  PetscCallMPI(MPI_Bcast(&whole, 1, MPI_INT, 0, comm));
  PetscCheck(whole, comm, PETSC_ERR_FILE_WRITE, "its end was lost; is the disk full?");
  PetscFunctionReturn(PETSC_SUCCESS);
}

#if defined(PETSC_USE_COMPLEX)
  #define UNAVAILABLE "PETSc writes no VTK in a complex build"
#else
  #define UNAVAILABLE NULL
#endif

const FsFormat FS_VTS = {.name = "VTK",
                         .extensions = {".vts"},
                         .unavailable = UNAVAILABLE,
                         .needs_name = PETSC_TRUE,
                         .real_bytes = 8,
                         .node_bytes = 24,
                         .write = Write};
const FsFormat FS_VTR = {.name = "VTK",
                         .extensions = {".vtr"},
                         .unavailable = UNAVAILABLE,
                         .needs_name = PETSC_TRUE,
                         .real_bytes = 8,
                         .write = Write};
