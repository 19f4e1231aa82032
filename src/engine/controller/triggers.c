#include "engine/controller/triggers.h"

#include "engine/controller/motion.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

typedef enum {
    ALWAYS,
    IMMEDIATE,
    TIMER,
    GLOBAL,
    BIT,
    VOLTS,
    PHASE,
    ELEMENT,
    ERRORS,
    SWITCHES,
    WARNING,
    PASSING
} Subject;
typedef enum { LEVEL, RISE, FALL, CHANGE } Edge;
// Which ways a value may lie from the first limit; or within both, or outside them.
enum { BELOW = 1, EQUAL = 2, ABOVE = 4, INSIDE = 8, OUTSIDE = 16 };

struct TriggerKind {
    const char *name;
    Subject subject;
    Edge edge;
    unsigned detail;
};

#define STRETCH(stem, phase)                                                                       \
    {stem "Start", PHASE, RISE, phase}, {stem "End", PHASE, FALL, phase}, {                        \
        stem "State", PHASE, LEVEL, phase                                                          \
    }

static const struct TriggerKind KINDS[] = {
    {"Always", ALWAYS, LEVEL, 0},
    {"Immediate", IMMEDIATE, LEVEL, 0},
    {"Timer", TIMER, LEVEL, 0},
    STRETCH("Motion", PHASE_MOTION),
    STRETCH("Trajectory", PHASE_MOTION),
    STRETCH("ConstantVelocity", PHASE_VELOCITY),
    STRETCH("ConstantAcceleration", PHASE_ACCELERATION),
    STRETCH("ConstantDeceleration", PHASE_DECELERATION),
    STRETCH("ExcitationSignal", PHASE_EXCITATION),
    {"MotionDone", PHASE, FALL, PHASE_UNSETTLED},
    {"TrajectoryPulse", PHASE, LEVEL, PHASE_PULSE},
    {"TrajectoryPulseState", PHASE, LEVEL, PHASE_PULSE_WINDOW},
    {"TrajectoryPulseOutputState", PHASE, LEVEL, PHASE_PULSE_WINDOW},
    {"ElementNumberStart", ELEMENT, RISE, 0},
    {"ElementNumberState", ELEMENT, LEVEL, 0},
    {"DILowState", BIT, LEVEL, 0},
    {"DIHighState", BIT, LEVEL, 1},
    {"DILowHigh", BIT, RISE, 1},
    {"DIHighLow", BIT, FALL, 1},
    {"DIToggled", BIT, CHANGE, 1},
    {"DIToggle", BIT, CHANGE, 1},
    {"ADCHighLimit", VOLTS, LEVEL, ABOVE},
    {"ADCLowLimit", VOLTS, LEVEL, BELOW},
    {"ADCInWindow", VOLTS, LEVEL, INSIDE},
    {"ADCOutWindow", VOLTS, LEVEL, OUTSIDE},
    {"PositionerError", ERRORS, RISE, 0},
    {"PositionerHardwareStatus", SWITCHES, LEVEL, 0},
    {"WarningFollowingError", WARNING, LEVEL, 0},
    {"WaitForPositionLeftToRight", PASSING, RISE, ABOVE},
    {"WaitForPositionRightToLeft", PASSING, RISE, BELOW},
    {"WaitForPositionToggled", PASSING, RISE, ABOVE | BELOW},
    {"DoubleGlobalArrayEqual", GLOBAL, LEVEL, EQUAL},
    {"DoubleGlobalArrayDifferent", GLOBAL, LEVEL, BELOW | ABOVE},
    {"DoubleGlobalArrayInferiorOrEqual", GLOBAL, LEVEL, BELOW | EQUAL},
    {"DoubleGlobalArraySuperiorOrEqual", GLOBAL, LEVEL, ABOVE | EQUAL},
    {"DoubleGlobalArrayInferior", GLOBAL, LEVEL, BELOW},
    {"DoubleGlobalArraySuperior", GLOBAL, LEVEL, ABOVE},
    {"DoubleGlobalArrayInWindow", GLOBAL, LEVEL, INSIDE},
    {"DoubleGlobalArrayOutWindow", GLOBAL, LEVEL, OUTSIDE},
};

static bool read_timer(const char *actor, size_t *timer) {
    if (strlen(actor) != 6 || strncmp(actor, "Timer", 5) != 0 || actor[5] < '1' ||
        actor[5] > '0' + TIMER_COUNT)
        return false;
    *timer = (size_t)(actor[5] - '1');
    return true;
}

// "XY.X.SGamma", "XY.Spline" or "XY.X". A group stands for its first positioner.
static bool read_mover(ApiCall *call, const char *actor, Trigger *trigger) {
    static const char *const CATEGORIES[] = {"SGamma", "Jog", "Spin", "XYLineArc",
                                             "Spline", "PVT", "PT"};
    const char *dot = strrchr(actor, '.');
    for (size_t i = 0; dot && i < COUNT_OF(CATEGORIES); i++)
        if (strcmp(text_same(dot, ".LineArc") ? "XYLineArc" : dot + 1, CATEGORIES[i]) == 0)
            trigger->category = CATEGORIES[i];
    if (trigger->category)
        actor = text_slice(call->arena, actor, (size_t)(dot - actor));
    const LiveGroup *group = controller_group(call->controller, actor);
    trigger->axis = group ? group->axes : controller_axis(call->controller, actor);
    return trigger->axis != NULL;
}

