// Tells the forms of a one-axis table apart, by the names of its columns.
#include "formats/calibration/survey_columns.h"

#include <stdint.h>
#include <string.h>

enum { LEAST_SWEEP_ROWS = 200, LEAST_LONG_LOG_ROWS = 20000 };
static const char *const WAY_WORDS[WAYS] = {
    " up forward fwd fw f positive plus ",
    " down dn backward back bwd bw b reverse rev r negative neg minus "};
static const char MEAN_WORDS[] = " mean avg average ";
static const char SPREAD_WORDS[] = " s sd std stdev stddev sigma standard ";
static const char REFERENCE_WORDS[] = " reference ref laser interferometer comparator ";
static const char PLACE_WORDS[] = " position pos x distance angle ";
static const char OTHER_WORDS[] = " temp temperature t time humidity pressure index ";
static const char DIGITS[] = "0123456789";

static const Column *first_of(const Column *a, const Column *b) {
    return a ? a : b;
}

static const Column *given_role(const MeasuredTable *table, Role role) {
    return table->given[role] ? measurement_role(table, role) : NULL;
}

// Beside a reference, the stage's own reading is the target that the reference judges.
static const Column *find_target(const MeasuredTable *table, const Column *reference) {
    const Column *position = measurement_role(table, ROLE_POSITION);
    if (position == measurement_role(table, ROLE_MEASURED) || position == reference)
        position = NULL;
    const Column *setpoint = measurement_role(table, ROLE_SETPOINT);
    const Column *target = measurement_role(table, ROLE_TARGET);
    target = first_of(target, reference ? position : NULL);
    target = first_of(target, setpoint == reference ? NULL : setpoint);
    target = first_of(target, measurement_find(table, TARGET_WORDS, NULL, reference));
    target = first_of(target, position);
    const Column *first = &table->capture->columns.items[0];
    bool plain = column_says(first, PLACE_WORDS) && !column_says(first, MEASURED_WORDS) &&
                 !column_says(first, DEVIATION_WORDS);
    bool unnamed_pair = table->capture->columns.count == 2 && column_says(first, " column ");
    return first_of(target, plain || unnamed_pair ? first : NULL);
}

// +1 or -1, or 0 when the name has no direction.
static double direction_named(const Column *column) {
    const char *name = column->name;
    size_t end = strcspn(name, "[(");
    while (end > 0 && name[end - 1] == ' ')
        end--;
    if (column_says(column, WAY_WORDS[WAY_UP]) || strchr(name, '+'))
        return 1;
    bool minus = (end > 0 && name[end - 1] == '-') || strstr(name, "-_");
    return column_says(column, WAY_WORDS[WAY_DOWN]) || minus ? -1 : 0;
}

static const double *repeated(Arena *arena, double value, size_t count) {
    double *values = NEW(arena, double, count);
    for (size_t i = 0; i < count; i++)
        values[i] = value;
    return values;
}

static Holds holds_by_name(const Column *column) {
    return column_says(column, DEVIATION_WORDS) ? HOLDS_DEVIATION : HOLDS_EITHER;
}

static bool start_rows(SurveyReader *reader, const MeasuredTable *table, const Column *target,
                       const Column *readings, SurveyRows *rows) {
    *rows = (SurveyRows){table->capture->name, table->capture->rows,
                         .direction = table->axis->signal[ROLE_DIRECTION],
                         .run = table->axis->signal[ROLE_RUN]};
    if (!survey_begin_file(reader, rows->file, 1, target, readings))
        return false;
    rows->target[0] = survey_targets(reader, rows, target);
    return rows->target[0] != NULL;
}

static bool add_column(SurveyReader *reader, SurveyRows rows, const Column *column, Holds holds) {
    rows.deviation[0] = survey_deviations(reader, &rows, 0, column, holds);
    return rows.deviation[0] && survey_add_rows(reader, &rows);
}

