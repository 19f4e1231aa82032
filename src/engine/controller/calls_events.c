// Rules that tie actions to events (Features 7). Most actions are calls that nobody waits for.
#include "engine/controller/cycle.h"
#include "engine/controller/triggers.h"

#include "base/numeric.h"

#include <string.h>

// Assumed sizes.
enum { MOST_RULES = 64, MOST_TRIGGERS = 10 };

typedef enum { CALL, COMMAND, REMOVE, TOGGLE, PULSE, VOLTS, SIGNAL } Deed;

static const struct ActionKind {
    const char *name;
    Deed deed;
    bool has_actor;
    const char *call;
    size_t parameters;
} ACTIONS[] = {
    {"DOSet", CALL, true, "GPIODigitalSet", 2},
    {"DOToggle", TOGGLE, true, NULL, 1},
    {"DOToggled", TOGGLE, true, NULL, 1},
    {"DOPulse", PULSE, true, NULL, 1},
    {"DACSet.Value", VOLTS, true, NULL, 1},
    // In the order of signal_of.
    {"DACSet.CurrentPosition", SIGNAL, true, NULL, 0},
    {"DACSet.CurrentVelocity", SIGNAL, true, NULL, 1},
    {"DACSet.SetpointPosition", SIGNAL, true, NULL, 2},
    {"DACSet.SetpointVelocity", SIGNAL, true, NULL, 3},
    {"DACSet.SetpointAcceleration", SIGNAL, true, NULL, 4},
    {"EventRemove", REMOVE, false, NULL, 1},
    {"ExecuteCommand", COMMAND, false, NULL, 0},
    {"ExecuteTCLScript", CALL, false, "TCLScriptExecute", 3},
    {"KillTCLScript", CALL, false, "TCLScriptKill", 1},
    {"ExternalGatheringRun", CALL, false, "action ExternalGatheringRun", 2},
    {"GatheringOneData", CALL, false, "GatheringDataAcquire", 0},
    {"GatheringRun", CALL, false, "GatheringRun", 2},
    {"GatheringRunAppend", CALL, false, "GatheringRunAppend", 0},
    {"GatheringStop", CALL, false, "GatheringStop", 0},
    {"GlobalArrayDoubleSet", CALL, false, "DoubleGlobalArraySet", 2},
    {"GlobalArrayStringSet", CALL, false, "GlobalArraySet", 2},
    {"MoveAbort", CALL, true, "GroupMoveAbort", 0},
    {"MoveAbortFast", CALL, true, "GroupMoveAbortFast", 1},
};

typedef struct {
    const struct ActionKind *kind;
    Port *port;
    const LiveAxis *axis;
    double values[EVENT_WORDS - 1];
    const char *call;
    Words words;
} Action;

typedef struct {
    size_t id; // from 1; 0 for a free place
    size_t trigger_count, action_count;
    Trigger triggers[MOST_TRIGGERS];
    const Action *actions;
    const char *trigger_text, *action_text;
    bool happened;
} Rule;

struct Events {
    Rule draft, rules[MOST_RULES];
    size_t used, last_id;
};

static Events *events_of(Controller *controller) {
    if (!controller->events)
        controller->events = NEW(controller->arena, Events, 1);
    return controller->events;
}

static double signal_of(const LiveAxis *axis, size_t place) {
    const double signals[] = {axis->position, axis->velocity, axis->now.setpoint,
                              axis->now.velocity, axis->now.acceleration};
    return signals[place];
}

static bool remove_rule(Events *events, double id) {
    for (size_t i = 0; i < events->used && id > 0; i++)
        if ((double)events->rules[i].id == id) {
            events->rules[i].id = 0;
            return true;
        }
    return false;
}

