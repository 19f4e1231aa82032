#include "base/text.h"

#include "base/c_locale.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static char *reserve(Text *text, size_t size) {
    if (text->size + size + 1 > text->capacity) {
        text->capacity = text->size + text->size / 2 + size + 64;
        text->bytes = arena_resize(text->arena, text->bytes, text->capacity, 1);
    }
    return text->bytes + text->size;
}

void text_append(Text *text, const void *bytes, size_t size) {
    char *end = reserve(text, size);
    if (size)
        memcpy(end, bytes, size);
    end[size] = '\0';
    text->size += size;
}

static void append_formatted(Text *text, const char *format, va_list arguments) {
    size_t room = 128;
    for (;;) {
        va_list copy;
        va_copy(copy, arguments);
        int length = c_vsnprintf(reserve(text, room), room + 1, format, copy);
        va_end(copy);
        if (length < 0 || (size_t)length <= room) {
            text->size += length < 0 ? 0 : (size_t)length;
            return;
        }
        room = (size_t)length;
    }
}

void text_printf(Text *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    append_formatted(text, format, arguments);
    va_end(arguments);
}

const char *text_string(const Text *text) {
    return text->bytes ? text->bytes : "";
}

char *text_vformat(Arena *arena, const char *format, va_list arguments) {
    Text text = {.arena = arena};
    append_formatted(&text, format, arguments);
    return arena_resize(arena, text.bytes, text.size + 1, 1);
}

char *text_format(Arena *arena, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = text_vformat(arena, format, arguments);
    va_end(arguments);
    return text;
}

char *text_slice(Arena *arena, const char *from, size_t size) {
    char *copy = NEW(arena, char, size + 1);
    return size ? memcpy(copy, from, size) : copy;
}

bool text_same(const char *a, const char *b) {
    return a && b && strcasecmp(a, b) == 0;
}

static bool same_letter(char a, char b) {
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

// The optimal string alignment distance, on three rolling rows.
size_t text_distance(const char *a, const char *b) {
    enum { LONGEST = 127 };
    size_t rows[3][LONGEST + 1] = {{0}};
    size_t length_a = strnlen(a, LONGEST), length_b = strnlen(b, LONGEST);
    for (size_t i = 0; i <= length_a; i++) {
        size_t *row = rows[i % 3], *above = rows[(i + 2) % 3], *two_above = rows[(i + 1) % 3];
        for (size_t j = 0; j <= length_b; j++) {
            if (i == 0 || j == 0) {
                row[j] = i + j;
                continue;
            }
            size_t change = above[j - 1] + !same_letter(a[i - 1], b[j - 1]);
            row[j] = smaller(change, smaller(above[j], row[j - 1]) + 1);
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1]))
                row[j] = smaller(row[j], two_above[j - 2] + 1);
        }
    }
    return rows[length_a % 3][length_b];
}

bool text_to_number(const char *text, double *number) {
    char *end = NULL;
    double value = c_strtod(text, &end);
    if (end == text || end[strspn(end, " \t")] != '\0' || !isfinite(value))
        return false;
    *number = value;
    return true;
}
