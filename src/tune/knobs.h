// What tuning may turn, and how that sets a controller's own values. A law is tuned through one
// row of the table in knobs.c.
#pragma once

#include "engine/laws/filters.h"

enum { KNOB_P, KNOB_I, KNOB_D, KNOB_CUTOFF, KNOB_FILTERS };
enum { FILTER_HZ, FILTER_WIDTH, FILTER_GAIN, FILTER_KNOBS };
enum { KNOB_COUNT = KNOB_FILTERS + LAW_MAX_FILTERS * FILTER_KNOBS };

typedef struct {
    const char *law;
    const char *keys[KNOB_FILTERS]; // NULL for a knob that the law lacks
    bool cascade;                   // D (1 + I/s) (P + s), not P + I/s + D s
} ControllerStructure;

// In the units of the law's keys. A knob at 0 is off, and a filter with it is when its frequency
// is.
typedef struct {
    double value[KNOB_COUNT];
} Knobs;

typedef struct {
    const ControllerStructure *structure;
    Corrector base;         // supplies every value that no knob sets
    bool turns[KNOB_COUNT]; // false for a knob that is absent or kept
    bool keeps_values;      // the user asked for some
    double low[KNOB_COUNT], high[KNOB_COUNT];
    double widest_notch;      // its bandwidth over its gain, as a multiple of its frequency
    int places[KNOB_FILTERS]; // in Corrector.values
} DesignSpace;

static inline size_t filter_knob(size_t filter, size_t which) {
    return KNOB_FILTERS + FILTER_KNOBS * filter + which;
}

// NULL for a law that cannot be tuned.
const ControllerStructure *structure_of(const Law *law);
// `kept` lists keys that stay as they are, and ends in NULL.
DesignSpace space_new(const Corrector *base, const char *const *kept);
// Those that tuning may switch go off, and no longer turn.
void space_switch_off_notches(DesignSpace *space);
bool key_is_kept(const char *const *kept, const char *key);
// True when tuning may switch this filter on and off.
bool space_own_filter(const DesignSpace *space, size_t filter);
// True for a knob that turns and is not off.
bool knob_is_live(const DesignSpace *space, const Knobs *knobs, size_t knob);

// With each filter's width brought within what its frequency and gain allow.
Knobs space_settled_knobs(const DesignSpace *space, const Knobs *knobs);
Corrector space_corrector(const DesignSpace *space, const Knobs *knobs);
// With every value rounded to the digits that are written.
Corrector space_rounded_corrector(const DesignSpace *space, const Knobs *knobs);
// Sets the three gains to act as kp + ki/s + kd s, as nearly as the law can.
void knobs_set_pid(const DesignSpace *space, double kp, double ki, double kd, Knobs *knobs);
