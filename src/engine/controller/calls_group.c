// A group's life: initialising, homing, enabling, moving and aborting, and reading its signals.
#include "engine/controller/api.h"

#include "base/numeric.h"
#include "engine/controller/motion.h"

// Assumed: how long a motor takes to initialise.
static const double INITIALISING_S = 0.1;

static int initialise(ApiCall *call) {
    if (!state_is_uninitialised(call->group->state))
        return call_wrong_state(call, "not initialised (GroupKill makes it so)");
    size_t cycles = (size_t)whole_periods(INITIALISING_S, call->controller->period_s);
    for (size_t i = 0; i < call->axis_count; i++)
        axis_start(&call->axes[i], (AxisRun){RUN_PAUSE, .cycles = cycles});
    group_enter(call->controller, call->group, STATE_INITIALISING, STATE_NOT_REFERENCED);
    return call_wait_for_axes(call);
}

static int check_profiles(ApiCall *call) {
    for (size_t i = 0; i < call->axis_count; i++)
        if (call->axes[i].no_profile)
            return call_refuse(call, CODE_INCOMPATIBLE, "%s", call->axes[i].no_profile);
    return 0;
}

// Each axis goes straight to its home switch, and all at once.
static int home(ApiCall *call) {
    Controller *controller = call->controller;
    if (call->group->state != STATE_NOT_REFERENCED)
        return call_wrong_state(call, "initialised and not yet referenced");
    if (check_profiles(call))
        return CODE_INCOMPATIBLE;
    double timeout_s = 0;
    for (LiveAxis *axis = call->axes; axis < call->axes + call->axis_count; axis++) {
        Profile profile = axis->profile;
        double velocity = axis_value(axis, "HomeSearchMaximumVelocity");
        double acceleration = axis_value(axis, "HomeSearchMaximumAcceleration");
        double allowed_s = axis_value(axis, "HomeSearchTimeOut");
        profile.velocity = velocity > 0 ? velocity : profile.velocity;
        profile.acceleration = acceleration > 0 ? acceleration : profile.acceleration;
        timeout_s = fmax(timeout_s, allowed_s > 0 ? fmin(allowed_s, 1e6) : 1e6);
        bool stays =
            text_same(stage_text(axis->stage, "HomeSearchSequenceType"), "CurrentPositionAsHome");
        Error error = {0};
        if (!axes_start_move(controller, axis, 1, stays ? &axis->now.setpoint : &axis->home_switch,
                             &profile, &error))
            return call_not_modelled(call, "so long a search: %s", error.message);
        axis->run.category = "Home";
    }
    call->group->home_deadline = controller->cycle + (size_t)(timeout_s / controller->period_s);
    group_enter(controller, call->group, STATE_HOMING, STATE_HOMED);
    return call_wait_for_axes(call);
}

static int kill_groups(ApiCall *call) {
    Controller *controller = call->controller;
    for (size_t i = 0; i < controller->group_count; i++)
        if (!call->group || call->group == &controller->groups[i])
            group_cut(controller, &controller->groups[i], STATE_KILLED, CODE_EMERGENCY,
                      "the group was killed");
    return 0;
}

static int disable(ApiCall *call) {
    if (!state_is_ready(call->group->state))
        return call_wrong_state(call, "ready");
    group_cut(call->controller, call->group, STATE_DISABLED, 0, NULL);
    return 0;
}

static int enable(ApiCall *call) {
    if (!state_is_disabled(call->group->state))
        return call_wrong_state(call, "disabled");
    group_enter(call->controller, call->group, STATE_ENABLED, -1);
    return 0;
}

// A positioner may start while others of its group move on their own (Features 3.4).
static bool may_move(const ApiCall *call) {
    const LiveGroup *group = call->group;
    if (group->state != STATE_MOVING || group->next_state != STATE_MOVED ||
        call->axis_count == group->count)
        return state_is_ready(group->state);
    return call->axes->run.kind == RUN_REST;
}

static int move(ApiCall *call) {
    if (!may_move(call))
        return call_wrong_state(call, "ready");
    if (check_profiles(call))
        return CODE_INCOMPATIBLE;
    double targets[TRAJECTORY_MAX_AXES];
    Profile profiles[TRAJECTORY_MAX_AXES];
    for (size_t i = 0; i < call->axis_count; i++) {
        const LiveAxis *axis = &call->axes[i];
        targets[i] = call->numbers[i] + (call->function->variant ? axis->target : 0);
        profiles[i] = axis->profile;
        double slack = 1e-12 * fabs(targets[i]); // of a sum of relative moves
        if (targets[i] < axis->user_low - slack || targets[i] > axis->user_high + slack)
            return call_refuse(call, CODE_RANGE, "%s would go to %.10g; its travel is %g to %g",
                               axis->name, targets[i], axis->user_low, axis->user_high);
    }
    Error error = {0};
    if (!axes_start_move(call->controller, call->axes, call->axis_count, targets, profiles, &error))
        return call_not_modelled(call, "so long a move: %s", error.message);
    for (size_t i = 0; i < call->axis_count; i++)
        call->axes[i].run.with_group = call->axis_count > 1;
    group_enter(call->controller, call->group, STATE_MOVING, STATE_MOVED);
    return call_wait_for_axes(call);
}

