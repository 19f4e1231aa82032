// PVT, PT and spline files. All three are bare rows of numbers, often under one extension, so each
// is recognised only where the others are ruled out by their rules or by what the numbers mean.
#include "formats/motion/xps_trajectory.h"

#include "base/numeric.h"
#include "engine/motion/pvt.h"
#include "engine/motion/spline.h"
#include "formats/table/number_rows.h"

#include <string.h>

enum { SPLINE_LEAST_POINTS = 4 };
// Of the displacements: how far the mean velocities may miss them in a file that is plainly PVT.
static const double PVT_MISFIT_SHARE = 0.5;

static bool is_digital(const char *output) {
    return strcasestr(output, ".DO") != NULL;
}

// The number of axes that the width of the rows implies; 0 when it fits none.
static size_t axes_in(const NumberRows *rows, bool with_velocities) {
    size_t each = with_velocities ? 2 : 1, others = 1;
    for (size_t i = 0; i < rows->outputs.count; i++)
        others += is_digital(rows->outputs.items[i]) ? 2 : each;
    if (rows->width <= others || (rows->width - others) % each != 0)
        return 0;
    return (rows->width - others) / each;
}

static double number_at(const NumberRows *rows, size_t row, size_t column) {
    return rows->numbers.items[row * rows->width + column];
}

// One wrong duration should get its own message, and not make the file a spline.
static bool starts_with_durations(const NumberRows *rows) {
    size_t positive = 0, repeated = 0;
    for (size_t row = 0; row < rows->rows; row++) {
        double first = number_at(rows, row, 0);
        positive += first > 0;
        repeated += first > 0 && row > 0 && first == number_at(rows, row - 1, 0);
    }
    return positive == rows->rows || 2 * repeated > rows->rows;
}

static bool velocities_suit_displacements(const NumberRows *rows) {
    double missed = 0, moved = 0;
    for (size_t column = 1; column < 1 + 2 * axes_in(rows, true); column += 2)
        for (size_t row = 0; row < rows->rows; row++) {
            double entry = row > 0 ? number_at(rows, row - 1, column + 1) : 0;
            double mean = (entry + number_at(rows, row, column + 1)) / 2;
            missed += fabs(number_at(rows, row, column) - mean * number_at(rows, row, 0));
            moved += fabs(number_at(rows, row, column));
        }
    return missed < PVT_MISFIT_SHARE * moved;
}

static bool ends_still(const NumberRows *rows, size_t still_rows) {
    if (rows->rows <= still_rows)
        return false;
    for (size_t row = rows->rows - still_rows; row < rows->rows; row++)
        for (size_t axis = 0; axis < axes_in(rows, false); axis++)
            if (number_at(rows, row, 1 + axis) != 0)
                return false;
    return true;
}

static bool recognise_pvt(Arena *arena, const Lines *lines) {
    NumberRows rows;
    if (!number_rows_read(arena, lines, &rows, NULL, &(Error){0}))
        return false;
    return starts_with_durations(&rows) && axes_in(&rows, true) > 0 &&
           (velocities_suit_displacements(&rows) || !ends_still(&rows, 2));
}

static bool recognise_pt(Arena *arena, const Lines *lines) {
    NumberRows rows;
    if (!number_rows_read(arena, lines, &rows, NULL, &(Error){0}))
        return false;
    return starts_with_durations(&rows) && axes_in(&rows, false) > 0 &&
           (axes_in(&rows, true) == 0 || ends_still(&rows, 2) ||
            (ends_still(&rows, 1) && !velocities_suit_displacements(&rows)));
}

static bool recognise_spline(Arena *arena, const Lines *lines) {
    NumberRows rows;
    if (!number_rows_read(arena, lines, &rows, NULL, &(Error){0}))
        return false;
    bool timed = starts_with_durations(&rows) &&
                 (velocities_suit_displacements(&rows) || ends_still(&rows, 2));
    return rows.width == PATH_AXES && rows.rows >= SPLINE_LEAST_POINTS && rows.outputs.count == 0 &&
           !timed;
}

