// Numbers as people read them, in verdicts and on the page.
#pragma once

#include "base/arena.h"

// In decimals where that is short, else as "1.25e-7". Digits before the point are never rounded.
const char *display_number(Arena *arena, double number, int digits);
