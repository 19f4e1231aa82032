#include "tune/knobs.h"

#include "base/numeric.h"
#include "base/text.h"

#include <string.h>

#define NOTCH(n)                                                                                   \
    {                                                                                              \
        FILTER_NOTCH, {                                                                            \
            "NotchFrequency" #n, "NotchBandwidth" #n, "NotchGain" #n                               \
        }                                                                                          \
    }
#define XPS_PID                                                                                    \
    {"KP", "KI", "KD", "DerivativeFilterCutOffFrequency"}, false, {                                \
        NOTCH(1), NOTCH(2)                                                                         \
    }

static const Recipe RECIPES[] = {
    {"PIDFFAcceleration", XPS_PID},
    {"PIDFFVelocity", XPS_PID},
    {"PIDDualFFVoltage", XPS_PID},
    {"PIPosition", {"KP", "KI"}, false, {NOTCH(1), NOTCH(2)}},
    {"SR1Acceleration", {"KP", "KI", "KV", "ObserverFrequency"}, false, {NOTCH(1), NOTCH(2)}},
    {"XCD",
     {"KP", "KI", "KV"},
     true,
     {{FILTER_BIQUAD_LOWPASS, {"EnableBiquad1", "BQB0", "BQB1", "BQB2", "BQA1", "BQA2"}},
      {FILTER_BIQUAD_NOTCH, {"EnableBiquad2", "BQ2B0", "BQ2B1", "BQ2B2", "BQ2A1", "BQ2A2"}}}},
    {"Agito", {"PosGain", "VelocityKI", "VelocityKP"}, true, {NOTCH(1)}},
};

static const double HIGHEST_SHARE = 0.45; // of the servo rate, for a cut-off or a filter
static const double LOWEST_SHARE = 0.002; // for a filter; lower ones gain nothing but a slow tail
static const double LEAST_NOTCH_GAIN = 0.01;
static const double NARROWEST_FILTER = 0.05; // of its frequency; a narrower one is lost in drift
enum { KNOB_DIGITS = 4, COEFFICIENT_DIGITS = 7 };

const Recipe *recipe_for(const Law *law) {
    for (size_t i = 0; i < COUNT_OF(RECIPES); i++)
        if (strcmp(RECIPES[i].law, law->name) == 0)
            return &RECIPES[i];
    return NULL;
}

bool key_is_kept(const char *const *kept, const char *key) {
    for (; kept && *kept; kept++)
        if (text_same(*kept, key))
            return true;
    return false;
}

static void set_range(Dials *dials, size_t knob, bool turns, double low, double high) {
    dials->turns[knob] = turns;
    dials->low[knob] = low;
    dials->high[knob] = high;
}

static void set_up_filter(Dials *dials, size_t filter, const char *const *kept) {
    FilterKind kind = dials->recipe->filters[filter].kind;
    const char *const *keys = dials->recipe->filters[filter].keys;
    bool turns[FILTER_KNOBS] = {kind != FILTER_NONE, kind != FILTER_NONE,
                                kind == FILTER_NOTCH || kind == FILTER_BIQUAD_NOTCH};
    for (size_t i = 0; i < COUNT_OF(dials->filter_places[0]) && keys[i]; i++) {
        dials->filter_places[filter][i] = law_key_index(dials->base.law, keys[i]);
        if (!key_is_kept(kept, keys[i]))
            continue;
        // A biquad's coefficients go together, and so does a notch that is kept off.
        bool whole = kind != FILTER_NOTCH ||
                     (i != FILTER_GAIN && corrector_value(&dials->base, keys[i]) == 0);
        for (size_t j = 0; j < FILTER_KNOBS; j++)
            turns[j] &= !whole && j != i;
    }
    double rate_hz = 1 / dials->base.period_s;
    set_range(dials, filter_knob(filter, FILTER_HZ), turns[FILTER_HZ], LOWEST_SHARE * rate_hz,
              HIGHEST_SHARE * rate_hz);
    set_range(dials, filter_knob(filter, FILTER_WIDTH), turns[FILTER_WIDTH], 1e-4 * rate_hz,
              0.499 * rate_hz);
    set_range(dials, filter_knob(filter, FILTER_GAIN), turns[FILTER_GAIN], LEAST_NOTCH_GAIN, 1);
}

Dials dials_new(const Corrector *base, const char *const *kept) {
    Dials dials = {.recipe = recipe_for(base->law), .base = *base, .widest_notch = INFINITY};
    double rate_hz = 1 / base->period_s;
    for (size_t i = 0; i < KNOB_FILTERS; i++) {
        const char *key = dials.recipe->keys[i];
        dials.places[i] = key ? law_key_index(base->law, key) : -1;
        bool turns = key && !key_is_kept(kept, key);
        if (i == KNOB_CUTOFF)
            set_range(&dials, i, turns, 5e-4 * rate_hz, HIGHEST_SHARE * rate_hz);
        else // the corners of a cascade are in radians a second
            set_range(&dials, i, turns, 1e-20,
                      dials.recipe->cascade && i != KNOB_D ? rate_hz : 1e20);
    }
    for (size_t i = 0; i < MOST_FILTERS; i++)
        set_up_filter(&dials, i, kept);
    return dials;
}

