#include "report/present/trajectory.h"

#include "base/numeric.h"
#include "engine/motion/axis_units.h"

enum { DIGITS = TRAJECTORY_DIGITS, MOST_VIOLATIONS = 1000, SHOWN_PULSES = 10, SUMMARY_ROWS = 6 };
// Of the travel: a position this near 0 is the rounding of a path that closes.
static const double RESIDUE_SHARE = 1e-12;

static Field field_of(const Trajectory *trajectory, const TrajectoryFact *fact) {
    return (Field){fact->key, fact->label, trajectory_unit(trajectory, fact->unit)};
}

static void present_overview(Document *document, const Trajectory *trajectory,
                             const Verification *verification) {
    Table *table = document_values(document, SHOW_SUMMARY, "Motion", "");
    double factor = verification->speed_factor;
    table_value(table, (Field){"type", "Type", NULL}, cell_text(trajectory->type));
    table_value(table, (Field){"duration_s", "Duration", "s"},
                cell_precise(trajectory->duration_s, DIGITS));
    table_value(table, (Field){"length", "Length", trajectory_unit(trajectory, "path")},
                cell_precise(verification->length, DIGITS));
    if (isfinite(factor))
        table_value(table, (Field){NULL, "Fastest allowed, all times scaled", "% of this speed"},
                    cell_number(100 * factor));
    document_key(document, cell_number(factor), "speed_factor");
    document_key(document, cell_text(trajectory_shared_unit(trajectory)), "unit");
    document_key(document, cell_text(trajectory->path_unit), "path_unit");
    for (size_t i = 0; i < trajectory->facts.count; i++) {
        const TrajectoryFact *fact = &trajectory->facts.items[i];
        if (fact->origin)
            continue;
        if (fact->label && trajectory_fact_cell(fact).kind != CELL_NULL)
            table_value(table, field_of(trajectory, fact), trajectory_fact_cell(fact));
        else
            document_key(document, trajectory_fact_cell(fact), "%s", fact->key);
    }
}

static Cell position_cell(double position, Range travel) {
    bool residue = fabs(position) < RESIDUE_SHARE * (travel.high.value - travel.low.value);
    return cell_precise(residue ? 0 : position, DIGITS);
}

static void present_axes(Document *document, const Trajectory *trajectory,
                         const Verification *verification) {
    const char *unit = trajectory_unit(trajectory, "units");
    const Field fields[] = {
        {"name", "Axis", NULL},
        {"min", "Lowest", unit},
        {"max", "Highest", unit},
        {"end", "End", unit},
        {"max_velocity", "Velocity", trajectory_unit(trajectory, "units/s")},
        {"max_acceleration", "Acceleration", trajectory_unit(trajectory, "units/s^2")},
        {"max_velocity_step", NULL, NULL},
        {"unit", trajectory_mixes_units(trajectory) ? "Unit" : NULL, NULL},
    };
    static const size_t column_of[LIMIT_COUNT] = {1, 2, 4, 5};
    Table *table = document_records(document, SHOW_SUMMARY, "Travel and peaks", "axes", fields,
                                    COUNT_OF(fields));
    for (size_t axis = 0; axis < trajectory->axis_count; axis++) {
        const AxisExtent *extent = &verification->extents[axis];
        double step = extent->velocity_step.value;
        Cell cells[] = {cell_text(trajectory->axes[axis].name),
                        position_cell(extent->position.low.value, extent->position),
                        position_cell(extent->position.high.value, extent->position),
                        position_cell(trajectory_end(trajectory, axis), extent->position),
                        cell_precise(extent->velocity.value, DIGITS),
                        cell_precise(extent->acceleration.value, DIGITS),
                        cell_number(step > LIMIT_SLACK * extent->velocity.value ? step : 0),
                        cell_text(trajectory->axes[axis].unit)};
        for (size_t i = 0; i < verification->violations.count; i++)
            if (verification->violations.items[i].axis == axis)
                cells[column_of[verification->violations.items[i].kind]].emphasis = true;
        table_record(table, cells);
    }
}

static Cell count_cell(size_t from_one) {
    return cell_integer(from_one > 0 ? (double)from_one : NAN);
}

