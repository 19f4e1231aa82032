// The motions that options describe: moves, a jog, and the tracking of a recorded voltage.
#include "cli/motion.h"

#include "engine/laws/law.h"
#include "engine/motion/jog.h"
#include "engine/motion/moves.h"
#include "engine/motion/verify.h"

#include <math.h>
#include <string.h>

// Gives the trajectory its axes, with their stages and where --start puts them.
static bool begin(Call *call, Trajectory *trajectory, size_t axes,
                  const TrajectoryOptions *options) {
    for (size_t axis = 1; axis <= axes; axis++)
        trajectory_add_axis(trajectory, text_format(call->job->arena, "Axis%zu", axis));
    return trajectory_bind(trajectory, options, NULL, &call->job->error) &&
           call_place_at_start(call, trajectory, options);
}

// The values of a repeatable option: rows of `width` numbers, as many as the first one has.
typedef struct {
    size_t width;
    LIST(const double *) rows;
} Commands;

static bool read_commands(Call *call, const char *name, size_t others, Commands *commands) {
    Text all = {.arena = call->job->arena};
    const char *text = NULL;
    for (size_t i = 0; (text = call_nth(call, name, i)); i++) {
        double *row = NEW(call->job->arena, double, others + TRAJECTORY_MAX_AXES);
        if (!call_numbers(call, name, text, i ? commands->width : others + 1,
                          i ? commands->width : others + TRAJECTORY_MAX_AXES, row,
                          &commands->width))
            return false;
        LIST_PUSH(call->job->arena, &commands->rows, row);
        text_printf(&all, "%s%s", i ? " " : "", text);
    }
    bool single = commands->rows.count == 1 && commands->width == 1;
    Cell value = single ? cell_precise(commands->rows.items[0][0], 10) : cell_text(all.bytes);
    job_setting(call->job, (Setting){name, value, NULL, "option"});
    return true;
}

static bool plan_moves(Call *call, Trajectory *trajectory, const TrajectoryOptions *options) {
    Commands moves = {0};
    if (!read_commands(call, "move", 0, &moves) || !begin(call, trajectory, moves.width, options))
        return false;
    const char *asked = call_text(call, "profile");
    bool trapezoid = asked ? text_same(asked, "trapezoid")
                           : usual_profile(trajectory->axes[0].stage) == PROFILE_TRAPEZOID;
    trajectory->type = trapezoid ? "trapezoid" : "sgamma";
    if (!asked)
        job_setting(call->job, (Setting){"profile", cell_text(trajectory->type), NULL, "default"});
    Profile profile = {.kind = trapezoid ? PROFILE_TRAPEZOID : PROFILE_SGAMMA,
                       .velocity = options->velocity,
                       .acceleration = options->acceleration};
    return moves_plan(trajectory, profile, moves.rows.items, moves.rows.count, &call->job->error);
}

static bool given_or_limit(Call *call, const char *option, double given, double limit,
                           double *number) {
    *number = given > 0 ? given : limit;
    return (*number > 0 && isfinite(*number)) ||
           FAIL(&call->job->error,
                "this motion needs --%s, or the stage's maximum from --config or --set", option);
}

static bool plan_jog(Call *call, Trajectory *trajectory, const TrajectoryOptions *options) {
    Commands jogs = {0};
    double accelerations[TRAJECTORY_MAX_AXES], tick_s = 0;
    if (!read_commands(call, "jog", 1, &jogs) ||
        !begin(call, trajectory, jogs.width - 1, options) ||
        !profiler_tick(trajectory->axes[0].stage, &tick_s, &call->job->error))
        return false;
    for (size_t axis = 0; axis < trajectory->axis_count; axis++) {
        Stage *stage = trajectory->axes[axis].stage;
        double most = fmin(trajectory->axes[axis].limits.acceleration,
                           stage_number(stage, "JogMaximumAcceleration"));
        const Law *law = law_find(stage_text(stage, "CorrectorType"));
        if (law && law->acceleration_key)
            most = fmin(most, stage_number(stage, law->acceleration_key));
        if (!given_or_limit(call, "acceleration", options->acceleration, most,
                            &accelerations[axis]))
            return false;
    }
    JogStep *steps = NEW(call->job->arena, JogStep, jogs.rows.count);
    for (size_t i = 0; i < jogs.rows.count; i++) {
        steps[i].duration_s = jogs.rows.items[i][0];
        memcpy(steps[i].velocity, jogs.rows.items[i] + 1, sizeof steps[i].velocity);
        if (!(steps[i].duration_s > 0))
            return FAIL(&call->job->error, "--jog starts with a time above 0, not %g",
                        steps[i].duration_s);
    }
    trajectory_add_jog(trajectory, steps, jogs.rows.count, accelerations, tick_s);
    jog_check_limits(trajectory);
    return true;
}

