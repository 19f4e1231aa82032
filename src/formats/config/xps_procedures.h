// The part of a tuning script that does the work, on the table that xps_script.c puts before it.
#pragma once

#include "base/text.h"

void xps_write_procedures(Text *text);
// Only Call, Failure, Same, Read and Write, for another script.
void xps_write_calling_procedures(Text *text);
