// Reading a command line against the command table.
#pragma once

#include "cli/call.h"

// NULL with `error` set, and a suggestion in it, when there is no such command.
const Command *command_find(const char *name, Error *error);
// One of the command's own options or a common one; NULL when there is none.
const Option *option_find(const Command *command, const char *name);
// Fills call->job->inputs and call->options from the words after the command's name.
bool options_parse(Call *call, size_t count, const char *const *words);
