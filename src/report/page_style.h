// The style sheet of report.html, for the screen and for paper.
#pragma once

#include "base/text.h"

void page_style(Text *out);