static void act(Controller *controller, const Action *action, size_t rule) {
    const double *values = action->values;
    Deed deed = action->kind->deed;
    if (deed == CALL || deed == COMMAND)
        controller->perform(controller->host.context, action->call, action->words);
    else if (deed == REMOVE)
        remove_rule(controller->events, values[0] < 0 ? (double)rule : values[0]);
    else if (deed == TOGGLE)
        port_put(action->port, (unsigned)action->port->value ^ (unsigned)values[0]);
    else if (deed == PULSE)
        action->port->pulses++;
    else
        port_put(
            action->port,
            clamp(deed == VOLTS
                      ? values[0]
                      : signal_of(action->axis, action->kind->parameters) * values[1] + values[2],
                  -DAC_LIMIT_V, DAC_LIMIT_V));
}

static void step_rule(Controller *controller, Rule *rule) {
    bool holds = true, permanent = false, instant = false, by_tick = false;
    for (Trigger *trigger = rule->triggers; trigger < rule->triggers + rule->trigger_count;
         trigger++) {
        holds &= trigger_holds(controller, trigger);
        permanent |= trigger_is_permanent(trigger);
        instant |= trigger_is_instant(trigger);
        by_tick |= trigger_is_profiler_state(trigger);
    }
    if (!holds && rule->happened && !permanent)
        rule->id = 0;
    if (!holds || (by_tick && !instant && controller->cycle % controller->tick_cycles != 0))
        return;
    rule->happened = true;
    // An action may remove this rule, and put another in its place.
    Rule fired = *rule;
    for (size_t i = 0; i < fired.action_count; i++)
        act(controller, &fired.actions[i], fired.id);
}

void events_step(Controller *controller) {
    for (size_t i = 0; controller->events && i < controller->events->used; i++)
        if (controller->events->rules[i].id)
            step_rule(controller, &controller->events->rules[i]);
}

static const char *kept_text(ApiCall *call, Words words) {
    Text text = {.arena = call->controller->arena};
    for (size_t i = 0; i < words.count; i++)
        text_printf(&text, "%s%s", !i ? "" : i % EVENT_WORDS ? " " : ";", words.items[i]);
    return text_string(&text);
}

static int read_triggers(ApiCall *call, Words words, Rule *rule) {
    Rule next = *rule;
    next.trigger_count = words.count / EVENT_WORDS;
    if (next.trigger_count > MOST_TRIGGERS)
        return call_refuse(call, CODE_COUNT, "at most %d events can be linked", MOST_TRIGGERS);
    for (size_t i = 0; i < next.trigger_count; i++) {
        int code = trigger_read(call, words.items + i * EVENT_WORDS, &next.triggers[i]);
        if (code)
            return code;
    }
    next.trigger_text = kept_text(call, words);
    *rule = next;
    return 0;
}

// What stands before the action's own name, or NULL for another action.
static const char *actor_of(Arena *arena, const char *name, const struct ActionKind *kind) {
    size_t length = strlen(name), own = strlen(kind->name);
    if (!kind->has_actor)
        return strcmp(name, kind->name) == 0 ? "" : NULL;
    bool fits = length > own + 1 && name[length - own - 1] == '.' &&
                strcmp(name + length - own, kind->name) == 0;
    return fits ? text_slice(arena, name, length - own - 1) : NULL;
}