static bool add_axes_and_outputs(const NumberRows *rows, bool with_velocities,
                                 Trajectory *trajectory, Error *error) {
    for (size_t i = 0; i < rows->outputs.count; i++) {
        const char *name = rows->outputs.items[i];
        if (!is_digital(name) && !strcasestr(name, ".DAC"))
            return FAIL(error, "%s: \"%s\" is not an output, as GPIO3.DO and GPIO4.DAC1 are",
                        trajectory->name, name);
        LIST_PUSH(trajectory->arena, &trajectory->outputs,
                  (TrajectoryOutput){.name = name, .digital = is_digital(name)});
    }
    size_t axes = axes_in(rows, with_velocities);
    if (axes == 0)
        return FAIL(error, "%s:%zu: it has %zu numbers, but a row of %s for each axis%s",
                    trajectory->name, rows->lines.items[0], rows->width,
                    with_velocities ? "PVT is a duration, then a displacement and a velocity"
                                    : "PT is a duration, then a displacement",
                    rows->outputs.count ? ", then the values of the outputs" : "");
    for (size_t axis = 1; axis <= axes; axis++)
        if (!trajectory_add_axis(trajectory, text_format(trajectory->arena, "Axis%zu", axis)))
            return FAIL(error, "%s: it has %zu axes; the limit is %d", trajectory->name, axes,
                        TRAJECTORY_MAX_AXES);
    return true;
}

static bool read_timed(const Source *source, const Lines *lines, const TrajectoryOptions *options,
                       Trajectory *trajectory, Error *error) {
    bool with_velocities = strcmp(trajectory->type, FORMAT_PVT.name) == 0;
    NumberRows rows;
    if (!number_rows_read(trajectory->arena, lines, &rows, &trajectory->findings, error) ||
        !add_axes_and_outputs(&rows, with_velocities, trajectory, error) ||
        !trajectory_bind(trajectory, options, "MultipleAxes", error))
        return false;
    if (options->velocity > 0 || options->acceleration > 0)
        findings_add(&trajectory->findings, SEVERITY_WARNING, "option-ignored",
                     "%s sets its own times, so --velocity and --acceleration do nothing. To hold "
                     "it to limits, give --set MaximumVelocity=... or --config.",
                     source->name);
    PvtTable table = {with_velocities, rows.rows, rows.width, rows.numbers.items, rows.lines.items};
    return pvt_plan(trajectory, &table, max_size(options->executions, 1), error);
}

PathRun path_run_of(const TrajectoryOptions *options) {
    return (PathRun){options->velocity, options->acceleration, max_size(options->executions, 1),
                     text_same(options->export_type, FORMAT_PT.name)};
}

static bool read_spline(const Source *source, const Lines *lines, const TrajectoryOptions *options,
                        Trajectory *trajectory, Error *error) {
    NumberRows rows;
    if (!number_rows_read(trajectory->arena, lines, &rows, &trajectory->findings, error))
        return false;
    if (rows.width != PATH_AXES)
        return FAIL(error, "%s:%zu: it has %zu numbers, but a point of a spline is X, Y and Z",
                    source->name, rows.lines.items[0], rows.width);
    if (rows.rows < SPLINE_LEAST_POINTS)
        return FAIL(
            error, "%s: it has %zu points; a spline needs %d, as the first and the last only steer",
            source->name, rows.rows, SPLINE_LEAST_POINTS);
    trajectory_add_axis(trajectory, "X");
    trajectory_add_axis(trajectory, "Y");
    trajectory_add_axis(trajectory, "Z");
    return trajectory_bind(trajectory, options, "XYZ", error) &&
           spline_plan(trajectory, rows.numbers.items, rows.lines.items, rows.rows,
                       path_run_of(options), error);
}

const TrajectoryFormat FORMAT_PVT = {
    .name = "pvt",
    .extensions = "pvt|trj",
    .recognise = recognise_pvt,
    .read = read_timed,
    .write = pvt_write,
    .repeats = true,
};

const TrajectoryFormat FORMAT_PT = {
    .name = "pt",
    .extensions = "pt|trj",
    .recognise = recognise_pt,
    .read = read_timed,
    .write = pt_write,
    .repeats = true,
};

const TrajectoryFormat FORMAT_SPLINE = {
    .name = "spline",
    .extensions = "spl|trj",
    .recognise = recognise_spline,
    .read = read_spline,
    .repeats = true,
};
