/* Writes HDF5 by PETSc's viewer and in its layout: one dataset, indexed [z][y][x], then the value
   if there are several, then the real and imaginary parts if the attribute "complex" is set. More
   attributes give the grid. */
#include "io/format.h"
#include "io/hdf5_shared.h"
#include "io/slab.h"

#if defined(PETSC_HAVE_HDF5)
/* PETSc's own call cannot write an array. A `count` of 0 writes values[0] as one integer. */
static bool WriteAttribute(hid_t dataset, const char name[], hsize_t count, const double values[])
{
  if (H5Aexists(dataset, name) > 0 && H5Adelete(dataset, name) < 0) return false;
  const hid_t space = count ? H5Screate_simple(1, &count, NULL) : H5Screate(H5S_SCALAR);
  const hid_t attribute = H5Acreate2(dataset, name, count ? H5T_IEEE_F64LE : H5T_STD_I32LE, space,
                                     H5P_DEFAULT, H5P_DEFAULT);
  const bool good = attribute >= 0 && H5Awrite(attribute, H5T_NATIVE_DOUBLE, values) >= 0;
  return H5Aclose(attribute) >= 0 && H5Sclose(space) >= 0 && good;
}

static bool WriteGrid(hid_t file, const FsHeader *header)
{
  const double version = FS_HDF5_VERSION, dim = (double)header->dim;
  const double is_complex = header->kind == FS_COMPLEX_VALUES || PetscDefined(USE_COMPLEX);
  double origin[3] = {0};
  for (int a = 0; a < header->dim; a++) origin[a] = FsOrigin(header, a);
  const hid_t dataset = H5Dopen2(file, header->name, H5P_DEFAULT);
  const bool good = WriteAttribute(dataset, "freespace_format", 0, &version) &&
                    WriteAttribute(dataset, "dimension", 0, &dim) &&
                    WriteAttribute(dataset, "spacing", (hsize_t)header->dim, header->spacing) &&
                    WriteAttribute(dataset, "origin", (hsize_t)header->dim, origin) &&
                    (is_complex == 0 || WriteAttribute(dataset, "complex", 0, &is_complex));
  return H5Dclose(dataset) >= 0 && good;
}

/* In a real build, VecView() would put several complex values and their parts under one index. This
   writes the dataset that a complex build does, each rank its own box. */
static bool WriteComplexValues(hid_t file, const FsHeader *header, const FsBox *box,
                               const PetscScalar array[])
{
  const int dim = (int)header->dim;
  hsize_t extent[5], start[5] = {0}, count[5];
  for (int a = 0; a < dim; a++) {
    extent[dim - 1 - a] = (hsize_t)header->size[a];
    start[dim - 1 - a] = (hsize_t)box->start[a];
    count[dim - 1 - a] = (hsize_t)box->count[a];
  }
  extent[dim] = count[dim] = (hsize_t)header->values;
  extent[dim + 1] = count[dim + 1] = 2;
  const hid_t space = H5Screate_simple(dim + 2, extent, NULL);
  const hid_t memory = H5Screate_simple(dim + 2, count, NULL);
  const hid_t dataset = H5Dcreate2(file, header->name, H5T_NATIVE_DOUBLE, space, H5P_DEFAULT,
                                   H5P_DEFAULT, H5P_DEFAULT);
  const bool good = H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, count, NULL) >= 0 &&
                    H5Dwrite(dataset, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, array) >= 0;
  H5Sclose(memory);
  H5Sclose(space);
  return H5Dclose(dataset) >= 0 && good;
}

static PetscErrorCode WriteValues(PetscViewer viewer, hid_t file, const FsHeader *header, Vec field)
{
  PetscFunctionBegin;
  if (header->is_vector && FsDof(1, header->kind) == 2) {
    FsGrid grid;
    const PetscScalar *array;
    PetscCall(FsGetFieldGrid(field, &grid));
    PetscCall(VecGetArrayRead(field, &array));
    const bool good = WriteComplexValues(file, header, &grid.owned, array);
    PetscCall(VecRestoreArrayRead(field, &array));
    PetscCheck(good, PETSC_COMM_SELF, PETSC_ERR_LIB, "HDF5 cannot write the values");
  } else {
    PetscCall(PetscViewerHDF5SetBaseDimension2(viewer, header->is_vector));
    PetscCall(FsViewAs(field, header->name, viewer));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Write(FsOutput *output, const FsHeader *header, Vec field)
{
  PetscFunctionBegin;
  MPI_Comm comm = PetscObjectComm((PetscObject)field);
  PetscViewer viewer;
  hid_t file;
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
  PetscCall(
      FsOpenViewer(comm, PETSCVIEWERHDF5, FsOutputTemporary(output), FILE_MODE_WRITE, &viewer));
  PetscCall(PetscViewerHDF5GetFileId(viewer, &file));
  PetscCall(WriteValues(viewer, file, header, field));
  PetscCheck(WriteGrid(file, header), PETSC_COMM_SELF, PETSC_ERR_LIB,
             "HDF5 cannot write the grid's attributes");
  PetscCall(PetscViewerDestroy(&viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

  #define UNAVAILABLE NULL
  #define READER (&FS_HDF5_READER)
  #define WRITE Write
#else
  #define UNAVAILABLE "this PETSc was built without HDF5"
  #define READER NULL
  #define WRITE NULL
#endif

const FsFormat FS_HDF5 = {.name = "HDF5",
                          .extensions = {".h5", ".hdf5"},
                          .unavailable = UNAVAILABLE,
                          .needs_name = PETSC_TRUE,
                          .real_bytes = 8,
                          .reader = READER,
                          .write = WRITE};
const FsFormat FS_MATLAB = {.name = "MATLAB's format",
                            .extensions = {".mat"},
                            .unavailable = UNAVAILABLE,
                            .reader = READER};