static int read_action(ApiCall *call, const char *const *words, Action *action) {
    Controller *controller = call->controller;
    Arena *arena = controller->arena;
    const char *actor = NULL;
    for (size_t i = 0; i < COUNT_OF(ACTIONS) && !actor; i++)
        actor = actor_of(arena, words[0], action->kind = &ACTIONS[i]);
    if (text_same(words[0], "SynchronizeProfiler"))
        return call_not_modelled(call, "the action %s", words[0]);
    const struct ActionKind *kind = action->kind;
    bool digital = strncmp(kind->name, "DO", 2) == 0, on_port = digital || kind->deed >= VOLTS;
    action->port = actor && on_port ? controller_port(controller, actor) : NULL;
    if (!actor ||
        (on_port ? !action->port || !action->port->output || action->port->digital != digital
                 : *actor && !controller_axis(controller, actor) &&
                       !controller_group(controller, actor)))
        return call_refuse(call, CODE_ACTION, "\"%s\" is no action that is known here", words[0]);
    if (kind->deed == SIGNAL && !(action->axis = controller_axis(controller, words[1])))
        return call_refuse(call, CODE_POSITIONER, "there is no positioner \"%s\"", words[1]);
    for (size_t i = kind->deed == SIGNAL ? 2 : 1;
         i < EVENT_WORDS && (on_port || kind->deed == REMOVE); i++)
        if (!text_to_number(words[i], &action->values[i - 1]))
            return call_refuse(call, CODE_DOUBLE, "\"%s\" is not a number", words[i]);
    if (digital && (action->values[0] < 0 || action->values[0] > DIGITAL_BITS))
        return call_refuse(call, CODE_RANGE, "a mask must be from 0 to %d", DIGITAL_BITS);
    action->call = kind->deed == COMMAND ? text_format(arena, "%s", words[1]) : kind->call;
    if (kind->deed == COMMAND)
        action->words = words_of(arena, words[2], "{;}");
    else if (*actor)
        LIST_PUSH(arena, &action->words, actor);
    for (size_t i = 1; kind->deed == CALL && i <= kind->parameters; i++)
        LIST_PUSH(arena, &action->words, text_format(arena, "%s", words[i]));
    return 0;
}

static int read_actions(ApiCall *call, Words words, Rule *rule) {
    size_t count = words.count / EVENT_WORDS;
    Action *actions = NEW(call->controller->arena, Action, count);
    for (size_t i = 0; i < count; i++) {
        int code = read_action(call, words.items + i * EVENT_WORDS, &actions[i]);
        if (code)
            return code;
    }
    rule->actions = actions;
    rule->action_count = count;
    rule->action_text = kept_text(call, words);
    return 0;
}

static int set_draft(ApiCall *call) {
    Rule *draft = &events_of(call->controller)->draft;
    return (call->function->variant ? read_actions : read_triggers)(call, call->texts, draft);
}

static int get_draft(ApiCall *call) {
    const Rule *draft = &events_of(call->controller)->draft;
    const char *text = call->function->variant ? draft->action_text : draft->trigger_text;
    return text                      ? call_reply_text(call, text)
           : call->function->variant ? CODE_NO_ACTIONS
                                     : CODE_NO_EVENTS;
}

static void arm(const Controller *controller, Rule *rule) {
    for (size_t i = 0; i < rule->trigger_count; i++)
        trigger_arm(controller, &rule->triggers[i]);
}

static int start_rule(ApiCall *call, const Rule *rule) {
    Events *events = events_of(call->controller);
    size_t place = 0;
    while (place < events->used && events->rules[place].id)
        place++;
    if (place == MOST_RULES)
        return call_refuse(call, CODE_EVENTS_FULL, "%d events are active", MOST_RULES);
    events->used = max_size(events->used, place + 1);
    events->rules[place] = *rule;
    events->rules[place].id = ++events->last_id;
    arm(call->controller, &events->rules[place]);
    return call->result_names.count ? call_reply(call, (double)events->last_id) : 0;
}

static int start(ApiCall *call) {
    const Rule *draft = &events_of(call->controller)->draft;
    return !draft->trigger_count  ? CODE_NO_EVENTS
           : !draft->action_count ? CODE_NO_ACTIONS
                                  : start_rule(call, draft);
}

// The rule has no action, and goes once it has happened.
static bool has_happened(ApiCall *call) {
    Rule *rule = call->waits_for;
    bool holds = true;
    // Only once a cycle, and only for cycles since it was armed.
    if (rule->id == call->controller->cycle)
        return false;
    rule->id = call->controller->cycle;
    for (size_t i = 0; i < rule->trigger_count; i++)
        holds &= trigger_holds(call->controller, &rule->triggers[i]);
    return holds;
}

