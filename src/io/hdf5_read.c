/* Reads any numeric dataset of an HDF5 file, a slab at a time. That includes MATLAB's files of
   version 7.3, which are HDF5 with each array's indices reversed. */
#include "io/hdf5_shared.h"

#if defined(PETSC_HAVE_HDF5)
  #include <math.h>
  #include <stdlib.h>
  #include <string.h>

/* An index of the dataset that is none of the field's: one of size 1, or that of the two parts. */
enum { WHOLE_INDEX = -1 };

typedef struct {
  hid_t file, dataset, memory_type;
  bool parts_index; /* the last index runs over real and imaginary parts in turn */
  int indices;
  hsize_t extent[H5S_MAX_RANK];
  int role[H5S_MAX_RANK]; /* of each index: an axis, FS_VALUE_INDEX or WHOLE_INDEX */
} Hdf5;

static bool OpenFile(FsReader *reader, Hdf5 *hdf5)
{
  hdf5->file = H5Fopen(reader->path, H5F_ACC_RDONLY, H5P_DEFAULT);
  if (hdf5->file >= 0) return true;
  char start[16] = "";
  if (fread(start, 1, sizeof(start) - 1, reader->stream) && strstr(start, "MATLAB 5") == start)
    return FsFail(&reader->failure, "it is a MAT-file older than version 7.3; save it with -v7.3");
  return FsFail(&reader->failure,
                "HDF5 cannot open it: it is truncated, damaged, in use or no HDF5 file");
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

/* An attribute that is one number: 0 if it is absent, and NaN if it is something else. */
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

/* h5py and MATLAB store a complex number as a pair, and name its parts differently. */
static bool ChooseType(FsReader *reader, Hdf5 *hdf5)
{
  static const char *const part_names[][2] = {{"r", "i"}, {"real", "imag"}};
  const char *const *parts = NULL;
  const hid_t type = H5Dget_type(hdf5->dataset);
  const H5T_class_t class = H5Tget_class(type);
  for (int i = 0; i < 2 && class == H5T_COMPOUND && H5Tget_nmembers(type) == 2; i++)
    if (H5Tget_member_index(type, part_names[i][0]) >= 0 &&
        H5Tget_member_index(type, part_names[i][1]) >= 0)
      parts = part_names[i];
  H5Tclose(type);
  if (!parts && class != H5T_FLOAT && class != H5T_INTEGER)
    return FsFail(&reader->failure, "its dataset holds no floats, integers or complex numbers");
  hdf5->memory_type =
      parts ? H5Tcreate(H5T_COMPOUND, 2 * sizeof(double)) : H5Tcopy(H5T_NATIVE_DOUBLE);
  for (size_t p = 0; parts && p < 2; p++)
    H5Tinsert(hdf5->memory_type, parts[p], p * sizeof(double), H5T_NATIVE_DOUBLE);
  hdf5->parts_index = !parts && ReadNumber(hdf5->dataset, "complex") != 0;
  if (parts || hdf5->parts_index) reader->header.kind = FS_COMPLEX_VALUES;
  return true;
}

/* The array as its writer indexed it, without an index for the two parts, and the dataset's index
   that holds each of its own. MATLAB gives a vector two indices, one of size 1. */
static int ListIndices(const Hdf5 *hdf5, bool matlab, uint64_t shape[], int held_in[])
{
  int count = 0;
  for (int i = 0; i < hdf5->indices; i++) {
    const int stored = matlab ? hdf5->indices - 1 - i : i;
    /* PETSc's own viewer, in a real build, puts several complex values a node under one index. */
    const bool has_parts = hdf5->parts_index && stored == hdf5->indices - 1;
    shape[count] = hdf5->extent[stored] / (has_parts ? 2 : 1);
    if (shape[count] == 1 && (has_parts || (matlab && hdf5->indices == 2))) continue;
    held_in[count++] = stored;
  }
  return count;
}

static void WarnOfOrder(FsReader *reader)
{
  FsHeader *header = &reader->header;
  const char *prefix = reader->hints.prefix;
  const bool plane = header->dim == 2;
  FsAddCaveat(header,
              "the file does not say which index is x, so it is read in PETSc's order, with x "
              "last, as %s nodes. If x is the first index, give -%saxis_order %s; if it is the "
              "last, -%saxis_order %s",
              FsDescribeSize(header->dim, header->size).text, prefix, plane ? "xy" : "xyz", prefix,
              plane ? "yx" : "zyx");
}

static bool ReadShape(FsReader *reader, Hdf5 *hdf5)
{
  FsFailure *failure = &reader->failure;
  const hid_t space = H5Dget_space(hdf5->dataset);
  hdf5->indices = H5Sget_simple_extent_dims(space, hdf5->extent, NULL);
  H5Sclose(space);
  if (hdf5->parts_index && (hdf5->indices < 1 || hdf5->extent[hdf5->indices - 1] % 2))
    return FsFail(failure, "its dataset is marked complex, but its last size is odd");
  if (ReadNumber(hdf5->dataset, "timestepping") != 0)
    return FsFail(failure, "its dataset is a series of time steps; save one of them alone");
  const double dim = ReadNumber(hdf5->dataset, "dimension");
  if (dim != 0 && dim != 1 && dim != 2 && dim != 3)
    return FsFail(failure, "its attribute dimension must be 1, 2 or 3");

  const bool matlab = FsHdf5IsMatlab(hdf5->dataset);
  uint64_t shape[H5S_MAX_RANK];
  int held_in[H5S_MAX_RANK] = {0};
  FsArray array = {.indices = ListIndices(hdf5, matlab, shape, held_in),
                   .shape = shape,
                   .dim = (int)dim,
                   .x_last = !matlab,
                   .first_fastest = matlab};
  if (!FsSetArray(reader, &array)) return false;
  for (int i = 0; i < hdf5->indices; i++) hdf5->role[i] = WHOLE_INDEX;
  for (int i = 0; i < array.indices; i++) hdf5->role[held_in[i]] = array.role[i];
  if (dim == 0 && !matlab && reader->header.dim > 1 && !reader->hints.axis_order[0])
    WarnOfOrder(reader);
  return true;
}

static bool Open(FsReader *reader)
{
  FsHeader *header = &reader->header;
  Hdf5 *hdf5 = reader->state = malloc(sizeof(*hdf5));
  if (!hdf5) return FsFail(&reader->failure, "no memory is left to read it");
  *hdf5 = (Hdf5){.file = -1, .dataset = -1, .memory_type = -1};
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL); /* HDF5 would print its own stack of errors */
  if (!OpenFile(reader, hdf5)) return false;
  hdf5->dataset = FsHdf5OpenDataset(reader, hdf5->file);
  if (hdf5->dataset < 0) return false;
  const double version = ReadNumber(hdf5->dataset, "freespace_format");
  if (version != 0 && version != FS_HDF5_VERSION)
    return FsFail(&reader->failure, "its format version is %g; this release reads version %d",
                  version, FS_HDF5_VERSION);
  return ChooseType(reader, hdf5) && ReadShape(reader, hdf5) &&
         ReadLengths(reader, hdf5->dataset, "spacing", 0, &header->has_spacing, header->spacing) &&
         ReadLengths(reader, hdf5->dataset, "origin", -INFINITY, &header->has_origin,
                     header->origin) &&
         FsHdf5CheckStorage(reader, hdf5->dataset);
}

static bool Read(FsReader *reader, const FsSlab *slab, double reals[])
{
  const Hdf5 *hdf5 = reader->state;
  hsize_t start[H5S_MAX_RANK], count[H5S_MAX_RANK];
  for (int i = 0; i < hdf5->indices; i++) {
    const int role = hdf5->role[i];
    const hsize_t parts = hdf5->parts_index && i == hdf5->indices - 1 ? 2 : 1;
    start[i] = role == WHOLE_INDEX ? 0 : parts * slab->start[role];
    count[i] = role == WHOLE_INDEX ? hdf5->extent[i] : parts * slab->count[role];
  }
  const hid_t file = H5Dget_space(hdf5->dataset),
              memory = H5Screate_simple(hdf5->indices, count, NULL);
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
  if (hdf5->file >= 0) H5Fclose(hdf5->file);
  free(hdf5);
}

const FsReaderMethods FS_HDF5_READER = {Open, Read, Close};
#endif
