// The value of an option that is a list of numbers.
#pragma once

#include "workflow/job.h"

// Reads from `least` to `most` numbers between commas, for the option of that name.
bool option_numbers(Job *job, const char *name, const char *text, size_t least, size_t most,
                    double *numbers, size_t *count);
