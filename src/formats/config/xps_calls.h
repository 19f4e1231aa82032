// The calls that put a corrector's values into a running XPS, as a Tcl script or for its terminal.
#pragma once

#include "base/text.h"
#include "engine/laws/law.h"

typedef struct {
    const char *positioner;
    const Corrector *corrector;
    bool has_jerk_feedforward; // every XPS but the C8
    bool notches_first;
    const Corrector *bridge; // gains to set first, so that the loop is stable throughout; or NULL
} XpsSetting;

// False for a law of another controller.
bool xps_can_set(const Law *law);
// One call a line, as the controller's terminal page takes them.
void xps_write_calls(Text *text, const XpsSetting *setting);
// `purpose` goes into the opening comment.
void xps_write_script(Text *text, const XpsSetting *setting, const char *purpose);
