// Units and signs. Whatever is not stated in the file or by an option is either refused or named
// in a finding.
#include "formats/calibration/survey_columns.h"

#include "base/numeric.h"
#include "base/text.h"
#include "calibrate/statistics.h"

const char TARGET_WORDS[] = " target targets tgt nominal nom command commanded cmd setpoint ";
const char MEASURED_WORDS[] =
    " measured meas actual act reading true laser interferometer comparator reference ref ";
const char DEVIATION_WORDS[] = " deviation deviations dev error errors err delta ";

static const double LIKE_TARGET_WITHIN = 0.05; // a slope this near 1 is that of a position

PRINTF_LIKE(4)
static void tell_once(SurveyReader *reader, Severity severity, const char *id, const char *format,
                      ...) {
    if (reader->findings && findings_find(reader->findings, id))
        return;
    va_list arguments;
    va_start(arguments, format);
    const char *message = text_vformat(reader->survey->arena, format, arguments);
    va_end(arguments);
    findings_add(reader->findings, severity, id, "%s", message);
}

static void choose_unit(SurveyReader *reader, const Column *target, const Column *hint) {
    Survey *survey = reader->survey;
    survey->unit = measurement_unit(survey->arena, target->unit);
    if (survey->unit) {
        if (survey->unit->size != MILLIMETRE.size && survey->unit->size != DEGREE.size)
            tell_once(reader, SEVERITY_WARNING, "unit-assumed",
                      "The results are in %s, as the targets are. The controller needs the "
                      "stage's own unit: give --unit if that is another.",
                      survey->unit->name);
        return;
    }
    const Unit *readings = measurement_unit(survey->arena, hint->unit);
    readings = readings ? readings : reader->error_unit;
    survey->unit = !readings || readings->kind == UNIT_LENGTH ? &MILLIMETRE
                   : readings->kind == UNIT_ANGLE             ? &DEGREE
                                                              : readings;
    tell_once(reader, readings ? SEVERITY_WARNING : SEVERITY_NOTE, "unit-assumed",
              "The targets have no unit and were taken to be in %s; give --unit if they are not.",
              survey->unit->name);
}

bool survey_begin_file(SurveyReader *reader, const char *file, size_t axes, const Column *target,
                       const Column *hint) {
    Survey *survey = reader->survey;
    if (survey->files && survey->axes != axes)
        return FAIL(reader->error, "%s: has targets in %zu %s, and the file before it in %zu", file,
                    axes, axes == 1 ? "axis" : "axes", survey->axes);
    survey->axes = axes;
    survey->files++;
    if (!survey->unit)
        choose_unit(reader, target, hint);
    return true;
}

static double *converted(SurveyReader *reader, const SurveyRows *rows, const Column *column,
                         const Unit *unit, const char *role) {
    column_uses_add(reader->columns, (ColumnUse){rows->file, NULL, role, column->name, unit->name});
    double factor = unit_factor(unit, reader->survey->unit);
    if (isnan(factor)) {
        (void)FAIL(reader->error, "%s: %s is in %s, which cannot be converted to %s", rows->file,
                   column->name, unit->name, reader->survey->unit->name);
        return NULL;
    }
    double *values = NEW(reader->survey->arena, double, rows->count);
    for (size_t i = 0; i < rows->count; i++)
        values[i] = column->values[i] * factor;
    return values;
}

const double *survey_targets(SurveyReader *reader, const SurveyRows *rows, const Column *column) {
    const Unit *unit = measurement_unit(reader->survey->arena, column->unit);
    return converted(reader, rows, column, unit ? unit : reader->survey->unit, "target");
}

