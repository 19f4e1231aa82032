// The planes of a group's errors, read as scale, squareness and rotation.
#pragma once

#include "calibrate/cloud.h"

// Pairs of axes are XY, YZ and ZX; a rotation turns the first of a pair towards the second.
typedef struct {
    size_t axes, pairs;
    double offset[MAPPING_MAX_AXES]; // at the point 0
    double scale[MAPPING_MAX_AXES];  // true distance over commanded
    double mean_scale;
    double rotation_rad[MAPPING_MAX_AXES];   // the mean of the two axes' turns
    double squareness_rad[MAPPING_MAX_AXES]; // the angle between them, less a right angle
} Geometry;

// The second axis of a pair.
static inline size_t geometry_partner(size_t pair) {
    return (pair + 1) % MAPPING_MAX_AXES;
}

// From the sound readings. False when their targets do not span the axes.
bool geometry_of(const Survey *survey, Geometry *geometry);
// Turns the measured points back by the rotations.
void geometry_remove_rotation(const Geometry *geometry, Survey *survey);
