#include "workflow/motion/lengths.h"

#include "engine/motion/axis_units.h"
#include "workflow/motion/plan.h"
#include "workflow/motion/stages.h"
#include "workflow/option_lengths.h"

typedef struct {
    StageSearch search;
    size_t count; // 0 until the axes are found
    const char *unit[TRAJECTORY_MAX_AXES];
} AxisUnits;

// A StageFinder that notes the axes' units and then fails, which stops a reader before it plans.
static bool note_units(void *context, Trajectory *trajectory, const char *kind, Error *error) {
    AxisUnits *units = context;
    if (!motion_find_stages(&units->search, trajectory, kind, error))
        return false;
    for (; units->count < trajectory->axis_count; units->count++) {
        const TrajectoryAxis *axis = &trajectory->axes[units->count];
        const char *stated = stage_physical_unit(axis->stage),
                   *unit = units->search.request->unit.text;
        if (!unit)
            unit = stated && !text_same(axis->unit, "counts") ? stated : axis->unit;
        units->unit[units->count] = unit ? unit : stage_text(axis->stage, "Unit");
    }
    return FAIL(error, "%s moves no axis", trajectory->name);
}

static size_t described_axes(Arena *arena, const MotionRequest *request) {
    if (request->moves.count)
        return words_of(arena, request->moves.items[0], ",").count;
    size_t numbers = request->jogs.count ? words_of(arena, request->jogs.items[0], ",").count : 0;
    return numbers > 1 ? numbers - 1 : 1;
}

// On a job of its own, since the plan loads the stages again and lists what it reads of them.
static bool find_units(Job *job, const MotionRequest *request, const char *path, AxisUnits *units) {
    Job *trial = job_new(job->arena);
    trial->options = job->options;
    *units = (AxisUnits){.search = {trial, request}};
    if (path && !request->track_position.given && !request->track_velocity.given) {
        TrajectoryOptions options = motion_options(trial, request);
        options.velocity = options.acceleration = 0;
        options.find_stages = note_units;
        options.context = units;
        const Source *source = source_open(&job->sources, path, &job->error);
        if (source)
            trajectory_read(job->arena, source, &options, &job->error);
    } else {
        Trajectory *trajectory = trajectory_new(job->arena, "the motion", "move");
        for (size_t axis = described_axes(job->arena, request); axis > 0; axis--)
            trajectory_add_axis(trajectory, "Axis");
        note_units(units, trajectory, NULL, &job->error);
    }
    if (units->count > 0)
        job->error = (Error){0};
    return units->count > 0;
}

static bool any_has_unit(Arena *arena, Words values) {
    for (size_t i = 0; i < values.count; i++)
        if (option_has_unit(arena, values.items[i]))
            return true;
    return false;
}

// For an option with a number for each axis, after `others` numbers of another kind.
static bool each_to_bare(Job *job, Argument *argument, const AxisUnits *units, size_t others,
                         int per_s) {
    OptionMeasure *measures = NEW(job->arena, OptionMeasure, others + units->count);
    for (size_t axis = 0; axis < units->count; axis++)
        measures[others + axis] = (OptionMeasure){true, units->unit[axis], per_s};
    return option_to_bare(job, argument, measures, others + units->count);
}

static bool series_to_bare(Job *job, const char *name, Words *values, const AxisUnits *units,
                           size_t others, int per_s) {
    Words bare = {0};
    for (size_t i = 0; i < values->count; i++) {
        Argument argument = {.name = name, .text = values->items[i]};
        if (!each_to_bare(job, &argument, units, others, per_s))
            return false;
        LIST_PUSH(job->arena, &bare, argument.text);
    }
    *values = bare;
    return true;
}

// One number serves all axes, so with a unit it needs them to share theirs.
static bool rate_to_bare(Job *job, Argument *argument, const AxisUnits *units, int per_s) {
    for (size_t axis = 1; axis < units->count; axis++)
        if (!same_unit(units->unit[0], units->unit[axis]) &&
            option_has_unit(job->arena, argument->text))
            return FAIL(&job->error,
                        "the axes have different units, so --%s %s cannot hold for all; give a "
                        "bare number, or leave it to the stages' maxima",
                        argument->name, argument->text);
    return option_to_bare(job, argument, &(OptionMeasure){true, units->unit[0], per_s}, 1);
}

bool motion_to_bare(Job *job, MotionRequest *request, const char *path) {
    Arena *arena = job->arena;
    if (!any_has_unit(arena, request->moves) && !any_has_unit(arena, request->jogs) &&
        !option_has_unit(arena, request->start.text) &&
        !option_has_unit(arena, request->velocity.text) &&
        !option_has_unit(arena, request->acceleration.text))
        return true;
    AxisUnits units;
    return find_units(job, request, path, &units) &&
           series_to_bare(job, "move", &request->moves, &units, 0, 0) &&
           series_to_bare(job, "jog", &request->jogs, &units, 1, 1) &&
           each_to_bare(job, &request->start, &units, 0, 0) &&
           rate_to_bare(job, &request->velocity, &units, 1) &&
           rate_to_bare(job, &request->acceleration, &units, 2);
}
