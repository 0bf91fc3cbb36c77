/* Finds the array to read in an HDF5 file, whose data may lie in other files. */
#include "io/hdf5_shared.h"

#if defined(PETSC_HAVE_HDF5)
  #include <limits.h>
  #include <string.h>

/* Links between files may form a circle, so only so many in a row are searched. */
enum { MAX_NAME = 256, MAX_LINKED_FILES = 2 };

typedef struct {
  int count, linked_files;
  char group[MAX_NAME]; /* the path, with a last slash, of the linked group being searched */
  char first[MAX_NAME], names[MAX_NAME];
} Listing;

/* MATLAB stores scalars as 1 × 1 arrays, and marks text and empty arrays by attributes. */
static bool IsArray(hid_t dataset)
{
  const hid_t space = H5Dget_space(dataset);
  const bool has_indices = H5Sget_simple_extent_ndims(space) > 0;
  const bool single = H5Sget_simple_extent_npoints(space) == 1;
  H5Sclose(space);
  return has_indices &&
         !(FsHdf5IsMatlab(dataset) && (single || H5Aexists(dataset, "MATLAB_int_decode") > 0 ||
                                       H5Aexists(dataset, "MATLAB_empty") > 0));
}

/* A soft link is another name for something that is listed already. A broken external link counts,
   since it may be the array that is meant. MATLAB's own groups start with #. */
static herr_t ListArray(hid_t group, const char *name, const H5L_info_t *link, void *context)
{
  Listing *listing = context;
  const bool external = link->type == H5L_TYPE_EXTERNAL;
  if ((link->type != H5L_TYPE_HARD && !external) || name[0] == '#') return 0;
  const hid_t object = H5Oopen(group, name, H5P_DEFAULT);
  const H5I_type_t type = object < 0 ? H5I_BADID : H5Iget_type(object);
  if (type == H5I_DATASET ? IsArray(object) : external && object < 0) {
    const size_t used = strlen(listing->names);
    snprintf(listing->names + used, MAX_NAME - used, "%s%s%s", used ? ", " : "", listing->group,
             name);
    if (!listing->count++) memcpy(listing->first, listing->names, MAX_NAME);
  } else if (type == H5I_GROUP && external && listing->linked_files < MAX_LINKED_FILES) {
    const size_t used = strlen(listing->group);
    snprintf(listing->group + used, MAX_NAME - used, "%s/", name);
    listing->linked_files++;
    H5Lvisit(object, H5_INDEX_NAME, H5_ITER_INC, ListArray, listing);
    listing->linked_files--;
    listing->group[used] = 0;
  }
  if (object >= 0) H5Oclose(object);
  return 0;
}

static void ExplainIfBrokenLink(hid_t file, const char name[], FsFailure *failure)
{
  H5L_info_t link;
  char value[PATH_MAX];
  const char *target, *object;
  if (H5Lget_info(file, name, &link, H5P_DEFAULT) >= 0 && link.type == H5L_TYPE_EXTERNAL &&
      link.u.val_size <= sizeof(value) &&
      H5Lget_val(file, name, value, sizeof(value), H5P_DEFAULT) >= 0 &&
      H5Lunpack_elink_val(value, link.u.val_size, NULL, &target, &object) >= 0)
    FsFail(failure, "%s is a link to %s in the file %s, which is missing or no dataset", name,
           object, target);
}

hid_t FsHdf5OpenDataset(FsReader *reader, hid_t file)
{
  FsFailure *failure = &reader->failure;
  const char *name = reader->hints.dataset;
  hid_t dataset = name ? H5Dopen2(file, name, H5P_DEFAULT) : -1;
  if (dataset >= 0) return dataset;

  Listing listing = {0};
  if (H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, ListArray, &listing) < 0 || !listing.count)
    FsFail(failure, "it holds no array that can be read");
  else if (!name && listing.count > 1)
    FsFail(failure, "it holds %d datasets; choose one of them with -%sdataset: %s", listing.count,
           reader->hints.prefix, listing.names);
  else if (!name) dataset = H5Dopen2(file, listing.first, H5P_DEFAULT);
  if (dataset >= 0) return dataset;
  ExplainIfBrokenLink(file, name ? name : listing.first, failure);
  FsFail(failure, "it has no dataset %s, only: %s", name ? name : listing.first, listing.names);
  return -1;
}

static bool HoldsDataset(const char path[], const char name[])
{
  const hid_t file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
  const hid_t dataset = file < 0 ? -1 : H5Dopen2(file, name, H5P_DEFAULT);
  if (dataset >= 0) H5Dclose(dataset);
  if (file >= 0) H5Fclose(file);
  return dataset >= 0;
}

/* HDF5 looks for a source in the virtual dataset's folder and in the current one. An absolute path
   that leads nowhere is cut to its last part, and "." is the virtual dataset's own file. */
static bool SourceExists(const char own[], const char source[], const char name[])
{
  if (HoldsDataset(strcmp(source, ".") ? source : own, name)) return true;
  const char *relative = source[0] == '/' ? strrchr(source, '/') + 1 : source;
  const char *slash = strrchr(own, '/');
  char beside[2 * PATH_MAX];
  snprintf(beside, sizeof(beside), "%.*s%s", slash ? (int)(slash - own) + 1 : 0, own, relative);
  return HoldsDataset(beside, name) || HoldsDataset(relative, name);
}

/* A virtual dataset is stitched together from others. A name with % stands for a series of files,
   whose length HDF5 finds by looking. */
static bool CheckSources(hid_t dataset, hid_t properties, FsFailure *failure)
{
  char own[PATH_MAX] = "", source[PATH_MAX] = "", name[PATH_MAX] = "";
  size_t count = 0;
  H5Fget_name(dataset, own, sizeof(own));
  H5Pget_virtual_count(properties, &count);
  for (size_t i = 0; i < count; i++) {
    H5Pget_virtual_filename(properties, i, source, sizeof(source) - 1);
    H5Pget_virtual_dsetname(properties, i, name, sizeof(name) - 1);
    if (!strchr(source, '%') && !strchr(name, '%') && !SourceExists(own, source, name))
      return FsFail(failure,
                    "its dataset is virtual, and a part of it is missing: %.150s in the file "
                    "%.150s; put that file beside this one",
                    name, source);
  }
  return count > 0;
}

bool FsHdf5CheckStorage(FsReader *reader, hid_t dataset)
{
  const hid_t properties = H5Dget_create_plist(dataset);
  const bool stored = H5Pget_layout(properties) == H5D_VIRTUAL
                          ? CheckSources(dataset, properties, &reader->failure)
                          : H5Dget_storage_size(dataset) > 0;
  H5Pclose(properties);
  return stored ||
         FsFail(&reader->failure, "its dataset claims %s nodes, but the file stores no data for it",
                FsDescribeSize(reader->header.dim, reader->header.size).text);
}
#endif
