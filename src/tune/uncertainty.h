// How far a stage may be from its model: at each frequency, the radius of a disc about the model's
// response. Inside the measurement it comes from the data; beyond it, from what stages do.
#pragma once

#include "identify/plant_set.h"

typedef struct {
    const KnownPlant *known;
    const double *radii;  // at each measured point
    const double *proven; // the part of them that is no noise, but seen
    double edge_hz;       // up to where the response is well measured; 0 for a plant that was not
    double edge_gain;     // there, over that of the rigid body
    double edge_slack;    // the share of the response there that the tail of an unseen mode may be
    double end_hz;        // up to where noisy points bound it; 0 when they cover the servo's range
    bool has_sharper;
    Plant
        sharpest; // each mode that lies between two points, with the least damping that they allow
} Uncertainty;

Uncertainty uncertainty_of(Arena *arena, const KnownPlant *known);
// The largest radius from just above `from_hz` up to `hz`, referred to `hz`.
double uncertainty_radius(const Uncertainty *uncertainty, double from_hz, double hz);
// The frequency above which nothing was measured; 0 when that is beyond what matters, or for a
// plant that was not measured at all.
double measured_end_hz(const KnownPlant *known);
