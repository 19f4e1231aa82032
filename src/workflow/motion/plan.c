#include "workflow/motion/plan.h"

#include "engine/motion/axis_units.h"
#include "engine/motion/jog.h"
#include "engine/motion/profile.h"
#include "engine/motion/verify.h"
#include "workflow/motion/described.h"
#include "workflow/motion/group_rules.h"
#include "workflow/motion/stages.h"
#include "workflow/option_numbers.h"

#include <string.h>

static double number_or_zero(Job *job, const Argument *argument) {
    return argument->given ? job_number(job, argument) : 0;
}

// The values of a repeatable option with commas between them; NULL when there are none.
static const char *joined(Job *job, const char *name, Words values) {
    Text all = {.arena = job->arena};
    for (size_t i = 0; i < values.count; i++)
        text_printf(&all, "%s%s", i ? "," : "", values.items[i]);
    if (all.size)
        job_setting(job, (Setting){name, cell_text(all.bytes), NULL, "option"});
    return all.bytes;
}

bool motion_is_described(const MotionRequest *request) {
    return request->moves.count || request->jogs.count;
}

TrajectoryOptions motion_options(Job *job, const MotionRequest *request) {
    StageSearch *search = NEW(job->arena, StageSearch, 1);
    *search = (StageSearch){job, request};
    return (TrajectoryOptions){.type = job_text(job, &request->type),
                               .velocity = number_or_zero(job, &request->velocity),
                               .acceleration = number_or_zero(job, &request->acceleration),
                               .executions = (size_t)number_or_zero(job, &request->executions),
                               .rate_hz = number_or_zero(job, &request->rate_hz),
                               .clock_hz = number_or_zero(job, &request->clock_hz),
                               .interpolation = job_text(job, &request->interpolation),
                               .time_limit_s = number_or_zero(job, &request->time_limit_s),
                               .assume = joined(job, "assume", request->assumptions),
                               .channels = job_text(job, &request->channels),
                               .unit = job_text(job, &request->unit),
                               .export_type = job_text(job, &request->export_type),
                               .find_stages = motion_find_stages,
                               .context = search};
}

