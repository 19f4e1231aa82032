// Booting, and the servo cycle: inputs, setpoints, the loops, their safeties, events and gathering.
#include "engine/controller/controller.h"

#include "base/numeric.h"
#include "engine/controller/cycle.h"
#include "engine/controller/motion.h"

// Assumed: the end-of-run switches lie this share of the travel beyond its limits.
static const double SWITCH_MARGIN = 0.01;
// With no fatal following error, a loop counts as lost here, far from overflow.
static const double RUNAWAY_ERROR = 1e15;
enum { TRACE_POINTS = 4000, MOST_FAULT_FINDINGS = 10 };

static bool boot_loop(Controller *controller, LiveAxis *axis, Error *error) {
    Corrector corrector;
    Error cause = {0};
    if (corrector_from_stage(axis->stage, &corrector, &cause)) {
        axis->servo = servo_start(&corrector);
        return corrector.law->fixed_period_s == 0 ||
               FAIL(error, "%s has the corrector %s, and run simulates only an XPS", axis->name,
                    corrector.law->name);
    }
    axis->no_corrector = text_format(controller->arena, "%s", cause.message);
    return !axis->plant || FAIL(error, "%s", cause.message);
}

static bool boot_axis(Controller *controller, LiveAxis *axis, bool ready, Error *error) {
    Stage *stage = axis->stage;
    double period_s = 0;
    Error cause = {0};
    if (!servo_period(stage, &period_s, error) || !boot_loop(controller, axis, error) ||
        !motion_done_from_stage(stage, &axis->done, error))
        return false;
    if (period_s != controller->period_s)
        return FAIL(error, "%s and %s have different servo periods", controller->axes->name,
                    axis->name);
    if (!profile_from_stage(stage, &axis->profile, &cause))
        axis->no_profile = text_format(controller->arena, "%s", cause.message);
    axis->run_arena = arena_child(controller->arena);
    axis->plant_arena = arena_child(controller->arena);
    axis->limits = (AxisLimits){-INFINITY, INFINITY, INFINITY, INFINITY};
    limits_from_stage(stage, &axis->limits);
    if (text_same(axis->group->kind, "Spindle")) {
        axis->spindle_period = stage_number_or(stage, "SpindlePeriod", 360);
        axis->limits.low = -INFINITY;
        axis->limits.high = INFINITY;
    }
    double margin = SWITCH_MARGIN * (axis->limits.high - axis->limits.low);
    axis->switch_low = (axis->user_low = axis->limits.low) - margin;
    axis->switch_high = (axis->user_high = axis->limits.high) + margin;
    axis->resolution = encoder_resolution(stage);
    double fatal = stage_number(stage, "FatalFollowingError");
    axis->fatal_error = axis->warning_error = fatal > 0 ? fatal : RUNAWAY_ERROR;
    axis->velocity_filter =
        biquad_lowpass(axis_value(axis, "CurrentVelocityCutOffFrequency"), period_s);
    axis->acceleration_filter =
        biquad_lowpass(axis_value(axis, "CurrentAccelerationCutOffFrequency"), period_s);
    axis->latch = NAN;
    // It stands on its home switch, where the counter reads 0 until it is homed.
    double home = stage_number_or(stage, "HomePreset", 0);
    axis->home_switch = axis->position = axis->target = axis->now.setpoint = home;
    if (!ready)
        axis_shift(axis, -home);
    return true;
}

bool controller_boot(Controller *controller, bool ready, Error *error) {
    double tick_s = 0;
    controller->period_s = DEFAULT_SERVO_PERIOD_S;
    if (controller->axis_count &&
        (!servo_period(controller->axes->stage, &controller->period_s, error) ||
         !profiler_tick(controller->axes->stage, &tick_s, error)))
        return false;
    controller->tick_cycles = (size_t)fmax(1, round(tick_s / controller->period_s));
    controller->trace_stride = 1;
    for (size_t i = 0; i < controller->axis_count; i++)
        if (!boot_axis(controller, &controller->axes[i], ready, error))
            return false;
    for (size_t i = 0; i < controller->group_count; i++) {
        LiveGroup *group = &controller->groups[i];
        group->trajectory_arena = arena_child(controller->arena);
        group->memory.arena = controller->arena;
        group->state = -1;
        group_enter(controller, group, ready ? STATE_HOMED : STATE_BOOT, -1);
    }
    return true;
}

