// The states that last until they are left: jog, spin, slave, tracking and referencing.
#include "engine/controller/api.h"

#include "base/numeric.h"
#include "engine/controller/motion.h"

#include <string.h>

static int check_kind(ApiCall *call) {
    const char *kind = call->function->kind;
    if (kind && !text_same(kind, call->group->kind))
        return call_refuse(call, CODE_OBJECT, "it is for a %s group, and %s is %s", kind,
                           call->group->name, call->group->kind);
    for (size_t i = 0; i < call->axis_count; i++)
        if (call->axes[i].no_profile)
            return call_refuse(call, CODE_INCOMPATIBLE, "%s", call->axes[i].no_profile);
    return 0;
}

static int check_ready(ApiCall *call) {
    int code = check_kind(call);
    return code || state_is_ready(call->group->state) ? code : call_wrong_state(call, "ready");
}

static void start_at_rest(LiveAxis *axis, const char *category) {
    axis_start(axis, (AxisRun){RUN_VELOCITY, category, .acceleration = axis->profile.acceleration});
}

static int enable_jog(ApiCall *call) {
    int code = check_ready(call);
    if (code)
        return code;
    for (size_t i = 0; i < call->axis_count; i++)
        start_at_rest(&call->axes[i], "Jog");
    group_enter(call->controller, call->group, STATE_JOGGING, -1);
    return 0;
}

static bool has_velocity(ApiCall *call) {
    for (const LiveAxis *axis = call->axes; axis < call->axes + call->axis_count; axis++)
        if (axis->run.kind == RUN_STOP ||
            (axis->run.kind == RUN_VELOCITY && axis->now.velocity != axis->run.velocity))
            return false;
    call->code = call->axes->outcome;
    call->cause = call->code ? call->group->cause : NULL;
    return true;
}

static int check_velocities(ApiCall *call, int code) {
    for (size_t i = 0; i < call->axis_count; i++) {
        LiveAxis *axis = &call->axes[i];
        double velocity = fmin(axis->limits.velocity, axis_value(axis, "JogMaximumVelocity"));
        double most = fmin(axis->limits.acceleration, axis_value(axis, "JogMaximumAcceleration"));
        const double *given = call->numbers + 2 * i;
        if (fabs(given[0]) > velocity || !(given[1] > 0 && given[1] <= most))
            return call_refuse(
                call, code,
                "%s allows a velocity up to %g, and an acceleration above 0 and up to %g",
                axis->name, velocity, most);
    }
    return 0;
}

// The reply comes once the velocity is reached.
static int aim(ApiCall *call) {
    for (size_t i = 0; i < call->axis_count; i++) {
        call->axes[i].run.velocity = call->numbers[2 * i];
        call->axes[i].run.acceleration = call->numbers[2 * i + 1];
    }
    call->finished = has_velocity;
    return 0;
}

static int set_jog(ApiCall *call) {
    if (call->group->state != STATE_JOGGING)
        return call_wrong_state(call, "in jog mode");
    return check_velocities(call, CODE_JOG_RANGE) ? CODE_JOG_RANGE : aim(call);
}

// What is commanded, or with a variant what the profiler has now.
static int get_velocities(ApiCall *call) {
    for (const LiveAxis *axis = call->axes; axis < call->axes + call->axis_count; axis++) {
        bool now = call->function->variant, running = axis->run.kind == RUN_VELOCITY;
        call_reply(call, now ? axis->now.velocity : axis->run.velocity);
        call_reply(call, now       ? axis->now.acceleration
                         : running ? axis->run.acceleration
                                   : axis->profile.acceleration);
    }
    return check_kind(call);
}

static int get_jog_limits(ApiCall *call) {
    LiveAxis *axis = call->axes;
    int code = check_kind(call);
    return code
               ? code
               : call_reply_all(call, (double[]){fmin(axis->limits.velocity,
                                                      axis_value(axis, "JogMaximumVelocity")),
                                                 fmin(axis->limits.acceleration,
                                                      axis_value(axis, "JogMaximumAcceleration"))});
}

