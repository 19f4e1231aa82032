#include "workflow/option_lengths.h"

#include "base/numeric.h"
#include "base/quantity.h"
#include "engine/motion/axis_units.h"

#include <string.h>

// As words_of, but an empty item keeps its place.
static Words items_of(Arena *arena, const char *text) {
    Words items = {0};
    for (const char *at = text; at; at = strchr(at, ',') ? strchr(at, ',') + 1 : NULL)
        LIST_PUSH(arena, &items, text_slice(arena, at, strcspn(at, ",")));
    return items;
}

bool option_has_unit(Arena *arena, const char *text) {
    Words items = items_of(arena, text);
    Quantity quantity;
    for (size_t i = 0; i < items.count; i++)
        if (quantity_read(items.items[i], &quantity) && quantity.unit)
            return true;
    return false;
}

static const Unit *assumed_unit(Job *job, const char *option, const Unit *given) {
    const Unit *unit = given->kind == UNIT_ANGLE ? &DEGREE : &MILLIMETRE;
    if (!findings_find(job->findings, "unit-assumed"))
        findings_add(job->findings, SEVERITY_WARNING, "unit-assumed",
                     "Nothing states the unit of the positions, so --%s was converted to %s. Give "
                     "--set Unit=NAME if they are in another.",
                     option, unit->name);
    return unit;
}

static bool convert(Job *job, const char *option, const char *text, OptionMeasure measure,
                    Quantity *quantity) {
    static const char *const KINDS[] = {"a distance, such as 20um", "a velocity, such as 5mm/s",
                                        "an acceleration, such as 2m/s^2"};
    if (quantity->per_s != measure.per_s)
        return FAIL(&job->error, "--%s takes %s, not \"%s\"", option,
                    KINDS[min_size((size_t)measure.per_s, COUNT_OF(KINDS) - 1)], text);
    const Unit *own = NULL;
    if (!measure.unit || text_same(measure.unit, "units"))
        own = assumed_unit(job, option, quantity->unit);
    else
        own = unit_named(measure.unit) ? unit_named(measure.unit) : unit_spelled(measure.unit);
    quantity->number *= own ? unit_factor(quantity->unit, own) : NAN;
    return isfinite(quantity->number) ||
           FAIL(&job->error, "--%s: %s cannot be converted to %s, the unit of the positions",
                option, text, measure.unit ? measure.unit : "mm");
}

bool option_to_bare(Job *job, Argument *argument, const OptionMeasure *measures, size_t count) {
    if (!option_has_unit(job->arena, argument->text))
        return true;
    Words items = items_of(job->arena, argument->text);
    Text bare = {.arena = job->arena};
    for (size_t i = 0; i < items.count; i++) {
        const char *item = items.items[i];
        Quantity quantity;
        if (i < count && measures[i].is_length && quantity_read(item, &quantity) && quantity.unit) {
            if (!convert(job, argument->name, item, measures[i], &quantity))
                return false;
            item = text_format(job->arena, "%.15g", quantity.number);
        }
        text_printf(&bare, "%s%s", i ? "," : "", item);
    }
    double number;
    argument->text = bare.bytes;
    argument->value =
        text_to_number(bare.bytes, &number) ? cell_precise(number, 10) : cell_text(bare.bytes);
    return true;
}

bool option_length(Job *job, const Argument *argument, const char *unit, double *length) {
    Argument bare = *argument;
    if (!option_to_bare(job, &bare, &(OptionMeasure){true, unit, 0}, 1))
        return false;
    *length = job_number(job, &bare);
    return true;
}

static const char *unit_of_axis(const Axis *axis, Stage *stage) {
    static const Role ROLES[] = {ROLE_ERROR, ROLE_POSITION, ROLE_SETPOINT};
    for (size_t i = 0; i < COUNT_OF(ROLES); i++)
        if (axis->unit[ROLES[i]])
            return axis->unit[ROLES[i]];
    return stage ? stage_text(stage, "Unit") : NULL;
}

bool option_capture_length(Job *job, const Argument *argument, const Capture *capture,
                           Stage *const *stages, double *length) {
    const char *unit = NULL;
    for (size_t i = 0; i < capture->axes.count && option_has_unit(job->arena, argument->text);
         i++) {
        const char *own = unit_of_axis(&capture->axes.items[i], stages ? stages[i] : NULL);
        if (unit && own && !same_unit(unit, own))
            return FAIL(&job->error,
                        "%s has axes in %s and in %s, so --%s %s cannot hold for all; take one "
                        "--positioner at a time",
                        capture->name, unit, own, argument->name, argument->text);
        unit = own ? own : unit;
    }
    return option_length(job, argument, unit, length);
}
