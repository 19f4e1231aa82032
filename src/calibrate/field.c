#include "calibrate/field.h"

#include "base/numeric.h"
#include "calibrate/reversal.h"
#include "calibrate/statistics.h"

enum { MOST_BINS = 200, CURVE_STEPS = 1000, DETAIL_REACH = 4 };
static const double DETAIL_POWER = 4; // noise alone reaches it at one target in 25,000
// Straight lines between a grid's nodes may miss by this much of the error's RMS, or of the noise.
static const double GRID_SHARE = 0.002, GRID_NOISES = 0.1;
static const double ROUNDING = 1e-11; // of the span
// The RMS miss over a piece, in units of how far a node lies off the chord of its neighbours.
static const double MISS_PER_BEND = 0.183;

// A power of ten that divides the span into at least `steps`.
static double round_step(double span, double steps) {
    return pow(10, floor(log10(span / steps)));
}

// Neighbours merged, so that no more than MOST_BINS points are left.
static Cloud binned(Arena *arena, const Cloud *cloud) {
    Cloud bins = *cloud;
    bins.count = min_size(cloud->count, MOST_BINS);
    bins.points = NEW(arena, CloudPoint, bins.count);
    for (size_t i = 0; i < cloud->count; i++) {
        const CloudPoint *point = &cloud->points[i];
        CloudPoint *bin = &bins.points[i * bins.count / cloud->count];
        bin->weight += point->weight;
        bin->at[0] += (point->at[0] - bin->at[0]) * (point->weight / bin->weight);
        bin->value += (point->value - bin->value) * (point->weight / bin->weight);
    }
    return bins;
}

// What the bins were too coarse to show. The curve's misses are followed where their local power
// stands clear of the noise, which neighbouring misses give.
static Mapping detail_of(Arena *arena, const Cloud *cloud, const Mapping *curve, double *noise) {
    size_t count = cloud->count;
    const CloudPoint *points = cloud->points;
    double *x = NEW(arena, double, count), *miss = NEW(arena, double, count);
    double *change = NEW(arena, double, count), *detail = NEW(arena, double, count);
    for (size_t i = 0; i < count; i++) {
        x[i] = points[i].at[0];
        miss[i] = points[i].value - mapping_at(curve, &x[i]);
        if (i > 0)
            change[i] =
                (miss[i] - miss[i - 1]) / sqrt(1 / points[i].weight + 1 / points[i - 1].weight);
    }
    *noise = fmax(robust_deviation(change, count), array_rms(change, count) / 2);
    for (size_t i = 0; i < count; i++) {
        size_t first = i - min_size(i, DETAIL_REACH), end = min_size(i + DETAIL_REACH + 1, count);
        double power = 0;
        for (size_t j = first; j < end; j++)
            power += points[j].weight * square(miss[j]) / (double)(end - first);
        detail[i] = power > DETAIL_POWER * square(*noise) ? miss[i] : 0;
    }
    return (Mapping){1, {count}, {x}, detail};
}

// The targets, and round positions between them.
static Mapping curve_grid(Arena *arena, const Cloud *cloud) {
    double span = cloud->high[0] - cloud->low[0], step = round_step(span, CURVE_STEPS);
    step *= span > 5 * CURVE_STEPS * step ? 5 : span > 2 * CURVE_STEPS * step ? 2 : 1;
    LIST(double) x = {0};
    for (size_t i = 0; i < cloud->count; i++)
        LIST_PUSH(arena, &x, cloud->points[i].at[0]);
    for (size_t i = 1; i < (size_t)(span / step); i++)
        LIST_PUSH(arena, &x, (floor(cloud->low[0] / step) + (double)i) * step);
    return (Mapping){1, {sort_distinct(x.items, x.count, step / 1000)}, {x.items}, NULL};
}

