// Strings on an arena. All text inside the program is UTF-8; letter case is folded for ASCII only.
#pragma once

#include "base/arena.h"
#include "base/error.h"

#include <stdarg.h>

// A growing buffer of text or bytes: `Text text = {.arena = arena}`.
typedef struct {
    Arena *arena;
    char *bytes; // ends in a NUL once anything was added
    size_t size, capacity;
} Text;

void text_append(Text *text, const void *bytes, size_t size);
PRINTF_LIKE(2) void text_printf(Text *text, const char *format, ...);
// The text so far; "" when nothing was added.
const char *text_string(const Text *text);

PRINTF_LIKE(2) char *text_format(Arena *arena, const char *format, ...);
char *text_vformat(Arena *arena, const char *format, va_list arguments);
char *text_slice(Arena *arena, const char *from, size_t size);

// Equal but for letter case. NULL equals nothing.
bool text_same(const char *a, const char *b);
// Letters to insert, drop, change or swap to turn one word into the other, whatever their case.
size_t text_distance(const char *a, const char *b);
// True when all of `text` is one finite number in C's notation.
bool text_to_number(const char *text, double *number);