// A digital input holds its value until the next row; an analog one runs straight to it.
static void read_inputs(Controller *controller) {
    const double *times_s = controller->input_times_s;
    double now_s = controller_time_s(controller) + 1e-6 * controller->period_s;
    size_t row = controller->input_row, last = controller->input_rows - 1;
    while (row < last && times_s[row + 1] <= now_s)
        row++;
    controller->input_row = row;
    double share = row < last ? (now_s - times_s[row]) / (times_s[row + 1] - times_s[row]) : 0;
    for (size_t i = 0; i < controller->ports.count; i++) {
        Port *port = controller->ports.items[i];
        if (!port->table)
            continue;
        port->value = port->table[row];
        if (!port->digital && share > 0)
            port->value += share * (port->table[row + 1] - port->table[row]);
    }
}

// Short of the slow subnormal numbers.
static double filtered(const Biquad *filter, double *memory, double input) {
    double output = first_order_step(filter, memory, input);
    if (fabs(*memory) < 1e-150)
        *memory = 0;
    return output;
}

// With its motor off, a stage stays where it is.
static void close_loop(const Controller *controller, LiveAxis *axis) {
    bool powered = state_is_powered(axis->group->state);
    double position = axis->position, period_s = controller->period_s,
           last_output = axis->reported_output;
    if (!powered)
        axis->now = (Cycle){.setpoint = position, .target = axis->target = position};
    else if (axis->plant)
        position = mechanics_measure(&axis->mechanics) + axis->offset;
    else
        position = axis->now.setpoint;
    double step = position - axis->position;
    axis->velocity = filtered(&axis->velocity_filter, &axis->velocity_memory, step / period_s);
    axis->acceleration = filtered(&axis->acceleration_filter, &axis->acceleration_memory,
                                  (step - axis->step) / square(period_s));
    axis->step = step;
    axis->position = position;
    axis->now.error = axis->now.setpoint - position;
    axis->peak_error = fmax(axis->peak_error, fabs(axis->now.error));
    axis->output = axis->reported_output = axis->gathered_output = 0;
    if (!powered || axis->no_corrector)
        return;
    const Corrector *corrector = &axis->servo.corrector;
    axis->output = servo_step(&axis->servo, &axis->now);
    bool bare = corrector->conventions & CONVENTION_OUTPUT_WITHOUT_EXCITATION;
    axis->reported_output = axis->output - (bare ? axis->now.excitation : 0);
    axis->gathered_output =
        corrector->conventions & CONVENTION_LATE_OUTPUT ? last_output : axis->reported_output;
    if (axis->plant)
        mechanics_advance(&axis->mechanics,
                          axis->output -
                              (corrector->law->drive == DRIVE_POSITION ? axis->offset : 0));
}

static int state_after_following_error(int state) {
    static const int STATES[][2] = {{STATE_MOVING, STATE_MOVING_ERROR},
                                    {STATE_SPINNING, STATE_MOVING_ERROR},
                                    {STATE_SLAVE, STATE_SLAVE_ERROR},
                                    {STATE_JOGGING, STATE_JOGGING_ERROR},
                                    {STATE_TRAJECTORY, STATE_TRAJECTORY_ERROR},
                                    {STATE_TRACKING, STATE_TRACKING_ERROR},
                                    {STATE_EXCITATION, STATE_EXCITATION_ERROR},
                                    {STATE_REFERENCING, STATE_REFERENCING_ERROR},
                                    {STATE_BRAKING, STATE_BRAKED}};
    for (size_t i = 0; i < COUNT_OF(STATES); i++)
        if (STATES[i][0] == state)
            return STATES[i][1];
    return state_is_ready(state) ? STATE_READY_ERROR : STATE_HOMING_ERROR;
}

static const char *fault(Controller *controller, const LiveAxis *axis, const char *id,
                         const char *what, double value) {
    const char *cause = text_format(controller->arena, isnan(value) ? "%s %s" : "%s %s %.7g",
                                    axis->name, what, value);
    if (controller->faults++ < MOST_FAULT_FINDINGS)
        findings_add(controller->findings, SEVERITY_ERROR, id, "At %.4f s, %s.",
                     controller_time_s(controller), cause);
    return cause;
}

// The cases of Features 5.2 that a simulation can meet.
static void watch_travel(Controller *controller, LiveAxis *axis) {
    LiveGroup *group = axis->group;
    double setpoint = axis->now.setpoint, velocity = axis->now.velocity;
    bool bounded = group->state == STATE_TRAJECTORY ||
                   (group->state == STATE_SLAVE && group->master->group->state != STATE_HOMING);
    double slack = fmax(axis->resolution, 1e-9);
    const char *id = "emergency-brake";
    if (!group->switches_off && ((axis->position > axis->switch_high && velocity > 0) ||
                                 (axis->position < axis->switch_low && velocity < 0)))
        group_brake(controller, group, CODE_END_OF_RUN,
                    fault(controller, axis, id, "ran into its end of run at", axis->position));
    else if (bounded &&
             (setpoint > axis->limits.high + slack || setpoint < axis->limits.low - slack))
        group_brake(controller, group, CODE_TRAVEL,
                    fault(controller, axis, id, "left its travel at", setpoint));
    else if (group->state == STATE_TRAJECTORY &&
             fabs(velocity) > axis->limits.velocity * (1 + LIMIT_SLACK))
        group_brake(
            controller, group, CODE_PATH_VELOCITY,
            fault(controller, axis, id, "passed its MaximumVelocity of", axis->limits.velocity));
}

