#include "calibrate/correction.h"

#include "base/numeric.h"
#include "calibrate/knots.h"
#include "calibrate/statistics.h"
#include "engine/compensation/mapping_rules.h"

#include <string.h>

enum { INVERSION_ROUNDS = 8, SPAN_DIGITS = 11, MOST_DECIMALS = 12 };
// Straight lines between knots may miss the curve by this much of the noise, or of its own RMS.
static const double KNOT_NOISES = 0.05, KNOT_SHARE = 1e-5;
// The squared miss falls as knots^-4, so the last of some fifty saves about this part of it.
static const double LAST_KNOT_SHARE = 1.0 / 12;

void correction_apply(const Correction *correction, Way way, double *point) {
    const Compensation *stage = &correction->stage;
    if (correction->axes > 1)
        group_compensation_apply(&correction->group, point);
    else
        *point = compensation_to_encoder(
            stage, *point + compensation_backlash_shift(stage, way == WAY_UP ? 1 : -1));
}

void correction_undo(const Correction *correction, Way way, double *point) {
    const Compensation *stage = &correction->stage;
    if (correction->axes > 1)
        group_compensation_undo(&correction->group, point);
    else
        *point = compensation_from_encoder(stage, *point) -
                 compensation_backlash_shift(stage, way == WAY_UP ? 1 : -1);
}

double correction_home(const Correction *correction, size_t axis) {
    return correction->axes > 1 ? correction->group.home[axis] : correction->stage.home;
}

const Mapping *correction_table(const Correction *correction, size_t axis) {
    return correction->axes > 1 ? &correction->group.mapping[0][axis] : &correction->stage.mapping;
}

typedef struct {
    Arena *arena;
    const ErrorField *field;
    const Correction *in_force;
    const TableLimits *limits;
    double home[MAPPING_MAX_AXES], error_at_home[MAPPING_MAX_AXES];
    double per_unit; // positions and entries are whole multiples of its reciprocal
} Design;

typedef LIST(double) Positions;

static double rounded(const Design *design, double x) {
    return rint(x * design->per_unit) / design->per_unit + 0.0;
}

// Where the encoders must be for the stage to stand at `wanted`; both count from home.
static void encoder_for(const Design *design, const double *wanted, double *encoder) {
    size_t axes = design->field->axes;
    double error[MAPPING_MAX_AXES] = {0};
    for (int round = 0; round < INVERSION_ROUNDS; round++) {
        bool settled = round > 0;
        for (size_t axis = 0; axis < axes; axis++) {
            double next = design->home[axis] + wanted[axis] - error[axis];
            settled &= fabs(next - encoder[axis]) * design->per_unit < 1;
            encoder[axis] = next;
        }
        if (settled)
            break;
        for (size_t axis = 0; axis < axes; axis++)
            error[axis] = field_at(design->field, axis, encoder) - design->error_at_home[axis];
    }
    correction_apply(design->in_force, WAY_UP, encoder);
    for (size_t axis = 0; axis < axes; axis++)
        encoder[axis] -= design->home[axis];
}

// Home, and the ends of all that the table must cover, rounded outward.
static void add_required(const Design *design, size_t axis, Positions *positions) {
    const Mapping *rest = &design->field->rest[0];
    double low = fmin(design->limits->low[axis], rest->position[axis][0]) - design->home[axis];
    double high = fmax(design->limits->high[axis], rest->position[axis][rest->count[axis] - 1]) -
                  design->home[axis];
    double step = 1 / design->per_unit;
    LIST_PUSH(design->arena, positions, 0);
    LIST_PUSH(design->arena, positions,
              rounded(design, rounded(design, low) > low ? low - step : low));
    LIST_PUSH(design->arena, positions,
              rounded(design, rounded(design, high) < high ? high + step : high));
}

// The required positions, with those of the field, of the tables in force, or of both.
static Positions positions_along(const Design *design, size_t axis, bool of_field, bool of_old) {
    Positions positions = {0};
    add_required(design, axis, &positions);
    const Mapping *rest = &design->field->rest[0];
    for (size_t i = 0; of_field && i < rest->count[axis]; i++)
        LIST_PUSH(design->arena, &positions,
                  rounded(design, rest->position[axis][i] - design->home[axis]));
    for (size_t k = 0; of_old && k < design->field->axes; k++) {
        const Mapping *old = correction_table(design->in_force, k);
        for (size_t i = 0; old->axes && i < old->count[axis]; i++)
            LIST_PUSH(design->arena, &positions, rounded(design, old->position[axis][i]));
    }
    positions.count = sort_distinct(positions.items, positions.count, 0);
    return positions;
}