// The column that --column setpoint=NAME names, else the only one beside the time.
static bool find_voltage(Call *call, const Capture *capture, const double **volts) {
    const Axis *axis = &capture->axes.items[0];
    size_t others = 0;
    for (size_t i = 0; i < capture->columns.count; i++)
        if (capture->columns.items[i].values != axis->signal[ROLE_TIME]) {
            *volts = capture->columns.items[i].values;
            others++;
        }
    if (others != 1 && !job_need(call->job, capture, axis, ROLE_SETPOINT))
        return false;
    *volts = others == 1 ? *volts : axis->signal[ROLE_SETPOINT];
    for (size_t row = 0; row < capture->rows; row++)
        if (!isfinite((*volts)[row]))
            return FAIL(&call->job->error, "%s: the voltage has a gap in row %zu", capture->name,
                        row + 1);
    return capture->period_s > 0 ||
           FAIL(&call->job->error,
                "%s: tracking needs evenly spaced rows, with a time column or --period",
                capture->name);
}

static bool read_tracking(Call *call, AnalogTracking *tracking) {
    bool velocity = call_given(call, "track-velocity");
    const char *option = velocity ? "track-velocity" : "track-position";
    double numbers[] = {0, 0, 0, 1};
    size_t count = 0;
    if (!call_numbers(call, option, call_text(call, option), 2, velocity ? 4 : 2, numbers, &count))
        return false;
    *tracking = (AnalogTracking){.mode = velocity ? TRACK_VELOCITY : TRACK_POSITION,
                                 .offset_v = numbers[0],
                                 .scale = numbers[1],
                                 .dead_band_v = numbers[2],
                                 .order = numbers[3]};
    return (tracking->dead_band_v >= 0 && tracking->order >= 1) ||
           FAIL(&call->job->error, "--%s takes a dead band from 0 and an order from 1", option);
}

static bool plan_tracking(Call *call, Trajectory *trajectory, const char *path,
                          const TrajectoryOptions *options) {
    AnalogTracking tracking;
    const double *volts = NULL;
    const Capture *capture = read_tracking(call, &tracking) ? job_capture(call->job, path) : NULL;
    if (!capture || !find_voltage(call, capture, &volts) || !begin(call, trajectory, 1, options))
        return false;
    trajectory->name = capture->name;
    const TrajectoryAxis *axis = &trajectory->axes[0];
    tracking.cutoff_hz = stage_number(axis->stage, "TrackingCutOffFrequency");
    return given_or_limit(call, "velocity", options->velocity, axis->limits.velocity,
                          &tracking.velocity) &&
           given_or_limit(call, "acceleration", options->acceleration, axis->limits.acceleration,
                          &tracking.acceleration) &&
           profiler_tick(axis->stage, &tracking.tick_s, &call->job->error) &&
           trajectory_add_tracking(trajectory, &tracking, volts, capture->rows, capture->period_s,
                                   &call->job->error);
}

Trajectory *call_described_motion(Call *call, const char *path, const TrajectoryOptions *options) {
    const char *kind = path ? "tracking" : call_given(call, "jog") ? "jog" : "move";
    Trajectory *trajectory = trajectory_new(call->job->arena, kind, kind);
    bool planned = path                      ? plan_tracking(call, trajectory, path, options)
                   : call_given(call, "jog") ? plan_jog(call, trajectory, options)
                                             : plan_moves(call, trajectory, options);
    if (planned && trajectory->ticks == TICKS_HELD)
        trajectory_check_backlash(trajectory);
    return planned && trajectory_is_finite(trajectory, &call->job->error) ? trajectory : NULL;
}
