// Eight-bit text to valid UTF-8, a character at a time.
#pragma once

#include "base/text.h"

// Appends a part of a decoded text as UTF-8. Bytes that are not UTF-8 are taken for Windows-1252;
// typographic spaces, quotes and minus signs and full-width forms become their ASCII kin.
void decode_append(Text *text, const char *from, const char *to);
char *decode_span(Arena *arena, const char *from, const char *to);
// The start of such a part, short enough to quote in a message.
const char *decode_excerpt(Arena *arena, const char *from, const char *to);
// A file's name as valid UTF-8 without control characters, and otherwise as it is.
char *decode_name(Arena *arena, const char *name);
// True when the text has characters beyond ASCII and none of them is UTF-8.
bool decode_is_windows_1252(const char *from, const char *to);
