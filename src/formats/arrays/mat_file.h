// MAT files up to version 7, through Matio. Version 7.3 is HDF5.
#pragma once

#include "formats/arrays/variables.h"
#include "formats/source.h"

bool mat_detect(const Source *source);
// Fails for a file that is cut, fails a checksum or unpacks beyond the limit: Matio does not look.
bool mat_check(const Source *source, Error *error);
// Loads Matio and leaves it loaded, so it is for a process of its own.
bool mat_read(const Source *source, Variables *variables, Error *error);
