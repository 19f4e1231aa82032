// One command line from its words to its exit code: parse, run, render, write, print.
#pragma once

#include "workflow/exit_code.h"

#include <stddef.h>
#include <stdio.h>

// `words` starts with the command's name. The summary goes to `out`, messages to `messages`.
ExitCode run_command_line(size_t count, const char *const *words, FILE *out, FILE *messages);
// The same, but a job whose input cannot be read withdraws its earlier result, and where that is
// kept goes to standard error.
ExitCode run_job_of_batch(size_t count, const char *const *words, FILE *out, FILE *messages);
