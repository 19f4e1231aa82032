#include "tune/changeover.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "tune/assessment.h"
#include "tune/knobs.h"

enum { MOST_SOFTENINGS = 14 };
static const double SOFTENING = 0.6, GAIN_MARGIN = 1.3;

static double mixed_radius(const PlantSet *plants, const Corrector *gains,
                           const Corrector *notches) {
    Corrector mixed = corrector_with_filters_of(gains, notches);
    return outermost_pole(plants, &mixed, 0);
}

static Corrector scaled(const Corrector *corrector, double p, double i, double d) {
    const char *const *keys = structure_of(corrector->law)->keys;
    const double factors[] = {[KNOB_P] = p, [KNOB_I] = i, [KNOB_D] = d};
    Corrector result = *corrector;
    for (size_t k = 0; k < COUNT_OF(factors) && keys[k]; k++)
        corrector_set(&result, keys[k],
                      round_to_digits(factors[k] * corrector_value(corrector, keys[k]), 3));
    return result;
}

static bool bridges(const PlantSet *plants, const Corrector *gains, const Corrector *const *starts,
                    size_t count, const Corrector *goal) {
    for (int side = -1; side <= 1; side++) {
        double factor = side < 0 ? 1 / GAIN_MARGIN : side > 0 ? GAIN_MARGIN : 1;
        Corrector tried = scaled(gains, factor, factor, factor);
        for (size_t i = 0; i <= count; i++)
            if (!(mixed_radius(plants, &tried, i ? starts[i - 1] : goal) < 1))
                return false;
    }
    return true;
}

// The stiffest that will do, from each start's gains: with less P and I, which gives phase lead, or
// slowed down as a whole.
static bool find_bridge(const PlantSet *plants, const Corrector *const *starts, size_t count,
                        const Corrector *goal, Corrector *bridge) {
    double a = 1;
    for (int round = 0; round < MOST_SOFTENINGS; round++) {
        a *= SOFTENING;
        for (size_t i = 0; i < 2 * count; i++) {
            *bridge = i % 2 ? scaled(starts[i / 2], a * a, a * a * a, a)
                            : scaled(starts[i / 2], a, a * a, 1);
            if (bridges(plants, bridge, starts, count, goal))
                return true;
        }
    }
    return false;
}

Changeover changeover_plan(const PlantSet *plants, const Corrector *const *starts, size_t count,
                           const Corrector *goal) {
    double new_notches = 0, new_gains = 0;
    for (size_t i = 0; i < count; i++) {
        new_notches = fmax(new_notches, mixed_radius(plants, starts[i], goal));
        new_gains = fmax(new_gains, mixed_radius(plants, goal, starts[i]));
    }
    double radius = fmin(new_notches, new_gains);
    Changeover changeover = {
        .notches_first = new_notches <= new_gains,
        .doubling_s = radius < 1 ? INFINITY : goal->period_s * M_LN2 / portable_log(radius)};
    changeover.has_bridge =
        radius >= 1 && find_bridge(plants, starts, count, goal, &changeover.bridge);
    return changeover;
}
