#include "cli/motion.h"

#include "engine/motion/jog.h"
#include "engine/motion/profile.h"
#include "engine/motion/verify.h"

#include <string.h>

bool call_numbers(Call *call, const char *name, const char *text, size_t least, size_t most,
                  double *numbers, size_t *count) {
    *count = 0;
    for (const char *at = text;; at++) {
        at += strspn(at, " ");
        size_t size = strcspn(at, ",");
        if (*count == most ||
            !text_to_number(text_slice(call->job->arena, at, size), &numbers[*count]))
            break;
        ++*count;
        at += size;
        if (!*at && *count >= least)
            return true;
        if (!*at)
            break;
    }
    if (least == most)
        return FAIL(&call->job->error, "--%s takes %zu number%s here, not \"%s\"", name, least,
                    least == 1 ? "" : "s with commas between them", text);
    return FAIL(&call->job->error,
                "--%s takes %zu to %zu numbers with commas between them, not \"%s\"", name, least,
                most, text);
}

static double number_or_zero(Call *call, const char *name) {
    return call_given(call, name) ? call_number(call, name) : 0;
}

// The values of a repeatable option with commas between them; NULL when there are none.
static const char *joined(Call *call, const char *name) {
    Text all = {.arena = call->job->arena};
    const char *text = NULL;
    for (size_t i = 0; (text = call_nth(call, name, i)); i++)
        text_printf(&all, "%s%s", i ? "," : "", text);
    if (all.size)
        job_setting(call->job, (Setting){name, cell_text(all.bytes), NULL, "option"});
    return all.bytes;
}

TrajectoryOptions call_trajectory_options(Call *call) {
    return (TrajectoryOptions){.type = call_text(call, "type"),
                               .velocity = number_or_zero(call, "velocity"),
                               .acceleration = number_or_zero(call, "acceleration"),
                               .executions = (size_t)number_or_zero(call, "executions"),
                               .rate_hz = number_or_zero(call, "rate"),
                               .clock_hz = number_or_zero(call, "clock"),
                               .interpolation = call_text(call, "interpolation"),
                               .time_limit_s = number_or_zero(call, "time-limit"),
                               .assume = joined(call, "assume"),
                               .channels = call_text(call, "channels"),
                               .unit = call_text(call, "unit"),
                               .export_type = call_text(call, "export"),
                               .find_stages = call_find_stages,
                               .context = call};
}

bool call_has_motion(const Call *call) {
    return call_given(call, "move") || call_given(call, "jog");
}

bool call_place_at_start(Call *call, Trajectory *trajectory, const TrajectoryOptions *options) {
    if (options->start_count == 0 || trajectory->absolute)
        return true;
    if (!trajectory_start_fits(trajectory, options, &call->job->error))
        return false;
    for (size_t axis = 0; axis < trajectory->axis_count; axis++)
        trajectory_shift(trajectory, axis, options->start[axis]);
    trajectory->absolute = true;
    return true;
}

bool call_servo_period(Call *call, Trajectory *trajectory, double *period_s) {
    Stage *stage = trajectory->axes[0].stage;
    bool given = stage && stage_has(stage, "CorrectorISRPeriod");
    if (!stage || (!given && trajectory->period_s > 0)) {
        *period_s = trajectory->period_s;
        return true;
    }
    if (!servo_period(stage, period_s, &call->job->error))
        return false;
    if (!given && fixed_servo_period(stage) == 0)
        findings_add(&trajectory->findings, SEVERITY_NOTE, "period-assumed",
                     "The servo period was taken as %g us. Give --config, or --set "
                     "CorrectorISRPeriod=SECONDS, if yours differs.",
                     *period_s * 1e6);
    return true;
}

static bool is_named(const char *axis_name, const char *name) {
    const char *dot = strrchr(axis_name, '.');
    return text_same(axis_name, name) || (dot && text_same(dot + 1, name));
}

