// The part of capture.tcl that does the work, on the table that capture_script.c puts before it.
#pragma once

#include "base/text.h"

void capture_write_procedures(Text *text);
