// Tcl that runs before every script.
#pragma once

// In parts, ending in NULL.
extern const char *const TCL_PRELUDE[];
