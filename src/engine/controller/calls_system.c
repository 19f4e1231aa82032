// The controller as a whole: what it is, its texts, its shared variables, timers and GPIO.
#include "engine/controller/api.h"

#include "base/numeric.h"

#include <string.h>

static int get_version(ApiCall *call) {
    ControllerModel model = call->controller->model;
    const char *name = model == MODEL_D ? "XPS-D" : model == MODEL_Q ? "XPS-Q8" : "XPS-C8";
    return call_reply_text(call, text_format(call->arena, "%s simulated by stagelab", name));
}

static int get_error_text(ApiCall *call) {
    int code = (int)call->numbers[0];
    const char *words = code_words(code);
    return call_reply_text(call, text_format(call->arena, "Error %d : %s", code,
                                             words ? words : "not known to the simulation"));
}

static int get_state_text(ApiCall *call) {
    const char *words = state_words((int)call->numbers[0]);
    return words ? call_reply_text(call, words)
                 : call_not_modelled(call, "the state %s", call->texts.items[0]);
}

static int get_time(ApiCall *call) {
    return call_reply(call, controller_time_s(call->controller));
}

static int get_periods(ApiCall *call) {
    double servo_s = call->controller->period_s;
    double tick_s = servo_s * (double)call->controller->tick_cycles;
    return call_reply_all(call, (double[]){servo_s, servo_s, tick_s, tick_s, tick_s, tick_s});
}

static int get_reference(ApiCall *call) {
    const Controller *controller = call->controller;
    const char *key = call->texts.items[1];
    if (text_same(key, "CorrectorISRPeriod"))
        return call_reply(call, controller->period_s);
    if (text_same(key, "ProfileGeneratorISRRatio"))
        return call_reply(call, (double)controller->tick_cycles);
    return call_not_modelled(call, "%s of %s", call->name, key);
}

static int list_objects(ApiCall *call) {
    const Controller *controller = call->controller;
    Text text = {.arena = call->arena};
    for (size_t i = 0; i < controller->group_count; i++) {
        const LiveGroup *group = &controller->groups[i];
        text_printf(&text, "%s;", group->name);
        for (size_t k = 0; k < group->count; k++)
            text_printf(&text, "%s;", group->axes[k].name);
    }
    return call_reply_text(call, text_string(&text));
}

// A simulation has no users, and its boards have no faults.
static int accept(ApiCall *call) {
    return call->result_names.count ? call_reply(call, 0) : 0;
}

static int get_status_text(ApiCall *call) {
    return call->numbers[0] == 0
               ? call_reply_text(call, "no fault")
               : call_not_modelled(call, "the controller status %s", call->texts.items[0]);
}

static int get_fault_text(ApiCall *call) {
    static const char *const FAULTS[] = {NULL, "fatal following error", "homing took too long",
                                         "a move did not settle in time"};
    unsigned bits = (unsigned)(int)call->numbers[0];
    Words words = {0};
    if (bits & ~(unsigned)(FAULT_FOLLOWING | FAULT_HOME_TIMEOUT | FAULT_MOTION_TIMEOUT))
        return call_not_modelled(call, "the positioner error %s", call->texts.items[0]);
    for (size_t bit = 1; bit < COUNT_OF(FAULTS); bit++)
        if (bits >> bit & 1)
            LIST_PUSH(call->arena, &words, FAULTS[bit]);
    return call_reply_text(call, bits ? words_joined(call->arena, words, "and") : "no fault");
}

static int use_global(ApiCall *call) {
    Controller *controller = call->controller;
    if (call->numbers[0] < 0 || call->numbers[0] >= GLOBAL_VALUES)
        return call_refuse(call, CODE_RANGE, "the index must be from 0 to %d", GLOBAL_VALUES - 1);
    size_t index = (size_t)call->numbers[0];
    const char **text = &controller->global_texts[index];
    bool number = call->function->variant;
    if (call->result_names.count)
        return number ? call_reply(call, controller->global_numbers[index])
                      : call_reply_text(call, text_format(call->arena, "%s", *text ? *text : ""));
    if (number) {
        controller->global_numbers[index] = call->numbers[1];
        return 0;
    }
    arena_release(controller->arena, (void *)*text);
    *text =
        arena_copy(controller->arena, call->texts.items[1], strlen(call->texts.items[1]) + 1, 1);
    return 0;
}