static void watch(Controller *controller, LiveAxis *axis) {
    LiveGroup *group = axis->group;
    bool inhibited = controller->inhibit && controller->inhibit->value != 0;
    if (!state_is_uninitialised(group->state) &&
        (inhibited || (axis->fault && axis->fault->value != 0)))
        group_cut(controller, group, STATE_STOPPED, CODE_EMERGENCY,
                  fault(controller, axis, "emergency-stop",
                        inhibited ? "was stopped by the inhibit input" : "had a fault", NAN));
    if (!state_is_powered(group->state))
        return;
    if (!(fabs(axis->now.error) <= axis->fatal_error)) {
        axis->errors |= FAULT_FOLLOWING;
        group_cut(controller, group, state_after_following_error(group->state), CODE_FOLLOWING,
                  fault(controller, axis, "fatal-following-error",
                        "passed its FatalFollowingError of", axis->fatal_error));
    } else if (group->state == STATE_HOMING && controller->cycle > group->home_deadline) {
        axis->errors |= FAULT_HOME_TIMEOUT;
        group_cut(controller, group, STATE_HOMING_TIMEOUT, CODE_HOME_TIMEOUT,
                  "homing took longer than HomeSearchTimeOut");
    } else if (group->state != STATE_BRAKING) {
        watch_travel(controller, axis);
    }
}

static double larger(double a, double b) {
    return fabs(b) > fabs(a) ? b : a;
}

// Each point has the largest error of its stretch. When the trace is full, its points are paired.
static void trace(Controller *controller) {
    bool fresh = controller->cycle % controller->trace_stride == 0;
    if (fresh && controller->trace_time_s.count == TRACE_POINTS) {
        for (size_t k = 0; k < TRACE_POINTS / 2; k++)
            controller->trace_time_s.items[k] = controller->trace_time_s.items[2 * k];
        for (size_t i = 0; i < controller->axis_count; i++) {
            LiveAxis *axis = &controller->axes[i];
            double *errors = axis->trace_error.items;
            for (size_t k = 0; k < TRACE_POINTS / 2; k++) {
                axis->trace_position.items[k] = axis->trace_position.items[2 * k];
                errors[k] = larger(errors[2 * k], errors[2 * k + 1]);
            }
            axis->trace_position.count = axis->trace_error.count = TRACE_POINTS / 2;
        }
        controller->trace_time_s.count = TRACE_POINTS / 2;
        controller->trace_stride *= 2;
    }
    if (fresh)
        LIST_PUSH(controller->arena, &controller->trace_time_s, controller_time_s(controller));
    for (size_t i = 0; i < controller->axis_count; i++) {
        LiveAxis *axis = &controller->axes[i];
        if (fresh) {
            LIST_PUSH(controller->arena, &axis->trace_position, axis->position);
            LIST_PUSH(controller->arena, &axis->trace_error, 0);
        }
        double *error = &axis->trace_error.items[axis->trace_error.count - 1];
        *error = larger(*error, axis->now.error);
    }
}

void controller_step(Controller *controller) {
    if (controller->input_rows)
        read_inputs(controller);
    for (int slaves = 0; slaves < 2; slaves++)
        for (size_t i = 0; i < controller->axis_count; i++)
            if ((controller->axes[i].group->state == STATE_SLAVE) == slaves)
                axis_advance(controller, &controller->axes[i]);
    for (size_t i = 0; i < controller->group_count; i++)
        trajectory_step(controller, &controller->groups[i]);
    for (size_t i = 0; i < controller->axis_count; i++)
        close_loop(controller, &controller->axes[i]);
    for (size_t i = 0; i < controller->axis_count; i++)
        watch(controller, &controller->axes[i]);
    for (size_t i = 0; i < controller->axis_count; i++)
        if (controller->axes[i].compare)
            compare_step(controller, &controller->axes[i]);
    events_step(controller);
    gathering_step(controller);
    trace(controller);
    controller->cycle++;
    for (size_t i = 0; i < controller->group_count; i++)
        group_advance(controller, &controller->groups[i]);
}
