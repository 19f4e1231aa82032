// A plant behind a zero-order hold, as partial fractions: exact at the servo cycles.
#pragma once

#include "rig/stage.h"

// Each term is x[k+1] = pole x[k] + drive u[k - delay] + push f[k], and the position is their sum.
// A force f on the carriage reaches only the body's two terms, which come first.
typedef struct {
    int count, delay;
    double period_s;
    bool integrates;
    double complex pole[3 + 2 * RIG_MOST_MODES], drive[3 + 2 * RIG_MOST_MODES], push[2];
} RigSampled;

// `drift` moves all resonances and antiresonances by that fraction.
RigSampled rig_sample(const RigPlant *plant, double drift);
// 1/z at a frequency.
double complex rig_back(double hz, double period_s);
double complex rig_plant_at(const RigSampled *plant, double complex back);
