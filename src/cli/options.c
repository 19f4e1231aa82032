#include "cli/options.h"

#include "base/quantity.h"

#include <math.h>
#include <string.h>

const Option COMMON_OPTIONS[] = {
    {"output", OPTION_PATH, "DIR",
     .help = "Where results go (default stagelab-out/COMMAND-INPUTNAME)"},
    {"json", OPTION_FLAG, .help = "Print result.json in place of the summary"},
    {"no-report", OPTION_FLAG, .help = "Skip report.html and report.xlsx"},
    {"config", OPTION_PATH, "PATH",
     .help = "A folder with stages.ini, system.ini and system.ref, or one configuration file"},
    {"positioner", OPTION_TEXT, "GROUP.NAME",
     .help = "The positioner, where the files leave a choice"},
    {"stage", OPTION_TEXT, "NAME",
     .help = "The section of stages.ini, where the files leave a choice"},
    {"set", OPTION_TEXT, "KEY=VALUE", .help = "Override or supply a configuration key",
     .repeatable = true},
    {"convention", OPTION_TEXT, "NAME", .help = "A form of the control law that replay has found",
     .repeatable = true},
    {"period", OPTION_NUMBER, "SECONDS",
     .help = "Time between rows, for a file that does not state it", .low = 1e-9, .high = 1e6},
    {"column", OPTION_TEXT, "ROLE=NAME",
     .help = "Name a column or a variable, or give its number from 1. Roles: time, setpoint, "
             "position, error, "
             "output, excitation, sin, cos, reference, target, measured, direction, run, "
             "frequency, magnitude, phase, re, im",
     .repeatable = true},
    {"jobs", OPTION_INTEGER, "N", .help = "Threads (default all); never changes a result", .low = 1,
     .high = 1024},
    {0},
};

// The closest name so far to a mistyped one.
typedef struct {
    const char *typed, *name;
    size_t distance;
} Suggestion;

static void consider(Suggestion *suggestion, const char *name) {
    size_t length = strlen(suggestion->typed);
    bool begins = length > 2 && strncmp(name, suggestion->typed, length) == 0;
    size_t distance = begins ? 1 : text_distance(suggestion->typed, name);
    if (distance <= 1 + length / 4 && (!suggestion->name || distance < suggestion->distance)) {
        suggestion->name = name;
        suggestion->distance = distance;
    }
}

const Command *command_find(const char *name, Error *error) {
    Suggestion suggestion = {.typed = name};
    for (const Command *const *command = COMMANDS; *command; command++) {
        if (strcmp((*command)->name, name) == 0)
            return *command;
        consider(&suggestion, (*command)->name);
    }
    if (suggestion.name)
        (void)FAIL(error, "there is no command \"%s\"; did you mean \"%s\"?", name,
                   suggestion.name);
    else
        (void)FAIL(error, "there is no command \"%s\"; \"stagelab --help\" lists them", name);
    return NULL;
}

static const Option *search_options(const Command *command, Suggestion *suggestion) {
    const Option *const lists[] = {command->options, COMMON_OPTIONS};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        for (const Option *option = lists[i]; option && option->name; option++) {
            if (strcmp(option->name, suggestion->typed) == 0)
                return option;
            consider(suggestion, option->name);
        }
    return NULL;
}

const Option *option_find(const Command *command, const char *name) {
    return search_options(command, &(Suggestion){.typed = name});
}

bool call_given(const Call *call, const char *name) {
    for (size_t i = 0; i < call->options.count; i++)
        if (strcmp(call->options.items[i].option->name, name) == 0)
            return true;
    return false;
}

static bool is_choice(const char *choices, const char *text) {
    for (const char *at = choices;; at++) {
        size_t length = strcspn(at, "|");
        if (length == strlen(text) && strncmp(at, text, length) == 0)
            return true;
        at += length;
        if (!*at)
            return false;
    }
}

static bool check_value(const Option *option, const char *text, Error *error) {
    if (!text[0])
        return FAIL(error, "--%s needs a value: %s", option->name, option->argument);
    if (option->choices && !is_choice(option->choices, text))
        return FAIL(error, "--%s takes one of %s, not \"%s\"", option->name, option->choices, text);
    bool length = option->type == OPTION_LENGTH;
    if (option->type != OPTION_NUMBER && option->type != OPTION_INTEGER && !length)
        return true;
    Quantity quantity = {0};
    if (length && !quantity_read(text, &quantity))
        return FAIL(error, "--%s takes a number, bare or with a unit such as um, not \"%s\"",
                    option->name, text);
    double number = quantity.number;
    if (!length && !text_to_number(text, &number))
        return FAIL(error, "--%s takes a number, not \"%s\"", option->name, text);
    if (option->type == OPTION_INTEGER && number != floor(number))
        return FAIL(error, "--%s takes a whole number, not %s", option->name, text);
    if (option->low != option->high && (number < option->low || number > option->high))
        return FAIL(error, "--%s must be from %g to %g, not %s", option->name, option->low,
                    option->high, text);
    return true;
}

static bool unknown_option(Call *call, const char *word, const Suggestion *suggestion) {
    const char *command = call->command->name;
    if (suggestion->name)
        return FAIL(&call->job->error, "%s has no option %s; did you mean --%s?", command, word,
                    suggestion->name);
    return FAIL(&call->job->error, "%s has no option %s; \"stagelab %s --help\" lists them",
                command, word, command);
}

// Reads the option at words[*at], and its value.
static bool parse_option(Call *call, size_t count, const char *const *words, size_t *at) {
    const char *word = strcmp(words[*at], "-o") == 0 ? "--output" : words[*at];
    const char *name = word + strspn(word, "-"), *equals = strchr(name, '=');
    Suggestion suggestion = {.typed = text_slice(call->job->arena, name, strcspn(name, "="))};
    const Option *option = search_options(call->command, &suggestion);
    if (!option)
        return unknown_option(call, word, &suggestion);
    if (!option->repeatable && option->type != OPTION_FLAG && call_given(call, option->name))
        return FAIL(&call->job->error, "--%s is given twice", option->name);
    const char *text = "";
    if (option->type == OPTION_FLAG) {
        if (equals)
            return FAIL(&call->job->error, "--%s takes no value", option->name);
    } else {
        if (equals)
            text = equals + 1;
        else if (*at + 1 < count && strncmp(words[*at + 1], "--", 2) != 0)
            text = words[++*at];
        if (!check_value(option, text, &call->job->error))
            return false;
    }
    LIST_PUSH(call->job->arena, &call->options, (GivenOption){option, text});
    return true;
}

bool options_parse(Call *call, size_t count, const char *const *words) {
    bool only_inputs = false;
    for (size_t at = 0; at < count; at++) {
        if (only_inputs || words[at][0] != '-' || words[at][1] == '\0')
            LIST_PUSH(call->job->arena, &call->job->inputs, words[at]);
        else if (strcmp(words[at], "--") == 0)
            only_inputs = true;
        else if (!parse_option(call, count, words, &at))
            return false;
    }
    const Command *command = call->command;
    if (call->job->inputs.count < command->least_inputs)
        return FAIL(&call->job->error, "an input is missing: stagelab %s %s", command->name,
                    command->inputs);
    if (call->job->inputs.count > command->most_inputs)
        return FAIL(&call->job->error, "\"%s\" is one input too many: stagelab %s %s",
                    call->job->inputs.items[command->most_inputs], command->name, command->inputs);
    return true;
}