static bool has_stopped(ApiCall *call) {
    for (size_t i = 0; i < call->axis_count; i++)
        if (call->axes[i].run.kind == RUN_STOP)
            return false;
    return true;
}

static int abort_move(ApiCall *call) {
    LiveGroup *group = call->group;
    bool whole = call->axis_count == group->count;
    if (group->state != STATE_MOVING &&
        !(whole && (group->state == STATE_JOGGING || group->state == STATE_TRAJECTORY ||
                    group->state == STATE_SPINNING)))
        return call_wrong_state(call, "moving");
    if (!whole && (call->axes->run.with_group || call->axes->run.kind == RUN_REST))
        return call_refuse(call, CODE_STATE, "%s has no move of its own; abort its group",
                           call->axes->name);
    double factor = call->texts.count ? call->numbers[0] : 1;
    if (factor < 1 || factor > 100)
        return call_refuse(call, CODE_RANGE, "the multiplier must be from 1 to 100");
    for (LiveAxis *axis = call->axes; axis < call->axes + call->axis_count; axis++)
        axis_stop(axis, factor * axis->profile.acceleration, CODE_ABORTED);
    group->cause = "the motion was aborted";
    group_enter(call->controller, group, STATE_MOVING, STATE_ABORTED);
    call->finished = has_stopped;
    return 0;
}

static int get_state(ApiCall *call) {
    return call_reply(call, call->group->state);
}

enum {
    POSITION,
    SETPOINT,
    TARGET,
    FOLLOWING,
    VELOCITY,
    SET_VELOCITY,
    ACCELERATION,
    SET_ACCELERATION,
    OUTPUT,
    BUSY
};

static int get_signal(ApiCall *call) {
    for (const LiveAxis *axis = call->axes; axis < call->axes + call->axis_count; axis++) {
        const double signals[] = {[POSITION] = axis->position,
                                  [SETPOINT] = axis->now.setpoint,
                                  [TARGET] = axis->target,
                                  [FOLLOWING] = axis->now.error,
                                  [VELOCITY] = axis->velocity,
                                  [SET_VELOCITY] = axis->now.velocity,
                                  [ACCELERATION] = axis->acceleration,
                                  [SET_ACCELERATION] = axis->now.acceleration,
                                  [OUTPUT] = axis->output,
                                  [BUSY] = axis->run.kind == RUN_PLAN ||
                                           axis->run.kind == RUN_SETTLE || axis->now.velocity != 0};
        call_reply(call, signals[call->function->variant]);
    }
    return 0;
}

const ApiFunction GROUP_CALLS[] = {
    {"GroupInitialize", "G", .run = initialise},
    {"GroupInitializeNoEncoderReset", "G", .run = initialise},
    {"GroupHomeSearch", "G", .run = home},
    {"GroupKill", "G", .run = kill_groups},
    {"KillAll", "", .run = kill_groups},
    {"GroupMotionDisable", "G", .run = disable},
    {"GroupMotionEnable", "G", .run = enable},
    {"GroupMoveAbsolute", "A[d", .run = move},
    {"GroupMoveRelative", "A[d", move, .variant = 1},
    {"GroupMoveAbort", "A", .run = abort_move},
    {"GroupMoveAbortFast", "Ai", .run = abort_move},
    {"GroupStatusGet", "Go", .run = get_state},
    {"GroupPositionCurrentGet", "A[o", get_signal, .variant = POSITION},
    {"GroupPositionSetpointGet", "A[o", get_signal, .variant = SETPOINT},
    {"GroupPositionTargetGet", "A[o", get_signal, .variant = TARGET},
    {"GroupCurrentFollowingErrorGet", "A[o", get_signal, .variant = FOLLOWING},
    {"GroupVelocityCurrentGet", "A[o", get_signal, .variant = VELOCITY},
    {"GroupVelocitySetpointGet", "A[o", get_signal, .variant = SET_VELOCITY},
    {"GroupAccelerationCurrentGet", "A[o", get_signal, .variant = ACCELERATION},
    {"GroupAccelerationSetpointGet", "A[o", get_signal, .variant = SET_ACCELERATION},
    {"GroupCorrectorOutputGet", "A[o", get_signal, .variant = OUTPUT},
    {"GroupMotionStatusGet", "A[o", get_signal, .variant = BUSY},
    {0},
};
