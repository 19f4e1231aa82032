#include "formats/decode_characters.h"

#include <stdint.h>
#include <string.h>

enum { EXCERPT_SIZE = 60 };

// Windows-1252 from 0x80 to 0x9F; above that it is Latin-1.
static const uint16_t WINDOWS_1252[32] = {
    0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
    0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD, 0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
    0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178,
};

// The length of the well-formed UTF-8 character at `at`, or 0.
static size_t utf8_character(const char *at, const char *end, uint32_t *code) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    unsigned char lead = (unsigned char)*at;
    size_t size = lead < 0x80 ? 1 : lead < 0xC0 ? 0 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
    if (size == 0 || lead > 0xF4 || size > (size_t)(end - at))
        return 0;
    *code = size == 1 ? lead : lead & (0x7FU >> size);
    for (size_t i = 1; i < size; i++) {
        if ((at[i] & 0xC0) != 0x80)
            return 0;
        *code = *code << 6 | (at[i] & 0x3F);
    }
    bool surrogate = *code >= 0xD800 && *code < 0xE000;
    return *code < least[size] || *code > 0x10FFFF || surrogate ? 0 : size;
}

static uint32_t next_character(const char **at, const char *end) {
    uint32_t code = 0;
    size_t size = utf8_character(*at, end, &code);
    if (size == 0) {
        code = (unsigned char)**at;
        code = code >= 0x80 && code < 0xA0 ? WINDOWS_1252[code - 0x80] : code;
    }
    *at += size ? size : 1;
    return code;
}

static void append_character(Text *text, uint32_t code) {
    static const unsigned char leads[] = {0, 0, 0xC0, 0xE0, 0xF0};
    size_t size = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    unsigned char bytes[4];
    for (size_t i = size - 1; i > 0; i--, code >>= 6)
        bytes[i] = 0x80 | (code & 0x3F);
    bytes[0] = (unsigned char)(leads[size] | code);
    text_append(text, bytes, size);
}

static bool is_control(uint32_t code) {
    return code < ' ' || (code >= 0x7F && code < 0xA0) || code == 0xFFFE || code == 0xFFFF;
}

// What a word processor or an input method made of an ASCII character; 0 for one that is not seen.
static uint32_t plain_kin(uint32_t code) {
    if (code == 0xA0 || (code >= 0x2000 && code <= 0x200A) || code == 0x202F || code == 0x3000)
        return ' ';
    if (code == 0x2212 || (code >= 0x2010 && code <= 0x2013))
        return '-';
    if (code == 0x2018 || code == 0x2019)
        return '\'';
    if (code == 0x201C || code == 0x201D)
        return '"';
    if (code >= 0xFF01 && code <= 0xFF5E)
        return code - 0xFF01 + '!';
    return code == 0xFEFF || code == 0x200B || (is_control(code) && code != '\t') ? 0 : code;
}

void decode_append(Text *text, const char *from, const char *to) {
    while (from < to) {
        const char *run = from;
        while (from < to && ((*from >= ' ' && *from < 0x7F) || *from == '\t'))
            from++;
        text_append(text, run, (size_t)(from - run));
        uint32_t code = from < to ? plain_kin(next_character(&from, to)) : 0;
        if (code)
            append_character(text, code);
    }
}

char *decode_span(Arena *arena, const char *from, const char *to) {
    Text text = {.arena = arena};
    text_append(&text, "", 0);
    decode_append(&text, from, to);
    return text.bytes;
}

const char *decode_excerpt(Arena *arena, const char *from, const char *to) {
    char *text = decode_span(arena, from, to);
    for (char *tab = text; (tab = strchr(tab, '\t'));)
        *tab = ' ';
    if (strlen(text) <= EXCERPT_SIZE)
        return text;
    int size = EXCERPT_SIZE;
    while ((text[size] & 0xC0) == 0x80)
        size--;
    return text_format(arena, "%.*s...", size, text);
}

char *decode_name(Arena *arena, const char *name) {
    Text text = {.arena = arena};
    text_append(&text, "", 0);
    for (const char *end = name + strlen(name); name < end;) {
        uint32_t code = next_character(&name, end);
        append_character(&text, is_control(code) ? '?' : code);
    }
    return text.bytes;
}

bool decode_is_windows_1252(const char *from, const char *to) {
    bool found = false;
    for (const char *at = from; at < to; at++) {
        uint32_t code = 0;
        size_t size = utf8_character(at, to, &code);
        if (size > 1)
            return false;
        found |= size == 0;
    }
    return found;
}
