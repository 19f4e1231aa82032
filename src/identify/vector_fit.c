// The response with its rigid body divided out is fitted by partial fractions, whose lightly damped
// poles and zeros are paired.
#include "identify/vector_fit.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "identify/partial_fractions.h"

static const double LEAST_RELATIVE_STD = 0.01; // so that no stretch outweighs the rest
static const double RESONANT_DAMPING = 0.3;

static Samples samples_of(Arena *arena, const Frf *frf, Body body) {
    Samples samples = {frf->count, frf->frequency_hz, NEW(arena, double, frf->count),
                       NEW(arena, double complex, frf->count)};
    for (size_t i = 0; i < frf->count; i++) {
        double relative = sqrt(square(frf_relative_std(frf, i)) + square(LEAST_RELATIVE_STD));
        samples.response[i] =
            frf->response[i] * (body == BODY_INERTIA ? -square(samples.hz[i]) : 1);
        samples.weight[i] = 1 / (relative * magnitude(samples.response[i]));
    }
    return samples;
}

static bool fit_roots(Arena *arena, const Samples *samples, size_t pairs, Roots *poles,
                      Roots *zeros) {
    enum { RELOCATIONS = 5 };
    *poles = (Roots){.count = pairs, .order = 2 * pairs};
    for (size_t i = 0; i < pairs; i++) {
        double hz = samples->hz[(2 * i + 1) * samples->count / (2 * pairs)];
        poles->at[i] = complex_of(-0.02 * hz, hz);
    }
    RegressionFit fit;
    return fractions_move_poles(arena, samples, RELOCATIONS, poles) &&
           fractions_fit(arena, samples, poles, &fit) &&
           fractions_zeros(poles, fit.value, fit.value[poles->order], zeros);
}

// Keeps the lightly damped roots within the measured range.
static void keep_resonant(Roots *roots, const Frf *frf, double most_damping) {
    size_t kept = 0;
    for (size_t i = 0; i < roots->count; i++) {
        double hz = magnitude(roots->at[i]);
        if (fabs(creal(roots->at[i])) < most_damping * hz && hz > frf->frequency_hz[0] &&
            hz < 1.5 * frf->frequency_hz[frf->count - 1])
            roots->at[kept++] = roots->at[i];
    }
    roots->count = kept;
}

static double complex take_root(Roots *roots, size_t index) {
    double complex root = roots->at[index];
    roots->at[index] = roots->at[--roots->count];
    return root;
}

// Takes the closest pole and zero, or with no zero left any pole. False when the two cancel.
static bool take_mode(Roots *poles, Roots *zeros, Mode *mode) {
    static const double CANCELLING = 0.05; // of the resonance's half width
    size_t nearest_pole = 0, nearest_zero = 0;
    double nearest = INFINITY;
    for (size_t i = 0; i < poles->count; i++)
        for (size_t j = 0; j < zeros->count; j++) {
            double distance =
                norm_squared(poles->at[i] - zeros->at[j]) / magnitude(poles->at[i] * zeros->at[j]);
            if (distance < nearest) {
                nearest = distance;
                nearest_pole = i;
                nearest_zero = j;
            }
        }
    double complex pole = take_root(poles, nearest_pole);
    *mode = (Mode){magnitude(pole), fmax(-creal(pole) / magnitude(pole), 1e-3), 0, 0};
    if (zeros->count == 0)
        return true;
    double complex zero = take_root(zeros, nearest_zero);
    mode->zero_hz = magnitude(zero);
    mode->zero_damping = -creal(zero) / mode->zero_hz;
    return sqrt(nearest) > CANCELLING * fmax(mode->damping, 0.01);
}

size_t vector_fit_modes(const Frf *frf, Body body, size_t pairs, Mode *modes) {
    Arena scratch = {0};
    Samples samples = samples_of(&scratch, frf, body);
    Roots poles, zeros;
    size_t count = 0;
    if (frf->count > 3 * pairs && 2 * pairs <= MOST_ORDER &&
        fit_roots(&scratch, &samples, pairs, &poles, &zeros)) {
        keep_resonant(&poles, frf, RESONANT_DAMPING);
        keep_resonant(&zeros, frf, RESONANT_DAMPING);
        while (poles.count > 0 && count < PLANT_MAX_MODES)
            count += take_mode(&poles, &zeros, &modes[count]);
    }
    arena_free(&scratch);
    return count;
}
