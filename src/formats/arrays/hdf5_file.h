// HDF5 files: plain ones, MAT files of version 7.3, and what Octave saves with -hdf5.
#pragma once

#include "formats/arrays/variables.h"
#include "formats/source.h"

bool hdf5_detect(const Source *source);
// Reads nothing but the source: no linked file, no outside storage and no plug-in. Loads HDF5 and
// changes its global state, so it is for a process of its own.
bool hdf5_read(const Source *source, Variables *variables, Error *error);
