#include "engine/controller/motion.h"

#include "base/numeric.h"

#include <string.h>

enum { MOST_STATE_CHANGES = 20000 };

double axis_value(LiveAxis *axis, const char *key) {
    for (size_t i = 0; i < axis->kept.count; i++)
        if (strcmp(axis->kept.items[i].key, key) == 0)
            return axis->kept.items[i].value;
    return stage_number(axis->stage, key);
}

void axis_keep(Controller *controller, LiveAxis *axis, const char *key, double value) {
    for (size_t i = 0; i < axis->kept.count; i++)
        if (strcmp(axis->kept.items[i].key, key) == 0) {
            axis->kept.items[i].value = value;
            return;
        }
    LIST_PUSH(controller->arena, &axis->kept,
              (KeptValue){text_format(controller->arena, "%s", key), value});
}

double axis_rounded(const LiveAxis *axis, double position) {
    if (!(axis->resolution > 0))
        return position;
    double rounded = round(position / axis->resolution) * axis->resolution;
    // A target that is whole counts but for the last bit stays as it was typed.
    return fabs(rounded - position) < 1e-6 * axis->resolution ? position : rounded;
}

void axis_shift(LiveAxis *axis, double distance) {
    double *const places[] = {&axis->offset,      &axis->home_switch,  &axis->switch_low,
                              &axis->switch_high, &axis->target,       &axis->position,
                              &axis->latch,       &axis->now.setpoint, &axis->now.target,
                              &axis->track_origin};
    for (size_t i = 0; i < COUNT_OF(places); i++)
        *places[i] += distance;
}

unsigned axis_switches(const LiveAxis *axis) {
    enum { HOME = 4, MINUS = 256, PLUS = 512 };
    return (axis->position < axis->home_switch ? HOME : 0) |
           (axis->position < axis->switch_low ? MINUS : 0) |
           (axis->position > axis->switch_high ? PLUS : 0);
}

void axis_start(LiveAxis *axis, AxisRun run) {
    arena_free(axis->run_arena);
    axis->run = run;
    axis->outcome = 0;
}

bool axis_start_plan(Controller *controller, LiveAxis *axis, const Trajectory *plan, size_t place,
                     Error *error) {
    axis_start(axis, (AxisRun){0});
    if (!setpoints_sample(axis->run_arena, plan, place,
                          (Sampling){.period_s = controller->period_s}, &axis->run.setpoints,
                          error))
        return false;
    axis->run.kind = RUN_PLAN;
    axis->run.cycles = axis->run.setpoints.cycles;
    return true;
}

// The fastest profile along the line that keeps each axis within its own.
static Profile joint_profile(const Profile *profiles, const double *distances, size_t count,
                             double length) {
    Profile joint = {PROFILE_SGAMMA, INFINITY, INFINITY, .tick_s = profiles->tick_s};
    for (size_t i = 0; i < count; i++) {
        if (distances[i] == 0)
            continue;
        double stretch = length / fabs(distances[i]);
        joint.velocity = fmin(joint.velocity, profiles[i].velocity * stretch);
        joint.acceleration = fmin(joint.acceleration, profiles[i].acceleration * stretch);
        joint.shortest_jerk_s = fmax(joint.shortest_jerk_s, profiles[i].shortest_jerk_s);
        joint.longest_jerk_s = fmax(joint.longest_jerk_s, profiles[i].longest_jerk_s);
    }
    return joint;
}

bool axes_start_move(Controller *controller, LiveAxis *axes, size_t count, const double *targets,
                     const Profile *profiles, Error *error) {
    Arena scratch = {0};
    Trajectory *plan = trajectory_new(&scratch, "the move", "sgamma");
    double distances[TRAJECTORY_MAX_AXES], length = 0;
    for (size_t i = 0; i < count; i++) {
        trajectory_add_axis(plan, axes[i].name)->start = axes[i].now.setpoint;
        distances[i] = axis_rounded(&axes[i], targets[i]) - axes[i].now.setpoint;
        length = hypot(length, distances[i]);
    }
    MovePlan move = {0};
    if (length > 0) {
        Profile joint = joint_profile(profiles, distances, count, length);
        move = profile_plan(&joint, length);
        trajectory_add_move(plan, (Place){0}, &joint, distances);
    }
    bool started = true;
    for (size_t i = 0; i < count && started; i++) {
        AxisRun *run = &axes[i].run;
        started = axis_start_plan(controller, &axes[i], plan, i, error);
        if (!started)
            break;
        run->category = "SGamma";
        run->move = move;
        axes[i].target = targets[i];
        run->setpoints.position[run->cycles - 1] = axis_rounded(&axes[i], targets[i]);
    }
    arena_free(&scratch);
    return started;
}

void axis_stop(LiveAxis *axis, double deceleration, int outcome) {
    axis_start(axis,
               (AxisRun){RUN_STOP, .category = axis->run.category, .acceleration = deceleration});
    axis->outcome = outcome;
}

