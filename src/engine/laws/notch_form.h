// Newport publishes a notch's keys, not its equation. These are the forms that a firmware might
// use. Each but the first is also a Convention, by which a corrector selects it.
#pragma once

#include "engine/laws/biquad.h"

typedef struct {
    double frequency_hz, bandwidth_hz, gain;
} Notch;

typedef struct {
    const char *name;
    const char *convention, *meaning; // NULL for the assumed form
    Biquad (*design)(Notch notch, double period_s);
} NotchForm;

enum { NOTCH_FORM_ASSUMED, NOTCH_FORM_NUMERATOR, NOTCH_FORM_COUNT = 6 };
extern const NotchForm NOTCH_FORMS[NOTCH_FORM_COUNT];

// A bit for each place in NOTCH_FORMS.
typedef unsigned NotchFormSet;
enum { NOTCH_FORMS_ALL = (1 << NOTCH_FORM_COUNT) - 1 };
