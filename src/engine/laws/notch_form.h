// Newport publishes a notch's keys, not its equation. These are the forms that a firmware might
// use.
#pragma once

#include "engine/laws/biquad.h"

typedef struct {
    double frequency_hz, bandwidth_hz, gain;
} Notch;

typedef struct {
    const char *name;
    unsigned convention; // the bit that selects it; 0 for the assumed form
    Biquad (*design)(Notch notch, double period_s);
} NotchForm;

enum { NOTCH_FORM_COUNT = 2 };
// The assumed form comes first.
extern const NotchForm NOTCH_FORMS[NOTCH_FORM_COUNT];

const NotchForm *notch_form_of(unsigned conventions);
