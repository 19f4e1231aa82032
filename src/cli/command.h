// The command table. Options, help, shell completion and the manual page all come from it.
// src/cli/commands/NAME.c defines `const Command COMMAND_NAME`; the build lists them.
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct Call Call;

typedef enum {
    OPTION_FLAG,
    OPTION_TEXT,
    OPTION_PATH,
    OPTION_NUMBER,
    OPTION_INTEGER,
    OPTION_LENGTH, // or a rate of one: a number that may have a unit; see workflow/option_lengths.h
} OptionType;

typedef struct {
    const char *name; // without the dashes
    OptionType type;
    const char *argument; // for the help: "SECONDS"
    const char *help;
    const char *fallback; // the value when it is not given, or NULL
    const char *choices;  // "pvt|pt|spline" where only these are allowed
    double low, high;     // the allowed range of a number; equal for any
    bool repeatable;
} Option;

typedef struct {
    const char *name;
    int rank;            // its place in the help
    const char *summary; // one line
    const char *inputs;  // for the usage line: "CAPTURE... | plant.json"
    size_t least_inputs, most_inputs;
    const char *description;     // a paragraph
    const Option *options;       // its own, ending in one with no name
    const char *const *examples; // whole command lines that run in a checkout, ending in NULL
    // Fills call->document. False with call->job->error set when there is no answer.
    bool (*run)(Call *call);
} Command;

// All commands, ending in NULL.
extern const Command *const COMMANDS[];
// The options that every command takes, ending in one with no name.
extern const Option COMMON_OPTIONS[];
