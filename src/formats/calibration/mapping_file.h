// The XPS's mapping files: lines of position and error for a positioner; for an XY group a matrix
// with X down the first column and Y along the first line; for an XYZ group one such matrix for
// each Z, which stands in its first cell, each ended by "#".
#pragma once

#include "base/text.h"
#include "engine/compensation/mapping.h"
#include "formats/source.h"

// Reads the numbers as they stand; engine/compensation/mapping_rules.h judges them.
bool mapping_file_read(Arena *arena, const Source *source, size_t axes, Mapping *mapping,
                       Error *error);
void mapping_file_write(Text *text, const Mapping *mapping);
// A number as the files have it: no exponent, twelve decimals at most, no trailing zeros.
const char *mapping_number(Arena *arena, double number);
