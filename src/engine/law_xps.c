#include "engine/law_xps.h"

enum { FREQUENCY, BANDWIDTH, GAIN, VALUES_PER_NOTCH };

static Biquad notch_of(const Corrector *corrector, size_t index) {
    const double *notch = &corrector->values[XPS_NOTCH_VALUES + VALUES_PER_NOTCH * index];
    double bandwidth_hz = notch[BANDWIDTH];
    if (corrector->conventions & CONVENTION_NUMERATOR_BANDWIDTH && notch[GAIN] > 0)
        bandwidth_hz /= notch[GAIN];
    return biquad_notch(notch[FREQUENCY], bandwidth_hz, notch[GAIN], corrector->period_s);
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
    for (size_t i = 0; i < XPS_NOTCHES; i++) {
        size_t first = XPS_NOTCH_VALUES + VALUES_PER_NOTCH * i;
        for (size_t k = first; k < first + VALUES_PER_NOTCH; k++) {
            *key = corrector->law->keys[k];
            if (corrector->values[k] < 0)
                return "must not be negative";
        }
        *key = corrector->law->keys[first + FREQUENCY];
        if (corrector->values[first + FREQUENCY] * corrector->period_s > 0.5 + 1e-9)
            return "is above half the servo rate";
    }
    return NULL;
}