static void fit_curve(Arena *arena, const Cloud *cloud, const FieldOptions *options,
                      ErrorField *field) {
    Cloud bins = binned(arena, cloud);
    if (!options->like)
        field->smoothness[0] = smoothness_choose(&bins, options->noise);
    Kriging kriging = kriging_fit(arena, &bins, &field->smoothness[0]);
    Mapping curve = curve_grid(arena, cloud);
    double *values = kriging_on_grid(arena, &kriging, &curve);
    curve.error = values;
    if (bins.count < cloud->count) {
        Mapping detail = detail_of(arena, cloud, &curve, &field->smoothness[0].noise);
        for (size_t i = 0; i < curve.count[0]; i++)
            values[i] += mapping_at(&detail, &curve.position[0][i]);
    }
    field->rest[0] = curve;
}

// The nodes along one axis: each gap between `levels` is cut into the same number of pieces.
typedef struct {
    double *levels;
    size_t gaps, pieces;
} Ruler;

// As fine as allowed, and through the measured grid where there is one.
static Ruler finest_ruler(Arena *arena, const Cloud *cloud, size_t axis, size_t most_nodes) {
    Ruler ruler = {0};
    size_t count = cloud_levels(arena, cloud, axis, &ruler.levels);
    if (count < 2 || count > most_nodes)
        count = 2;
    ruler.levels[count - 1] = cloud->high[axis];
    ruler.gaps = count - 1;
    ruler.pieces = max_size((most_nodes - 1) / ruler.gaps, 1);
    return ruler;
}

static Mapping grid_of(Arena *arena, const Ruler *rulers, size_t axes) {
    Mapping grid = {.axes = axes};
    for (size_t axis = 0; axis < axes; axis++) {
        const Ruler *ruler = &rulers[axis];
        grid.count[axis] = ruler->gaps * ruler->pieces + 1;
        double *position = NEW(arena, double, grid.count[axis]);
        for (size_t i = 0; i < grid.count[axis]; i++) {
            const double *level = ruler->levels + i / ruler->pieces;
            position[i] = level[0];
            if (i % ruler->pieces == 0)
                continue;
            double piece = (level[1] - level[0]) / (double)ruler->pieces;
            double step = round_step(piece, 100);
            position[i] = step * rint((level[0] + piece * (double)(i % ruler->pieces)) / step);
        }
        grid.position[axis] = position;
    }
    return grid;
}

// The RMS by which a node lies off the chord of its neighbours along an axis.
static double bend_along(const Mapping *grid, size_t axis) {
    size_t stride = 1, size = mapping_size(grid);
    for (size_t k = 0; k < axis; k++)
        stride *= grid->count[k];
    double squares = 0;
    for (size_t entry = 0; entry < size; entry++) {
        size_t i = entry / stride % grid->count[axis];
        if (i == 0 || i + 1 == grid->count[axis])
            continue;
        const double *x = grid->position[axis] + i, *y = grid->error + entry;
        double t = (x[0] - x[-1]) / (x[1] - x[-1]);
        squares += square(y[0] - (1 - t) * *(y - stride) - t * y[stride]);
    }
    return sqrt(squares / (double)size);
}

static void sample_surfaces(Arena *arena, const Kriging *krigings, const Ruler *rulers,
                            ErrorField *field) {
    Mapping grid = grid_of(arena, rulers, field->axes);
    for (size_t axis = 0; axis < field->axes; axis++) {
        field->rest[axis] = grid;
        field->rest[axis].error = kriging_on_grid(arena, &krigings[axis], &grid);
    }
}

// The miss between nodes grows with the square of their spacing.
static void coarsen(const ErrorField *field, double allowed_miss, Ruler *rulers) {
    for (size_t along = 0; along < field->axes; along++) {
        double bend = 0, pieces = (double)rulers[along].pieces;
        for (size_t axis = 0; axis < field->axes; axis++)
            bend = fmax(bend, bend_along(&field->rest[axis], along));
        double needed = bend > 0 ? ceil(pieces * sqrt(MISS_PER_BEND * bend / allowed_miss)) : 1;
        rulers[along].pieces = (size_t)fmax(fmin(needed, pieces), 1);
    }
}

