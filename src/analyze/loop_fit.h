// Fits the model of tracking.h to a short record: the coefficients by least squares, inside a
// simplex search over the shape of the loop.
#pragma once

#include "analyze/tracking.h"

// Forces pass through the loop: the terms, and the last direction while at rest, since a stage
// that sticks keeps some of its friction. Then come a constant, and what the integrator had left
// to do at the first point.
enum { FORCE_STUCK = TERM_COUNT, FORCE_COUNT };
enum { COLUMN_OFFSET = FORCE_COUNT, COLUMN_START, COLUMN_COUNT };

typedef struct {
    size_t count;
    double spacing_s; // 0 without a time base: the loop is then taken to follow at once
    double (*terms)[FORCE_COUNT];
    double *error;
} LoopRecord;

// The loop's shape by Tustin's rule.
typedef struct {
    double b[4], a[4];
} LoopFilter;

LoopFilter loop_filter(LoopShape loop, double spacing_s);

static inline double loop_filter_step(const LoopFilter *filter, double state[3], double input) {
    double output = filter->b[0] * input + state[0];
    state[0] = filter->b[1] * input + state[1] - filter->a[1] * output;
    state[1] = filter->b[2] * input + state[2] - filter->a[2] * output;
    state[2] = filter->b[3] * input - filter->a[3] * output;
    return output;
}

typedef struct {
    LoopShape loop;
    double products[COLUMN_COUNT][COLUMN_COUNT], with_error[COLUMN_COUNT], error_squares;
    double value[COLUMN_COUNT];
    double residual_squares;
    double cost; // those squares, and a charge for lag that the gains do not vouch for
} LoopFit;

// The best loop with this integral rate (NaN for any). It is overdamped only while its lag,
// 2 z / w, stays within `overdamped_lag_s`.
LoopFit loop_fit(const LoopRecord *record, double integral_per_s, double overdamped_lag_s);
// The best coefficients for one loop.
LoopFit loop_fit_shape(const LoopRecord *record, LoopShape loop);
// Under a sine, jerk is velocity by another name, and would hide it.
void loop_fit_drop_spare_jerk(LoopFit *fit);
// The residual squares when these two coefficients are given.
double loop_fit_with(const LoopFit *fit, double acceleration, double velocity);
// The residual squares when the columns in the bit mask `dropped` are left out.
double loop_fit_without(const LoopFit *fit, unsigned dropped);
