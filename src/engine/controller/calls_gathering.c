// The two gathering buffers (Features 8): by time, event or call, and by the trigger input.
#include "engine/controller/api.h"

#include "base/numeric.h"
#include "engine/controller/cycle.h"

#include <stddef.h>
#include <string.h>

typedef enum { LIST_STANDARD, LIST_EXTENDED, LIST_EXTERNAL } TypeList;
// Assumed: the most that one reply holds.
enum { LONGEST_REPLY = 65536 };

static const struct {
    const char *name;
    size_t place;
    TypeList list;
} TYPES[] = {
    {"SetpointPosition", offsetof(LiveAxis, now.setpoint), LIST_STANDARD},
    {"CurrentPosition", offsetof(LiveAxis, position), LIST_STANDARD},
    {"FollowingError", offsetof(LiveAxis, now.error), LIST_STANDARD},
    {"SetpointVelocity", offsetof(LiveAxis, now.velocity), LIST_STANDARD},
    {"CurrentVelocity", offsetof(LiveAxis, velocity), LIST_STANDARD},
    {"SetpointAcceleration", offsetof(LiveAxis, now.acceleration), LIST_STANDARD},
    {"CurrentAcceleration", offsetof(LiveAxis, acceleration), LIST_STANDARD},
    {"CorrectorOutput", offsetof(LiveAxis, gathered_output), LIST_STANDARD},
    {"ExcitationSignalInput", offsetof(LiveAxis, now.excitation), LIST_EXTENDED},
    {"ExternalLatchPosition", offsetof(LiveAxis, position), LIST_EXTERNAL},
};

static size_t capacity(const Gathering *gathering) {
    return GATHERING_MAX_VALUES / max_size(1, gathering->types);
}

static void acquire(Gathering *gathering) {
    for (size_t i = 0; i < gathering->types; i++)
        gathering->values[gathering->rows * gathering->types + i] = *gathering->signals[i];
    gathering->rows++;
}

static void tick(Gathering *gathering) {
    if (!gathering->running || gathering->countdown-- > 0)
        return;
    acquire(gathering);
    gathering->countdown = gathering->divisor - 1;
    gathering->running = gathering->rows < gathering->wanted;
}

void gathering_step(Controller *controller) {
    tick(&controller->gathering);
    bool high = controller->trigger && controller->trigger->value != 0;
    if (high && !controller->triggered)
        tick(&controller->external);
    controller->triggered = high;
}

static Gathering *buffer_of(const ApiCall *call) {
    return call->function->variant == LIST_EXTERNAL ? &call->controller->external
                                                    : &call->controller->gathering;
}

static bool offers(const Controller *controller, TypeList list, size_t type) {
    if (TYPES[type].list == LIST_EXTENDED && controller->model != MODEL_D)
        return false;
    return TYPES[type].list == list || (list == LIST_EXTENDED && TYPES[type].list == LIST_STANDARD);
}

static const double *find_signal(ApiCall *call, const char *name) {
    const Port *port = controller_port(call->controller, name);
    const char *dot = strrchr(name, '.');
    if (port || !dot)
        return port ? &port->value : NULL;
    const LiveAxis *axis =
        controller_axis(call->controller, text_slice(call->arena, name, (size_t)(dot - name)));
    TypeList list = call->function->variant == LIST_EXTERNAL ? LIST_EXTERNAL : LIST_EXTENDED;
    for (size_t type = 0; axis && type < COUNT_OF(TYPES); type++)
        if (offers(call->controller, list, type) && strcmp(dot + 1, TYPES[type].name) == 0)
            return (const double *)(const void *)((const char *)axis + TYPES[type].place);
    return NULL;
}

static int list_types(ApiCall *call) {
    const Controller *controller = call->controller;
    Text text = {.arena = call->arena};
    for (size_t i = 0; i < controller->axis_count; i++)
        for (size_t type = 0; type < COUNT_OF(TYPES); type++)
            if (offers(controller, (TypeList)call->function->variant, type))
                text_printf(&text, "%s%s.%s", text.size ? ";" : "", controller->axes[i].name,
                            TYPES[type].name);
    return call_reply_text(call, text_string(&text));
}

