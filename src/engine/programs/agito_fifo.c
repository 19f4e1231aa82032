// Pushing segments: the rules for the first segments, the rules of continuity, and the parameters
// that hold from one segment to the next.
#include "engine/programs/agito_fifo.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "base/text.h"
#include "engine/programs/agito_junction.h"

#include <string.h>

// The controller's defaults and scales.
static const double DEFAULT_AXIS_LIMIT = 2e8, DEFAULT_RADIUS = 1000, DEFAULT_LEAST_ANGLE_DEG = 5;
static const double LEAST_JERK_PARAMETER = 10, JERK_SCALE = 1000;

AgitoFifo agito_fifo_empty(Arena *arena, double acceleration) {
    AgitoFifo fifo = {.arena = arena,
                      .factor = 1,
                      .dynamics = {acceleration, acceleration, INFINITY},
                      .corner_rules = {.shape = AGITO_ROUND,
                                       .size = DEFAULT_RADIUS,
                                       .least_angle_deg = DEFAULT_LEAST_ANGLE_DEG}};
    for (int axis = 0; axis < AGITO_AXES; axis++)
        fifo.max_jump[axis] = fifo.corner_rules.max_acceleration[axis] = DEFAULT_AXIS_LIMIT;
    return fifo;
}

static const char *order_fault(const AgitoFifo *fifo, const AgitoPush *push) {
    if (push->type == AGITO_INITIAL_POSITIONS && fifo->pushed)
        return "Set Initial Positions is allowed only as the first segment";
    if (fifo->initial_axes) {
        if (push->type != AGITO_MAX_JUMPS || agito_axes_mask(&push->axes) == fifo->initial_axes)
            return NULL;
        return text_format(fifo->arena, "velocity jumps must be set for just the member axes, %s",
                           agito_axes_text(fifo->arena, fifo->initial_axes));
    }
    if (fifo->motions == 0 && agito_type_moves(push->type) && push->type != AGITO_LINE)
        return "without Set Initial Positions, the first motion segment must be a line";
    if (fifo->motions == 1 && push->type == AGITO_CORNER)
        return "without Set Initial Positions, the second motion segment cannot be a corner";
    return NULL;
}

const char *agito_fifo_push_type(AgitoFifo *fifo, int32_t word, size_t line) {
    const AgitoPush *open = &fifo->open;
    if (open->needed)
        return text_format(fifo->arena, "the %s of line %zu has only %zu of its %zu parameters",
                           agito_type_name(open->type), open->line, open->count, open->needed);
    AgitoPush push;
    const char *fault = agito_push_open(fifo->arena, word, &push);
    push.line = line;
    fault = fault ? fault : order_fault(fifo, &push);
    if (!fault)
        fifo->open = push;
    return fault;
}

// Copies the first parameters to the places of their axes.
static void spread(const AgitoPush *push, double *of_axes) {
    for (size_t i = 0; i < push->axes.count; i++)
        of_axes[push->axes.axis[i]] = push->value[i];
}

static void take_parameters(AgitoFifo *fifo, const AgitoPush *push) {
    const double *value = push->value;
    AgitoCornerRules *rules = &fifo->corner_rules;
    switch (push->type) {
    case AGITO_VECTOR_PARAMETERS:
        fifo->dynamics_pushed = true;
        fifo->factor = value[0] / 100;
        fifo->dynamics = (AgitoDynamics){
            value[1], value[2], value[3] < LEAST_JERK_PARAMETER ? INFINITY : value[3] * JERK_SCALE};
        break;
    case AGITO_CORNER_PARAMETERS:
        rules->shape = value[0] == 1 ? AGITO_ROUND : AGITO_CLOTHOIDS;
        rules->by_error = value[1] == 1;
        rules->size = rules->shape == AGITO_ROUND ? value[2] : value[3];
        rules->least_angle_deg = value[4];
        rules->limit_speed = value[5] == 1;
        break;
    case AGITO_INITIAL_POSITIONS:
        spread(push, fifo->start);
        spread(push, fifo->position);
        fifo->known_axes = fifo->initial_axes = agito_axes_mask(&push->axes);
        break;
    case AGITO_SET_POSITIONS:
        for (size_t i = 0; i < push->axes.count; i++)
            fifo->origin[push->axes.axis[i]] = fifo->position[push->axes.axis[i]] - value[i];
        fifo->known_axes |= agito_axes_mask(&push->axes);
        break;
    case AGITO_MAX_JUMPS:
        spread(push, fifo->max_jump);
        fifo->limit_jumps = value[push->axes.count] == 1;
        break;
    case AGITO_MAX_ACCELERATIONS:
        spread(push, rules->max_acceleration);
        break;
    default: // outputs and arrays do not bear on the motion
        break;
    }
}

static AgitoSegment segment_of(const AgitoFifo *fifo, const AgitoPush *push) {
    AgitoSegment segment = {.type = push->type,
                            .id = fifo->pushed + 1,
                            .line = push->line,
                            .axes = push->axes,
                            .start_known = !(agito_axes_mask(&push->axes) & ~fifo->known_axes),
                            .curve = agito_line(fifo->position, fifo->position),
                            .factor = fifo->factor,
                            .dynamics = fifo->dynamics};
    const double *value = push->value;
    const int *axis = push->axes.axis;
    if (push->type == AGITO_DELAY)
        segment.wait_s = value[0] / 1000;
    if (push->type == AGITO_WAIT || push->type == AGITO_WRITE_FOUR_AND_WAIT)
        segment.wait_s = AGITO_PERIOD_S;
    if (push->type != AGITO_LINE && push->type != AGITO_ARC)
        return segment;

    double target[AGITO_AXES];
    memcpy(target, fifo->position, sizeof target);
    for (size_t i = 0; i < push->axes.count; i++)
        target[axis[i]] = fifo->origin[axis[i]] + value[i];
    const double *speeds = value + push->axes.count;
    if (push->type == AGITO_LINE) {
        segment.curve = agito_line(fifo->position, target);
    } else {
        double complex centre =
            complex_of(fifo->origin[axis[0]] + value[2], fifo->origin[axis[1]] + value[3]);
        segment.curve = agito_arc(fifo->position, target, axis, centre, value[4] == 1, value[7]);
        speeds = value + 5;
    }
    segment.speed = speeds[0];
    segment.end_speed = segment.pushed_end_speed = speeds[1];
    return segment;
}

