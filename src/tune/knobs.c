#include "tune/knobs.h"

#include "base/numeric.h"
#include "base/text.h"

#include <string.h>

#define XPS_PID_KEYS "KP", "KI", "KD", "DerivativeFilterCutOffFrequency"

static const ControllerStructure STRUCTURES[] = {
    {"PIDFFAcceleration", {XPS_PID_KEYS}, false},
    {"PIDFFVelocity", {XPS_PID_KEYS}, false},
    {"PIDDualFFVoltage", {XPS_PID_KEYS}, false},
    {"PIPosition", {"KP", "KI"}, false},
    {"SR1Acceleration", {"KP", "KI", "KV", "ObserverFrequency"}, false},
    {"XCD", {"KP", "KI", "KV"}, true},
    {"Agito", {"PosGain", "VelocityKI", "VelocityKP"}, true},
};

static const double HIGHEST_SHARE = 0.45; // of the servo rate, for a cut-off or a filter
static const double LOWEST_SHARE = 0.002; // for a filter; lower ones gain nothing but a slow tail
static const double LEAST_NOTCH_GAIN = 0.01;
static const double NARROWEST_FILTER = 0.05; // of its frequency; a narrower one is lost in drift
// Of its frequency. A wider notch is a lag filter in disguise, which nobody would know for what it
// is.
static const double WIDEST_NOTCH = 5;
enum { KNOB_DIGITS = 4, COEFFICIENT_DIGITS = 7 };

const ControllerStructure *structure_of(const Law *law) {
    for (size_t i = 0; i < COUNT_OF(STRUCTURES); i++)
        if (strcmp(STRUCTURES[i].law, law->name) == 0)
            return &STRUCTURES[i];
    return NULL;
}

bool key_is_kept(const char *const *kept, const char *key) {
    for (; kept && *kept; kept++)
        if (text_same(*kept, key))
            return true;
    return false;
}

static void set_range(DesignSpace *space, size_t knob, bool turns, double low, double high) {
    space->turns[knob] = turns;
    space->low[knob] = low;
    space->high[knob] = high;
}

static void set_up_filter(DesignSpace *space, size_t filter, const char *const *kept) {
    FilterKind kind = space->base.law->filters[filter].kind;
    const char *const *keys = &space->base.law->keys[space->base.law->filters[filter].first];
    bool turns[FILTER_KNOBS] = {kind != FILTER_NONE, kind != FILTER_NONE,
                                kind == FILTER_NOTCH || kind == FILTER_BIQUAD_NOTCH};
    for (size_t i = 0; i < filter_value_count(kind); i++) {
        if (!key_is_kept(kept, keys[i]))
            continue;
        // A biquad's coefficients go together, and so does a notch that is kept off.
        bool whole = kind != FILTER_NOTCH ||
                     (i != FILTER_GAIN && corrector_value(&space->base, keys[i]) == 0);
        for (size_t j = 0; j < FILTER_KNOBS; j++)
            turns[j] &= !whole && j != i;
    }
    double rate_hz = 1 / space->base.period_s;
    set_range(space, filter_knob(filter, FILTER_HZ), turns[FILTER_HZ], LOWEST_SHARE * rate_hz,
              HIGHEST_SHARE * rate_hz);
    set_range(space, filter_knob(filter, FILTER_WIDTH), turns[FILTER_WIDTH], 1e-4 * rate_hz,
              0.499 * rate_hz);
    set_range(space, filter_knob(filter, FILTER_GAIN), turns[FILTER_GAIN], LEAST_NOTCH_GAIN, 1);
}

DesignSpace space_new(const Corrector *base, const char *const *kept) {
    DesignSpace space = {.structure = structure_of(base->law),
                         .base = *base,
                         .keeps_values = kept && *kept,
                         .widest_notch = INFINITY};
    double rate_hz = 1 / base->period_s;
    for (size_t i = 0; i < KNOB_FILTERS; i++) {
        const char *key = space.structure->keys[i];
        space.places[i] = key ? law_key_index(base->law, key) : -1;
        bool turns = key && !key_is_kept(kept, key);
        if (i == KNOB_CUTOFF)
            set_range(&space, i, turns, 5e-4 * rate_hz, HIGHEST_SHARE * rate_hz);
        else // the corners of a cascade are in radians a second
            set_range(&space, i, turns, 1e-20,
                      space.structure->cascade && i != KNOB_D ? rate_hz : 1e20);
    }
    for (size_t i = 0; i < LAW_MAX_FILTERS; i++)
        set_up_filter(&space, i, kept);
    return space;
}

bool space_own_filter(const DesignSpace *space, size_t filter) {
    const bool *turns = &space->turns[filter_knob(filter, 0)];
    return turns[FILTER_HZ] && turns[FILTER_WIDTH] &&
           (turns[FILTER_GAIN] || space->base.law->filters[filter].kind != FILTER_NOTCH);
}

bool knob_is_live(const DesignSpace *space, const Knobs *knobs, size_t knob) {
    size_t first = knob < KNOB_FILTERS ? knob : knob - (knob - KNOB_FILTERS) % FILTER_KNOBS;
    return space->turns[knob] && knobs->value[first] != 0;
}

