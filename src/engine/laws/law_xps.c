#include "engine/laws/law_xps.h"

enum { FREQUENCY, BANDWIDTH, GAIN, VALUES_PER_NOTCH };

Biquad notch_at(const Corrector *corrector, size_t first) {
    const double *notch = &corrector->values[first];
    double bandwidth_hz = notch[BANDWIDTH];
    if (corrector->conventions & CONVENTION_NUMERATOR_BANDWIDTH && notch[GAIN] > 0)
        bandwidth_hz /= notch[GAIN];
    return biquad_notch(notch[FREQUENCY], bandwidth_hz, notch[GAIN], corrector->period_s);
}

// A key is looked up only for a value at fault: a law without notch keys has 0 in their places.
const char *notch_objection(const Corrector *corrector, size_t first, const char **key) {
    for (size_t k = first; k < first + VALUES_PER_NOTCH; k++) {
        if (corrector->values[k] < 0) {
            *key = corrector->law->keys[k];
            return "must not be negative";
        }
    }
    if (corrector->values[first + FREQUENCY] * corrector->period_s <= 0.5 + 1e-9)
        return NULL;
    *key = corrector->law->keys[first + FREQUENCY];
    return "is above half the servo rate";
}

static Biquad notch_of(const Corrector *corrector, size_t index) {
    return notch_at(corrector, XPS_NOTCH_VALUES + VALUES_PER_NOTCH * index);
}

void xps_prepare_notches(Servo *servo) {
    for (size_t i = 0; i < XPS_NOTCHES; i++)
        servo->filters[i] = notch_of(&servo->corrector, i);
}

void xps_append_notches(const Corrector *corrector, Transfer *transfer) {
    for (size_t i = 0; i < XPS_NOTCHES; i++) {
        Biquad notch = notch_of(corrector, i);
        biquad_append(&notch, transfer);
    }
}

double xps_hold_notches(Servo *servo, double input) {
    for (size_t i = 0; i < XPS_NOTCHES; i++)
        input = biquad_hold(&servo->filters[i], &servo->memory[2 * i], input);
    return input;
}

const char *xps_objection(const Corrector *corrector, const char **key) {
    const char *reason = notch_objection(corrector, XPS_NOTCH_VALUES, key);
    return reason ? reason : notch_objection(corrector, XPS_NOTCH_VALUES + VALUES_PER_NOTCH, key);
}
