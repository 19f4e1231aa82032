#include "engine/laws/filters.h"

size_t filter_value_count(FilterKind kind) {
    return kind == FILTER_NONE ? 0 : kind == FILTER_NOTCH ? NOTCH_VALUES : BIQUAD_VALUES;
}

bool law_is_filter_value(const Law *law, size_t place) {
    for (const Filter *it = law->filters; it < law->filters + LAW_MAX_FILTERS; it++)
        if (place >= it->first && place < it->first + filter_value_count(it->kind))
            return true;
    return false;
}

Biquad corrector_filter(const Corrector *corrector, size_t index) {
    const Filter *filter = &corrector->law->filters[index];
    const double *value = &corrector->values[filter->first];
    if (filter->kind == FILTER_NONE || value[0] == 0)
        return BIQUAD_THROUGH;
    if (filter->kind != FILTER_NOTCH)
        return (Biquad){value[BIQUAD_B0], value[BIQUAD_B1], value[BIQUAD_B2], value[BIQUAD_A1],
                        value[BIQUAD_A2]};
    Notch notch = {value[NOTCH_FREQUENCY], value[NOTCH_BANDWIDTH], value[NOTCH_GAIN]};
    return NOTCH_FORMS[conventions_notch_form(corrector->conventions)].design(notch,
                                                                              corrector->period_s);
}

bool corrector_has_notch(const Corrector *corrector) {
    for (size_t i = 0; i < LAW_MAX_FILTERS; i++) {
        Biquad filter = corrector_filter(corrector, i);
        if (corrector->law->filters[i].kind == FILTER_NOTCH && !biquad_is_through(&filter))
            return true;
    }
    return false;
}

Corrector corrector_in_notch_form(const Corrector *corrector, size_t form) {
    Corrector changed = *corrector;
    changed.conventions = conventions_with_notch_form(corrector->conventions, form);
    return changed;
}

NotchFormSet corrector_rival_notch_forms(const Corrector *corrector) {
    NotchFormSet forms = 0;
    for (size_t form = 0; form < NOTCH_FORM_COUNT; form++) {
        unsigned switched =
            conventions_with_notch_form(corrector->conventions, form) ^ corrector->conventions;
        if (switched && !(switched & ~corrector->law->rivals))
            forms |= 1U << form;
    }
    return forms;
}

Corrector corrector_without_filters(const Corrector *corrector) {
    Corrector plain = *corrector;
    for (size_t i = 0; i < LAW_MAX_FILTERS; i++)
        if (plain.law->filters[i].kind != FILTER_NONE)
            plain.values[plain.law->filters[i].first] = 0;
    return plain;
}

Corrector corrector_with_filters_of(const Corrector *gains, const Corrector *filters) {
    Corrector mixed = *gains;
    for (size_t place = 0; place < CORRECTOR_MAX_VALUES; place++)
        if (law_is_filter_value(gains->law, place))
            mixed.values[place] = filters->values[place];
    return mixed;
}

void filters_append(const Corrector *corrector, Transfer *transfer) {
    for (size_t i = 0; i < LAW_MAX_FILTERS; i++) {
        Biquad filter = corrector_filter(corrector, i);
        biquad_append(&filter, transfer);
    }
}

void filters_prepare(Servo *servo) {
    for (size_t i = 0; i < LAW_MAX_FILTERS; i++)
        servo->filters[i] = corrector_filter(&servo->corrector, i);
}

double filters_hold(Servo *servo, double input) {
    for (size_t i = 0; i < LAW_MAX_FILTERS; i++)
        input = biquad_hold(&servo->filters[i], &servo->memory[2 * i], input);
    return input;
}

static const char *notch_objection(const Corrector *corrector, size_t first, const char **key) {
    for (size_t k = first; k < first + NOTCH_VALUES; k++) {
        *key = corrector->law->keys[k];
        if (corrector->values[k] < 0)
            return "must not be negative";
    }
    *key = corrector->law->keys[first + NOTCH_FREQUENCY];
    return corrector->values[first + NOTCH_FREQUENCY] * corrector->period_s <= 0.5 + 1e-9
               ? NULL
               : "is above half the servo rate";
}

static const char *biquad_objection(const Corrector *corrector, size_t index, const char **key) {
    Biquad filter = corrector_filter(corrector, index);
    *key = corrector->law->keys[corrector->law->filters[index].first + BIQUAD_A1];
    return biquad_is_stable(&filter)
               ? NULL
               : "makes its biquad unstable, taken with the second A coefficient";
}

const char *filters_objection(const Corrector *corrector, const char **key) {
    const char *reason = NULL;
    for (size_t i = 0; i < LAW_MAX_FILTERS && !reason; i++) {
        const Filter *filter = &corrector->law->filters[i];
        if (filter->kind == FILTER_NOTCH)
            reason = notch_objection(corrector, filter->first, key);
        else if (filter->kind != FILTER_NONE)
            reason = biquad_objection(corrector, i, key);
    }
    return reason;
}
