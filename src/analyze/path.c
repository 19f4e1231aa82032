#include "analyze/path.h"

#include "base/text.h"
#include "engine/motion/axis_units.h"
#include "engine/motion/contour.h"

#include <string.h>

enum { MOST_PATH_ROWS = STUDIED_ROWS / 2 }; // all that a controller can gather of two axes

// The part of "Group.Positioner" before the dot; "" for the axes of a plain table.
static const char *group_of(Arena *arena, const char *name) {
    const char *dot = strchr(name, '.');
    return dot ? text_slice(arena, name, (size_t)(dot - name)) : "";
}

static bool draws(const AxisAnalysis *axis) {
    return axis->trace.error && axis->trace.setpoint && axis->trace.setpoint == axis->trace.guide;
}

static bool shares_one_unit(const PathAnalysis *path) {
    for (size_t i = 1; i < path->axis_count; i++)
        if (!same_unit(path->axes[i - 1]->unit, path->axes[i]->unit))
            return false;
    return true;
}

static Span rows_in_motion(const PathAnalysis *path) {
    Span rows = {path->axes[0]->trace.rows, 0};
    for (size_t i = 0; i < path->axis_count; i++) {
        const Motion *motion = &path->axes[i]->motion;
        if (motion->moves.count == 0)
            continue;
        rows.first = min_size(rows.first, motion->moves.items[0].start);
        rows.end = max_size(rows.end, motion->moves.items[motion->moves.count - 1].stop + 1);
    }
    rows.end = min_size(rows.end, rows.first + MOST_PATH_ROWS);
    return rows;
}

static void measure_path(Arena *arena, PathAnalysis *path) {
    size_t count = span_rows(path->rows);
    const double *planned[3];
    for (size_t i = 0; i < path->axis_count; i++) {
        const Trace *trace = &path->axes[i]->trace;
        double *position = NEW(arena, double, count);
        for (size_t k = 0; k < count; k++)
            position[k] = trace_position(trace, path->rows.first + k);
        planned[i] = trace->setpoint + path->rows.first;
        path->position[i] = position;
    }
    path->contour = contour_error(arena, planned, path->position, path->axis_count, count);
    path->contour_rms = array_rms(path->contour, count);
    path->contour_peak = array_peak(path->contour, count);
    for (size_t k = 1; k < count; k++) {
        double squares = 0;
        for (size_t i = 0; i < path->axis_count; i++)
            squares += square(planned[i][k] - planned[i][k - 1]);
        path->length += sqrt(squares);
    }
}

void find_paths(Arena *arena, Analysis *analysis) {
    for (size_t lead = 0; lead < analysis->axis_count; lead++) {
        const char *group = group_of(arena, analysis->axes[lead].name);
        PathAnalysis path = {.name = group[0] ? group : "path"};
        size_t members = 0;
        for (size_t i = 0; i < analysis->axis_count; i++) {
            const AxisAnalysis *axis = &analysis->axes[i];
            if (draws(axis) && strcmp(group_of(arena, axis->name), group) == 0 &&
                members++ < COUNT_OF(path.axes))
                path.axes[path.axis_count++] = axis;
        }
        if (members < 2 || members > COUNT_OF(path.axes) || path.axes[0] != &analysis->axes[lead])
            continue;
        path.rows = rows_in_motion(&path);
        if (span_rows(path.rows) == 0 || !shares_one_unit(&path))
            continue;
        measure_path(arena, &path);
        LIST_PUSH(arena, &analysis->paths, path);
    }
}
