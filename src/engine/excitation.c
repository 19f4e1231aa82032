#include "engine/excitation.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "base/random.h"
#include "engine/laws/biquad.h"

static const double LOWEST_HZ = 1, HIGHEST_HZ = 5000;
// Random bits held for a time t have half their power density at this over t.
static const double HALF_POWER_TURNS = 0.443;

bool excitation_check(const Excitation *excitation, double limit, double period_s, Error *error) {
    bool step = excitation->mode == EXCITE_STEP;
    if (!(excitation->duration_s > 0))
        return FAIL(error, "the excitation must last longer than 0 s");
    if (step ? excitation->amplitude == 0 : !(excitation->amplitude > 0))
        return FAIL(error, "the excitation's amplitude must %s", step ? "not be 0" : "be above 0");
    if (fabs(excitation->amplitude) > limit)
        return FAIL(error, "the excitation's amplitude, %g, is above the output limit of %g",
                    excitation->amplitude, limit);
    if (!step && !(excitation->frequency_hz >= LOWEST_HZ && excitation->frequency_hz <= HIGHEST_HZ))
        return FAIL(error, "the excitation's frequency must be from %g to %g Hz, not %g", LOWEST_HZ,
                    HIGHEST_HZ, excitation->frequency_hz);
    if (excitation->mode == EXCITE_SINE && excitation->frequency_hz * period_s >= 0.5)
        return FAIL(error, "a sine of %g Hz is not below half the servo rate, %g Hz",
                    excitation->frequency_hz, 0.5 / period_s);
    return true;
}

static void fill_sine(double *signal, size_t count, double turns_per_cycle) {
    for (size_t k = 0; k < count; k++) {
        double turns = (double)k * turns_per_cycle;
        signal[k] = cimag(portable_phasor(TWO_PI * (turns - floor(turns))));
    }
}

static void fill_noise(double *signal, size_t count, Biquad lowpass, Random *random) {
    double memory[2] = {0};
    for (size_t k = 0; k < count; k++)
        signal[k] = biquad_step(&lowpass, memory, random_uniform(random, -1, 1));
}

static void fill_binary(double *signal, size_t count, double turns_per_cycle, Random *random) {
    size_t width = (size_t)clamp(round(HALF_POWER_TURNS / turns_per_cycle), 1, (double)count + 1);
    for (size_t k = 0; k < count; k++)
        signal[k] = k % width ? signal[k - 1] : (double)random_index(random, 2);
}

double *excitation_signal(Arena *arena, const Excitation *excitation, double period_s,
                          size_t cycles, unsigned long seed) {
    double *signal = NEW(arena, double, cycles);
    size_t count = (size_t)clamp(round(excitation->duration_s / period_s), 0, (double)cycles);
    double frequency_hz = excitation->frequency_hz;
    Random *random = random_new(arena, seed);
    if (excitation->mode == EXCITE_SINE)
        fill_sine(signal, count, frequency_hz * period_s);
    else if (excitation->mode == EXCITE_NOISE)
        fill_noise(signal, count, biquad_butterworth(frequency_hz, period_s), random);
    else if (excitation->mode == EXCITE_BINARY)
        fill_binary(signal, count, frequency_hz * period_s, random);
    for (size_t k = 0; k < count; k++)
        signal[k] = excitation->amplitude * (excitation->mode == EXCITE_STEP ? 1 : signal[k]);
    return signal;
}
