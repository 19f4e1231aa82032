// The plants of a tuning problem as a list of frequency points, laid out for vector arithmetic.
// Each plant appears once for each drift of its modes, as a curve of whole blocks.
#pragma once

#include "identify/plant_set.h"

enum { LANES = 16 };

// Single precision is enough to steer a search; every result is checked in double afterwards.
typedef struct {
    float tangent[LANES];                           // tan(pi f T)
    float re[LANES], im[LANES];                     // the plant, times Grid.scale
    float radius[LANES];                            // how far the true plant may be from that
    float over_ceiling[LANES];                      // 1 / the largest |L| allowed; 0 for no limit
    float floor[LANES];                             // the least |L| allowed
    float error_weight[LANES], noise_weight[LANES]; // of the two norms; 0 on a drifted curve
} Lanes;

// What every tuning must respect.
typedef struct {
    double peak;       // of |S| and of |T|
    double drift;      // of the modes, either way
    double noise_gain; // RMS output over RMS position noise; INFINITY for no limit
    bool gentle;       // every resonance stays below 0 dB
    double slowest_hz; // below this the error's density is taken as flat; 0 for a usual value
} Limits;

typedef struct {
    Limits limits;
    double scale, error_scale; // keep the numbers within the range of a float
    LIST(Lanes) blocks;
    LIST(double) frequency_hz; // LANES for each block
    size_t nominal_blocks;     // the curves without drift come first
    LIST(size_t) curve_ends;   // in blocks
    LIST(double) drifts;       // the factors on the modes, but for 1
    double step;               // the change in log P from one point to the next
} Grid;

// With `drift_steps` drifts on either side.
Grid grid_new(Arena *arena, const PlantSet *plants, Limits limits, double step, size_t drift_steps);
// Adds a curve for each plant, unless this drift is there already.
void grid_add_drift(Arena *arena, Grid *grid, const PlantSet *plants, double factor);
// True near a mode of the plant.
bool grid_is_resonance(const Mode *mode, double frequency_hz);
