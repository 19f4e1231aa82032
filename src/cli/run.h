// One command line from its words to its exit code: parse, run, render, write, print.
#pragma once

#include <stddef.h>
#include <stdio.h>

typedef enum {
    EXIT_DONE,
    EXIT_NEGATIVE,  // done, and the verdict is negative
    EXIT_BAD_INPUT, // a wrong call or unreadable input
    EXIT_NO_ANSWER, // the data cannot support an answer
} ExitCode;

// `words` starts with the command's name. The summary goes to `out`, messages to `messages`.
ExitCode run_command_line(size_t count, const char *const *words, FILE *out, FILE *messages);