// The median of slopes between rows far apart, which a few wild readings do not move.
static double slope_of(const double *values, const double *target, size_t count) {
    enum { PAIRS = 400 };
    double slopes[PAIRS], reach = 0;
    size_t found = 0;
    for (size_t i = 1; i < count; i++)
        reach = fmax(reach, fabs(target[i] - target[0]));
    for (size_t k = 0; k < PAIRS && count > 1; k++) {
        size_t i = k * count / PAIRS, j = (i + 1 + k * k % (count - 1) + k * count / 7) % count;
        double slope = (values[j] - values[i]) / (target[j] - target[i]);
        if (fabs(target[j] - target[i]) > reach / 4 && isfinite(slope))
            slopes[found++] = slope;
    }
    return median_of(slopes, found);
}

static bool is_like_target(double slope) {
    return fabs(fabs(slope) - 1) < LIKE_TARGET_WITHIN;
}

static const Unit *unit_of_readings(SurveyReader *reader, const SurveyRows *rows,
                                    const Column *column, bool in_stage_unit) {
    const Unit *stated = measurement_unit(reader->survey->arena, column->unit);
    const Unit *given = reader->error_unit;
    if (stated && given && unit_factor(stated, given) != 1)
        tell_once(reader, SEVERITY_WARNING, "error-unit-unused",
                  "%s says that %s is in %s, so --error-unit %s was not applied to it.", rows->file,
                  column->name, stated->name, given->name);
    if (stated || (given && !in_stage_unit))
        return stated ? stated : given;
    if (in_stage_unit)
        return reader->survey->unit;
    (void)FAIL(reader->error,
               "%s: the unit of %s is not stated; give it with --error-unit, as in --error-unit um",
               rows->file, column->name);
    return NULL;
}

static bool subtract_targets(SurveyReader *reader, const SurveyRows *rows, const double *target,
                             const Column *column, double *values) {
    double slope = slope_of(values, target, rows->count);
    if (fabs(slope) < LIKE_TARGET_WITHIN)
        return FAIL(reader->error,
                    "%s: %s does not follow the targets; if it holds deviations, give --column "
                    "error=NAME (or --deviations) and --error-unit",
                    rows->file, column->name);
    if (slope < 0)
        tell_once(reader, SEVERITY_NOTE, "reference-reversed",
                  "%s counts the opposite way to the targets, and was negated.", column->name);
    for (size_t i = 0; i < rows->count; i++)
        values[i] = (slope < 0 ? -values[i] : values[i]) - target[i];
    return true;
}

const double *survey_deviations(SurveyReader *reader, const SurveyRows *rows, size_t axis,
                                const Column *column, Holds holds) {
    const double *target = rows->target[axis];
    bool like_target = is_like_target(slope_of(column->values, target, rows->count));
    // A deviation of 1 µm a mm looks like a position: there --error-unit decides.
    bool in_stage_unit =
        like_target && (holds == HOLDS_POSITION || (holds == HOLDS_EITHER && !reader->error_unit));
    const Unit *unit = unit_of_readings(reader, rows, column, in_stage_unit);
    double *values = unit ? converted(reader, rows, column, unit,
                                      holds == HOLDS_DEVIATION ? "error" : "measured")
                          : NULL;
    if (!values)
        return NULL;
    bool positions = holds == HOLDS_EITHER ? is_like_target(slope_of(values, target, rows->count))
                                           : holds == HOLDS_POSITION;
    if (positions && !subtract_targets(reader, rows, target, column, values))
        return NULL;
    if (!positions && !reader->flip_sign)
        tell_once(reader, SEVERITY_NOTE, "sign-assumed",
                  "%s was taken as measured less target; give --flip-sign for the reverse.",
                  column->name);
    for (size_t i = 0; i < rows->count && reader->flip_sign; i++)
        values[i] = -values[i];
    return values;
}

const double *survey_spreads(SurveyReader *reader, const SurveyRows *rows, const Column *column) {
    const Unit *unit = unit_of_readings(reader, rows, column, false);
    double *values = unit ? converted(reader, rows, column, unit, "std") : NULL;
    for (size_t i = 0; values && i < rows->count; i++)
        values[i] = fabs(values[i]);
    return values;
}
