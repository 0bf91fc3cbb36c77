/* HDF5, by PETSc's viewer and in its layout: one dataset, indexed [z][y][x], then the value if
   there are several, then the real and imaginary parts if the attribute "complex" is set. More
   attributes give the grid. The reader takes any numeric dataset, a slab at a time. */
#include "io/format.h"

#if defined(PETSC_HAVE_HDF5)
  #include <math.h>
  #include <petscviewerhdf5.h>
  #include <stdlib.h>
  #include <string.h>

enum { FORMAT_VERSION = 1, MAX_NAME = 256 };

typedef struct {
  PetscViewer viewer;
  hid_t dataset, memory_type;
  bool parts_index;   /* the last index runs over real and imaginary parts in turn */
  uint64_t last_size; /* of that index, or 0 */
} Hdf5;

typedef struct {
  int count;
  char first[MAX_NAME], names[MAX_NAME];
} Listing;

static herr_t ListArray(hid_t group, const char *name, const H5L_info_t *link, void *context)
{
  Listing *listing = context;
  const hid_t dataset = link->type == H5L_TYPE_HARD ? H5Dopen2(group, name, H5P_DEFAULT) : -1;
  if (dataset < 0) return 0;
  const hid_t space = H5Dget_space(dataset);
  if (H5Sget_simple_extent_ndims(space) > 0) {
    const size_t used = strlen(listing->names);
    snprintf(listing->names + used, MAX_NAME - used, "%s%s", used ? ", " : "", name);
    if (!listing->count++) snprintf(listing->first, MAX_NAME, "%s", name);
  }
  H5Sclose(space);
  H5Dclose(dataset);
  return 0;
}

static bool OpenDataset(FsReader *reader, Hdf5 *hdf5)
{
  FsFailure *failure = &reader->failure, cause = {""};
  hid_t file;
  if (!FsAttempt(&cause, FsOpenViewer(PETSC_COMM_SELF, PETSCVIEWERHDF5, reader->path,
                                      FILE_MODE_READ, &hdf5->viewer)) ||
      !FsAttempt(&cause, PetscViewerHDF5GetFileId(hdf5->viewer, &file)))
    return FsFail(failure, "HDF5 cannot open it: it is truncated, damaged, in use or no HDF5 file");
  Listing listing = {0};
  if (H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, ListArray, &listing) < 0 || !listing.count)
    return FsFail(failure, "it holds no array that can be read");
  const char *name = reader->hints.dataset, *option = reader->hints.dataset_option;
  if (!name && listing.count > 1)
    return FsFail(failure, "it holds %d datasets; choose one of them with %s: %s", listing.count,
                  option ? option : "its name", listing.names);
  hdf5->dataset = H5Dopen2(file, name ? name : listing.first, H5P_DEFAULT);
  return hdf5->dataset >= 0 || FsFail(failure, "it has no dataset %s, only: %s",
                                      name ? name : listing.first, listing.names);
}

/* Returns the count of numbers: 0 if the attribute is absent, −1 if it is not 1 to 3 of them. */
static int ReadAttribute(hid_t dataset, const char name[], double values[3])
{
  if (H5Aexists(dataset, name) <= 0) return 0;
  const hid_t attribute = H5Aopen(dataset, name, H5P_DEFAULT), space = H5Aget_space(attribute);
  const hssize_t count = H5Sget_simple_extent_npoints(space);
  const bool good = count >= 1 && count <= 3 && H5Aread(attribute, H5T_NATIVE_DOUBLE, values) >= 0;
  H5Sclose(space);
  H5Aclose(attribute);
  return good ? (int)count : -1;
}

/* 0 if it is absent. */
static double ReadNumber(hid_t dataset, const char name[])
{
  double values[3] = {0};
  return ReadAttribute(dataset, name, values) < 0 ? NAN : values[0];
}