static int refuse_running(ApiCall *call) {
    return call_refuse(call, CODE_GATHERING_RUNNING, "a gathering is running; stop it first");
}

static int refuse_unset(ApiCall *call) {
    return call_refuse(call, CODE_GATHERING_NOT_SET, "no types are configured for the gathering");
}

static int configure(ApiCall *call) {
    Gathering *gathering = buffer_of(call);
    Arena *arena = call->controller->arena;
    if (gathering->running)
        return refuse_running(call);
    if (call->texts.count > GATHERING_MAX_TYPES)
        return call_refuse(call, CODE_COUNT, "a gathering has at most %d types",
                           GATHERING_MAX_TYPES);
    Gathering next = {.types = call->texts.count, .values = gathering->values};
    for (size_t i = 0; i < next.types; i++) {
        next.signals[i] = find_signal(call, call->texts.items[i]);
        if (!next.signals[i])
            return call_refuse(call, CODE_GATHERING_TYPE, "%s is no type that is gathered here",
                               call->texts.items[i]);
        next.names[i] = text_format(arena, "%s", call->texts.items[i]);
    }
    if (!next.values)
        next.values = NEW(arena, double, GATHERING_MAX_VALUES);
    *gathering = next;
    return 0;
}

static int get_configuration(ApiCall *call) {
    const Gathering *gathering = buffer_of(call);
    Text text = {.arena = call->arena};
    for (size_t i = 0; i < gathering->types; i++)
        text_printf(&text, "%s%s", i ? ";" : "", gathering->names[i]);
    return call_reply_text(call, text_string(&text)); // assumed to be empty before any is set
}

static int run(ApiCall *call) {
    Gathering *gathering = buffer_of(call);
    if (!gathering->types)
        return refuse_unset(call);
    if (gathering->running)
        return refuse_running(call);
    if (call->numbers[0] < 1 || call->numbers[0] > (double)capacity(gathering) ||
        call->numbers[1] < 1)
        return call_refuse(call, CODE_RANGE,
                           "%zu types allow 1 to %zu points, with a divisor of 1 or more",
                           gathering->types, capacity(gathering));
    gathering->wanted = (size_t)call->numbers[0];
    gathering->divisor = (size_t)call->numbers[1];
    gathering->rows = gathering->countdown = 0;
    gathering->running = true;
    return 0;
}

static int run_on(ApiCall *call) {
    Gathering *gathering = buffer_of(call);
    if (!gathering->types)
        return refuse_unset(call);
    if (gathering->running)
        return refuse_running(call);
    if (!gathering->wanted)
        return call_refuse(call, CODE_GATHERING_NOT_STARTED, "there is no gathering to continue");
    gathering->running = gathering->rows < gathering->wanted;
    gathering->countdown = 0;
    return 0;
}

static int acquire_one(ApiCall *call) {
    Gathering *gathering = buffer_of(call);
    if (!gathering->types)
        return refuse_unset(call);
    if (gathering->running)
        return refuse_running(call);
    if (gathering->rows == capacity(gathering))
        return call_refuse(call, CODE_GATHERING_FULL, "the buffer holds %zu points",
                           gathering->rows);
    acquire(gathering);
    return 0;
}

static int reset(ApiCall *call) {
    Gathering *gathering = buffer_of(call);
    if (gathering->running)
        return refuse_running(call);
    gathering->rows = gathering->wanted = gathering->divisor = 0;
    return 0;
}

static int stop(ApiCall *call) {
    Gathering *gathering = buffer_of(call);
    if (!gathering->wanted && !gathering->rows)
        return call_refuse(call, CODE_GATHERING_NOT_STARTED, "nothing has been gathered");
    gathering->running = false;
    return 0;
}

