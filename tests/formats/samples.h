// Files for the readers' tests, made in memory.
#pragma once

#include "base/text.h"

// UTF-8 text in another of iconv's encodings.
Text sample_encoded(Arena *arena, const char *encoding, const char *text);
// With every `from` replaced.
const char *sample_replaced(Arena *arena, const char *text, const char *from, const char *to);
// An .xlsx file of the sheets "First" and "Second" and a table of shared strings. Each is given as
// the XML inside its part's root.
Text sample_workbook(Arena *arena, const char *first, const char *second, const char *strings);
