// The list of filters behind a corrector's gains (Law.filters), for laws, replay and tuning alike.
// They take the first places of Servo.filters, and the first FILTER_MEMORY of Servo.memory.
#pragma once

#include "engine/laws/law.h"

enum { FILTER_MEMORY = 2 * LAW_MAX_FILTERS };
// Places from Filter.first. A filter is off when the first of its values is 0.
enum { NOTCH_FREQUENCY, NOTCH_BANDWIDTH, NOTCH_GAIN, NOTCH_VALUES };
enum { BIQUAD_ENABLED, BIQUAD_B0, BIQUAD_B1, BIQUAD_B2, BIQUAD_A1, BIQUAD_A2, BIQUAD_VALUES };

size_t filter_value_count(FilterKind kind);
// True when the value at this place of Corrector.values belongs to a filter.
bool law_is_filter_value(const Law *law, size_t place);

// BIQUAD_THROUGH for a filter that is off or absent.
Biquad corrector_filter(const Corrector *corrector, size_t index);
// True when a notch, whose equation depends on the conventions, is on.
bool corrector_has_notch(const Corrector *corrector);
// `form` is a place in NOTCH_FORMS.
Corrector corrector_in_notch_form(const Corrector *corrector, size_t form);
// The forms besides its own that its firmware might have.
NotchFormSet corrector_rival_notch_forms(const Corrector *corrector);
Corrector corrector_without_filters(const Corrector *corrector);
// The gains of one corrector behind the filters of another.
Corrector corrector_with_filters_of(const Corrector *gains, const Corrector *filters);

// The parts of Law.feedback, prepare, hold, objection and step that concern the filters.
void filters_append(const Corrector *corrector, Transfer *transfer);
void filters_prepare(Servo *servo);
double filters_hold(Servo *servo, double input);
const char *filters_objection(const Corrector *corrector, const char **key);

static inline double filters_step(Servo *servo, double input) {
#pragma GCC unroll 4
    for (size_t i = 0; i < LAW_MAX_FILTERS; i++)
        input = biquad_step(&servo->filters[i], &servo->memory[2 * i], input);
    return input;
}