static double rounded(double value, int digits) {
    return digits ? round_to_digits(value, digits) : value;
}

// No script can clear an enable flag, so a biquad that is enabled and not wanted passes everything.
static void set_biquad(const DesignSpace *space, size_t filter, const double *knob, int digits,
                       Corrector *corrector) {
    Biquad biquad =
        biquad_notch(knob[FILTER_HZ], knob[FILTER_WIDTH], knob[FILTER_GAIN], corrector->period_s);
    if (space->base.law->filters[filter].kind == FILTER_BIQUAD_LOWPASS && knob[FILTER_HZ] != 0) {
        // The notch's poles, both zeros at half the servo rate, and a gain of 1 at rest.
        biquad.b0 = biquad.b2 = (1 + biquad.a1 + biquad.a2) / 4;
        biquad.b1 = 2 * biquad.b0;
    }
    const double values[] = {1, biquad.b0, biquad.b1, biquad.b2, biquad.a1, biquad.a2};
    for (size_t i = 0; i < COUNT_OF(values); i++)
        corrector->values[corrector->law->filters[filter].first + i] =
            rounded(values[i], digits ? COEFFICIENT_DIGITS : 0);
}

static void set_filter(const DesignSpace *space, size_t filter, const Knobs *knobs, int digits,
                       Corrector *corrector) {
    const bool *turns = &space->turns[filter_knob(filter, 0)];
    double *values = &corrector->values[corrector->law->filters[filter].first];
    const double *knob = &knobs->value[filter_knob(filter, 0)];
    if (space->base.law->filters[filter].kind != FILTER_NOTCH) {
        if (turns[FILTER_HZ] && (knob[FILTER_HZ] != 0 || values[BIQUAD_ENABLED] != 0))
            set_biquad(space, filter, knob, digits, corrector);
        return;
    }
    // A frequency of 0 switches a notch off, and its other values can stay.
    for (size_t i = 0; i < (knob[FILTER_HZ] != 0 ? FILTER_KNOBS : 1); i++)
        if (turns[i])
            values[i] = rounded(knob[i], digits);
}

void space_switch_off_notches(DesignSpace *space) {
    for (size_t i = 0; i < LAW_MAX_FILTERS; i++) {
        if (!space_own_filter(space, i) ||
            space->base.law->filters[i].kind == FILTER_BIQUAD_LOWPASS)
            continue;
        Corrector off = space->base;
        set_filter(space, i, &(Knobs){{0}}, KNOB_DIGITS, &off);
        space->base = off;
        for (size_t j = 0; j < FILTER_KNOBS; j++)
            space->turns[filter_knob(i, j)] = false;
    }
}

Knobs space_settled_knobs(const DesignSpace *space, const Knobs *knobs) {
    Knobs settled = *knobs;
    for (size_t i = 0; i < LAW_MAX_FILTERS; i++) {
        double *knob = &settled.value[filter_knob(i, 0)];
        const Filter *filter = &space->base.law->filters[i];
        if (knob[FILTER_HZ] == 0)
            continue;
        // A value that is kept is not in the knobs.
        for (size_t j = 0; j < FILTER_KNOBS && filter->kind == FILTER_NOTCH; j++)
            if (!space->turns[filter_knob(i, j)] && space->base.values[filter->first + j] > 0)
                knob[j] = space->base.values[filter->first + j];
        double widest = filter->kind == FILTER_NOTCH
                            ? fmin(space->widest_notch * knob[FILTER_GAIN], WIDEST_NOTCH)
                            : INFINITY;
        knob[FILTER_WIDTH] = clamp(knob[FILTER_WIDTH], NARROWEST_FILTER * knob[FILTER_HZ],
                                   fmax(widest, NARROWEST_FILTER) * knob[FILTER_HZ]);
    }
    return settled;
}

static Corrector corrector_of(const DesignSpace *space, const Knobs *knobs, int digits) {
    Knobs settled = space_settled_knobs(space, knobs);
    Corrector corrector = space->base;
    for (size_t i = 0; i < KNOB_FILTERS; i++)
        if (space->turns[i])
            corrector.values[space->places[i]] = rounded(knobs->value[i], digits);
    for (size_t i = 0; i < LAW_MAX_FILTERS; i++)
        set_filter(space, i, &settled, digits, &corrector);
    return corrector;
}

Corrector space_corrector(const DesignSpace *space, const Knobs *knobs) {
    return corrector_of(space, knobs, 0);
}

Corrector space_rounded_corrector(const DesignSpace *space, const Knobs *knobs) {
    return corrector_of(space, knobs, KNOB_DIGITS);
}

void knobs_set_pid(const DesignSpace *space, double kp, double ki, double kd, Knobs *knobs) {
    bool cascade = space->structure->cascade;
    if (cascade)
        kd = fmax(kd, kp / space->high[KNOB_P]);
    knobs->value[KNOB_P] = cascade ? kp / kd : kp;
    knobs->value[KNOB_I] = cascade ? fmin(ki / kp, space->high[KNOB_I]) : ki;
    knobs->value[KNOB_D] = kd;
}