static int stop_and_save(ApiCall *call) {
    const Gathering *gathering = buffer_of(call);
    const Controller *controller = call->controller;
    if (stop(call))
        return CODE_GATHERING_NOT_STARTED;
    bool external = gathering == &controller->external;
    Capture capture = {.name = external ? "GatheringExternal.dat" : "Gathering.dat",
                       .rows = gathering->rows,
                       .period_s =
                           external ? 0 : controller->period_s * (double)gathering->divisor};
    for (size_t i = 0; i < gathering->types; i++) {
        double *values = NEW(call->arena, double, gathering->rows + 1);
        for (size_t row = 0; row < gathering->rows; row++)
            values[row] = gathering->values[row * gathering->types + i];
        LIST_PUSH(call->arena, &capture.columns, (Column){gathering->names[i], .values = values});
    }
    Error error = {0};
    if (!controller->host.save(controller->host.context, &capture, &error))
        return call_refuse(call, CODE_WRITE, "%s", error.message);
    return 0;
}

static int get_count(ApiCall *call) {
    const Gathering *gathering = buffer_of(call);
    if (!gathering->types)
        return refuse_unset(call);
    return call_reply_all(call, (double[]){(double)gathering->rows, (double)capacity(gathering)});
}

static int get_rows(ApiCall *call) {
    const Gathering *gathering = buffer_of(call);
    bool several = call->texts.count > 1;
    double first = call->numbers[0], count = several ? call->numbers[1] : 1;
    if (!gathering->types)
        return refuse_unset(call);
    if (first < 0 || count < 1 || first + count > (double)gathering->rows)
        return call_refuse(call, CODE_RANGE, "the buffer holds %zu points, counted from 0",
                           gathering->rows);
    Text text = {.arena = call->arena};
    for (size_t row = (size_t)first; row < (size_t)(first + count); row++) {
        for (size_t i = 0; i < gathering->types; i++)
            text_printf(&text, "%s%.13g", i ? ";" : "",
                        gathering->values[row * gathering->types + i] + 0.0);
        if (several)
            text_append(&text, "\n", 1);
        if (text.size > LONGEST_REPLY)
            return call_refuse(call, CODE_TOO_LONG,
                               "a reply holds %d characters; ask for fewer lines", LONGEST_REPLY);
    }
    return call_reply_text(call, text_string(&text));
}

const ApiFunction GATHERING_CALLS[] = {
    {"GatheringConfigurationSet", "*s", .run = configure},
    {"GatheringConfigurationGet", "o", .run = get_configuration},
    {"GatheringListGet", "o", list_types, .variant = LIST_STANDARD},
    {"GatheringExtendedListGet", "o", list_types, .variant = LIST_EXTENDED},
    {"GatheringRun", "ii", .run = run},
    {"GatheringRunAppend", "", .run = run_on},
    {"GatheringDataAcquire", "", .run = acquire_one},
    {"GatheringReset", "", .run = reset},
    {"GatheringStop", "", .run = stop},
    {"GatheringStopAndSave", "", .run = stop_and_save},
    {"GatheringCurrentNumberGet", "oo", .run = get_count},
    {"GatheringDataGet", "io", .run = get_rows},
    {"GatheringDataMultipleLinesGet", "iio", .run = get_rows},
    {"GatheringExternalConfigurationSet", "*s", configure, .variant = LIST_EXTERNAL},
    {"GatheringExternalConfigurationGet", "o", get_configuration, .variant = LIST_EXTERNAL},
    {"GatheringExternalListGet", "o", list_types, .variant = LIST_EXTERNAL},
    {"GatheringExternalStopAndSave", "", stop_and_save, .variant = LIST_EXTERNAL},
    {"GatheringExternalCurrentNumberGet", "oo", get_count, .variant = LIST_EXTERNAL},
    {"GatheringExternalDataGet", "io", get_rows, .variant = LIST_EXTERNAL},
    // Only an event's action reaches this: no call can have a space in its name.
    {"action ExternalGatheringRun", "ii", run, .variant = LIST_EXTERNAL},
    {0},
};