static bool read_actor(ApiCall *call, const char *actor, Trigger *trigger) {
    Subject subject = trigger->kind->subject;
    if (subject >= PHASE)
        return read_mover(call, actor, trigger);
    if (subject == TIMER)
        return read_timer(actor, &trigger->timer);
    if (subject < BIT)
        return !*actor || controller_axis(call->controller, actor);
    trigger->port = controller_port(call->controller, actor);
    return trigger->port && trigger->port->digital == (subject == BIT);
}

int trigger_read(ApiCall *call, const char *const *words, Trigger *trigger) {
    *trigger = (Trigger){0};
    const char *name = read_timer(words[0], &trigger->timer)
                           ? text_format(call->arena, "%s.Timer", words[0])
                           : words[0];
    const char *dot = strrchr(name, '.');
    for (size_t i = 0; i < COUNT_OF(KINDS); i++)
        if (strcmp(dot ? dot + 1 : name, KINDS[i].name) == 0)
            trigger->kind = &KINDS[i];
    if (!trigger->kind ||
        !read_actor(call, text_slice(call->arena, name, dot ? (size_t)(dot - name) : 0), trigger))
        return call_refuse(call, CODE_EVENT, "\"%s\" is no event that is known here", words[0]);
    for (size_t i = 1; i < EVENT_WORDS; i++)
        if (!text_to_number(words[i], &trigger->values[i - 1]))
            return call_refuse(call, CODE_DOUBLE, "\"%s\" is not a number", words[i]);
    Subject subject = trigger->kind->subject;
    double most = subject == BIT ? 15 : subject == GLOBAL ? GLOBAL_VALUES - 1 : UINT32_MAX;
    bool counts = subject == BIT || subject == GLOBAL || subject == ERRORS || subject == SWITCHES;
    if (counts && (trigger->values[0] < 0 || trigger->values[0] > most))
        return call_refuse(call, CODE_RANGE, "the first parameter of %s must be from 0 to %.0f",
                           name, most);
    return 0;
}

static bool compares(double value, const double *limits, unsigned allowed) {
    unsigned side = value < limits[0] ? BELOW : value > limits[0] ? ABOVE : EQUAL;
    return ((side | (value > limits[0] && value < limits[1] ? INSIDE : 0) |
             (value < limits[0] || value > limits[1] ? OUTSIDE : 0)) &
            allowed) != 0;
}

static bool axis_level(const Trigger *trigger) {
    const LiveAxis *axis = trigger->axis;
    double first = trigger->values[0];
    unsigned detail = trigger->kind->detail;
    if (trigger->category && !text_same(trigger->category, axis->run.category))
        return false;
    switch (trigger->kind->subject) {
    case PHASE:
        return (axis->phases & detail) != 0;
    case ELEMENT:
        return axis->group->trajectory && (double)axis->group->element == first;
    case ERRORS:
        return (axis->errors & (unsigned)first) != 0;
    case SWITCHES:
        return (axis_switches(axis) & (unsigned)first) != 0;
    case WARNING:
        return fabs(axis->now.error) > axis->warning_error;
    default:
        return ((detail & ABOVE) && axis->setpoint_step > 0 && axis->position >= first) ||
               ((detail & BELOW) && axis->setpoint_step < 0 && axis->position <= first);
    }
}

static bool level(const Controller *controller, const Trigger *trigger) {
    size_t age = controller->cycle - trigger->start, period = controller->timers[trigger->timer];
    unsigned detail = trigger->kind->detail;
    switch (trigger->kind->subject) {
    case ALWAYS:
        return true;
    case IMMEDIATE:
        return age == 0;
    case TIMER:
        return period && age % period == 0;
    case GLOBAL:
        return compares(controller->global_numbers[(size_t)trigger->values[0]], trigger->values + 1,
                        detail);
    case BIT:
        return (((unsigned)trigger->port->value >> (unsigned)trigger->values[0]) & 1) == detail;
    case VOLTS:
        return compares(trigger->port->value, trigger->values, detail);
    default:
        return axis_level(trigger);
    }
}

void trigger_arm(const Controller *controller, Trigger *trigger) {
    Subject subject = trigger->kind->subject;
    trigger->start = controller->cycle;
    trigger->before = subject != ERRORS && subject != PASSING && level(controller, trigger);
}

bool trigger_holds(const Controller *controller, Trigger *trigger) {
    bool before = trigger->before, now = trigger->before = level(controller, trigger);
    Edge edge = trigger->kind->edge;
    return edge == LEVEL ? now : now != before && (edge == CHANGE || now == (edge == RISE));
}

bool trigger_is_permanent(const Trigger *trigger) {
    return trigger->kind->subject == ALWAYS || trigger->kind->subject == TIMER;
}

bool trigger_is_instant(const Trigger *trigger) {
    const struct TriggerKind *kind = trigger->kind;
    return kind->edge != LEVEL || kind->subject == IMMEDIATE || kind->subject == TIMER ||
           (kind->subject == PHASE && kind->detail == PHASE_PULSE);
}

bool trigger_is_profiler_state(const Trigger *trigger) {
    return trigger->kind->subject == PHASE || trigger->kind->subject == ELEMENT;
}