static void present_violations(Document *document, const Trajectory *trajectory,
                               const Verification *verification) {
    static const Field fields[] = {
        {"element", "Element", NULL}, {"line", "Line", NULL},     {"axis", "Axis", NULL},
        {"key", "Limit", NULL},       {"limit", "Allowed", NULL}, {"value", "Reached", NULL},
        {"time_s", "At", "s"},
    };
    size_t count = verification->violations.count;
    const char *title = count > MOST_VIOLATIONS
                            ? text_format(document->arena, "Broken limits: the first %d of %zu",
                                          MOST_VIOLATIONS, count)
                            : "Broken limits";
    Table *table = document_records(document, count ? SHOW_REPORT : SHOW_JSON_ONLY, title,
                                    "violations", fields, COUNT_OF(fields));
    for (size_t i = 0; i < min_size(count, MOST_VIOLATIONS); i++) {
        const Violation *broken = &verification->violations.items[i];
        table_record(
            table,
            (Cell[]){count_cell(broken->place.element), count_cell(broken->place.line),
                     cell_text(trajectory->axes[broken->axis].name),
                     cell_text(limit_key(broken->kind)), cell_precise(broken->limit, DIGITS),
                     cell_precise(broken->value, DIGITS), cell_precise(broken->time_s, DIGITS)});
    }
    document_key(document, cell_integer((double)count), "violation_count");
}

static void present_table(Document *document, const Trajectory *trajectory,
                          const FactTable *facts) {
    Field *fields = NEW(document->arena, Field, facts->width);
    Cell *cells = NEW(document->arena, Cell, facts->width);
    for (size_t i = 0; i < facts->width; i++)
        fields[i] = field_of(trajectory, &facts->columns[i]);
    size_t rows = facts->numbers.count / max_size(facts->width, 1);
    Show show = rows == 0 ? SHOW_JSON_ONLY : rows <= SUMMARY_ROWS ? SHOW_SUMMARY : SHOW_REPORT;
    Table *table =
        document_records(document, show, facts->title, facts->path, fields, facts->width);
    for (size_t row = 0; row < rows; row++) {
        for (size_t i = 0; i < facts->width; i++)
            cells[i] = trajectory_fact_cell(
                &(TrajectoryFact){.unit = facts->columns[i].unit,
                                  .number = facts->numbers.items[row * facts->width + i]});
        table_record(table, cells);
    }
}

static void present_first_pulses(Document *document, const Trajectory *trajectory,
                                 const Pulses *pulses) {
    Field fields[2 + TRAJECTORY_MAX_AXES] = {{NULL, "Pulse", NULL}, {NULL, "Time", "s"}};
    for (size_t axis = 0; axis < trajectory->axis_count; axis++)
        fields[2 + axis] =
            (Field){NULL, trajectory->axes[axis].name, trajectory_axis_unit(trajectory, axis)};
    Table *table = document_grid(document, SHOW_REPORT, "The start of pulses.csv", fields,
                                 2 + trajectory->axis_count);
    for (size_t i = 0; i < min_size(pulses->times_s.count, SHOWN_PULSES); i++) {
        double time_s = pulses->times_s.items[i];
        table_cell(table, count_cell(i + 1));
        table_cell(table, cell_precise(time_s, DIGITS));
        for (size_t axis = 0; axis < trajectory->axis_count; axis++)
            table_cell(table,
                       cell_precise(trajectory_at(trajectory, axis, time_s).position, DIGITS));
    }
}

static void present_pulses(Document *document, const Trajectory *trajectory, const Pulses *pulses) {
    size_t listed = pulses->times_s.count;
    bool complete = listed > 0 && (double)listed == pulses->count;
    Table *table = document_values(document, SHOW_SUMMARY,
                                   text_format(document->arena, "The %s", pulses->kind), "pulses");
    table_value(table, (Field){"count", "Count", NULL}, cell_integer(pulses->count));
    table_value(table, (Field){"first_s", "First at", "s"},
                cell_precise(listed ? pulses->times_s.items[0] : NAN, DIGITS));
    table_value(table, (Field){"last_s", "Last at", "s"},
                cell_precise(complete ? pulses->times_s.items[listed - 1] : NAN, DIGITS));
    table_value(table, (Field){"max_rate_hz", "Highest rate", "Hz"},
                cell_precise(pulses->count > 1 ? 1 / pulses->shortest_s : NAN, DIGITS));
    table_value(table, (Field){"allowed_rate_hz", "The hardware's limit", "Hz"},
                cell_precise(1 / pulses->allowed_s, DIGITS));
    document_key(document, cell_number(pulses->step), "pulses.step");
    if (listed > 0)
        present_first_pulses(document, trajectory, pulses);
}

void present_trajectory(Document *document, const TrajectoryResult *result, bool drawn) {
    const Trajectory *trajectory = result->trajectory;
    const Verification *verification = &result->verification;
    const Pulses *pulses = result->pulses.kind ? &result->pulses : NULL;
    document->title = "Trajectory";
    document->subject = trajectory->name;
    present_overview(document, trajectory, verification);
    present_axes(document, trajectory, verification);
    for (size_t i = 0; i < trajectory->tables.count; i++)
        present_table(document, trajectory, &trajectory->tables.items[i]);
    present_violations(document, trajectory, verification);
    if (pulses)
        present_pulses(document, trajectory, pulses);
    document_key(document, cell_number(result->period_s), "period_s");
    if (drawn)
        plot_trajectory(document, trajectory, verification, pulses);
}