// The mean and the standard deviation at each target, for each direction or for one.
static bool read_summary(SurveyReader *reader, const MeasuredTable *table, const Column *target,
                         const Column *any_mean) {
    SurveyRows rows;
    if (!start_rows(reader, table, target, any_mean, &rows))
        return false;
    reader->survey->summarised = true;
    rows.run = repeated(table->arena, 1, rows.count);
    bool one_way = direction_named(any_mean) == 0;
    for (Way way = 0; way < (one_way ? 1 : WAYS); way++) {
        const char *way_words = one_way ? NULL : WAY_WORDS[way];
        const Column *mean = measurement_find(table, MEAN_WORDS, way_words, target);
        const Column *spread = measurement_find(table, SPREAD_WORDS, way_words, mean);
        if (!mean)
            continue;
        if (!one_way)
            rows.direction = repeated(table->arena, way == WAY_UP ? 1 : -1, rows.count);
        rows.spread = spread ? survey_spreads(reader, &rows, spread) : NULL;
        if ((spread && !rows.spread) || !add_column(reader, rows, mean, holds_by_name(mean)))
            return false;
    }
    return true;
}

typedef LIST(const Column *) RunColumns;

// Those with a number or a direction in their names.
static RunColumns run_columns(const MeasuredTable *table, const Column *target) {
    RunColumns runs = {0};
    for (size_t i = 0; i < table->capture->columns.count; i++) {
        const Column *column = &table->capture->columns.items[i];
        bool marked = strpbrk(column->name, DIGITS) || direction_named(column) != 0;
        bool other = column == target || column->values == table->axis->signal[ROLE_RUN] ||
                     column->values == table->axis->signal[ROLE_DIRECTION] ||
                     column_says(column, OTHER_WORDS) || column_says(column, MEAN_WORDS) ||
                     column_says(column, SPREAD_WORDS) ||
                     (column->unit && !measurement_unit(table->arena, column->unit));
        if (marked && !other && measurement_has_numbers(table, column))
            LIST_PUSH(table->arena, &runs, column);
    }
    return runs;
}

static bool read_runs(SurveyReader *reader, const MeasuredTable *table, const Column *target,
                      RunColumns runs) {
    SurveyRows common;
    if (!start_rows(reader, table, target, runs.items[0], &common))
        return false;
    // "r1, r2" count runs; only beside forward columns does "r" mean reverse. Likewise "pos" means
    // positive only beside "neg".
    bool named_ways = false;
    for (size_t i = 0; i < runs.count; i++)
        named_ways |= direction_named(runs.items[i]) > 0 || column_says(runs.items[i], " neg ");
    if (!named_ways && !common.direction && reader->directions == DIRECTIONS_UNSTATED)
        findings_add(reader->findings, SEVERITY_NOTE, "direction-assumed",
                     "%s does not say which way its runs went, so all were taken to follow the "
                     "order of the rows; see --directions.",
                     common.file);
    double numbered[WAYS] = {0};
    for (size_t i = 0; i < runs.count; i++) {
        SurveyRows rows = common;
        double direction = named_ways ? direction_named(runs.items[i]) : 0;
        direction += named_ways && direction == 0 && column_says(runs.items[i], " pos ");
        if (named_ways && direction == 0)
            return FAIL(reader->error,
                        "%s: other runs have a direction in their names, and %s has none; add up "
                        "or down to it",
                        rows.file, runs.items[i]->name);
        if (direction != 0)
            rows.direction = repeated(table->arena, direction, rows.count);
        rows.run = repeated(table->arena, ++numbered[direction < 0], rows.count);
        if (!add_column(reader, rows, runs.items[i], holds_by_name(runs.items[i])))
            return false;
    }
    return true;
}

// A log of one row a target may have a time column too, but it is short and calls them targets.
static bool is_sweep(const MeasuredTable *table, const SurveyRows *rows) {
    const Axis *axis = table->axis;
    if (rows->run || rows->direction)
        return false;
    bool timed = axis->signal[ROLE_TIME] || axis->period_s > 0;
    bool recorded = measurement_is_gathering(table) || (timed && !axis->signal[ROLE_TARGET]);
    return rows->count >= (recorded ? LEAST_SWEEP_ROWS : timed ? LEAST_LONG_LOG_ROWS : SIZE_MAX);
}

