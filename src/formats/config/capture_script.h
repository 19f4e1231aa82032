// capture.tcl: a header that says what it will do, a table of the plan, and the procedures.
#pragma once

#include "base/text.h"
#include "base/words.h"
#include "configure/capture_plan.h"

// `description` has a paragraph an item. The stage must name its positioner.
void capture_script_write(Text *text, const CapturePlan *plan, const Stage *stage,
                          Words description);