static int wait_for(ApiCall *call, const Rule *wanted) {
    Rule *rule = call->waits_for = arena_copy(call->arena, wanted, 1, sizeof *wanted);
    arm(call->controller, rule);
    for (size_t i = 0; i < rule->trigger_count; i++)
        rule->triggers[i].start++;
    rule->id = call->controller->cycle;
    call->finished = has_happened;
    return 0;
}

static int wait_for_draft(ApiCall *call) {
    const Rule *draft = &events_of(call->controller)->draft;
    return draft->trigger_count ? wait_for(call, draft) : CODE_NO_EVENTS;
}

static int remove_by_id(ApiCall *call) {
    Events *events = events_of(call->controller);
    if (call->numbers[0] == -1) {
        memset(events->rules, 0, sizeof events->rules);
        return 0;
    }
    return remove_rule(events, call->numbers[0])
               ? 0
               : call_refuse(call, CODE_EVENT_ID, "no active event has the number %g",
                             call->numbers[0]);
}

static int get_rules(ApiCall *call) {
    const Events *events = events_of(call->controller);
    Text all = {.arena = call->arena};
    for (const Rule *rule = events->rules; rule < events->rules + events->used; rule++) {
        if (rule->id && call->texts.count && (double)rule->id == call->numbers[0]) {
            call_reply_text(call, rule->trigger_text);
            return call_reply_text(call, rule->action_text);
        }
        if (rule->id)
            text_printf(&all, "%s%zu %s %s", all.size ? "," : "", rule->id, rule->trigger_text,
                        rule->action_text);
    }
    return call->texts.count ? CODE_EVENT_ID : call_reply_text(call, text_string(&all));
}

enum { OLD_ADD, OLD_REMOVE, OLD_WAIT };

// The older calls name a positioner, one event with one parameter, and one action with three.
static int use_old_event(ApiCall *call) {
    const char **given = call->texts.items;
    const char *name = strncmp(given[0], "GPIO", 4) == 0
                           ? given[0]
                           : text_format(call->arena, "%s.%s", call->axes->name, given[0]);
    Rule rule = {0};
    int code = read_triggers(
        call, (Words){(const char *[]){name, given[1], "0", "0", "0"}, .count = EVENT_WORDS},
        &rule);
    if (code || call->function->variant == OLD_WAIT)
        return code ? code : wait_for(call, &rule);
    if (call->function->variant == OLD_ADD) {
        code = read_actions(call,
                            (Words){(const char *[]){given[2], given[3], given[4], given[5], "0"},
                                    .count = EVENT_WORDS},
                            &rule);
        return code ? code : start_rule(call, &rule);
    }
    Events *events = events_of(call->controller);
    for (size_t i = 0; i < events->used; i++)
        if (text_same(events->rules[i].trigger_text, rule.trigger_text))
            events->rules[i].id = 0;
    return 0;
}

const ApiFunction EVENT_CALLS[] = {
    {"EventExtendedConfigurationTriggerSet", "*5s", .run = set_draft},
    {"EventExtendedConfigurationTriggerGet", "o", .run = get_draft},
    {"EventExtendedConfigurationActionSet", "*5s", set_draft, .variant = 1},
    {"EventExtendedConfigurationActionGet", "o", get_draft, .variant = 1},
    {"EventExtendedStart", "o", .run = start},
    {"EventExtendedWait", "", .run = wait_for_draft},
    {"EventExtendedRemove", "i", .run = remove_by_id},
    {"EventExtendedGet", "ioo", .run = get_rules},
    {"EventExtendedAllGet", "o", .run = get_rules},
    {"EventAdd", "P6s", use_old_event, .variant = OLD_ADD},
    {"EventRemove", "Pss", use_old_event, .variant = OLD_REMOVE},
    {"EventWait", "Pss", use_old_event, .variant = OLD_WAIT},
    {0},
};