static bool read_long(SurveyReader *reader, const MeasuredTable *table, const Column *target,
                      const Column *readings, Holds holds) {
    SurveyRows rows;
    if (!start_rows(reader, table, target, readings, &rows))
        return false;
    if (!is_sweep(table, &rows))
        return add_column(reader, rows, readings, holds);
    const Column *setpoint = measurement_role(table, ROLE_SETPOINT);
    const double *guide =
        setpoint && setpoint != readings ? survey_targets(reader, &rows, setpoint) : NULL;
    rows.deviation[0] = survey_deviations(reader, &rows, 0, readings, holds);
    return rows.deviation[0] && survey_add_sweep(reader, &rows, guide);
}

static bool read_by_names(SurveyReader *reader, const MeasuredTable *table, const Column *target,
                          const Column *reference) {
    const Column *mean = measurement_find(table, MEAN_WORDS, WAY_WORDS[WAY_UP], target);
    mean = first_of(mean, measurement_find(table, MEAN_WORDS, NULL, target));
    RunColumns runs = run_columns(table, target);
    if (runs.count > 1 && !(mean && direction_named(mean) != 0 && runs.count <= WAYS))
        return read_runs(reader, table, target, runs);
    if (mean)
        return read_summary(reader, table, target, mean);
    const Column *deviation = first_of(measurement_find(table, DEVIATION_WORDS, NULL, target),
                                       measurement_role(table, ROLE_ERROR));
    const Column *measured = first_of(measurement_role(table, ROLE_MEASURED), reference);
    measured = first_of(measured, measurement_find(table, MEASURED_WORDS, NULL, target));
    // In a recording of a servo loop, position and error come from the encoder under test.
    bool loop = table->axis->signal[ROLE_SETPOINT] && table->axis->period_s > 0;
    if (measured && measured != deviation && !(deviation && reader->error_unit && !loop)) {
        measurement_warn_of_rival(table, measured, ROLE_MEASURED, MEASURED_WORDS, target,
                                  reader->findings);
        return read_long(reader, table, target, measured, HOLDS_POSITION);
    }
    if (deviation && !loop) {
        measurement_warn_of_rival(table, deviation, ROLE_ERROR, DEVIATION_WORDS, target,
                                  reader->findings);
        return read_long(reader, table, target, deviation, HOLDS_DEVIATION);
    }
    const Column *position = measurement_role(table, ROLE_POSITION);
    if (position && position != target && !loop)
        return read_long(reader, table, target, position, HOLDS_POSITION);
    if (runs.count == 1)
        return read_long(reader, table, target, runs.items[0], HOLDS_EITHER);
    return FAIL(reader->error,
                "%s: no column holds what the instrument read; give --column measured=NAME or "
                "--column error=NAME (the columns are %s)",
                table->capture->name, measurement_names(table));
}

bool survey_read_table(SurveyReader *reader, const MeasuredTable *table) {
    const Column *given =
        first_of(given_role(table, ROLE_MEASURED), given_role(table, ROLE_REFERENCE));
    const Column *given_deviation = given_role(table, ROLE_ERROR);
    const Column *reference = first_of(given, measurement_find(table, REFERENCE_WORDS, NULL, NULL));
    const Column *target = find_target(table, reference);
    bool is_grid = false;
    bool named_runs = target && !reader->targets && run_columns(table, target).count > 1 &&
                      !measurement_find(table, " y ", NULL, NULL);
    if (!given && !given_deviation && !named_runs && !survey_read_grid(reader, table, &is_grid))
        return false;
    if (is_grid)
        return true;
    if (!target)
        return FAIL(reader->error,
                    "%s: no column holds the targets; give --column target=NAME or its number from "
                    "1 (the columns are %s)",
                    table->capture->name, measurement_names(table));
    if (given || given_deviation)
        return read_long(reader, table, target, first_of(given, given_deviation),
                         given ? HOLDS_POSITION : HOLDS_DEVIATION);
    if (!measurement_is_gathering(table))
        return read_by_names(reader, table, target, reference == target ? NULL : reference);
    if (!reference)
        return FAIL(reader->error,
                    "%s: a gathering needs a column from an independent instrument; name it with "
                    "--column reference=NAME (the columns are %s)",
                    table->capture->name, measurement_names(table));
    return read_long(reader, table, target, reference, HOLDS_POSITION);
}
