#include "workflow/motion/described.h"

#include "engine/laws/law.h"
#include "engine/motion/jog.h"
#include "engine/motion/moves.h"
#include "engine/motion/verify.h"
#include "workflow/load.h"
#include "workflow/motion/stages.h"
#include "workflow/option_numbers.h"

#include <math.h>
#include <string.h>

// Gives the trajectory its axes, with their stages and where --start puts them.
static bool begin(Job *job, Trajectory *trajectory, size_t axes, const TrajectoryOptions *options) {
    for (size_t axis = 1; axis <= axes; axis++)
        trajectory_add_axis(trajectory, text_format(job->arena, "Axis%zu", axis));
    return trajectory_bind(trajectory, options, NULL, &job->error) &&
           motion_place_at_start(job, trajectory, options);
}

// The values of a repeatable option: rows of `width` numbers, as many as the first one has.
typedef struct {
    size_t width;
    LIST(const double *) rows;
} Commands;

static bool read_commands(Job *job, const char *name, Words values, size_t others,
                          Commands *commands) {
    Text all = {.arena = job->arena};
    for (size_t i = 0; i < values.count; i++) {
        const char *text = values.items[i];
        double *row = NEW(job->arena, double, others + TRAJECTORY_MAX_AXES);
        if (!option_numbers(job, name, text, i ? commands->width : others + 1,
                            i ? commands->width : others + TRAJECTORY_MAX_AXES, row,
                            &commands->width))
            return false;
        LIST_PUSH(job->arena, &commands->rows, row);
        text_printf(&all, "%s%s", i ? " " : "", text);
    }
    bool single = commands->rows.count == 1 && commands->width == 1;
    Cell value = single ? cell_precise(commands->rows.items[0][0], 10) : cell_text(all.bytes);
    job_setting(job, (Setting){name, value, NULL, "option"});
    return true;
}

static bool plan_moves(Job *job, const MotionRequest *request, Trajectory *trajectory,
                       const TrajectoryOptions *options) {
    Commands moves = {0};
    if (!read_commands(job, "move", request->moves, 0, &moves) ||
        !begin(job, trajectory, moves.width, options))
        return false;
    const char *asked = job_text(job, &request->profile);
    bool trapezoid = asked ? text_same(asked, "trapezoid")
                           : usual_profile(trajectory->axes[0].stage) == PROFILE_TRAPEZOID;
    trajectory->type = trapezoid ? "trapezoid" : "sgamma";
    if (!asked)
        job_setting(job, (Setting){"profile", cell_text(trajectory->type), NULL, "default"});
    Profile profile = {.kind = trapezoid ? PROFILE_TRAPEZOID : PROFILE_SGAMMA,
                       .velocity = options->velocity,
                       .acceleration = options->acceleration};
    return moves_plan(trajectory, profile, moves.rows.items, moves.rows.count, &job->error);
}

static bool given_or_limit(Job *job, const char *option, double given, double limit,
                           double *number) {
    *number = given > 0 ? given : limit;
    return (*number > 0 && isfinite(*number)) ||
           FAIL(&job->error,
                "this motion needs --%s, or the stage's maximum from --config or --set", option);
}

static bool plan_jog(Job *job, const MotionRequest *request, Trajectory *trajectory,
                     const TrajectoryOptions *options) {
    Commands jogs = {0};
    double accelerations[TRAJECTORY_MAX_AXES], tick_s = 0;
    if (!read_commands(job, "jog", request->jogs, 1, &jogs) ||
        !begin(job, trajectory, jogs.width - 1, options) ||
        !profiler_tick(trajectory->axes[0].stage, &tick_s, &job->error))
        return false;
    for (size_t axis = 0; axis < trajectory->axis_count; axis++) {
        Stage *stage = trajectory->axes[axis].stage;
        double most = fmin(trajectory->axes[axis].limits.acceleration,
                           stage_number(stage, "JogMaximumAcceleration"));
        const Law *law = law_find(stage_text(stage, "CorrectorType"));
        if (law && law->acceleration_key)
            most = fmin(most, stage_number(stage, law->acceleration_key));
        if (!given_or_limit(job, "acceleration", options->acceleration, most, &accelerations[axis]))
            return false;
    }
    JogStep *steps = NEW(job->arena, JogStep, jogs.rows.count);
    for (size_t i = 0; i < jogs.rows.count; i++) {
        steps[i].duration_s = jogs.rows.items[i][0];
        memcpy(steps[i].velocity, jogs.rows.items[i] + 1, sizeof steps[i].velocity);
        if (!(steps[i].duration_s > 0))
            return FAIL(&job->error, "--jog starts with a time above 0, not %g",
                        steps[i].duration_s);
    }
    trajectory_add_jog(trajectory, steps, jogs.rows.count, accelerations, tick_s);
    jog_check_limits(trajectory);
    return true;
}

