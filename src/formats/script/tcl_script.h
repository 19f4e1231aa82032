// Runs a task's script in a safe Tcl interpreter that has the controller's calls as commands.
#pragma once

#include "formats/script/session.h"

void tcl_script_run(Task *task);
