// What the functions of all tables share: names, refusals and replies.
#include "engine/controller/api.h"

#include <string.h>

int call_refuse(ApiCall *call, int code, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    call->cause = text_vformat(call->arena, format, arguments);
    va_end(arguments);
    return code;
}

int call_not_modelled(ApiCall *call, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *what = text_vformat(call->arena, format, arguments);
    va_end(arguments);
    call->not_modelled = true;
    return call_refuse(call, CODE_UNKNOWN, "stagelab does not model %s", what);
}

int call_wrong_state(ApiCall *call, const char *needed) {
    int state = call->group->state;
    return call_refuse(call, CODE_STATE, "%s must be %s, but is in state %d: %s%s",
                       call->group->name, needed, state, state_words(state),
                       state == STATE_BOOT ? " (--ready starts the groups homed)" : "");
}

int call_reply_text(ApiCall *call, const char *text) {
    LIST_PUSH(call->arena, &call->results, text);
    return 0;
}

int call_reply(ApiCall *call, double number) {
    // Adding 0 turns -0 into 0.
    return call_reply_text(call, text_format(call->arena, "%.15g", number + 0.0));
}

int call_reply_all(ApiCall *call, const double *numbers) {
    while (call->results.count < call->result_names.count)
        call_reply(call, *numbers++);
    return 0;
}

static bool axes_at_rest(ApiCall *call) {
    for (size_t i = 0; i < call->axis_count; i++)
        if (call->axes[i].run.kind != RUN_REST)
            return false;
    if (call->group->state == STATE_BRAKING)
        return false;
    for (size_t i = 0; i < call->axis_count && !call->code; i++)
        call->code = call->axes[i].outcome;
    call->cause = call->code ? call->group->cause : NULL;
    return true;
}

int call_wait_for_axes(ApiCall *call) {
    call->finished = axes_at_rest;
    return 0;
}

LiveAxis *controller_axis(const Controller *controller, const char *name) {
    for (size_t i = 0; i < controller->axis_count; i++)
        if (strcmp(controller->axes[i].name, name) == 0)
            return &controller->axes[i];
    return NULL;
}

LiveGroup *controller_group(const Controller *controller, const char *name) {
    for (size_t i = 0; i < controller->group_count; i++)
        if (strcmp(controller->groups[i].name, name) == 0)
            return &controller->groups[i];
    return NULL;
}

static bool is_channel(const char *text) {
    return text[0] >= '1' && text[0] <= '8';
}

// Which connectors exist depends on the model and its boards, so any of the right form does.
Port *controller_port(Controller *controller, const char *name) {
    for (size_t i = 0; i < controller->ports.count; i++)
        if (strcmp(controller->ports.items[i]->name, name) == 0)
            return controller->ports.items[i];
    if (strncmp(name, "GPIO", 4) != 0 || !is_channel(name + 4) || name[5] != '.')
        return NULL;
    const char *kind = name + 6;
    bool digital = strcmp(kind, "DI") == 0 || strcmp(kind, "DO") == 0;
    bool analog = (strncmp(kind, "ADC", 3) == 0 || strncmp(kind, "DAC", 3) == 0) &&
                  is_channel(kind + 3) && !kind[4];
    if (!digital && !analog)
        return NULL;
    Port *port = NEW(controller->arena, Port, 1);
    *port = (Port){text_format(controller->arena, "%s", name), digital,
                   .output = digital ? kind[1] == 'O' : kind[0] == 'D'};
    LIST_PUSH(controller->arena, &controller->ports, port);
    return port;
}
