#include "engine/compensation/mapping_rules.h"

#include "base/numeric.h"

// Travel less HomePreset is rounded, and must not fail by the last bit.
static const double ROUNDING = 1e-12;

const char *mapping_count_key(size_t axes, size_t axis) {
    if (axes < 3)
        return axis == 0 ? "LineNumber" : "ColumnNumber";
    return axis == 0 ? "XLineNumber" : axis == 1 ? "YColumnNumber" : "ZDimNumber";
}

static const char *axis_words(const Mapping *mapping, size_t axis) {
    if (mapping->axes == 1)
        return "positions";
    return axis == 0 ? "X positions" : axis == 1 ? "Y positions" : "Z positions";
}

static bool positions_rise(const Mapping *mapping, size_t axis, const char *name,
                           Findings *findings) {
    const double *position = mapping->position[axis];
    for (size_t i = 1; i < mapping->count[axis]; i++) {
        if (position[i] > position[i - 1])
            continue;
        findings_add(findings, SEVERITY_ERROR, "mapping-order",
                     "%s: the %s must rise, but %.10g follows %.10g", name,
                     axis_words(mapping, axis), position[i], position[i - 1]);
        return false;
    }
    return true;
}

static bool home_is_zero(const Mapping *mapping, const char *name, Findings *findings) {
    size_t entry = 0, stride = 1;
    for (size_t axis = 0; axis < mapping->axes; axis++) {
        size_t i = 0;
        while (i < mapping->count[axis] && mapping->position[axis][i] != 0)
            i++;
        if (i == mapping->count[axis]) {
            findings_add(findings, SEVERITY_ERROR, "mapping-home",
                         "%s: the %s must include 0, the home position, with an error of 0", name,
                         axis_words(mapping, axis));
            return false;
        }
        entry += i * stride;
        stride *= mapping->count[axis];
    }
    if (mapping->error[entry] != 0)
        findings_add(findings, SEVERITY_ERROR, "mapping-home",
                     "%s: the error at the home position must be 0, not %.10g", name,
                     mapping->error[entry]);
    return mapping->error[entry] == 0;
}

static bool length_is_allowed(const Mapping *mapping, const char *name, Findings *findings) {
    size_t lines = mapping->count[0];
    if (mapping->axes > 1 || (lines >= MAPPING_LEAST_LINES && lines <= MAPPING_MOST_LINES))
        return true;
    findings_add(findings, SEVERITY_ERROR, "mapping-lines",
                 "%s has %zu lines; the controller takes %d to %d", name, lines,
                 MAPPING_LEAST_LINES, MAPPING_MOST_LINES);
    return false;
}

// The manual's text counts the header line and column, and its examples do not: both pass.
static bool count_agrees(const Mapping *mapping, size_t axis, const MappingDeclaration *declared,
                         Findings *findings) {
    double count = (double)mapping->count[axis], said = declared->count[axis];
    bool has_header = mapping->axes > 1 && axis < 2;
    if (isnan(said) || said == count || (has_header && said == count + 1))
        return true;
    findings_add(findings, SEVERITY_ERROR, "mapping-count", "%s has %.0f %s, but %s%s is %.10g",
                 declared->name, count, axis_words(mapping, axis), declared->prefix,
                 mapping_count_key(mapping->axes, axis), said);
    return false;
}

static bool peak_is_declared(const Mapping *mapping, const MappingDeclaration *declared,
                             Findings *findings) {
    double peak = mapping_peak(mapping);
    if (!(peak > declared->max_error))
        return true;
    findings_add(findings, SEVERITY_ERROR, "mapping-max-error",
                 "%s has an error of %.10g, more than %sMaxPositionError = %.10g", declared->name,
                 peak, declared->prefix, declared->max_error);
    return false;
}

static bool travel_is_covered(const Mapping *mapping, size_t axis,
                              const MappingDeclaration *declared, Findings *findings) {
    double first = array_min(mapping->position[axis], mapping->count[axis]);
    double last = array_max(mapping->position[axis], mapping->count[axis]);
    double low = declared->travel_low[axis], high = declared->travel_high[axis];
    double slack = ROUNDING * (last - first);
    if (!(low < first - slack) && !(high > last + slack))
        return true;
    findings_add(findings, SEVERITY_ERROR, "mapping-travel",
                 "%s: its %s run from %.10g to %.10g, but must cover the travel, %.10g to %.10g "
                 "from the home position",
                 declared->name, axis_words(mapping, axis), first, last, low, high);
    return false;
}

bool mapping_obeys_rules(const Mapping *mapping, const MappingDeclaration *declared,
                         Findings *findings) {
    bool sound = length_is_allowed(mapping, declared->name, findings);
    sound &= home_is_zero(mapping, declared->name, findings);
    sound &= peak_is_declared(mapping, declared, findings);
    for (size_t axis = 0; axis < mapping->axes; axis++) {
        sound &= positions_rise(mapping, axis, declared->name, findings);
        sound &= count_agrees(mapping, axis, declared, findings);
        sound &= travel_is_covered(mapping, axis, declared, findings);
    }
    return sound;
}
