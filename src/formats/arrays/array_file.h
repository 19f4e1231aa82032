// Any file of arrays: MAT, NumPy or HDF5, told by its contents.
#pragma once

#include "formats/arrays/variables.h"
#include "formats/source.h"

bool array_file_detect(const Source *source);
bool array_file_read(const Source *source, Variables *variables, Error *error);
