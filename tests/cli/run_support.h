// A small machine for the tests of `stagelab run`, with a group of each kind.
#pragma once

#include "support/support.h"

// Each runs on that machine, with the results in "out". A Tcl script gets the socket `s`, and
// `do CALL ARGUMENT...`, which raises an error where the call fails, on its first line.
Run run_calls(const char *options, const char *calls);
Run run_tcl(const char *options, const char *script);
// What the last of them printed, and another of its files.
const char *run_printed(void);
const char *run_file(const char *name);
// The codes of all calls, with spaces between.
const char *run_codes(Run run);
// A number of a gathering file, both counted from 0; and its rows.
double gathered_value(const char *name, size_t row, size_t column);
size_t gathered_rows(const char *name);
