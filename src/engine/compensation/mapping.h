// A table of position errors over one, two or three axes, interpolated linearly along each.
// An entry is measured less commanded; positions count from the home position.
#pragma once

#include <stddef.h>

enum { MAPPING_MAX_AXES = 3 };

typedef struct {
    size_t axes;                              // 0 for no table
    size_t count[MAPPING_MAX_AXES];           // positions along each axis
    const double *position[MAPPING_MAX_AXES]; // rising
    const double *error;                      // the first axis runs fastest
} Mapping;

// The place of a table with one, two or three axes in an array of three.
static inline size_t mapping_rank(size_t axes) {
    return axes < 2 ? 0 : axes == 2 ? 1 : 2;
}

size_t mapping_size(const Mapping *mapping);
// The position of an entry along each axis.
void mapping_node(const Mapping *mapping, size_t entry, double *position);
// The largest absolute entry.
double mapping_peak(const Mapping *mapping);
// The error at a point: 0 with no table, and that of the nearest edge outside the table.
double mapping_at(const Mapping *mapping, const double *position);

// The piece of `count` rising positions that holds x, and how far along it x is, from 0 to 1.
size_t mapping_piece(const double *position, size_t count, double x, double *fraction);