static void fit_surfaces(Arena *arena, const Cloud *clouds, const FieldOptions *options,
                         ErrorField *field) {
    Arena scratch[MAPPING_MAX_AXES] = {0};
    Kriging krigings[MAPPING_MAX_AXES];
#pragma omp parallel for
    for (size_t axis = 0; axis < field->axes; axis++) {
        if (!options->like)
            field->smoothness[axis] = smoothness_choose(&clouds[axis], options->noise);
        krigings[axis] = kriging_fit(&scratch[axis], &clouds[axis], &field->smoothness[axis]);
    }
    Ruler rulers[MAPPING_MAX_AXES];
    double rounding = ROUNDING * (clouds->high[0] - clouds->low[0]);
    double allowed_miss = fmax(GRID_NOISES * field_noise(field), rounding);
    for (size_t axis = 0; axis < field->axes; axis++) {
        rulers[axis] = finest_ruler(scratch, clouds, axis, options->most_nodes);
        allowed_miss = fmax(allowed_miss, GRID_SHARE * cloud_rms(&clouds[axis]));
    }
    sample_surfaces(scratch, krigings, rulers, field);
    coarsen(field, allowed_miss, rulers);
    sample_surfaces(arena, krigings, rulers, field);
    for (size_t axis = 0; axis < MAPPING_MAX_AXES; axis++)
        arena_free(&scratch[axis]);
}

bool field_fit(Arena *arena, const Survey *survey, const bool *use, const FieldOptions *options,
               ErrorField *field) {
    *field = options->like ? *options->like : (ErrorField){.axes = survey->axes};
    Cloud clouds[MAPPING_MAX_AXES] = {0};
    for (size_t axis = 0; axis < survey->axes; axis++) {
        clouds[axis] = cloud_of_survey(arena, survey, axis, use);
        if (!cloud_flatten(&clouds[axis], &field->plane[axis]))
            return false;
    }
    if (options->flat)
        return true;
    if (survey->axes == 1)
        fit_curve(arena, clouds, options, field);
    else
        fit_surfaces(arena, clouds, options, field);
    return true;
}

double field_at(const ErrorField *field, size_t axis, const double *point) {
    return plane_at(&field->plane[axis], point) + mapping_at(&field->rest[axis], point);
}

double field_noise(const ErrorField *field) {
    double noise = 0;
    for (size_t axis = 0; axis < field->axes; axis++)
        noise = fmax(noise, field->smoothness[axis].noise);
    return noise;
}

void field_drop_rest(Arena *arena, ErrorField *field) {
    for (size_t axis = 0; axis < field->axes; axis++)
        field->rest[axis].error = NEW(arena, double, mapping_size(&field->rest[axis]));
}

// The difference of the two directions has twice the noise of their mean.
Mapping field_reversal(Arena *arena, const Survey *survey, double noise) {
    const bool *sound = survey_sound_readings(arena, survey);
    const double *reversal = survey_reversals(arena, survey, sound);
    Cloud cloud = cloud_of_survey(arena, survey, 0, sound);
    for (size_t i = 0; i < cloud.count; i++)
        cloud.points[i].value = reversal[cloud.points[i].station];
    ErrorField field = {.axes = 1};
    cloud_flatten(&cloud, &field.plane[0]);
    fit_curve(arena, &cloud, &(FieldOptions){.noise = 2 * noise}, &field);
    double *at = NEW(arena, double, cloud.count), *smooth = NEW(arena, double, cloud.count);
    for (size_t i = 0; i < cloud.count; i++) {
        at[i] = cloud.points[i].at[0];
        smooth[i] = field_at(&field, 0, cloud.points[i].at);
    }
    return (Mapping){1, {cloud.count}, {at}, smooth};
}
