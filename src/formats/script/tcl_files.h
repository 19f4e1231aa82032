// Tcl's channels and its file system, both on the simulated disk.
#pragma once

#include "formats/script/session.h"

#include <tcl.h>

// Once for the process: from then on Tcl reaches no real file.
void tcl_files_mount(void);
// For a task's thread, before it has an interpreter.
void tcl_files_begin(Task *task);
// Adds the standard channels, `source`, and the commands that `open` and `file` are built on.
void tcl_files_install(Tcl_Interp *interp);
int tcl_files_source(Tcl_Interp *interp, const char *path);