static int leave_mode(ApiCall *call) {
    static const int NEXT[] = {[STATE_JOGGING] = STATE_JOGGED,
                               [STATE_SPINNING] = STATE_SPUN,
                               [STATE_SLAVE] = STATE_SLAVED,
                               [STATE_TRACKING] = STATE_TRACKED};
    int mode = call->function->variant, code = check_kind(call);
    if (code)
        return code;
    if (call->group->state != mode || call->group->next_state >= 0)
        return call_wrong_state(call, state_words(mode));
    for (const LiveAxis *axis = call->axes; axis < call->axes + call->axis_count; axis++)
        if (mode == STATE_JOGGING && (axis->now.velocity != 0 || axis->run.velocity != 0))
            return call_refuse(call, CODE_STATE, "%s still jogs; set its velocity to 0 first",
                               axis->name);
    if (call->texts.count &&
        !(call->numbers[0] > 0 && call->numbers[0] <= call->axes->limits.acceleration))
        return call_refuse(call, CODE_SPIN_RANGE, "the acceleration must be above 0 and at most %g",
                           call->axes->limits.acceleration);
    for (LiveAxis *axis = call->axes; axis < call->axes + call->axis_count; axis++)
        axis_stop(axis,
                  call->texts.count             ? call->numbers[0]
                  : axis->run.kind == RUN_TRACK ? axis->tracked->law.acceleration
                                                : axis->limits.acceleration,
                  0);
    group_enter(call->controller, call->group, mode, NEXT[mode]);
    return call_wait_for_axes(call);
}

static int set_spin(ApiCall *call) {
    bool spinning = call->group->state == STATE_SPINNING && call->group->next_state < 0;
    int code = spinning ? 0 : check_ready(call);
    if (code || (code = check_velocities(call, CODE_SPIN_RANGE)))
        return code;
    start_at_rest(call->axes, "Spin");
    group_enter(call->controller, call->group, STATE_SPINNING, -1);
    return aim(call);
}

static int set_master(ApiCall *call) {
    const LiveAxis *master = controller_axis(call->controller, call->texts.items[0]);
    int code = check_kind(call);
    if (code)
        return code;
    if (!master)
        return call_refuse(call, CODE_POSITIONER, "there is no positioner \"%s\"",
                           call->texts.items[0]);
    if (master->group == call->group ||
        (call->axes->spindle_period > 0 && !(master->spindle_period > 0)))
        return call_refuse(call, CODE_SLAVE_NOT_SET, "%s cannot be the master of %s", master->name,
                           call->group->name);
    if (call->group->state == STATE_SLAVE)
        return call_wrong_state(call, "out of slave mode");
    call->group->master = master;
    call->group->ratio = call->numbers[1];
    return 0;
}

static int get_master(ApiCall *call) {
    if (!call->group->master)
        return call_refuse(call, CODE_SLAVE_NOT_SET, "%s has no master", call->group->name);
    call_reply_text(call, call->group->master->name);
    return call_reply(call, call->group->ratio);
}

static int enable_slave(ApiCall *call) {
    const LiveAxis *master = call->group->master;
    int code = check_ready(call);
    if (code)
        return code;
    if (!master)
        return call_refuse(call, CODE_SLAVE_NOT_SET, "%s has no master", call->group->name);
    if (!state_is_ready(master->group->state) && master->group->state != STATE_NOT_REFERENCED)
        return call_refuse(call, CODE_STATE,
                           "the master must be ready or not referenced, but is %s",
                           state_words(master->group->state));
    axis_start(call->axes, (AxisRun){.kind = RUN_SLAVE});
    group_enter(call->controller, call->group, STATE_SLAVE, -1);
    return 0;
}

static int set_tracking(ApiCall *call) {
    LiveAxis *axis = call->axes;
    const Port *port = controller_port(call->controller, call->texts.items[0]);
    const double *given = call->numbers, *limits = given + call->texts.count - 2;
    TrackingMode mode = (TrackingMode)call->function->variant;
    if (!port || port->digital || port->output)
        return call_refuse(call, CODE_OBJECT, "%s is no analog input", call->texts.items[0]);
    if (!(limits[0] > 0 && limits[0] <= axis->limits.velocity && limits[1] > 0 &&
          limits[1] <= axis->limits.acceleration) ||
        (mode == TRACK_VELOCITY && (given[3] < 0 || given[4] < 1)))
        return call_refuse(call, CODE_RANGE,
                           "velocity and acceleration must be above 0 and at most %g and %g, and "
                           "any order 1 or more",
                           axis->limits.velocity, axis->limits.acceleration);
    double cutoff_hz = axis_value(axis, "TrackingCutOffFrequency");
    axis->tracking[mode] =
        (Tracking){{mode, given[1], given[2], given[3], given[4], limits[0], limits[1],
                    cutoff_hz > 0 ? cutoff_hz : 0, call->controller->period_s},
                   port};
    return 0;
}

