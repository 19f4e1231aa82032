// Text from a user's file, made safe to show or to write.
#pragma once

#include "base/arena.h"

// Valid UTF-8 with no control character but the line feed. NULL gives "".
const char *printable_text(Arena *arena, const char *text);
