// What a MAT, NumPy or HDF5 file holds, as one flat list of arrays and short texts under their
// paths.
#pragma once

#include "base/error.h"
#include "base/text.h"

enum { RANK_LIMIT = 8, NESTING_LIMIT = 16, VARIABLE_LIMIT = 20000, LONGEST_TEXT = 200 };
#define ARRAY_VALUE_LIMIT ((size_t)100 * 1000 * 1000) // of one file
#define UNPACKED_LIMIT ((size_t)1 << 30)              // bytes, of one compressed variable

typedef struct {
    size_t rank, size[RANK_LIMIT]; // `rank` may be above the limit; then only so many are here
    bool first_fastest;            // MATLAB's and Fortran's order
} Shape;

typedef struct {
    const char *path; // "Data.signals(2).values", "runs{1}.y"
    Shape shape;
    double *re, *im;     // NULL unless it holds numbers; `im` unless they are complex
    const char *text;    // NULL unless it is text
    const char *trouble; // where it cannot be read, what it is: "a MATLAB object"
} Variable;

// `Variables variables = {.arena = arena}`.
typedef struct {
    Arena *arena;
    Variable *items;
    size_t count, capacity;
    size_t values;
} Variables;

// As NumPy spells it: `kind` is f, i or u.
typedef struct {
    char kind;
    size_t size;
    bool big_endian;
} NumberType;

static inline const Variable *variables_end(const Variables *variables) {
    return variables->count ? variables->items + variables->count : variables->items;
}

// The product of the sizes; SIZE_MAX where that overflows.
size_t shape_count(const Shape *shape);
// Adds an array of zeros for the caller to fill, before it adds another. NULL for one that is empty
// or beyond a limit, which is then listed with its trouble.
Variable *variables_add_numbers(Variables *variables, const char *path, Shape shape,
                                bool imaginary);
// Texts are kept as names and units only, so a long one is dropped.
void variables_add_text(Variables *variables, const char *path, const char *text);
// The same from the codes of its characters.
void variables_add_codes(Variables *variables, const char *path, NumberType type, const char *bytes,
                         size_t count);
void variables_add_trouble(Variables *variables, const char *path, const char *trouble);
// "a.b", or "b" at the top.
const char *variables_path(Variables *variables, const char *parent, const char *name);

NumberType number_type_native(char kind, size_t size);
double number_at(NumberType type, const char *bytes);

// Troubles that several readers meet.
#define MATLAB_OBJECT                                                                              \
    "a MATLAB object, such as a timeseries, table, iddata or frd, which only MATLAB can open: "    \
    "save its arrays there, as in t = ts.Time; y = ts.Data; save('run.mat', 't', 'y')"
#define MATLAB_SPARSE "a sparse matrix: save full() of it"
#define NESTED_TOO_DEEP "nested deeper than the limit of 16"
