#include "engine/programs/agito_controller.h"

#include <math.h>

enum { CNC_MOTION_MODE = 11 };

static const double ASSUMED_ACCELERATION = 1e6;

static unsigned with_axis(unsigned mask, int axis, bool member) {
    return member ? mask | 1U << axis : mask & ~(1U << axis);
}

size_t agito_axis_place(unsigned axes, int axis) {
    return (size_t)__builtin_popcount(axes & ((1U << axis) - 1));
}

double agito_given_start(const AgitoController *controller, int axis) {
    const AgitoSettings *settings = &controller->settings;
    size_t place = agito_axis_place(controller->plan_axes, axis);
    return round(settings->start[place] / settings->count_size[place]);
}

static AgitoFifo empty_fifo(Arena *arena, const AgitoController *controller) {
    const AgitoSettings *settings = &controller->settings;
    AgitoFifo fifo = agito_fifo_empty(arena, settings->acceleration > 0 ? settings->acceleration
                                                                        : ASSUMED_ACCELERATION);
    fifo.force_zero_speed = settings->end_segment_mode == 1;
    for (int axis = 0; axis < AGITO_AXES && settings->start; axis++)
        if (controller->plan_axes >> axis & 1)
            fifo.start[axis] = fifo.position[axis] = agito_given_start(controller, axis);
    return fifo;
}

// Settings that are read when the motion runs. After Begin, their instant is not known.
static const char *take_setting(AgitoController *controller, const AgitoMessage *message) {
    int32_t value = message->value;
    switch (message->keyword) {
    case AGITO_PERCENTS:
        if (value <= 0)
            return "CNCAPercents must be above 0";
        controller->settings.percents = value;
        controller->percents_line = message->line;
        break;
    case AGITO_STEP_MODE:
        if (value != 0 && value != 1)
            return "CNCAStepMode must be 0 or 1";
        controller->step_mode = value;
        break;
    case AGITO_MOTOR_ON:
        controller->motors_set = true;
        controller->enabled_axes = with_axis(controller->enabled_axes, message->axis, value);
        break;
    case AGITO_MOTION_MODE:
        controller->modes_set = true;
        controller->cnc_axes =
            with_axis(controller->cnc_axes, message->axis, value == CNC_MOTION_MODE);
        break;
    case AGITO_FORWARD_LIMIT:
        controller->forward_limit[message->axis] = value;
        break;
    case AGITO_REVERSE_LIMIT:
        controller->reverse_limit[message->axis] = value;
        break;
    default:
        controller->begin = message;
        break;
    }
    return NULL;
}

static const char *take_message(AgitoController *controller, const AgitoMessage *message) {
    AgitoFifo *fifo = &controller->fifo;
    switch (message->keyword) {
    case AGITO_PUSH_TYPE:
        return agito_fifo_push_type(fifo, message->value, message->line);
    case AGITO_PUSH_PARAMETER:
        return agito_fifo_push_parameter(fifo, message->value);
    case AGITO_CLEAR:
        *fifo = empty_fifo(fifo->arena, controller);
        return NULL;
    case AGITO_END_SEGMENT_MODE:
        if (message->value != 0 && message->value != 1)
            return "CNCAEndSegMod must be 0 or 1";
        controller->settings.end_segment_mode = fifo->force_zero_speed = message->value;
        controller->mode_line = message->line;
        return NULL;
    default:
        return controller->begin ? NULL : take_setting(controller, message);
    }
}

static bool pushes_follow(const AgitoProgram *program, size_t index) {
    while (index < program->messages.count &&
           program->messages.items[index].keyword != AGITO_PUSH_TYPE)
        index++;
    return index < program->messages.count;
}

AgitoController agito_execute(const AgitoProgram *program, AgitoSettings settings,
                              Findings *findings) {
    AgitoController controller = {.settings = settings,
                                  .plan_axes = agito_program_axes(findings->arena, program)};
    controller.fifo = empty_fifo(findings->arena, &controller);
    for (int axis = 0; axis < AGITO_AXES; axis++) {
        controller.reverse_limit[axis] = -INFINITY;
        controller.forward_limit[axis] = INFINITY;
    }
    for (size_t i = 0; i < program->messages.count && !controller.rejected; i++) {
        const AgitoMessage *message = &program->messages.items[i];
        if (controller.begin && message->keyword == AGITO_CLEAR) {
            if (pushes_follow(program, i))
                findings_add(findings, SEVERITY_WARNING, "second-motion",
                             "%s:%zu: CNCAClear after Begin starts another motion. Only the first "
                             "is planned; put the other in a file of its own.",
                             program->name, message->line);
            break;
        }
        if (controller.begin && message->keyword == AGITO_PERCENTS &&
            !findings_find(findings, "changed-on-the-fly"))
            findings_add(findings, SEVERITY_WARNING, "changed-on-the-fly",
                         "%s:%zu: CNCAPercents changes after Begin, at an instant that the program "
                         "does not fix. The plan keeps the value from before Begin.",
                         program->name, message->line);
        controller.reason = take_message(&controller, message);
        controller.rejected = controller.reason ? message : NULL;
    }
    return controller;
}