bool dials_own_filter(const Dials *dials, size_t filter) {
    const bool *turns = &dials->turns[filter_knob(filter, 0)];
    return turns[FILTER_HZ] && turns[FILTER_WIDTH] &&
           (turns[FILTER_GAIN] || dials->recipe->filters[filter].kind != FILTER_NOTCH);
}

bool knob_is_live(const Dials *dials, const Knobs *knobs, size_t knob) {
    size_t first = knob < KNOB_FILTERS ? knob : knob - (knob - KNOB_FILTERS) % FILTER_KNOBS;
    return dials->turns[knob] && knobs->value[first] != 0;
}

static double rounded(double value, int digits) {
    return digits ? round_to_digits(value, digits) : value;
}

// No script can clear an enable flag, so a biquad that is enabled and not wanted passes everything.
static void set_biquad(const Dials *dials, size_t filter, const double *knob, int digits,
                       Corrector *corrector) {
    Biquad biquad =
        biquad_notch(knob[FILTER_HZ], knob[FILTER_WIDTH], knob[FILTER_GAIN], corrector->period_s);
    if (dials->recipe->filters[filter].kind == FILTER_BIQUAD_LOWPASS && knob[FILTER_HZ] != 0) {
        // The notch's poles, both zeros at half the servo rate, and a gain of 1 at rest.
        biquad.b0 = biquad.b2 = (1 + biquad.a1 + biquad.a2) / 4;
        biquad.b1 = 2 * biquad.b0;
    }
    const double values[] = {1, biquad.b0, biquad.b1, biquad.b2, biquad.a1, biquad.a2};
    for (size_t i = 0; i < COUNT_OF(values); i++)
        corrector->values[dials->filter_places[filter][i]] =
            rounded(values[i], digits ? COEFFICIENT_DIGITS : 0);
}

static void set_filter(const Dials *dials, size_t filter, const Knobs *knobs, int digits,
                       Corrector *corrector) {
    const bool *turns = &dials->turns[filter_knob(filter, 0)];
    const int *places = dials->filter_places[filter];
    const double *knob = &knobs->value[filter_knob(filter, 0)];
    if (dials->recipe->filters[filter].kind != FILTER_NOTCH) {
        if (turns[FILTER_HZ] && (knob[FILTER_HZ] != 0 || corrector->values[places[0]] != 0))
            set_biquad(dials, filter, knob, digits, corrector);
        return;
    }
    // A frequency of 0 switches a notch off, and its other values can stay.
    for (size_t i = 0; i < (knob[FILTER_HZ] != 0 ? FILTER_KNOBS : 1); i++)
        if (turns[i])
            corrector->values[places[i]] = rounded(knob[i], digits);
}

Knobs dials_settled_knobs(const Dials *dials, const Knobs *knobs) {
    Knobs settled = *knobs;
    for (size_t i = 0; i < MOST_FILTERS; i++) {
        double *knob = &settled.value[filter_knob(i, 0)];
        double widest = dials->recipe->filters[i].kind == FILTER_NOTCH
                            ? dials->widest_notch * knob[FILTER_GAIN]
                            : INFINITY;
        if (knob[FILTER_HZ] > 0)
            knob[FILTER_WIDTH] = clamp(knob[FILTER_WIDTH], NARROWEST_FILTER * knob[FILTER_HZ],
                                       fmax(widest, NARROWEST_FILTER) * knob[FILTER_HZ]);
    }
    return settled;
}

static Corrector corrector_of(const Dials *dials, const Knobs *knobs, int digits) {
    Knobs settled = dials_settled_knobs(dials, knobs);
    Corrector corrector = dials->base;
    for (size_t i = 0; i < KNOB_FILTERS; i++)
        if (dials->turns[i])
            corrector.values[dials->places[i]] = rounded(knobs->value[i], digits);
    for (size_t i = 0; i < MOST_FILTERS; i++)
        set_filter(dials, i, &settled, digits, &corrector);
    return corrector;
}

Corrector dials_corrector(const Dials *dials, const Knobs *knobs) {
    return corrector_of(dials, knobs, 0);
}

Corrector dials_rounded_corrector(const Dials *dials, const Knobs *knobs) {
    return corrector_of(dials, knobs, KNOB_DIGITS);
}

void knobs_set_pid(const Dials *dials, double kp, double ki, double kd, Knobs *knobs) {
    bool cascade = dials->recipe->cascade;
    if (cascade)
        kd = fmax(kd, kp / dials->high[KNOB_P]);
    knobs->value[KNOB_P] = cascade ? kp / kd : kp;
    knobs->value[KNOB_I] = cascade ? fmin(ki / kp, dials->high[KNOB_I]) : ki;
    knobs->value[KNOB_D] = kd;
}
