// From a file to a capture: find the layout, read the rows, give the columns their roles, name what
// is missing, bring the signals to common units, and find the period.
#include "formats/table/table.h"

#include "base/numeric.h"
#include "formats/arrays/array_file.h"
#include "formats/arrays/array_table.h"
#include "formats/table/column_name.h"
#include "formats/table/scope_clocks.h"
#include "formats/table/table_period.h"
#include "formats/table/table_roles.h"

#include <math.h>
#include <string.h>

enum { COLUMNS_REPORTED = 8 };

typedef struct {
    size_t missing, first_missing;
    bool fatal; // the column has a role that can do with no gap
} Gaps;

typedef struct {
    Arena *arena;
    Layout layout;
    Rows rows;
    Gaps *gaps; // one a field
    Capture *capture;
    Findings *findings;
} Reading;

static void expect_direction_words(Layout *layout, const TableOptions *options) {
    for (size_t i = 0; i < layout->fields.count; i++) {
        HeaderField *field = &layout->fields.items[i];
        field->holds_direction |= roles_of_name(field->name) == ROLE_DIRECTION ||
                                  text_same(field->name, options->column[ROLE_DIRECTION]);
    }
}

static void make_columns(Reading *reading) {
    Arena *arena = reading->arena;
    if (reading->layout.fields.items[0].label)
        reading->capture->labels = NEW(arena, const char *, reading->layout.fields.count);
    for (size_t i = 0; i < reading->layout.fields.count; i++) {
        const HeaderField *field = &reading->layout.fields.items[i];
        const double *values = reading->rows.values[i];
        const char *unit = field->unit ? column_unit_parse(arena, field->unit) : NULL;
        const char *label = field->label ? field->label : field->name;
        if (reading->capture->labels)
            reading->capture->labels[i] = label;
        LIST_PUSH(arena, &reading->capture->columns,
                  (Column){field->name[0] ? field->name : text_format(arena, "column%zu", i + 1),
                           unit ? unit : column_name_parse(arena, label).unit, values});
    }
}

static void count_gaps(Reading *reading) {
    reading->capture->rows = reading->rows.count;
    reading->gaps = NEW(reading->arena, Gaps, reading->layout.fields.count);
    for (size_t i = 0; i < reading->layout.fields.count; i++) {
        const double *values = reading->rows.values[i];
        for (size_t row = 0; reading->rows.has_missing && row < reading->rows.count; row++)
            if (isnan(values[row]) && reading->gaps[i].missing++ == 0)
                reading->gaps[i].first_missing = row;
    }
}

static bool is_void(const Reading *reading, size_t column) {
    return reading->gaps[column].missing == reading->rows.count;
}

static const char *first_missing_cell(const Reading *reading, size_t column) {
    return rows_cell(reading->arena, &reading->rows, &reading->layout,
                     reading->gaps[column].first_missing, column);
}

// A column of "OK", of dates or of nothing gets no role by its name. One of "15 mm" does, so that
// the user hears why it cannot be read.
static const bool *usable_columns(const Reading *reading) {
    bool *usable = NEW(reading->arena, bool, reading->capture->columns.count);
    for (size_t i = 0; i < reading->capture->columns.count; i++)
        usable[i] = !is_void(reading, i) ||
                    (roles_of_name(reading->capture->columns.items[i].name) != ROLE_TIME &&
                     strspn(first_missing_cell(reading, i), "+-(0123456789") > 0);
    return usable;
}

// "file:line: column 3 (pos_mm) is empty".
static const char *describe_gap(const Reading *reading, size_t column) {
    Arena *arena = reading->arena;
    const char *cell = first_missing_cell(reading, column), *fault = "is empty";
    double value = 0;
    if (cell_read(cell, '\0', &value) == CELL_NUMBER)
        fault =
            text_format(arena, "holds \"%s\", whose mark could be for decimals or thousands", cell);
    else if (cell[0])
        fault = text_format(arena, "holds \"%s\", not a %s", cell,
                            reading->layout.fields.items[column].holds_direction
                                ? "direction such as +, -, up or down"
                                : "usable number");
    const Gaps *gaps = &reading->gaps[column];
    if (gaps->missing > 1)
        fault = text_format(arena, "%s, and %zu more rows have no value", fault, gaps->missing - 1);
    return text_format(arena, "%s:%zu: column %zu (%s) %s", reading->capture->name,
                       rows_line(&reading->rows, &reading->layout, gaps->first_missing), column + 1,
                       reading->capture->columns.items[column].name, fault);
}