static void hold(LiveAxis *axis, double setpoint) {
    axis->now = (Cycle){.setpoint = setpoint, .target = setpoint};
}

static unsigned move_phase(const MovePlan *move, double time_s) {
    double ramp_s = 2 * move->jerk_s + move->accelerating_s;
    double slowing_s = time_s - ramp_s - move->cruising_s;
    if (time_s >= ramp_s && slowing_s < 0)
        return PHASE_VELOCITY;
    double into_s = (slowing_s < 0 ? time_s : slowing_s) - move->jerk_s;
    if (into_s < 0 || into_s >= move->accelerating_s)
        return 0;
    return slowing_s < 0 ? PHASE_ACCELERATION : PHASE_DECELERATION;
}

static void follow_plan(const Controller *controller, LiveAxis *axis) {
    AxisRun *run = &axis->run;
    const Setpoints *plan = &run->setpoints;
    size_t k = run->cycle++;
    axis->now = (Cycle){.setpoint = plan->position[k],
                        .velocity = plan->velocity[k],
                        .acceleration = plan->acceleration[k],
                        .jerk = plan->jerk[k],
                        .target = plan->target[k]};
    axis->phases = !run->category ? PHASE_EXCITATION
                                  : PHASE_MOTION | PHASE_UNSETTLED |
                                        move_phase(&run->move, ((double)k + 0.5) * plan->period_s);
    if (run->cycle < run->cycles)
        return;
    axis->moving_s = (double)k * controller->period_s;
    axis->settling_s = 0;
    bool settles = axis->done.windowed && run->category && axis->group->state != STATE_HOMING;
    run->kind = settles ? RUN_SETTLE : RUN_REST;
    axis->phases = settles ? PHASE_UNSETTLED : 0;
}

// Features 3.5, with the means taken from the end of the profile.
static void settle(Controller *controller, LiveAxis *axis) {
    AxisRun *run = &axis->run;
    const MotionDone *rule = &axis->done;
    double period_s = controller->period_s;
    size_t k = run->errors.count,
           span = (size_t)clamp(round(rule->mean_period_s / period_s), 1, 1e9);
    LIST_PUSH(axis->run_arena, &run->errors, axis->now.error);
    LIST_PUSH(axis->run_arena, &run->positions, axis->position - axis->step);
    hold(axis, axis->now.setpoint);
    axis->phases = PHASE_UNSETTLED;
    run->error_sum += run->errors.items[k] - (k >= span ? run->errors.items[k - span] : 0);
    size_t used = min_size(k + 1, span);
    double travel = axis->position - run->positions.items[k + 1 - used];
    bool calm = fabs(run->error_sum) < rule->position_threshold * (double)used &&
                fabs(travel) < rule->velocity_threshold * (double)used * period_s;
    run->calm_cycles = calm ? run->calm_cycles + 1 : 0;
    axis->settling_s = (double)k * period_s;
    if ((double)run->calm_cycles > round(rule->checking_time_s / period_s)) {
        run->kind = RUN_REST;
        axis->phases = 0;
    } else if (axis->settling_s >= rule->timeout_s) {
        axis->errors |= FAULT_MOTION_TIMEOUT;
        int state = axis->group->state == STATE_REFERENCING ? STATE_REFERENCING_ERROR
                                                            : STATE_MOTION_TIMEOUT;
        group_cut(controller, axis->group, state, CODE_MOTION_TIMEOUT,
                  text_format(controller->arena, "%s did not settle within %g s", axis->name,
                              rule->timeout_s));
    }
}

static void ramp(LiveAxis *axis, double wanted, double acceleration, double period_s) {
    double before = axis->now.velocity, most = acceleration * period_s;
    double velocity = fabs(wanted - before) <= most * (1 + 1e-6)
                          ? wanted
                          : before + copysign(most, wanted - before);
    hold(axis, axis->now.setpoint + period_s * (before + velocity) / 2);
    axis->target = axis->now.setpoint;
    axis->now.velocity = velocity;
    axis->now.acceleration = (velocity - before) / period_s;
    if (velocity != 0 || before != 0)
        axis->phases = PHASE_MOTION | PHASE_UNSETTLED | (velocity == before ? PHASE_VELOCITY : 0);
}

static void track(LiveAxis *axis, double period_s) {
    const AnalogTracking *law = &axis->tracked->law;
    Biquad filter = biquad_lowpass(law->cutoff_hz, period_s);
    double volts = biquad_step(&filter, axis->track_memory, axis->tracked->port->value);
    double wanted = tracking_demand(law, volts);
    if (law->mode == TRACK_POSITION)
        wanted = tracking_approach_velocity(law, axis->track_origin + wanted - axis->now.setpoint,
                                            axis->now.velocity);
    ramp(axis, clamp(wanted, -law->velocity, law->velocity), law->acceleration, period_s);
}