bool motion_servo_period(Job *job, Trajectory *trajectory, double *period_s) {
    Stage *stage = trajectory->axes[0].stage;
    bool given = stage && stage_has(stage, "CorrectorISRPeriod");
    if (!stage || (!given && trajectory->period_s > 0)) {
        *period_s = trajectory->period_s;
        return true;
    }
    if (!servo_period(stage, period_s, &job->error))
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

bool motion_chosen_axis(Job *job, const MotionRequest *request, const Trajectory *trajectory,
                        size_t *axis) {
    bool given = request->axis.given;
    const char *name = job_text(job, given ? &request->axis : &job->options.positioner);
    double number = 0;
    bool numbered = given && text_to_number(name, &number);
    Text names = {.arena = job->arena};
    for (*axis = 0; *axis < trajectory->axis_count; ++*axis) {
        const char *own = trajectory->axes[*axis].name;
        if (is_named(own, name) || (numbered && number == (double)*axis + 1))
            return true;
        text_printf(&names, "%s%s", *axis ? ", " : "", own);
    }
    if (given || trajectory->axis_count == 0)
        return FAIL(&job->error, "--axis takes a number from 1 or one of: %s", text_string(&names));
    for (*axis = 0; *axis < trajectory->axis_count; ++*axis)
        if (trajectory_extent(trajectory, *axis).velocity.value > 0)
            return true;
    *axis = 0;
    return true;
}

// What is found of the master stays with the slave's motion, which depends on it.
static Trajectory *gear_slave(Job *job, const MotionRequest *request, Trajectory *master) {
    size_t axis = 0;
    if (!motion_chosen_axis(job, request, master, &axis))
        return NULL;
    Trajectory *slave = trajectory_slave(master, axis, job_number(job, &request->slave));
    TrajectoryAxis *own = &slave->axes[0];
    const char *positioner = job_text(job, &request->slave_positioner);
    own->name = positioner ? positioner : own->name;
    own->stage = positioner ? job_stage(job, positioner) : master->axes[axis].stage;
    if (!own->stage)
        return NULL;
    own->unit = positioner ? stage_text(own->stage, "Unit") : master->axes[axis].unit;
    own->unit = own->unit ? own->unit : request->unit.text;
    trajectory_relate_units(slave);
    limits_from_stage(own->stage, &own->limits);
    trajectory_verify(master);
    slave->findings = master->findings;
    if (positioner)
        motion_check_slave_group(job, master->axes[axis].stage, slave);
    return slave;
}

static bool check_choice(Job *job, const MotionRequest *request, const char *path) {
    bool tracking = request->track_position.given || request->track_velocity.given;
    int sources = (path != NULL) + (request->moves.count > 0) + (request->jogs.count > 0);
    if (sources != 1)
        return FAIL(&job->error, "give %s a trajectory file, --move or --jog",
                    sources ? "only one of" : "one of");
    if (tracking && !path)
        return FAIL(&job->error, "tracking takes a file with the voltage, not --move or --jog");
    if (request->track_position.given && request->track_velocity.given)
        return FAIL(&job->error, "give only one of --track-position and --track-velocity");
    if (request->slave_positioner.given && !request->slave.given)
        return FAIL(&job->error, "--slave-positioner needs --slave RATIO");
    if ((!path || tracking) && request->executions.given)
        return FAIL(&job->error, "--executions is for trajectory files; repeat --move or --jog");
    return true;
}

static Trajectory *read_file(Job *job, const char *path, const TrajectoryOptions *options) {
    const Source *source = source_open(&job->sources, path, &job->error);
    Trajectory *trajectory =
        source ? trajectory_read(job->arena, source, options, &job->error) : NULL;
    if (!trajectory || !motion_place_at_start(job, trajectory, options))
        return NULL;
    if (!options->type)
        job_setting(job, (Setting){"type", cell_text(trajectory->type), NULL, "detected"});
    return trajectory;
}

static void note_mixed_units(Trajectory *trajectory, const TrajectoryOptions *options) {
    Text text = {.arena = trajectory->arena};
    for (size_t i = 0; i < trajectory->axis_count; i++) {
        const TrajectoryAxis *axis = &trajectory->axes[i];
        text_printf(&text, "%s%s in %s", i ? ", " : "", axis->name,
                    axis->unit ? axis->unit : "no stated unit");
    }
    if (trajectory->path_unit)
        text_printf(&text, ". Lengths along the path are in %s.", trajectory->path_unit);
    else
        text_printf(&text, ". The path has no length or speed.");
    bool bare = options->velocity > 0 || options->acceleration > 0;
    findings_add(&trajectory->findings, bare ? SEVERITY_WARNING : SEVERITY_NOTE, "mixed-units",
                 "Each axis's numbers are in its own unit: %s%s", text.bytes,
                 bare ? " --velocity and --acceleration apply to the bare numbers, so they mean "
                        "another speed for each axis: check the peaks."
                      : "");
}

Trajectory *motion_plan(Job *job, const MotionRequest *request, const char *path) {
    TrajectoryOptions options = motion_options(job, request);
    double *start = NEW(job->arena, double, TRAJECTORY_MAX_AXES);
    options.start = start;
    if (!check_choice(job, request, path) ||
        (request->start.given && !option_numbers(job, "start", job_text(job, &request->start), 1,
                                                 TRAJECTORY_MAX_AXES, start, &options.start_count)))
        return NULL;
    bool described = !path || request->track_position.given || request->track_velocity.given;
    Trajectory *trajectory = described ? motion_plan_described(job, request, path, &options)
                                       : read_file(job, path, &options);
    if (trajectory && request->slave.given)
        trajectory = gear_slave(job, request, trajectory);
    if (trajectory)
        motion_check_plan(job, request, trajectory);
    if (trajectory && trajectory_mixes_units(trajectory))
        note_mixed_units(trajectory, &options);
    return trajectory;
}
