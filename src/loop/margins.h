// Stability and margins of the loop L = P C, with S = 1/(1 + L) and T = 1 - S.
#pragma once

#include "engine/transfer.h"
#include "loop/response.h"

enum { MARGINS_MAX_CROSSINGS = 24 };

// The margin is in degrees to -1 where |L| = 1, negative where an unstable loop passes on the wrong
// side; or in decibels of gain to -1 where L is negative.
typedef struct {
    double frequency_hz;
    double margin;
} Crossing;

// A margin that does not exist is NaN, as are the gain margins of a loop that is not stable.
typedef struct {
    bool stable;        // from the closed loop's poles, whatever the peaks are
    double pole_radius; // of the outermost closed-loop pole
    double ms, ms_hz, mt, mt_hz;
    double crossover_hz;     // the lowest at which |L| falls through 1
    double phase_margin_deg; // the least over all crossovers; negative when not stable
    double gain_margin_up_db, gain_margin_up_hz;     // how much more gain reaches -1
    double gain_margin_down_db, gain_margin_down_hz; // how much less does; also positive
    double disturbance_error; // 2-norm of P S/s; INFINITY without integral action or stability
    double noise_gain;        // RMS output for white position noise of RMS 1
    size_t crossover_count, phase_crossing_count;
    Crossing crossovers[MARGINS_MAX_CROSSINGS], phase_crossings[MARGINS_MAX_CROSSINGS];
} Margins;

// The plant and the corrector have one period.
Margins loop_margins(const Plant *plant, const Transfer *corrector);
// A measured response has no poles: its stability is by Nyquist's criterion, and its radius NaN.
Margins response_margins(const Response *response, const Transfer *corrector);