bool call_chosen_axis(Call *call, const Trajectory *trajectory, size_t *axis) {
    bool given = call_given(call, "axis");
    const char *name = call_text(call, given ? "axis" : "positioner");
    double number = 0;
    bool numbered = given && text_to_number(name, &number);
    Text names = {.arena = call->job->arena};
    for (*axis = 0; *axis < trajectory->axis_count; ++*axis) {
        const char *own = trajectory->axes[*axis].name;
        if (is_named(own, name) || (numbered && number == (double)*axis + 1))
            return true;
        text_printf(&names, "%s%s", *axis ? ", " : "", own);
    }
    if (given || trajectory->axis_count == 0)
        return FAIL(&call->job->error, "--axis takes a number from 1 or one of: %s",
                    text_string(&names));
    for (*axis = 0; *axis < trajectory->axis_count; ++*axis)
        if (trajectory_extent(trajectory, *axis).velocity.value > 0)
            return true;
    *axis = 0;
    return true;
}

// What is found of the master stays with the slave's motion, which depends on it.
static Trajectory *gear_slave(Call *call, Trajectory *master) {
    size_t axis = 0;
    if (!call_chosen_axis(call, master, &axis))
        return NULL;
    Trajectory *slave = trajectory_slave(master, axis, call_number(call, "slave"));
    TrajectoryAxis *own = &slave->axes[0];
    const char *positioner = call_text(call, "slave-positioner");
    own->name = positioner ? positioner : own->name;
    own->stage = positioner ? job_stage(call->job, positioner) : master->axes[axis].stage;
    if (!own->stage)
        return NULL;
    limits_from_stage(own->stage, &own->limits);
    trajectory_verify(master);
    slave->findings = master->findings;
    return slave;
}

static bool check_choice(Call *call, const char *path) {
    bool tracking = call_given(call, "track-position") || call_given(call, "track-velocity");
    int sources = (path != NULL) + call_given(call, "move") + call_given(call, "jog");
    if (sources != 1)
        return FAIL(&call->job->error, "give %s a trajectory file, --move or --jog",
                    sources ? "only one of" : "one of");
    if (tracking && !path)
        return FAIL(&call->job->error,
                    "tracking takes a file with the voltage, not --move or --jog");
    if (call_given(call, "track-position") && call_given(call, "track-velocity"))
        return FAIL(&call->job->error, "give only one of --track-position and --track-velocity");
    if (call_given(call, "slave-positioner") && !call_given(call, "slave"))
        return FAIL(&call->job->error, "--slave-positioner needs --slave RATIO");
    if ((!path || tracking) && call_given(call, "executions"))
        return FAIL(&call->job->error,
                    "--executions is for trajectory files; repeat --move or --jog");
    return true;
}

static Trajectory *read_file(Call *call, const char *path, const TrajectoryOptions *options) {
    const Source *source = source_open(&call->job->sources, path, &call->job->error);
    Trajectory *trajectory =
        source ? trajectory_read(call->job->arena, source, options, &call->job->error) : NULL;
    if (!trajectory || !call_place_at_start(call, trajectory, options))
        return NULL;
    if (!options->type)
        job_setting(call->job, (Setting){"type", cell_text(trajectory->type), NULL, "detected"});
    return trajectory;
}

Trajectory *call_trajectory(Call *call, const char *path) {
    TrajectoryOptions options = call_trajectory_options(call);
    double *start = NEW(call->job->arena, double, TRAJECTORY_MAX_AXES);
    options.start = start;
    if (!check_choice(call, path) ||
        (call_given(call, "start") &&
         !call_numbers(call, "start", call_text(call, "start"), 1, TRAJECTORY_MAX_AXES, start,
                       &options.start_count)))
        return NULL;
    bool described =
        !path || call_given(call, "track-position") || call_given(call, "track-velocity");
    Trajectory *trajectory =
        described ? call_described_motion(call, path, &options) : read_file(call, path, &options);
    if (trajectory && call_given(call, "slave"))
        trajectory = gear_slave(call, trajectory);
    if (trajectory && !trajectory->unit)
        trajectory->unit = options.unit || trajectory->axis_count == 0
                               ? options.unit
                               : stage_text(trajectory->axes[0].stage, "Unit");
    return trajectory;
}