static int use_timer(ApiCall *call) {
    const char *name = call->texts.items[0];
    if (strncmp(name, "Timer", 5) != 0 || name[5] < '1' || name[5] > '0' + TIMER_COUNT || name[6])
        return call_refuse(call, CODE_OBJECT, "the timers are Timer1 to Timer%d", TIMER_COUNT);
    size_t *cycles = &call->controller->timers[name[5] - '1'];
    if (call->result_names.count)
        return call_reply(call, (double)*cycles);
    if (call->numbers[1] < 0)
        return call_refuse(call, CODE_RANGE, "the number of cycles must not be negative");
    *cycles = (size_t)call->numbers[1];
    return 0;
}

static Port *find_port(ApiCall *call, size_t place, bool digital) {
    const char *name = call->texts.items[place];
    Port *port = controller_port(call->controller, name);
    bool writes = !call->result_names.count;
    if (port && port->digital == digital && (port->output || !writes))
        return port;
    call_refuse(call, CODE_OBJECT, "%s is no %s %s", name, digital ? "digital" : "analog",
                writes ? "output" : "GPIO");
    return NULL;
}

static int get_ports(ApiCall *call) {
    for (size_t i = 0; i < call->texts.count; i++) {
        const Port *port = find_port(call, i, call->function->variant);
        if (!port)
            return CODE_OBJECT;
        call_reply(call, port->value);
    }
    return 0;
}

static int set_digital(ApiCall *call) {
    Port *port = find_port(call, 0, true);
    const double *given = call->numbers;
    if (!port)
        return CODE_OBJECT;
    if (fmin(given[1], given[2]) < 0 || fmax(given[1], given[2]) > DIGITAL_BITS)
        return call_refuse(call, CODE_RANGE, "mask and value must be from 0 to %d", DIGITAL_BITS);
    unsigned mask = (unsigned)given[1];
    port_put(port, ((unsigned)port->value & ~mask) | ((unsigned)given[2] & mask));
    return 0;
}

static int set_analog(ApiCall *call) {
    for (size_t i = 0; i < call->texts.count; i += 2) {
        if (!find_port(call, i, false))
            return CODE_OBJECT;
        if (fabs(call->numbers[i + 1]) > DAC_LIMIT_V)
            return call_refuse(call, CODE_RANGE, "an output gives at most %d V", DAC_LIMIT_V);
    }
    for (size_t i = 0; i < call->texts.count; i += 2)
        port_put(find_port(call, i, false), call->numbers[i + 1]);
    return 0;
}

const ApiFunction SYSTEM_CALLS[] = {
    {"FirmwareVersionGet", "o", .run = get_version},
    {"ErrorStringGet", "io", .run = get_error_text},
    {"GroupStatusStringGet", "io", .run = get_state_text},
    {"ElapsedTimeGet", "o", .run = get_time},
    {"ControllerMotionKernelPeriodMinMaxGet", "6o", .run = get_periods},
    {"SystemRefParameterGet", "sso", .run = get_reference},
    {"FirmwareRefParameterGet", "sso", .run = get_reference},
    {"ObjectsListGet", "o", .run = list_objects},
    {"Login", "ss", .run = accept},
    {"ControllerStatusGet", "o", .run = accept},
    {"ControllerStatusRead", "o", .run = accept},
    {"ControllerStatusStringGet", "io", .run = get_status_text},
    {"PositionerErrorStringGet", "io", .run = get_fault_text},
    {"GlobalArrayGet", "io", .run = use_global},
    {"GlobalArraySet", "is", .run = use_global},
    {"DoubleGlobalArrayGet", "io", use_global, .variant = 1},
    {"DoubleGlobalArraySet", "id", use_global, .variant = 1},
    {"TimerGet", "so", .run = use_timer},
    {"TimerSet", "si", .run = use_timer},
    {"GPIODigitalGet", "so", get_ports, .variant = 1},
    {"GPIODigitalSet", "sii", .run = set_digital},
    {"GPIOAnalogGet", "*so", .run = get_ports},
    {"GPIOAnalogSet", "*sd", .run = set_analog},
    {0},
};