// The column that --column setpoint=NAME names, else the only one beside the time.
static bool find_voltage(Job *job, const Capture *capture, const double **volts) {
    const Axis *axis = &capture->axes.items[0];
    size_t others = 0;
    for (size_t i = 0; i < capture->columns.count; i++)
        if (capture->columns.items[i].values != axis->signal[ROLE_TIME]) {
            *volts = capture->columns.items[i].values;
            others++;
        }
    if (others != 1 && !job_need(job, capture, axis, ROLE_SETPOINT))
        return false;
    *volts = others == 1 ? *volts : axis->signal[ROLE_SETPOINT];
    for (size_t row = 0; row < capture->rows; row++)
        if (!isfinite((*volts)[row]))
            return FAIL(&job->error, "%s: the voltage has a gap in row %zu", capture->name,
                        row + 1);
    return capture->period_s > 0 ||
           FAIL(&job->error,
                "%s: tracking needs evenly spaced rows, with a time column or --period",
                capture->name);
}

static bool read_tracking(Job *job, const MotionRequest *request, AnalogTracking *tracking) {
    bool velocity = request->track_velocity.given;
    const Argument *option = velocity ? &request->track_velocity : &request->track_position;
    double numbers[] = {0, 0, 0, 1};
    size_t count = 0;
    if (!option_numbers(job, option->name, job_text(job, option), 2, velocity ? 4 : 2, numbers,
                        &count))
        return false;
    *tracking = (AnalogTracking){.mode = velocity ? TRACK_VELOCITY : TRACK_POSITION,
                                 .offset_v = numbers[0],
                                 .scale = numbers[1],
                                 .dead_band_v = numbers[2],
                                 .order = numbers[3]};
    return (tracking->dead_band_v >= 0 && tracking->order >= 1) ||
           FAIL(&job->error, "--%s takes a dead band from 0 and an order from 1", option->name);
}

static bool plan_tracking(Job *job, const MotionRequest *request, Trajectory *trajectory,
                          const char *path, const TrajectoryOptions *options) {
    AnalogTracking tracking;
    const double *volts = NULL;
    const Capture *capture = read_tracking(job, request, &tracking) ? job_capture(job, path) : NULL;
    if (!capture || !find_voltage(job, capture, &volts) || !begin(job, trajectory, 1, options))
        return false;
    trajectory->name = capture->name;
    const TrajectoryAxis *axis = &trajectory->axes[0];
    tracking.cutoff_hz = stage_number(axis->stage, "TrackingCutOffFrequency");
    return given_or_limit(job, "velocity", options->velocity, axis->limits.velocity,
                          &tracking.velocity) &&
           given_or_limit(job, "acceleration", options->acceleration, axis->limits.acceleration,
                          &tracking.acceleration) &&
           profiler_tick(axis->stage, &tracking.tick_s, &job->error) &&
           trajectory_add_tracking(trajectory, &tracking, volts, capture->rows, capture->period_s,
                                   &job->error);
}

Trajectory *motion_plan_described(Job *job, const MotionRequest *request, const char *path,
                                  const TrajectoryOptions *options) {
    const char *kind = path ? "tracking" : request->jogs.count ? "jog" : "move";
    Trajectory *trajectory = trajectory_new(job->arena, kind, kind);
    bool planned = path                  ? plan_tracking(job, request, trajectory, path, options)
                   : request->jogs.count ? plan_jog(job, request, trajectory, options)
                                         : plan_moves(job, request, trajectory, options);
    if (planned && trajectory->ticks == TICKS_HELD)
        trajectory_check_backlash(trajectory);
    return planned && trajectory_is_finite(trajectory, &job->error) ? trajectory : NULL;
}
