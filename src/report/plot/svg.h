// PLplot's SVG, made fit to stand inside a page. As written it is a whole XML file that repeats
// the style of every dash, spells text as character codes, and uses ids that would clash between
// figures. The same drawing is rewritten with none of these, in a fifth of the bytes.
#pragma once

#include "base/text.h"

bool svg_compact(Text *out, const char *drawing, size_t size, const char *title, Error *error);
