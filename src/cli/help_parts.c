// What help, the manual page and completion have in common.
#include "cli/help.h"

#include <stdlib.h>
#include <string.h>

const char HELP_TAGLINE[] = "offline analysis and tuning for precision motion controllers";

const char *const HELP_EXIT_CODES[] = {
    "Done.",
    "Done, and the verdict is negative, as for errors in a configuration or a limit exceeded.",
    "A wrong call or an unreadable input.",
    "The data cannot support an answer. The message says what to capture instead.",
    NULL,
};

static int by_rank(const void *left, const void *right) {
    const Command *a = *(const Command *const *)left, *b = *(const Command *const *)right;
    return a->rank != b->rank ? a->rank - b->rank : strcmp(a->name, b->name);
}

const Command **help_commands(Arena *arena) {
    size_t count = 0;
    while (COMMANDS[count])
        count++;
    const Command **commands = arena_copy(arena, COMMANDS, count + 1, sizeof *commands);
    qsort(commands, count, sizeof *commands, by_rank);
    return commands;
}

const char *help_option_form(Arena *arena, const Option *option) {
    bool takes_value = option->type != OPTION_FLAG;
    const char *argument = option->argument ? option->argument : "VALUE";
    return text_format(arena, "%s--%s%s%s", strcmp(option->name, "output") == 0 ? "-o, " : "",
                       option->name, takes_value ? " " : "", takes_value ? argument : "");
}

static bool mentions(const Option *option, const char *part) {
    return strcasestr(option->help, part) || (option->argument && strstr(option->argument, part));
}

static void put_choices(Text *text, const char *choices) {
    text_printf(text, " [");
    for (; *choices; choices++)
        text_printf(text, *choices == '|' ? ", " : "%c", *choices);
    text_printf(text, "]");
}

const char *help_option_text(Arena *arena, const Option *option) {
    Text text = {.arena = arena};
    text_printf(&text, "%s", option->help);
    if (option->choices && !mentions(option, option->choices))
        put_choices(&text, option->choices);
    if (option->fallback && !mentions(option, "(default"))
        text_printf(&text, " (default %s)", option->fallback);
    if (option->repeatable && !mentions(option, "repeat"))
        text_printf(&text, "; repeatable");
    return text_string(&text);
}

const char *help_examples_note(void) {
    return "The examples run in a checkout, or in a copy of the installed "
           "share/doc/stagelab/examples.";
}
