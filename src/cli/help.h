// Help, the manual page and shell completion, all from the command table.
#pragma once

#include "base/text.h"
#include "cli/command.h"
#include "cli/run.h"

// Answers a command line that asks about the program and runs no command: none at all, --help,
// COMMAND --help, --version, --manual, --completion. False for any other. `words` is what follows
// the program's name.
bool help_answer(size_t count, const char *const *words, ExitCode *code);

// The manual page, in roff.
void help_manual(Text *out);
// A script for bash to source.
void help_completion(Text *out);

// What the three have in common, in help_parts.c.

extern const char HELP_TAGLINE[];
// Indexed by the exit code, and ending in NULL.
extern const char *const HELP_EXIT_CODES[];

// In the order of their ranks, ending in NULL.
const Command **help_commands(Arena *arena);
// "-o, --output DIR".
const char *help_option_form(Arena *arena, const Option *option);
// Its help, with the choices and the default where that does not give them.
const char *help_option_text(Arena *arena, const Option *option);
// Where the examples' files are, for a program that is installed.
const char *help_examples_note(void);
