// Smoothing by a Gaussian process (Rasmussen and Williams 2006, chapters 2 and 5). The data choose
// how smooth the error is along each axis and how much of it is noise, by their likelihood: smooth
// error is followed between the targets, and noise is averaged away. Values are free of their
// plane.
#pragma once

#include "calibrate/cloud.h"

typedef enum {
    KERNEL_SMOOTH,  // squared exponential
    KERNEL_PLIABLE, // Matern 5/2
    KERNEL_ROUGH,   // exponential: straight lines between targets
    KERNELS
} KrigingKernel;

typedef struct {
    KrigingKernel kernel;
    double length[MAPPING_MAX_AXES];
    double nugget; // the variance of one reading's noise over that of the error
    double noise;  // the deviation of one reading
} Smoothness;

// `noise` is NaN to estimate it, and 0 to pass through every point.
Smoothness smoothness_choose(const Cloud *cloud, double noise);
// Between the errors at two points of the cloud's space, over the error's variance.
double smoothness_covariance(const Smoothness *smoothness, const Cloud *cloud, const double *a,
                             const double *b);

typedef struct {
    Smoothness smoothness;
    Cloud centres; // a few of the points; each value is the weight of that point's covariance
} Kriging;

Kriging kriging_fit(Arena *arena, const Cloud *cloud, const Smoothness *smoothness);
double kriging_at(const Kriging *kriging, const double *point);
// The values at all nodes of `grid`, in the order of its entries.
double *kriging_on_grid(Arena *arena, const Kriging *kriging, const Mapping *grid);
