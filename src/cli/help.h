// Help, from the command table.
#pragma once

#include "cli/run.h"

#include <stdbool.h>

// Answers a command line that asks about the program and runs no command: none at all, --help,
// --version. False for any other. `words` is what follows the program's name.
bool help_answer(size_t count, const char *const *words, ExitCode *code);