static bool name_gaps(const Reading *reading, Error *error) {
    size_t count = reading->capture->columns.count, earliest = count, reported = 0;
    const Gaps *gaps = reading->gaps;
    for (size_t i = 0; i < count; i++)
        if (gaps[i].missing && gaps[i].fatal &&
            (earliest == count || gaps[i].first_missing < gaps[earliest].first_missing))
            earliest = i;
    if (earliest < count)
        return FAIL(error, "%s; gaps are not filled in: mend the value or cut the table there",
                    describe_gap(reading, earliest));
    for (size_t i = 0; i < count && reported < COLUMNS_REPORTED; i++) {
        const HeaderField *field = &reading->layout.fields.items[i];
        // Notes and empty margins are no gaps, unless their name promised a signal.
        bool text = is_void(reading, i) || (field->holds_words && !field->holds_direction);
        if (!gaps[i].missing || (text && roles_of_name(field->name) == ROLE_COUNT))
            continue;
        findings_add(reading->findings, SEVERITY_WARNING, "missing-values",
                     "%s. Nothing was filled in.", describe_gap(reading, i));
        reported++;
    }
    return true;
}

static void convert(const Reading *reading, Axis *axis, Role role, const char *unit) {
    // Dividing by 1000 gives the nearest double to 0.003; multiplying by 0.001 does not.
    double ratio = column_unit_ratio(unit, axis->unit[role]);
    if (!axis->signal[role] || isnan(ratio) || ratio == 1)
        return;
    double *values = NEW(reading->arena, double, axis->rows);
    for (size_t row = 0; row < axis->rows; row++)
        values[row] = axis->signal[role][row] / ratio;
    axis->signal[role] = values;
    axis->unit[role] = unit;
}

static void assume_time_unit(const Reading *reading, Axis *axis) {
    if (!axis->signal[ROLE_TIME] || axis->unit[ROLE_TIME])
        return;
    const Controller *controller = table_find_controller(reading->capture);
    // Rows cannot be closer than a servo cycle: times that would be are seconds after all.
    const double *time = axis->signal[ROLE_TIME];
    double step = (time[axis->rows - 1] - time[0]) / (double)(axis->rows - 1);
    if (!controller || !(step * column_unit_size(controller->time_unit) > controller->cycle_s / 2))
        return;
    axis->unit[ROLE_TIME] = controller->time_unit;
    findings_add(reading->findings, SEVERITY_NOTE, "time-unit-assumed",
                 "%s: the time column was read in %s, the %s's own unit.", reading->capture->name,
                 controller->time_unit, controller->name);
}

// Signals that are subtracted from each other need one unit. Calibration runs keep theirs.
static void unify_units(const Reading *reading, Axis *axis) {
    static const Role roles[] = {ROLE_POSITION, ROLE_SETPOINT, ROLE_ERROR};
    assume_time_unit(reading, axis);
    convert(reading, axis, ROLE_TIME, "s");
    convert(reading, axis, ROLE_EXCITATION, axis->unit[ROLE_OUTPUT]);
    const char *unit = axis->unit[axis->signal[ROLE_SETPOINT] ? ROLE_SETPOINT : ROLE_POSITION];
    if (axis->signal[ROLE_SETPOINT] || axis->signal[ROLE_TIME] || !axis->signal[ROLE_TARGET])
        for (size_t i = 0; i < COUNT_OF(roles); i++)
            convert(reading, axis, roles[i], unit);
    const char *position = axis->unit[ROLE_POSITION], *setpoint = axis->unit[ROLE_SETPOINT];
    if (position && setpoint && !text_same(position, setpoint))
        findings_add(reading->findings, SEVERITY_WARNING, "units-differ",
                     "%s: the setpoint is in %s and the position in %s. They cannot be converted, "
                     "so their difference has no meaning.",
                     reading->capture->name, setpoint, position);
}

