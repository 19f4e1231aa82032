// A Tcl script that takes a running XPS to a tuning through stable states only. It is a table of
// values and routes, followed by procedures that are the same in every script.
#pragma once

#include "formats/config/xps_calls.h"

typedef struct {
    const char *purpose; // opens the first line
    size_t goal;         // a place among the plan's tunings
    bool way_back;       // it also serves a group whose motors are off, and leaves them off
    bool unstable;       // the goal is, so the script disables the group and leaves it so
} XpsScript;

// True when the script may disable the group without being told to.
bool xps_script_disables(const XpsPlan *plan, const XpsScript *script);
void xps_script_write(Text *text, const XpsPlan *plan, const XpsScript *script);
// Puts the values with which a script ends into `corrector`, but for those that it leaves to the
// controller. False when they cannot be found.
bool xps_script_read(Arena *arena, const char *script, Corrector *corrector);

// For another script's table. A word from the user's files, with every byte escaped that could mean
// something to Tcl; and the entries by which Read and Write find a part's call.
void xps_script_write_word(Text *text, const char *word);
void xps_script_write_call(Text *text, const Law *law, XpsPart part, XpsJerk jerk);
