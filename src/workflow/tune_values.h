// Where each value of a tuning comes from, which decides how it may be written.
#pragma once

#include "tune/tuning.h"
#include "workflow/plants.h"

// What all the files of one tuning job are made from.
typedef struct {
    Job *job;
    const LoadedPlants *loaded;
    const TuningProblem *problem;
    const Tuning *tuning;
} TunedStage;

typedef enum {
    KEY_CHOSEN,  // by the tuner, though perhaps as it was
    KEY_GIVEN,   // by a file or --set, and left alone
    KEY_ASSUMED, // by default, and the proof relies on it
    KEY_FREE,    // by default, and any value will do for the proof
} KeyStanding;

// Of the value at this place of Corrector.values, in the proposal and the gentle step alike.
KeyStanding key_standing(const TunedStage *tuned, size_t place);
// For a value of a filter that is off, the key that switches it off; else NULL.
const char *idling_switch(const Corrector *corrector, size_t place);
// True when the old value at this place was given, for this type of corrector.
bool old_value_is_known(const TunedStage *tuned, size_t place);
// The value that the user's stage has in its file, where --set gives another; else NULL.
const char *overridden_value(const TunedStage *tuned, const char *key);
// True when the two have one law and period, and values within this share of each other.
bool correctors_agree(const Corrector *a, const Corrector *b, double tolerance);
