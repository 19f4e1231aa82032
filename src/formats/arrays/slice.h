// One signal of an array. Time runs along the longest dimension.
#pragma once

#include "formats/arrays/variables.h"

#include <stdint.h>

#define WHOLE SIZE_MAX

typedef struct {
    const Variable *variable;
    size_t index[RANK_LIMIT]; // from 0, or WHOLE
} Slice;

// The number of signals that an array holds, and each of them.
size_t slice_count(const Variable *variable);
Slice slice_at(const Variable *variable, size_t number);
// Cuts "(:,2)" or "[:,1]" off the end of `*name` and returns it; NULL when there is none.
const char *slice_split(Arena *arena, const char **name);
// Round brackets count from 1, as in MATLAB, and square ones from 0, as in NumPy. Further whole
// dimensions are joined end to end. False when the indices do not fit the variable.
bool slice_parse(const Variable *variable, const char *indices, Slice *slice);
size_t slice_length(const Slice *slice);
// "y(:,2)"; the path alone for a vector.
const char *slice_name(Arena *arena, const Slice *slice);
// NaN stands for every value that no measurement can have.
double *slice_values(Arena *arena, const Slice *slice, bool imaginary);