static bool ReadLengths(FsReader *reader, hid_t dataset, const char name[], double floor,
                        PetscBool *present, PetscReal lengths[])
{
  double values[3] = {0};
  const int count = ReadAttribute(dataset, name, values);
  bool good = count == 0 || count == 1 || count == reader->header.dim;
  for (int a = 0; good && count && a < reader->header.dim; a++) {
    lengths[a] = values[count == 1 ? 0 : a];
    good = isfinite(lengths[a]) && lengths[a] > floor;
  }
  *present = (PetscBool)(count != 0);
  return good ||
         FsFail(&reader->failure, "its attribute %s must be one %s number, or one for each axis",
                name, floor == 0 ? "positive" : "finite");
}

/* h5py stores complex numbers as pairs named r and i. */
static bool ChooseType(FsReader *reader, Hdf5 *hdf5)
{
  const hid_t type = H5Dget_type(hdf5->dataset);
  const H5T_class_t class = H5Tget_class(type);
  const bool pairs = class == H5T_COMPOUND && H5Tget_nmembers(type) == 2 &&
                     H5Tget_member_index(type, "r") >= 0 && H5Tget_member_index(type, "i") >= 0;
  H5Tclose(type);
  if (!pairs && class != H5T_FLOAT && class != H5T_INTEGER)
    return FsFail(&reader->failure, "its dataset holds no floats, integers or complex numbers");
  hdf5->memory_type =
      pairs ? H5Tcreate(H5T_COMPOUND, 2 * sizeof(double)) : H5Tcopy(H5T_NATIVE_DOUBLE);
  if (pairs) {
    H5Tinsert(hdf5->memory_type, "r", 0, H5T_NATIVE_DOUBLE);
    H5Tinsert(hdf5->memory_type, "i", sizeof(double), H5T_NATIVE_DOUBLE);
  }
  hdf5->parts_index = !pairs && ReadNumber(hdf5->dataset, "complex") != 0;
  if (pairs || hdf5->parts_index) reader->header.kind = FS_COMPLEX_VALUES;
  return true;
}

static bool ReadShape(FsReader *reader, Hdf5 *hdf5)
{
  FsFailure *failure = &reader->failure;
  hsize_t extent[H5S_MAX_RANK];
  uint64_t shape[H5S_MAX_RANK];
  const hid_t space = H5Dget_space(hdf5->dataset);
  int indices = H5Sget_simple_extent_dims(space, extent, NULL);
  H5Sclose(space);
  for (int i = 0; i < indices; i++) shape[i] = extent[i];
  if (hdf5->parts_index && (indices < 1 || shape[indices - 1] % 2))
    return FsFail(failure, "its dataset is marked complex, but its last size is odd");
  /* A real build writes several complex values a node under one index. */
  if (hdf5->parts_index) hdf5->last_size = shape[indices - 1];
  if (hdf5->last_size && (shape[indices - 1] /= 2) == 1) indices--;
  if (ReadNumber(hdf5->dataset, "timestepping") != 0)
    return FsFail(failure, "its dataset is a series of time steps; save one of them alone");

  const double dim = ReadNumber(hdf5->dataset, "dimension");
  if (dim != 0 && dim != 1 && dim != 2 && dim != 3)
    return FsFail(failure, "its attribute dimension must be 1, 2 or 3");
  if (!FsSetShape(reader, indices, shape, dim != 0 ? (int)dim : (int)reader->hints.dim, false))
    return false;
  if (dim == 0 && reader->header.dim > 1)
    snprintf(reader->header.caveat, sizeof(reader->header.caveat),
             "the dataset's indices are taken in PETSc's order, with x last, as %s nodes; its "
             "attribute dimension = %d would confirm that",
             FsDescribeSize(reader->header.dim, reader->header.size).text, (int)reader->header.dim);
  return true;
}

