// Breaking prose into lines for a terminal.
#pragma once

#include "base/text.h"

// Appends clean `text` in lines of at most `columns` characters. The first line starts with
// `lead`, and the others with `indent` spaces. A word longer than a line is broken.
void wrap_text(Text *out, const char *lead, size_t indent, const char *text, size_t columns);
