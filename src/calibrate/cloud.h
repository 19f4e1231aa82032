// Weighted values at points in up to three dimensions: what the smoothers work on.
#pragma once

#include "calibrate/survey.h"

typedef struct {
    double at[MAPPING_MAX_AXES];
    double value;
    double weight;  // the readings behind it
    size_t station; // of the survey
} CloudPoint;

typedef struct {
    size_t axes, count;
    CloudPoint *points;
    double low[MAPPING_MAX_AXES], high[MAPPING_MAX_AXES];
} Cloud;

// offset + slope . point
typedef struct {
    double offset, slope[MAPPING_MAX_AXES];
} Plane;

// One axis's mean deviation at each target, midway between the directions, from the readings
// that `use` marks. Targets with none are left out.
Cloud cloud_of_survey(Arena *arena, const Survey *survey, size_t axis, const bool *use);

// Takes the least-squares plane out of the values. False when the points do not span the axes.
bool cloud_flatten(Cloud *cloud, Plane *plane);
double plane_at(const Plane *plane, const double *point);
double cloud_rms(const Cloud *cloud);
// The indices of the `wanted` points nearest to `point`, with each axis's span as its unit.
size_t *cloud_nearest(Arena *arena, const Cloud *cloud, const double *point, size_t wanted);
// The different coordinates along an axis, when the points lie on a grid; else 0.
size_t cloud_levels(Arena *arena, const Cloud *cloud, size_t axis, double **levels);
