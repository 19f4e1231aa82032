// The plants of a tuning problem as a list of frequency points, laid out for vector arithmetic.
// Each case of the promise is a curve of whole blocks.
#pragma once

#include "tune/promise.h"
#include "tune/uncertainty.h"

enum { LANES = 16 };

// Single precision is enough to steer a search; every result is checked in double afterwards.
typedef struct {
    float tangent[LANES];                           // tan(pi f T)
    float re[LANES], im[LANES];                     // the plant, times Grid.scale
    float radius[LANES];                            // how far the true plant may be from that
    float over_ceiling[LANES];                      // 1 / the largest |L| allowed; 0 for no limit
    float floor[LANES];                             // the least |L| allowed
    float error_weight[LANES], noise_weight[LANES]; // of the two norms; 0 but on a nominal curve
} Lanes;

enum { GRID_MAX_GROUPS = 40 };

typedef struct {
    LoopCase loop;
    size_t first, end; // in blocks
    size_t group;
} Curve;

typedef struct {
    const PlantSet *plants;
    Limits limits;
    const Uncertainty *uncertainties; // of each plant
    double scale, error_scale;        // keep the numbers within the range of a float
    LIST(Lanes) blocks;
    LIST(double) frequency_hz; // LANES for each block
    LIST(Curve) curves;        // first the nominal one of each plant, which are the group 0
    size_t nominal_blocks;     // those, and the same plants as measured
    LIST(LoopCase) groups;     // one case of each set that shares its corrector and its finite peak
    double step;               // the change in log P from one point to the next
} Grid;

// With the cases that most often limit a tuning, and `drift_steps` drifts on either side.
Grid grid_new(Arena *arena, const PlantSet *plants, Limits limits, const Corrector *corrector,
              double step, size_t drift_steps);
// Adds a curve. False when it is there already.
bool grid_add_case(Arena *arena, Grid *grid, LoopCase loop);