static bool Open(FsReader *reader)
{
  FsHeader *header = &reader->header;
  Hdf5 *hdf5 = reader->state = malloc(sizeof(*hdf5));
  if (!hdf5) return FsFail(&reader->failure, "no memory is left to read it");
  *hdf5 = (Hdf5){.dataset = -1, .memory_type = -1};
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL); /* HDF5 would print its own stack of errors */
  reader->order = FS_ORDER_ZYXV;
  if (!OpenDataset(reader, hdf5)) return false;
  const double version = ReadNumber(hdf5->dataset, "freespace_format");
  if (version != 0 && version != FORMAT_VERSION)
    return FsFail(&reader->failure, "its format version is %g; this release reads version %d",
                  version, FORMAT_VERSION);
  return ChooseType(reader, hdf5) && ReadShape(reader, hdf5) &&
         ReadLengths(reader, hdf5->dataset, "spacing", 0, &header->has_spacing, header->spacing) &&
         ReadLengths(reader, hdf5->dataset, "origin", -INFINITY, &header->has_origin,
                     header->origin) &&
         (H5Dget_storage_size(hdf5->dataset) ||
          FsFail(&reader->failure,
                 "its dataset claims %s nodes, but the file stores no data for it",
                 FsDescribeSize(header->dim, header->size).text));
}

static bool Read(FsReader *reader, const FsSlab *slab, double reals[])
{
  const Hdf5 *hdf5 = reader->state;
  const int dim = (int)reader->header.dim;
  hsize_t start[FS_INDICES + 1] = {0}, count[FS_INDICES + 1];
  int indices = 0;
  for (; indices < dim + (reader->header.is_vector ? 1 : 0); indices++) {
    const int i = indices < dim ? dim - 1 - indices : FS_VALUE_INDEX;
    start[indices] = slab->start[i];
    count[indices] = slab->count[i];
  }
  if (hdf5->last_size == 2) count[indices++] = 2;
  else if (hdf5->last_size && indices) {
    start[indices - 1] *= 2;
    count[indices - 1] *= 2;
  }
  const hid_t file = H5Dget_space(hdf5->dataset), memory = H5Screate_simple(indices, count, NULL);
  const bool good =
      H5Sselect_hyperslab(file, H5S_SELECT_SET, start, NULL, count, NULL) >= 0 &&
      H5Dread(hdf5->dataset, hdf5->memory_type, memory, file, H5P_DEFAULT, reals) >= 0;
  H5Sclose(memory);
  H5Sclose(file);
  return good || FsFail(&reader->failure,
                        "its data are damaged, or compressed by a filter that HDF5 lacks here");
}

static void Close(FsReader *reader)
{
  Hdf5 *hdf5 = reader->state;
  if (!hdf5) return;
  if (hdf5->memory_type >= 0) H5Tclose(hdf5->memory_type);
  if (hdf5->dataset >= 0) H5Dclose(hdf5->dataset);
  (void)FsAttempt(&reader->failure, PetscViewerDestroy(&hdf5->viewer));
  free(hdf5);
}

/* PETSc's own call writes single values only. A count of 0 makes one an integer. */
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
  const double version = FORMAT_VERSION, dim = (double)header->dim;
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

static PetscErrorCode Write(FsOutput *output, const FsHeader *header, Vec field)
{
  PetscFunctionBegin;
  MPI_Comm comm = PetscObjectComm((PetscObject)field);
  PetscViewer viewer;
  hid_t file;
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
  PetscCall(
      FsOpenViewer(comm, PETSCVIEWERHDF5, FsOutputTemporary(output), FILE_MODE_WRITE, &viewer));
  PetscCall(PetscViewerHDF5SetBaseDimension2(viewer, header->is_vector));
  PetscCall(FsViewAs(field, header->name, viewer));
  PetscCall(PetscViewerHDF5GetFileId(viewer, &file));
  PetscCheck(WriteGrid(file, header), PETSC_COMM_SELF, PETSC_ERR_LIB,
             "HDF5 cannot write the grid's attributes");
  PetscCall(PetscViewerDestroy(&viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const FsReaderMethods READER = {Open, Read, Close};
#endif

const FsFormat FS_HDF5 = {
    .name = "HDF5",
    .extensions = {".h5", ".hdf5"},
#if defined(PETSC_HAVE_HDF5)
    .needs_name = PETSC_TRUE,
    .real_bytes = 8,
    .reader = &READER,
    .write = Write,
#else
    .unavailable = "this PETSc was built without HDF5",
#endif
};