static int get_tracking(ApiCall *call) {
    const Tracking *tracking = &call->axes->tracking[call->function->variant];
    const AnalogTracking *law = &tracking->law;
    call_reply_text(call, tracking->port ? tracking->port->name : "");
    call_reply(call, law->offset_v);
    call_reply(call, law->scale);
    if (call->function->variant == TRACK_VELOCITY) {
        call_reply(call, law->dead_band_v);
        call_reply(call, law->order);
    }
    return call_reply_all(call, (double[]){law->velocity, law->acceleration});
}

// A positioner with no parameters for this kind of tracking stands still.
static int enable_tracking(ApiCall *call) {
    const char *type = call->texts.items[0];
    TrackingMode mode = text_same(type, "Position") ? TRACK_POSITION : TRACK_VELOCITY;
    int code = check_ready(call);
    if (code)
        return code;
    if (!word_matches("Position|Velocity", type))
        return call_refuse(call, CODE_OBJECT, "the type is Position or Velocity, not \"%s\"", type);
    bool any = false;
    for (LiveAxis *axis = call->axes; axis < call->axes + call->axis_count; axis++) {
        if (!axis->tracking[mode].port)
            continue;
        any = true;
        axis->tracked = &axis->tracking[mode];
        axis->track_origin = axis->now.setpoint;
        Biquad filter = biquad_lowpass(axis->tracked->law.cutoff_hz, call->controller->period_s);
        biquad_hold(&filter, axis->track_memory, axis->tracked->port->value);
        axis_start(axis, (AxisRun){.kind = RUN_TRACK});
    }
    if (!any)
        return call_refuse(call, CODE_STATE, "no positioner of %s has parameters for %s tracking",
                           call->group->name, type);
    group_enter(call->controller, call->group, STATE_TRACKING, -1);
    return 0;
}

static int start_referencing(ApiCall *call) {
    if (call->group->state != STATE_NOT_REFERENCED)
        return call_wrong_state(call, "initialised and not yet referenced");
    for (size_t i = 0; i < call->axis_count; i++)
        call->axes[i].latch = NAN;
    group_enter(call->controller, call->group, STATE_REFERENCING, -1);
    return 0;
}

static int check_referencing(ApiCall *call) {
    if (call->group->state != STATE_REFERENCING)
        return call_wrong_state(call, "referencing");
    for (size_t i = 0; i < call->axis_count; i++)
        if (call->axes[i].run.kind != RUN_REST)
            return call_refuse(call, CODE_STATE, "%s is still moving", call->axes[i].name);
    return check_kind(call);
}

static int stop_referencing(ApiCall *call) {
    int code = check_referencing(call);
    if (code)
        return code;
    call->group->switches_off = false;
    group_enter(call->controller, call->group, STATE_HOMED, -1);
    return 0;
}

static int move_to(ApiCall *call, double target) {
    Error error = {0};
    if (!axes_start_move(call->controller, call->axes, 1, &target, &call->axes->profile, &error))
        return call_not_modelled(call, "so long a move: %s", error.message);
    return call_wait_for_axes(call);
}

// Assumed: the home switch is high on its negative side, and the one index lies at its edge.
// A search that runs away from its edge ends at the end of run.
static int search(ApiCall *call, const char *action, const char *sensor, double velocity) {
    LiveAxis *axis = call->axes;
    bool index = text_same(action, "LatchOnIndex"), minus = text_same(sensor, "MinusEndOfRun");
    bool plus = word_matches("PlusEndOfRun|PositiveEndOfRun", sensor);
    if (!index && !minus && !plus && !text_same(sensor, "MechanicalZero"))
        return call_refuse(call, CODE_RANGE, "%s needs a sensor, not \"%s\"", action, sensor);
    double edge = index   ? axis->home_switch
                  : minus ? axis->switch_low
                  : plus  ? axis->switch_high
                          : axis->home_switch;
    double way = sign_of(velocity);
    double needed = index ? way : text_same(action, "LatchOnLowToHighTransition") == plus ? 1 : -1;
    bool ahead = way > 0 ? axis->now.setpoint <= edge : axis->now.setpoint >= edge;
    call->group->switches_off |= minus || plus;
    if (way != needed || !ahead || isinf(edge)) {
        start_at_rest(axis, "Jog");
        axis->run.velocity = velocity;
        return call_wait_for_axes(call);
    }
    axis->latch = strcasestr(action, "Index") ? axis->home_switch : edge;
    return move_to(call,
                   axis->latch + way * fmax(square(velocity) / (2 * axis->profile.acceleration),
                                            2 * axis->resolution));
}