static const char *arc_fault(Arena *arena, const AgitoSegment *arc) {
    if (!arc->start_known)
        return "the start of the arc is not known for both of its axes";
    double radius = agito_arc_radius(&arc->curve), mismatch = agito_arc_mismatch(&arc->curve);
    if (fabs(mismatch) > AGITO_RADIUS_TOLERANCE)
        return text_format(arena,
                           "the arc starts %.1f counts from its centre but ends %.1f from it",
                           radius, radius + mismatch);
    return radius == 0 || radius + mismatch == 0 ? "the arc has no radius" : NULL;
}

static const char *shape_fault(const AgitoFifo *fifo, const AgitoSegment *segment) {
    if (segment->type == AGITO_ARC)
        return arc_fault(fifo->arena, segment);
    bool after_line = fifo->motions && fifo->segments.items[fifo->last_motion].type == AGITO_LINE;
    return segment->type == AGITO_CORNER && !after_line ? "a corner must follow a line" : NULL;
}

static void count_reduction(AgitoFifo *fifo, AgitoSegment *segment, AgitoReduction why) {
    segment->reduction = why;
    fifo->reductions[why]++;
}

// The motion must have stopped before a blocking segment and before other axes take over.
static const char *keep_continuity(AgitoFifo *fifo, const AgitoSegment *next) {
    AgitoSegment *last = fifo->motions ? &fifo->segments.items[fifo->last_driven] : NULL;
    if (!last || last->end_speed == 0)
        return NULL;
    bool blocks = agito_type_blocks(next->type);
    if (!blocks && (!agito_type_moves(next->type) || agito_axes_same(&last->axes, &next->axes)))
        return NULL;
    if (fifo->force_zero_speed) {
        last->end_speed = 0;
        count_reduction(fifo, last, AGITO_FOR_CONTINUITY);
        return NULL;
    }
    return text_format(fifo->arena,
                       "the %s of line %zu has an end speed of %.0f, but the motion must stop "
                       "before %s. Give it an end speed of 0, or set CNCAEndSegMod to 1",
                       agito_type_name(last->type), last->line, last->end_speed,
                       blocks
                           ? text_format(fifo->arena, "a %s segment", agito_type_name(next->type))
                           : "the involved axes, or their order, change");
}

static void join_lines(AgitoFifo *fifo, AgitoSegment *after) {
    AgitoSegment *last = &fifo->segments.items[fifo->last_motion];
    AgitoSegment *before = &fifo->segments.items[fifo->last_driven];
    if (last->type == AGITO_CORNER) {
        if (agito_fill_corner(before, last, after, &fifo->rules_of_last_corner))
            count_reduction(fifo, before, AGITO_FOR_ACCELERATION);
        return;
    }
    if (last->type != AGITO_LINE || !agito_axes_same(&before->axes, &after->axes))
        return;
    if (after->curve.length == 0) // a repeated point: the junction is at the next line
        memcpy(after->curve.direction, before->curve.direction, sizeof after->curve.direction);
    if (fifo->limit_jumps && before->start_known && agito_limit_jump(before, after, fifo->max_jump))
        count_reduction(fifo, before, AGITO_FOR_JUMP);
}

static void add_motion(AgitoFifo *fifo, AgitoSegment *segment) {
    if (segment->type == AGITO_LINE && fifo->motions)
        join_lines(fifo, segment);
    if (segment->type == AGITO_CORNER) {
        fifo->rules_of_last_corner = fifo->corner_rules;
    } else {
        unsigned axes = agito_axes_mask(&segment->axes);
        fifo->guessed_axes |= axes & ~fifo->known_axes;
        fifo->known_axes |= axes;
        fifo->moved_axes |= axes;
        fifo->dynamics_guessed |= !fifo->dynamics_pushed;
        fifo->last_driven = fifo->segments.count;
        memcpy(fifo->position, segment->curve.to, sizeof fifo->position);
    }
    fifo->last_motion = fifo->segments.count;
    fifo->motions++;
}

static const char *close_segment(AgitoFifo *fifo, const AgitoPush *push) {
    const char *fault = agito_push_fault(fifo->arena, push);
    if (fault)
        return fault;
    AgitoSegment segment = segment_of(fifo, push);
    fault = shape_fault(fifo, &segment);
    fault = fault ? fault : keep_continuity(fifo, &segment);
    if (fault)
        return fault;
    take_parameters(fifo, push);
    if (agito_type_moves(push->type))
        add_motion(fifo, &segment);
    if (agito_type_moves(push->type) || segment.wait_s > 0)
        LIST_PUSH(fifo->arena, &fifo->segments, segment);
    fifo->pushed++;
    fifo->open = (AgitoPush){0};
    return NULL;
}

const char *agito_fifo_push_parameter(AgitoFifo *fifo, int32_t value) {
    AgitoPush *open = &fifo->open;
    if (!open->needed)
        return fifo->pushed ? "no segment is open: the one before already has all its parameters"
                            : "no segment is open: CNCAPushType must come first";
    open->value[open->count++] = value;
    return open->count == open->needed ? close_segment(fifo, open) : NULL;
}
