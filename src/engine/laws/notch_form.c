#include "engine/laws/notch_form.h"

#include "engine/laws/convention.h"

static Biquad assumed(Notch notch, double period_s) {
    return biquad_notch(notch.frequency_hz, notch.bandwidth_hz, notch.gain, period_s);
}

static Biquad numerator(Notch notch, double period_s) {
    if (notch.gain > 0)
        notch.bandwidth_hz /= notch.gain;
    return assumed(notch, period_s);
}

const NotchForm NOTCH_FORMS[NOTCH_FORM_COUNT] = {
    {"assumed", 0, assumed},
    {"numerator", CONVENTION_NUMERATOR_BANDWIDTH, numerator},
};

const NotchForm *notch_form_of(unsigned conventions) {
    for (size_t i = 1; i < NOTCH_FORM_COUNT; i++)
        if (conventions & NOTCH_FORMS[i].convention)
            return &NOTCH_FORMS[i];
    return &NOTCH_FORMS[0];
}
