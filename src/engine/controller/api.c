// Finds a call's row, and checks and sorts its arguments.
#include "engine/controller/api.h"

#include <ctype.h>
#include <limits.h>
#include <math.h>
#include <string.h>

static const ApiFunction *const TABLES[] = {GROUP_CALLS,  POSITIONER_CALLS, GATHERING_CALLS,
                                            SYSTEM_CALLS, MODE_CALLS,       TRAJECTORY_CALLS,
                                            EVENT_CALLS,  COMPARE_CALLS};

Words api_names(Arena *arena, ControllerModel model, const ApiFunction *more) {
    Words names = api_unmodelled_names(arena);
    for (size_t i = 0; i <= COUNT_OF(TABLES); i++)
        for (const ApiFunction *row = i < COUNT_OF(TABLES) ? TABLES[i] : more; row->name; row++)
            if ((!row->models || (row->models & model)) && !strchr(row->name, ' '))
                LIST_PUSH(arena, &names, row->name);
    return names;
}

static int find_function(ApiCall *call, const ApiFunction *more) {
    bool elsewhere = false;
    for (size_t i = 0; i <= COUNT_OF(TABLES); i++)
        for (const ApiFunction *row = i < COUNT_OF(TABLES) ? TABLES[i] : more; row->name; row++) {
            if (strcmp(row->name, call->name) != 0)
                continue;
            elsewhere = true;
            if (!row->models || (row->models & call->controller->model)) {
                call->function = row;
                return 0;
            }
        }
    if (elsewhere)
        return call_refuse(call, CODE_UNKNOWN, "this model of controller has no such call");
    Words names = api_names(call->arena, call->controller->model, more);
    for (size_t i = 0; i < names.count; i++)
        if (strcmp(names.items[i], call->name) == 0)
            return call_not_modelled(call, "%s", call->name);
    const char *nearest = words_nearest(names, call->name);
    return call_refuse(call, CODE_UNKNOWN, "an XPS has no such call%s%s",
                       nearest ? "; the nearest is " : "", nearest ? nearest : "");
}

static int unknown_object(ApiCall *call, bool positioner) {
    const Controller *controller = call->controller;
    Words names = {0};
    for (size_t i = 0; i < (positioner ? controller->axis_count : controller->group_count); i++)
        LIST_PUSH(call->arena, &names,
                  positioner ? controller->axes[i].name : controller->groups[i].name);
    return call_refuse(call, positioner ? CODE_POSITIONER : CODE_GROUP,
                       "there is no %s \"%s\"; %s%s", positioner ? "positioner" : "group",
                       call->words.items[0],
                       names.count ? "the configuration has " : "give --config",
                       names.count ? words_joined(call->arena, names, "and") : "");
}

static int find_object(ApiCall *call, char letter) {
    if (!call->words.count)
        return call_refuse(call, CODE_COUNT, "it needs the name of a group or a positioner");
    const char *name = call->words.items[0];
    LiveAxis *axis = controller_axis(call->controller, name);
    call->group = axis ? axis->group : controller_group(call->controller, name);
    if (!call->group)
        return unknown_object(call, letter == 'P' || (letter == 'A' && strchr(name, '.')));
    if (letter == (axis ? 'G' : 'P'))
        return call_refuse(call, axis ? CODE_GROUP : CODE_POSITIONER,
                           "it takes a %s, and %s is a %s", axis ? "group" : "positioner", name,
                           axis ? "positioner" : "group");
    call->axes = axis ? axis : call->group->axes;
    call->axis_count = axis ? 1 : call->group->count;
    return 0;
}

// Writes out the counts of a signature, up to its end or its repeated part, which is returned.
static const char *spell(Text *letters, const char *signature) {
    for (; *signature && !strchr("[*", *signature); signature++) {
        int count = 0;
        for (; isdigit((unsigned char)*signature); signature++)
            count = 10 * count + (*signature - '0');
        for (int i = 0; i < (count ? count : 1); i++)
            text_append(letters, signature, 1);
    }
    return signature;
}

static size_t count_inputs(const char *letters) {
    size_t count = 0;
    for (; *letters; letters++)
        count += *letters != 'o';
    return count;
}

static const char *letters_of(const ApiCall *call, const char *signature, size_t given) {
    Text letters = {.arena = call->arena}, part = {.arena = call->arena};
    const char *rest = spell(&letters, signature);
    if (!*rest)
        return text_string(&letters);
    spell(&part, rest + 1);
    size_t each = call->inputs_alone ? count_inputs(text_string(&part)) : part.size;
    size_t times = *rest == '['                          ? call->axis_count
                   : each && given > letters.size + each ? (given - letters.size) / each
                                                         : 1;
    for (size_t i = 0; i < times; i++)
        text_append(&letters, part.bytes, part.size);
    return text_string(&letters);
}

static int read_input(ApiCall *call, char letter, const char *word) {
    double *number = &call->numbers[call->texts.count];
    LIST_PUSH(call->arena, &call->texts, word);
    if (!text_to_number(word, number))
        *number = NAN;
    if (letter == 'b' && (text_same(word, "true") || text_same(word, "false")))
        *number = text_same(word, "true");
    if (letter == 'd' && isnan(*number))
        return call_refuse(call, CODE_DOUBLE, "\"%s\" is not a number", word);
    if (letter == 'i' && !(*number == floor(*number) && fabs(*number) <= INT_MAX))
        return call_refuse(call, CODE_INT, "\"%s\" is not a whole number", word);
    if (letter == 'b' && *number != 0 && *number != 1)
        return call_refuse(call, CODE_BOOL, "\"%s\" is neither 0 nor 1", word);
    return 0;
}

static int read_arguments(ApiCall *call) {
    const char *signature = call->function->signature;
    size_t first = *signature && strchr("GPA", *signature) ? 1 : 0;
    int code = first ? find_object(call, *signature) : 0;
    if (code)
        return code;
    size_t given = call->words.count - first, at = first;
    const char *letters = letters_of(call, signature + first, given);
    bool with_results = given == strlen(letters);
    if (!with_results && !(call->inputs_alone && given == count_inputs(letters)))
        return call_refuse(call, CODE_COUNT,
                           "it takes %zu inputs and %zu results here, and was given %zu arguments",
                           first + count_inputs(letters), strlen(letters) - count_inputs(letters),
                           call->words.count);
    call->numbers = NEW(call->arena, double, given + 1);
    for (; *letters && !code; letters++)
        if (*letters == 'o')
            LIST_PUSH(call->arena, &call->result_names,
                      with_results ? call->words.items[at++] : "");
        else
            code = read_input(call, *letters, call->words.items[at++]);
    return code;
}

void api_begin(ApiCall *call, const ApiFunction *more) {
    call->code = find_function(call, more);
    if (!call->code)
        call->code = read_arguments(call);
    if (!call->code)
        call->code = call->function->run(call);
}
