/* What the files that read and write HDF5 share. Empty if PETSc was built without HDF5. */
#ifndef FREESPACE_IO_HDF5_SHARED_H
#define FREESPACE_IO_HDF5_SHARED_H

#include "io/reader.h"

#if defined(PETSC_HAVE_HDF5)
  #include <petscviewerhdf5.h>

/* The value of the attribute freespace_format. */
enum { FS_HDF5_VERSION = 1 };

extern const FsReaderMethods FS_HDF5_READER;

/* Opens the dataset that the hints name, or else the file's only array, following links to other
   files. Negative after a failure. */
hid_t FsHdf5OpenDataset(FsReader *reader, hid_t file);

/* Refuses a dataset whose values are missing, for which HDF5 would silently return zeros. */
bool FsHdf5CheckStorage(FsReader *reader, hid_t dataset);

/* Whether MATLAB wrote the dataset. */
static inline bool FsHdf5IsMatlab(hid_t dataset)
{
  return H5Aexists(dataset, "MATLAB_class") > 0;
}
#endif

#endif
