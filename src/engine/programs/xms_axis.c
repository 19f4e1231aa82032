// The profiler and its guards, stepped every 50 us. A motion starts on a cycle and counts as ended
// on the first cycle at or after its true end.
#include "engine/programs/xms_axis.h"

#include "base/numeric.h"
#include "engine/motion/profile.h"

#include <float.h>

static const double BLACKOUT_S = 6e-3; // from the end of a motion to S_INPOS

static double now_s(const XmsAxis *axis) {
    return axis->cycle * XMS_PERIOD_S;
}

Kinematics xms_stroke_at(const XmsStroke *stroke, double time_s) {
    Quintic path = quintic_from(stroke->state, 0);
    return quintic_kinematics(&path, time_s - stroke->start_s);
}

static void add_stroke(XmsAxis *axis, double after_s, Kinematics state) {
    XmsStroke stroke = {now_s(axis) + after_s, state, axis->line};
    if (axis->strokes.count &&
        axis->strokes.items[axis->strokes.count - 1].start_s >= stroke.start_s)
        axis->strokes.count--; // it would last no time
    LIST_PUSH(axis->arena, &axis->strokes, stroke);
}

void xms_axis_init(XmsAxis *axis, Arena *arena, XmsWorld world) {
    *axis = (XmsAxis){.arena = arena, .world = world, .end_cycle = -INFINITY};
    add_stroke(axis, 0, axis->reference);
}

// Drops what was planned, for a motion that starts now in the given state.
static void begin_motion(XmsAxis *axis, size_t line, double duration_s, Kinematics state) {
    axis->strokes.count = axis->stroke + 1;
    axis->line = line;
    add_stroke(axis, 0, state);
    axis->stroke = axis->strokes.count - 1;
    axis->reference = state;
    axis->start_cycle = axis->cycle;
    axis->end_cycle =
        axis->cycle + (duration_s > 0) * fmax(1, whole_periods(duration_s, XMS_PERIOD_S));
    axis->moving = axis->guarded = duration_s > 0;
    axis->queued = false;
}

// The stroke of rest starts by the last cycle of the motion, whatever the rounding.
static void come_to_rest(XmsAxis *axis, double duration_s) {
    add_stroke(axis, duration_s, (Kinematics){.position = axis->target});
    XmsStroke *rest = &axis->strokes.items[axis->strokes.count - 1];
    rest->start_s = fmin(rest->start_s, axis->end_cycle * XMS_PERIOD_S);
}

static void start_move(XmsAxis *axis, XmsMove move) {
    double from = axis->reference.position, sign = sign_of(move.target - from);
    Profile profile = {PROFILE_TRAPEZOID, move.velocity, .acceleration = move.acceleration};
    MovePlan plan = profile_plan(&profile, move.target - from);
    double velocity = sign * plan.velocity, acceleration = sign * plan.acceleration;
    double ramp = velocity * plan.accelerating_s / 2;
    axis->target = move.target;
    begin_motion(axis, move.line, plan.duration_s, (Kinematics){from, 0, acceleration, 0});
    if (!axis->moving)
        return;
    add_stroke(axis, plan.accelerating_s, (Kinematics){from + ramp, velocity, 0, 0});
    add_stroke(axis, plan.accelerating_s + plan.cruising_s,
               (Kinematics){move.target - ramp, velocity, -acceleration, 0});
    come_to_rest(axis, plan.duration_s);
}

bool xms_axis_move(XmsAxis *axis, XmsMove move) {
    if (axis->queued)
        return false;
    if (axis->moving && isfinite(axis->end_cycle)) {
        axis->next = move;
        axis->queued = true;
    } else {
        start_move(axis, move);
    }
    return true;
}

void xms_axis_run(XmsAxis *axis, double velocity, size_t line) {
    axis->target = axis->reference.position;
    begin_motion(axis, line, velocity == 0 ? 0 : INFINITY,
                 (Kinematics){axis->target, velocity, 0, 0});
}

void xms_axis_kill(XmsAxis *axis, size_t line) {
    if (!axis->moving)
        return;
    double rate = axis->value[axis->value[XMS_KDEC] > 0 ? XMS_KDEC : XMS_ACC];
    Kinematics state = axis->reference;
    double duration_s = rate > 0 ? fabs(state.velocity) / rate : 0;
    axis->target = state.position + state.velocity * duration_s / 2;
    state.acceleration = -sign_of(state.velocity) * rate;
    begin_motion(axis, line, duration_s,
                 duration_s > 0 ? state : (Kinematics){.position = state.position});
    axis->guarded = false;
    come_to_rest(axis, duration_s);
}

void xms_axis_disable(XmsAxis *axis, size_t line) {
    axis->reference.position = axis->feedback;
    xms_axis_run(axis, 0, line);
}

