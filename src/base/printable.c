#include "base/printable.h"

#include "base/text.h"

#include <string.h>

// The length of the well-formed UTF-8 sequence at `at`, or 0.
static size_t decode_character(const unsigned char *at, unsigned *code) {
    static const unsigned least[] = {0, 0, 0x80, 0x800, 0x10000};
    size_t length = *at < 0x80 ? 1 : *at < 0xC0 ? 0 : *at < 0xE0 ? 2 : *at < 0xF0 ? 3 : 4;
    if (length == 0 || *at > 0xF4)
        return 0;
    *code = length == 1 ? *at : *at & (0xFFU >> (length + 1));
    for (size_t i = 1; i < length; i++) {
        if ((at[i] & 0xC0) != 0x80)
            return 0;
        *code = *code << 6 | (at[i] & 0x3F);
    }
    bool surrogate = *code >= 0xD800 && *code <= 0xDFFF;
    return *code < least[length] || *code > 0x10FFFF || surrogate ? 0 : length;
}

// Control codes, the marks that reverse the direction of writing, and what XML forbids.
static bool is_unprintable(unsigned code) {
    return (code < 0x20 && code != '\n') || (code >= 0x7F && code < 0xA0) ||
           (code >= 0x202A && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069) ||
           code == 0xFFFE || code == 0xFFFF;
}

const char *printable_text(Arena *arena, const char *text) {
    Text clean = {.arena = arena};
    const char *kept = text ? text : "";
    for (const char *at = kept; *at;) {
        unsigned code = 0;
        size_t length = decode_character((const unsigned char *)at, &code);
        if (length && !is_unprintable(code)) {
            at += length;
            continue;
        }
        text_append(&clean, kept, (size_t)(at - kept));
        text_printf(&clean, "%s", !length ? "\uFFFD" : code == '\t' ? " " : "");
        kept = at += length ? length : 1;
    }
    if (!clean.bytes)
        return kept;
    text_append(&clean, kept, strlen(kept));
    return clean.bytes;
}

const char *printable_column_name(Arena *arena, const char *name) {
    char *safe = text_format(arena, "%s%s", strchr("=+-@#", name[0]) ? "_" : "", name);
    for (char *at = safe; *at; at++)
        if ((unsigned char)*at <= ' ' || strchr(",;\"", *at))
            *at = '_';
    return safe;
}
