// What tuning may turn, and how that sets a controller's own values. A law is tuned through one
// row of the table in knobs.c.
#pragma once

#include "engine/laws/law.h"

enum { KNOB_P, KNOB_I, KNOB_D, KNOB_CUTOFF, KNOB_FILTERS };
enum { FILTER_HZ, FILTER_WIDTH, FILTER_GAIN, FILTER_KNOBS, MOST_FILTERS = 2 };
enum { KNOB_COUNT = KNOB_FILTERS + MOST_FILTERS * FILTER_KNOBS };

typedef enum {
    FILTER_NONE,
    FILTER_NOTCH,          // set by its frequency, bandwidth and gain
    FILTER_BIQUAD_NOTCH,   // the same, set by an enable flag and five coefficients
    FILTER_BIQUAD_LOWPASS, // w0^2 / (s^2 + wb s + w0^2), set likewise
} FilterKind;

typedef struct {
    const char *law;
    const char *keys[KNOB_FILTERS]; // NULL for a knob that the law lacks
    bool cascade;                   // D (1 + I/s) (P + s), not P + I/s + D s
    struct {
        FilterKind kind;
        const char *keys[6];
    } filters[MOST_FILTERS];
} Recipe;

// In the units of the law's keys. A knob at 0 is off, and a filter with it is when its frequency
// is.
typedef struct {
    double value[KNOB_COUNT];
} Knobs;

typedef struct {
    const Recipe *recipe;
    Corrector base;         // supplies every value that no knob sets
    bool turns[KNOB_COUNT]; // false for a knob that is absent or kept
    double low[KNOB_COUNT], high[KNOB_COUNT];
    double widest_notch; // its bandwidth over its gain, as a multiple of its frequency
    int places[KNOB_FILTERS], filter_places[MOST_FILTERS][6]; // in Corrector.values
} Dials;

static inline size_t filter_knob(size_t filter, size_t which) {
    return KNOB_FILTERS + FILTER_KNOBS * filter + which;
}

// NULL for a law that cannot be tuned.
const Recipe *recipe_for(const Law *law);
// `kept` lists keys that stay as they are, and ends in NULL.
Dials dials_new(const Corrector *base, const char *const *kept);
bool key_is_kept(const char *const *kept, const char *key);
// True when tuning may switch this filter on and off.
bool dials_own_filter(const Dials *dials, size_t filter);
// True for a knob that turns and is not off.
bool knob_is_live(const Dials *dials, const Knobs *knobs, size_t knob);

// With each filter's width brought within what its frequency and gain allow.
Knobs dials_settled_knobs(const Dials *dials, const Knobs *knobs);
Corrector dials_corrector(const Dials *dials, const Knobs *knobs);
// With every value rounded to the digits that are written.
Corrector dials_rounded_corrector(const Dials *dials, const Knobs *knobs);
// Sets the three gains to act as kp + ki/s + kd s, as nearly as the law can.
void knobs_set_pid(const Dials *dials, double kp, double ki, double kd, Knobs *knobs);