// The slope of the true position less the encoder's against the encoder's, over the targets.
static double linear_ppm_of(const Design *design, const Survey *survey) {
    Cloud cloud = {1, survey->stations.count,
                   .points = NEW(design->arena, CloudPoint, survey->stations.count),
                   .low = {survey->low[0]}, .high = {survey->high[0]}};
    for (size_t i = 0; i < cloud.count; i++) {
        const double *target = survey->stations.items[i].target;
        CloudPoint *point = &cloud.points[i];
        point->at[0] = target[0];
        correction_apply(design->in_force, WAY_UP, point->at);
        point->value = (target[0] - point->at[0]) + field_at(design->field, 0, target);
    }
    Plane line;
    cloud_flatten(&cloud, &line);
    return rint(line.slope[0] * 1e10) / 1e4 + 0.0;
}

static Mapping design_line(const Design *design, double linear_ppm) {
    Positions x = positions_along(design, 0, true, true);
    double *y = NEW(design->arena, double, x.count), *weight = NEW(design->arena, double, x.count);
    KnotProblem problem = {x.count,
                           x.items,
                           y,
                           weight,
                           .least = MAPPING_LEAST_LINES,
                           .most = design->limits->most_lines};
    for (size_t i = 0; i < x.count; i++) {
        double encoder[MAPPING_MAX_AXES] = {0};
        encoder_for(design, &x.items[i], encoder);
        y[i] = x.items[i] - encoder[0] * (1 + linear_ppm / 1e6);
        weight[i] = (x.items[min_size(i + 1, x.count - 1)] - x.items[i ? i - 1 : 0]) / 2;
        problem.required = x.items[i] == 0 ? i : problem.required;
    }
    double miss =
        fmax(KNOT_NOISES * field_noise(design->field), KNOT_SHARE * array_rms(y, x.count));
    miss = fmax(miss, 1 / design->per_unit);
    const Mapping *rest = &design->field->rest[0];
    double measured_span = rest->position[0][rest->count[0] - 1] - rest->position[0][0];
    problem.price = LAST_KNOT_SHARE * square(miss) * measured_span;
    Mapping table = knots_place(design->arena, &problem);
    double at_home = mapping_at(&table, &(double){0});
    for (size_t i = 0; i < table.count[0]; i++)
        y[i] = rounded(design, table.error[i] - at_home);
    table.error = y;
    return table;
}

// Where the old nodes and the new do not fit together, the finer set stands for both.
static Positions grid_positions(const Design *design, size_t axis) {
    Positions both = positions_along(design, axis, true, true);
    if (both.count <= design->limits->most_lines)
        return both;
    Positions old = positions_along(design, axis, false, true);
    Positions fresh = positions_along(design, axis, true, false);
    return old.count > fresh.count && old.count <= design->limits->most_lines ? old : fresh;
}

static void design_grids(const Design *design, Mapping *tables) {
    Mapping grid = {.axes = design->field->axes};
    for (size_t axis = 0; axis < grid.axes; axis++) {
        Positions positions = grid_positions(design, axis);
        grid.count[axis] = positions.count;
        grid.position[axis] = positions.items;
    }
    size_t size = mapping_size(&grid);
    double *entries = NEW(design->arena, double, grid.axes *size);
    for (size_t entry = 0; entry < size; entry++) {
        double node[MAPPING_MAX_AXES] = {0}, encoder[MAPPING_MAX_AXES] = {0};
        mapping_node(&grid, entry, node);
        encoder_for(design, node, encoder);
        for (size_t axis = 0; axis < grid.axes; axis++)
            entries[axis * size + entry] = rounded(design, node[axis] - encoder[axis]);
    }
    for (size_t axis = 0; axis < grid.axes; axis++) {
        tables[axis] = grid;
        tables[axis].error = entries + axis * size;
    }
}

Correction correction_design(Arena *arena, const Survey *survey, const ErrorField *field,
                             const Correction *in_force, const TableLimits *limits) {
    Design design = {.arena = arena, .field = field, .in_force = in_force, .limits = limits};
    double decimals = SPAN_DIGITS - floor(log10(survey->high[0] - survey->low[0]));
    design.per_unit = rint(pow(10, clamp(decimals, 0, MOST_DECIMALS)));
    for (size_t axis = 0; axis < field->axes; axis++)
        design.home[axis] = correction_home(in_force, axis);
    for (size_t axis = 0; axis < field->axes; axis++)
        design.error_at_home[axis] = field_at(field, axis, design.home);
    Correction correction = {field->axes, {.home = design.home[0]}, {.axes = field->axes}};
    memcpy(correction.group.home, design.home, sizeof design.home);
    if (field->axes > 1) {
        design_grids(&design, correction.group.mapping[0]);
    } else {
        correction.stage.linear_ppm = linear_ppm_of(&design, survey);
        correction.stage.mapping = design_line(&design, correction.stage.linear_ppm);
    }
    return correction;
}