// Directions are +1 and -1; 1 and 0 are common too.
static void unify_directions(const Reading *reading, Axis *axis) {
    const double *given = axis->signal[ROLE_DIRECTION];
    size_t zeros = 0, backward = 0, others = 0;
    for (size_t row = 0; given && row < axis->rows; row++) {
        zeros += given[row] == 0;
        backward += given[row] == -1;
        others += given[row] != 0 && fabs(given[row]) != 1;
    }
    if (others || (zeros && backward)) {
        axis->signal[ROLE_DIRECTION] = NULL;
        findings_add(reading->findings, SEVERITY_WARNING, "direction-ignored",
                     "%s: the direction column was not used: it must hold +1 and -1, or words such "
                     "as up and down.",
                     reading->capture->name);
    } else if (zeros) {
        double *values = NEW(reading->arena, double, axis->rows);
        for (size_t row = 0; row < axis->rows; row++)
            values[row] = given[row] == 0 ? -1 : 1;
        axis->signal[ROLE_DIRECTION] = values;
        findings_add(reading->findings, SEVERITY_NOTE, "direction-assumed",
                     "%s: direction 1 was taken as forward and 0 as backward.",
                     reading->capture->name);
    }
}

bool table_role_allows_gaps(Role role) {
    return role == ROLE_SIN || role == ROLE_COS || role == ROLE_REFERENCE || role == ROLE_MEASURED;
}

// Beside a target, `measured` stands in for the position only while it is whole.
static bool is_broken_stand_in(const Reading *reading, const AxisColumns *axis, Role role) {
    return role == ROLE_POSITION && axis->column[ROLE_TARGET] != NO_COLUMN &&
           axis->column[role] == axis->column[ROLE_MEASURED] &&
           reading->gaps[axis->column[role]].missing > 0;
}

static void make_axes(Reading *reading, const Roles *roles) {
    Capture *capture = reading->capture;
    for (size_t i = 0; i < roles->count; i++) {
        Axis axis = {.name = roles->items[i].name, .rows = capture->rows};
        for (Role role = 0; role < ROLE_COUNT; role++) {
            size_t column = roles->items[i].column[role];
            if (column == NO_COLUMN || is_broken_stand_in(reading, &roles->items[i], role))
                continue;
            axis.signal[role] = capture->columns.items[column].values;
            axis.unit[role] = capture->columns.items[column].unit;
            axis.column[role] = capture->columns.items[column].name;
            reading->gaps[column].fatal |=
                !table_role_allows_gaps(role) || is_void(reading, column);
        }
        LIST_PUSH(reading->arena, &capture->axes, axis);
    }
}

// A spreadsheet's margin has neither a name nor values.
static void drop_margins(const Reading *reading) {
    Capture *capture = reading->capture;
    size_t kept = 0;
    for (size_t i = 0; i < capture->columns.count; i++) {
        const HeaderField *field = &reading->layout.fields.items[i];
        if (field->name[0] || field->holds_words || !is_void(reading, i))
            capture->columns.items[kept++] = capture->columns.items[i];
    }
    capture->columns.count = kept;
}

static bool read_text(Reading *reading, const Source *source, const TableOptions *options,
                      Error *error) {
    if (!layout_find(reading->arena, source, &reading->layout, reading->findings, error))
        return false;
    expect_direction_words(&reading->layout, options);
    if (!rows_read(reading->arena, &reading->layout, &reading->rows, error))
        return false;
    layout_report_end(reading->arena, &reading->layout, reading->rows.lines, reading->findings);
    return true;
}

bool table_read(Arena *arena, const Source *source, const TableOptions *given, Capture *capture,
                Findings *findings, Error *error) {
    Reading reading = {.arena = arena, .capture = capture, .findings = findings};
    TableOptions options = *given;
    if (array_file_detect(source)
            ? !array_table(arena, source, &options, &reading.layout, &reading.rows, findings, error)
            : !read_text(&reading, source, &options, error))
        return false;
    *capture = (Capture){.name = source->name,
                         .variables = reading.layout.variables,
                         .names_mismatch = reading.layout.names_mismatch};
    make_columns(&reading);
    count_gaps(&reading);
    Roles roles;
    if (!roles_assign(arena, capture, usable_columns(&reading), &options, &roles, findings, error))
        return false;
    if (reading.layout.clocks > 0) {
        if (!scope_settle_clock(&reading.layout, &reading.rows, &roles, error))
            return false;
        count_gaps(&reading);
    }
    make_axes(&reading, &roles);
    if (!name_gaps(&reading, error))
        return false;
    for (size_t i = 0; i < capture->axes.count; i++) {
        unify_units(&reading, &capture->axes.items[i]);
        unify_directions(&reading, &capture->axes.items[i]);
    }
    drop_margins(&reading);
    table_find_period(arena, capture, &reading.layout, &reading.rows, options.period_s, findings);
    return true;
}
