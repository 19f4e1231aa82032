// The first- and second-order filters that control laws are built from.
#pragma once

#include "engine/transfer.h"

#include <stdbool.h>

// (b0 + b1/z + b2/z^2) / (1 + a1/z + a2/z^2)
typedef struct {
    double b0, b1, b2, a1, a2;
} Biquad;

#define BIQUAD_THROUGH ((Biquad){.b0 = 1})

// Each design passes everything when its frequency is 0, or half the servo rate or more.

// First order, by Tustin's rule prewarped at the cut-off.
Biquad biquad_lowpass(double cutoff_hz, double period_s);
// y += (1 - exp(-w T)) (u - y)
Biquad biquad_exponential_lowpass(double cutoff_hz, double period_s);
// y += w T / (1 + w T) (u - y)
Biquad biquad_euler_lowpass(double cutoff_hz, double period_s);
// Second-order Butterworth, prewarped at the cut-off.
Biquad biquad_butterworth(double cutoff_hz, double period_s);
// (s^2 + gain wb s + w0^2) / (s^2 + wb s + w0^2), prewarped at w0. Off at a bandwidth of 0 too.
Biquad biquad_notch(double frequency_hz, double bandwidth_hz, double gain, double period_s);
// The same by Tustin's rule alone, which leaves the notch below its frequency.
Biquad biquad_unwarped_notch(double frequency_hz, double bandwidth_hz, double gain,
                             double period_s);

bool biquad_is_through(const Biquad *filter);
bool biquad_is_stable(const Biquad *filter);
// Puts the filter in series with a transfer function, unless it passes everything.
void biquad_append(const Biquad *filter, Transfer *transfer);
// Sets the two places of `memory` as a constant input leaves them, and returns the output.
double biquad_hold(const Biquad *filter, double *memory, double input);

// Transposed direct form II, on two places of `memory`.
static inline double biquad_step(const Biquad *filter, double *memory, double input) {
    double output = filter->b0 * input + memory[0];
    memory[0] = filter->b1 * input + memory[1] - filter->a1 * output;
    memory[1] = filter->b2 * input - filter->a2 * output;
    return output;
}

// The same for a filter of first order, on one place.
static inline double first_order_step(const Biquad *filter, double *memory, double input) {
    double output = filter->b0 * input + *memory;
    *memory = filter->b1 * input - filter->a1 * output;
    return output;
}
