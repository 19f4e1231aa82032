// The stage's repeatable error as a function of the commanded point: for each axis a plane, and
// the smoothed rest on a fine grid. Beyond the measured range the plane goes on and the rest is
// held.
#pragma once

#include "calibrate/kriging.h"

typedef struct {
    size_t axes;
    Plane plane[MAPPING_MAX_AXES];
    Mapping rest[MAPPING_MAX_AXES]; // all on one grid, in commanded positions
    Smoothness smoothness[MAPPING_MAX_AXES];
} ErrorField;

typedef struct {
    double noise;           // of one reading; NaN to estimate it
    size_t most_nodes;      // along each axis of a grid in two or three dimensions
    const ErrorField *like; // to keep its smoothness in place of choosing one; may be NULL
    bool flat;              // fit the planes alone, and keep the rest of `like`
} FieldOptions;

// From the readings that `use` marks. False when their targets do not span the axes.
bool field_fit(Arena *arena, const Survey *survey, const bool *use, const FieldOptions *options,
               ErrorField *field);
double field_at(const ErrorField *field, size_t axis, const double *point);
// The largest of the axes' noises.
double field_noise(const ErrorField *field);
// Leaves the planes.
void field_drop_rest(Arena *arena, ErrorField *field);
// One axis's reversal at each target, smoothed as the error is. `noise` is that of one reading.
Mapping field_reversal(Arena *arena, const Survey *survey, double noise);