void xms_axis_compare(XmsAxis *axis, double start, double increment, double count, size_t line) {
    double step = axis->value[XMS_ENR];
    // Without an encoder step, the slack is what single precision loses over the whole train.
    double slack = FLT_EPSILON * (fabs(start) + fabs(increment) * count);
    if (step > 0) {
        start = step * round(start / step);
        increment = step * round(increment / step);
        slack = step / 2;
    }
    axis->compare = (XmsCompare){start + axis->origin, increment, floor(count), slack, line};
}

// A pulse fires where the feedback goes from unequal to equal, in either direction.
static void fire_pulses(XmsAxis *axis, double before) {
    XmsCompare *compare = &axis->compare;
    double way = sign_of(axis->feedback - before), passed = before;
    while (compare->remaining > 0 && axis->pulse_times_s.count <= XMS_MAX_PULSES &&
           way * (compare->position - passed) > compare->slack &&
           way * (compare->position - axis->feedback) <= compare->slack) {
        double cycles_early = (axis->feedback - compare->position) / (axis->feedback - before);
        LIST_PUSH(axis->arena, &axis->pulse_times_s,
                  (axis->cycle - fmax(cycles_early, 0)) * XMS_PERIOD_S);
        passed = compare->position - way * compare->slack;
        compare->position += compare->increment;
        compare->remaining--;
        if (way * compare->increment <= 0)
            return;
    }
}

static void latch_index(XmsAxis *axis, double before) {
    double index = axis->world.index;
    if (axis->value[XMS_S_IND] == 0 && before != index &&
        (before - index) * (axis->feedback - index) <= 0) {
        axis->value[XMS_S_IND] = 1;
        axis->value[XMS_POSI] = (float)(index - axis->origin);
    }
}

// A limit of 0 is switched off. An axis beyond a software limit may still move back.
static XmsErrorCode broken_limit(const XmsAxis *axis, double way) {
    const float *limit = axis->value;
    float position = xms_axis_read(axis, XMS_RPOS);
    if (limit[XMS_PEL] > 0 && fabs(axis->reference.position - axis->feedback) > limit[XMS_PEL])
        return XMS_POSITION_ERROR;
    if ((limit[XMS_SLP] != 0 && way > 0 && position > limit[XMS_SLP]) ||
        (limit[XMS_SLN] != 0 && way < 0 && position < limit[XMS_SLN]))
        return XMS_SOFTWARE_LIMIT;
    double elapsed_ms = (axis->cycle - axis->start_cycle) * XMS_PERIOD_S * 1000;
    return limit[XMS_MTL] > 0 && (float)elapsed_ms > limit[XMS_MTL] ? XMS_MOTION_TIMEOUT
                                                                    : XMS_NO_ERROR;
}

void xms_axis_tick(XmsAxis *axis) {
    axis->cycle++;
    if (!axis->moving)
        return;
    while (axis->stroke + 1 < axis->strokes.count &&
           axis->strokes.items[axis->stroke + 1].start_s <= now_s(axis))
        axis->stroke++;
    double reference_before = axis->reference.position, before = axis->feedback;
    axis->reference = xms_stroke_at(&axis->strokes.items[axis->stroke], now_s(axis));
    axis->feedback = clamp(axis->reference.position, axis->world.stop[0], axis->world.stop[1]);
    fire_pulses(axis, before);
    latch_index(axis, before);

    XmsErrorCode fault = axis->guarded
                             ? broken_limit(axis, axis->reference.position - reference_before)
                             : XMS_NO_ERROR;
    if (fault) {
        axis->fault = fault;
        (fault == XMS_POSITION_ERROR ? xms_axis_disable : xms_axis_kill)(axis, axis->line);
    } else if (axis->cycle >= axis->end_cycle) {
        axis->moving = false;
        if (axis->queued)
            start_move(axis, axis->next);
    }
}

float xms_axis_read(const XmsAxis *axis, int id) {
    bool stuck = axis->feedback != axis->reference.position;
    switch (id) {
    case XMS_TPOS:
        return (float)(axis->target - axis->origin);
    case XMS_RPOS:
        return (float)(axis->reference.position - axis->origin);
    case XMS_RVEL:
        return (float)axis->reference.velocity;
    case XMS_RACC:
        return (float)axis->reference.acceleration;
    case XMS_FPOS:
        return (float)(axis->feedback - axis->origin);
    case XMS_FVEL:
        return stuck ? 0 : (float)axis->reference.velocity;
    case XMS_PE:
        return (float)(axis->reference.position - axis->feedback);
    case XMS_SPRD:
        return (float)(XMS_PERIOD_S * 1000);
    case XMS_S_QUEUE:
        return axis->queued;
    case XMS_S_MOVE:
        return axis->moving;
    case XMS_S_BUSY:
        return axis->moving || stuck;
    case XMS_S_INPOS:
        return !stuck && axis->cycle >= axis->end_cycle + round(BLACKOUT_S / XMS_PERIOD_S);
    default:
        return axis->value[id];
    }
}
