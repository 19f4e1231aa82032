// NumPy's .npy, and .npz, which is a zip archive of those. A pickle is never opened.
#pragma once

#include "formats/arrays/variables.h"
#include "formats/source.h"

bool numpy_detect(const Source *source);
// A lone array is called "array"; the fields of a structured one go by their own names.
bool numpy_read(const Source *source, Variables *variables, Error *error);
