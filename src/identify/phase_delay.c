#include "identify/phase_delay.h"

#include "base/numeric.h"
#include "base/portable_math.h"

enum { FEWEST_POINTS = 8, STEPS = 30 };

// Most points lie between resonances, so a median leaves those out. Steps of a few points keep it
// clear of the noise. The phase is unwrapped around `guess_s`.
static double group_delay(const Frf *frf, size_t step, double guess_s) {
    Arena scratch = {0};
    size_t count = 0;
    double *delays = NEW(&scratch, double, frf->count);
    for (size_t i = step; i < frf->count; i++) {
        double apart = TWO_PI * (frf->frequency_hz[i] - frf->frequency_hz[i - step]);
        double complex turn =
            frf->response[i - step] * conj(frf->response[i]) * portable_phasor(-apart * guess_s);
        // 2 tan(angle / 2), which is the angle where it is small.
        double angle = 2 * cimag(turn) / fmax(magnitude(turn) + creal(turn), 0.1 * magnitude(turn));
        delays[count++] = angle / apart;
    }
    double delay_s = guess_s + array_quantile(delays, count, 0.5);
    arena_free(&scratch);
    return delay_s;
}

// A long delay turns the phase by more than half a turn from point to point. The stretch below,
// whose points lie closer, then tells how far.
static double stretch_delay(const Frf *frf, double below_s) {
    static const double SMALL_RAD = 0.5;
    size_t step = 1 + frf->count / STEPS, middle = frf->count / 2;
    double apart = TWO_PI * (frf->frequency_hz[middle] - frf->frequency_hz[middle - step]);
    double delay_s = group_delay(frf, step, fabs(below_s) * apart > SMALL_RAD ? below_s : 0);
    for (int round = 0; round < 2 && fabs(delay_s) * apart > SMALL_RAD; round++)
        delay_s = group_delay(frf, step, delay_s);
    return delay_s;
}

PhaseDelay phase_delay(const Frf *frf) {
    static const double EDGES[] = {0.01, 0.1, 0.33, 1}; // of the top frequency
    PhaseDelay delay = {NAN, NAN};
    for (size_t i = 0; i + 1 < COUNT_OF(EDGES) && frf->count > 0; i++) {
        double top_hz = frf->frequency_hz[frf->count - 1];
        Frf stretch = frf_within(frf, EDGES[i] * top_hz, EDGES[i + 1] * top_hz);
        if (stretch.count < FEWEST_POINTS)
            continue;
        delay.highest_s = stretch_delay(&stretch, delay.least_s);
        delay.least_s = fmin(delay.least_s, delay.highest_s);
    }
    return delay;
}