static int reference(ApiCall *call) {
    static const char SEARCHES[] =
        "LatchOnLowToHighTransition|LatchOnHighToLowTransition|LatchOnIndex|"
        "LatchOnIndexAfterSensorHighToLow|LatchOnIndexAfterSensorHighToLowTransition";
    LiveAxis *axis = call->axes;
    const char *action = call->texts.items[0];
    double value = call->numbers[2];
    int code = check_referencing(call);
    if (code)
        return code;
    if (word_matches("SetPosition|SetPositionToHomePreset", action)) {
        value = text_same(action, "SetPosition") ? value
                                                 : stage_number_or(axis->stage, "HomePreset", 0);
        axis_shift(axis, value - axis->now.setpoint);
        axis->target = axis->now.setpoint;
        return 0;
    }
    if (text_same(action, "MoveRelative"))
        return move_to(call, axis->target + value);
    bool back = text_same(action, "MoveToPreviouslyLatchedPosition");
    if (!back && !word_matches(SEARCHES, action))
        return call_refuse(call, CODE_RANGE, "there is no referencing action \"%s\"", action);
    if (value == 0 || fabs(value) > axis->limits.velocity)
        return call_refuse(call, CODE_RANGE, "the velocity must not be 0, nor above %g",
                           axis->limits.velocity);
    if (back && isnan(axis->latch))
        return call_refuse(call, CODE_STATE,
                           "no position has been latched since GroupReferencingStart");
    axis->profile.velocity = fabs(value);
    return back ? move_to(call, axis->latch) : search(call, action, call->texts.items[1], value);
}

static int get_switches(ApiCall *call) {
    return call_reply(call, axis_switches(call->axes));
}

#define SLAVE(group_kind)                                                                          \
    {group_kind "SlaveParametersSet", "Gsd", set_master, .kind = (group_kind)},                    \
        {group_kind "SlaveParametersGet", "Goo", get_master, .kind = (group_kind)},                \
        {group_kind "SlaveModeEnable", "G", enable_slave, .kind = (group_kind)}, {                 \
        group_kind "SlaveModeDisable", "G", leave_mode, STATE_SLAVE, .kind = (group_kind)          \
    }

const ApiFunction MODE_CALLS[] = {
    {"GroupJogModeEnable", "G", .run = enable_jog},
    {"GroupJogModeDisable", "G", leave_mode, .variant = STATE_JOGGING},
    {"GroupJogParametersSet", "A[dd", .run = set_jog},
    {"GroupJogParametersGet", "A[oo", .run = get_velocities},
    {"GroupJogCurrentGet", "A[oo", get_velocities, .variant = 1},
    {"PositionerJogMaximumVelocityAndAccelerationGet", "Poo", .run = get_jog_limits},
    {"GroupSpinParametersSet", "Gdd", set_spin, .kind = "Spindle"},
    {"GroupSpinParametersGet", "Goo", get_velocities, .kind = "Spindle"},
    {"GroupSpinCurrentGet", "Goo", get_velocities, 1, .kind = "Spindle"},
    {"GroupSpinModeStop", "Gd", leave_mode, STATE_SPINNING, .kind = "Spindle"},
    SLAVE("SingleAxis"),
    SLAVE("Spindle"),
    {"PositionerAnalogTrackingPositionParametersSet", "Ps4d", set_tracking,
     .variant = TRACK_POSITION},
    {"PositionerAnalogTrackingPositionParametersGet", "P5o", get_tracking,
     .variant = TRACK_POSITION},
    {"PositionerAnalogTrackingVelocityParametersSet", "Psdddidd", set_tracking,
     .variant = TRACK_VELOCITY},
    {"PositionerAnalogTrackingVelocityParametersGet", "P7o", get_tracking,
     .variant = TRACK_VELOCITY},
    {"GroupAnalogTrackingModeEnable", "Gs", .run = enable_tracking},
    {"GroupAnalogTrackingModeDisable", "G", leave_mode, .variant = STATE_TRACKING},
    {"GroupReferencingStart", "G", .run = start_referencing},
    {"GroupReferencingStop", "G", .run = stop_referencing},
    {"GroupReferencingActionExecute", "Pssd", .run = reference},
    {"PositionerHardwareStatusGet", "Po", .run = get_switches},
    {0},
};
