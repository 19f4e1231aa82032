// Calls as the XPS's terminal page and host programs send them, one a line:
// GroupPositionCurrentGet(G, double *).
#pragma once

#include "base/error.h"
#include "base/words.h"

typedef struct {
    const char *name;
    Words words;
    size_t line;
    bool has_placeholder; // "double *" or "&name" stands for a result
} TerminalCall;

typedef LIST(TerminalCall) TerminalCalls;

// True when the first line that is no comment starts like a call.
bool terminal_calls_recognise(const char *text);
// `name` is the file's, for messages. Comments start with ; # or //.
bool terminal_calls_read(Arena *arena, const char *name, const char *text, TerminalCalls *calls,
                         Error *error);