static void follow_master(LiveAxis *axis) {
    const LiveAxis *master = axis->group->master;
    double ratio = axis->group->ratio;
    hold(axis, axis->now.setpoint + ratio * master->setpoint_step);
    axis->target = axis->now.setpoint;
    axis->now.velocity = ratio * master->now.velocity;
    axis->now.acceleration = ratio * master->now.acceleration;
    axis->now.jerk = ratio * master->now.jerk;
}

void axis_advance(Controller *controller, LiveAxis *axis) {
    AxisRun *run = &axis->run;
    double before = axis->now.setpoint;
    axis->phases = 0;
    if (run->kind == RUN_PLAN) {
        follow_plan(controller, axis);
    } else if (run->kind == RUN_SETTLE) {
        settle(controller, axis);
    } else if (run->kind == RUN_TRACK) {
        track(axis, controller->period_s);
    } else if (run->kind == RUN_SLAVE) {
        follow_master(axis);
    } else if (run->kind == RUN_VELOCITY || (run->kind == RUN_STOP && axis->now.velocity != 0)) {
        ramp(axis, run->velocity, run->acceleration, controller->period_s);
    } else if (run->kind == RUN_STOP) {
        hold(axis, axis->target = axis_rounded(axis, before));
        run->kind = RUN_REST;
    } else {
        hold(axis, before);
    }
    if (run->kind == RUN_PAUSE) {
        axis->now.excitation = run->excitation ? run->excitation[run->cycle] : 0;
        if (++run->cycle >= run->cycles)
            run->kind = RUN_REST;
        else if (run->excitation)
            axis->phases = PHASE_EXCITATION;
    }
    axis->setpoint_step = axis->now.setpoint - before;
    double turn = axis->spindle_period;
    if (turn > 0 && run->kind != RUN_PLAN && run->kind != RUN_SETTLE)
        axis_shift(axis, -turn * floor(axis->now.setpoint / turn));
}

// The stage starts at rest where it stands, with the integrator holding any steady load.
static void power_on(Controller *controller, LiveAxis *axis) {
    hold(axis, axis->target = axis_rounded(axis, axis->position));
    if (axis->no_corrector)
        return;
    Corrector corrector = axis->servo.corrector;
    axis->servo = servo_start(&corrector);
    if (!axis->plant)
        return;
    bool positions = corrector.law->drive == DRIVE_POSITION;
    double origin = axis->now.setpoint - axis->offset;
    arena_free(axis->plant_arena);
    axis->mechanics = mechanics_start(axis->plant_arena, axis->plant, origin,
                                      positions ? origin : 0, controller->seed++);
    double load = (positions ? axis->now.setpoint : 0) + mechanics_load(&axis->mechanics);
    double held = corrector.law->hold(&axis->servo, &axis->now, load);
    mechanics_preload(&axis->mechanics, held - (positions ? axis->offset : 0));
}

void group_enter(Controller *controller, LiveGroup *group, int state, int next) {
    for (size_t i = 0; i < group->count; i++)
        if (state_is_powered(state) && !state_is_powered(group->state))
            power_on(controller, &group->axes[i]);
    if (state != group->state && controller->states.count < MOST_STATE_CHANGES)
        LIST_PUSH(controller->arena, &controller->states,
                  (StateChange){controller_time_s(controller), group, state,
                                state_is_powered(group->state) && !state_is_powered(state)});
    if (state != STATE_TRAJECTORY)
        group->trajectory = NULL;
    group->state = state;
    group->next_state = next;
}

void group_cut(Controller *controller, LiveGroup *group, int state, int code, const char *cause) {
    for (LiveAxis *axis = group->axes; axis < group->axes + group->count; axis++) {
        axis_start(axis, (AxisRun){0});
        axis->outcome = code;
    }
    group->cause = cause;
    group->switches_off = false;
    group_enter(controller, group, state, -1);
}

void group_brake(Controller *controller, LiveGroup *group, int code, const char *cause) {
    for (LiveAxis *axis = group->axes; axis < group->axes + group->count; axis++)
        axis_stop(axis,
                  axis->limits.acceleration *
                      fmax(1, axis_value(axis, "EmergencyDecelerationMultiplier")),
                  code);
    group->cause = cause;
    group_enter(controller, group, STATE_BRAKING, STATE_BRAKED);
}

void group_advance(Controller *controller, LiveGroup *group) {
    if (group->next_state < 0)
        return;
    for (size_t i = 0; i < group->count; i++)
        if (group->axes[i].run.kind != RUN_REST)
            return;
    for (size_t i = 0; i < group->count && group->state == STATE_HOMING; i++) {
        LiveAxis *axis = &group->axes[i];
        axis_shift(axis, stage_number_or(axis->stage, "HomePreset", 0) - axis->now.setpoint);
        axis->target = axis->now.setpoint;
    }
    group_enter(controller, group, group->next_state, -1);
}
