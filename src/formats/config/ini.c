// Reads an INI file and notes where each value stands, so that ini_write can replace just that.
#include "formats/config/ini.h"

#include "base/scan.h"
#include "engine/parameters/parameters.h"

#include <string.h>

enum { INI_SIZE_LIMIT = 64 << 20, SECTION_LIMIT = 20000, KEY_LIMIT = 5000 };

typedef struct {
    const char *from, *to;
} Span;

static Span trimmed(const char *from, const char *to) {
    while (from < to && is_blank(*from))
        from++;
    while (to > from && is_blank(to[-1]))
        to--;
    return (Span){from, to};
}

// Trims again after decoding, which turns typographic spaces into plain ones.
static char *text_of(Arena *arena, Span span) {
    char *text = decode_span(arena, span.from, span.to);
    Span kept = trimmed(text, text + strlen(text));
    text[kept.to - text] = '\0';
    return text + (kept.from - text);
}

static const char *find(Span span, char wanted) {
    return memchr(span.from, wanted, (size_t)(span.to - span.from));
}

// A comment starts at any `;`, or at a `#` that stands after a blank.
static Span without_comment(Span line) {
    const char *at = line.from;
    while (at < line.to && *at != ';' && !(*at == '#' && (at == line.from || is_blank(at[-1]))))
        at++;
    return (Span){line.from, at};
}

static Span value_after(const char *equals, const char *end) {
    Span value = trimmed(equals + 1, end);
    if (value.from == value.to) // an empty value stands after the first blank, if any
        value.from = value.to = equals + 1 + (equals + 1 < end);
    if (value.to - value.from >= 2 && *value.from == '"' && value.to[-1] == '"')
        return (Span){value.from + 1, value.to - 1};
    return value;
}

static void add_entry(Arena *arena, Ini *ini, IniEntry entry, const char *line_end) {
    if (ini->sections.count == 0)
        LIST_PUSH(arena, &ini->sections, (IniSection){.name = "", .line = entry.line});
    IniSection *section = &ini->sections.items[ini->sections.count - 1];
    LIST_PUSH(arena, &section->entries, entry);
    section->end = line_end;
}

static bool read_line(Arena *arena, Ini *ini, Span whole, size_t line, Error *error) {
    Span code = without_comment(whole);
    const char *text = text_of(arena, code), *equals = find(code, '=');
    if (text[0] == '[') {
        const char *close = strrchr(text, ']');
        if (!close)
            return FAIL(error, "%s:%zu: the section's name has no closing ]", ini->source->name,
                        line);
        const char *name = text_of(arena, (Span){text + 1, close});
        LIST_PUSH(arena, &ini->sections, (IniSection){name, line, .end = whole.to});
    } else if (equals && text[0] != '=') {
        Span value = value_after(equals, code.to);
        IniEntry entry = {text_of(arena, (Span){code.from, equals}), text_of(arena, value), line,
                          value.from, value.to};
        add_entry(arena, ini, entry, whole.to);
    } else if (text[0]) {
        LIST_PUSH(arena, &ini->strays, (IniEntry){.key = text, .value = "", .line = line});
    }
    return true;
}

static bool is_within_limits(const Ini *ini, size_t line, Error *error) {
    size_t count = ini->sections.count;
    if (count > SECTION_LIMIT)
        return FAIL(error, "%s:%zu: more than the limit of %d sections", ini->source->name, line,
                    SECTION_LIMIT);
    if (count > 0 && ini->sections.items[count - 1].entries.count > KEY_LIMIT)
        return FAIL(error, "%s:%zu: more than the limit of %d keys in a section", ini->source->name,
                    line, KEY_LIMIT);
    if (ini->strays.count > KEY_LIMIT)
        return FAIL(error, "%s:%zu: not a configuration: its lines are not KEY = VALUE",
                    ini->source->name, ini->strays.items[0].line);
    return true;
}

bool ini_read(Arena *arena, const Source *source, Ini *ini, Error *error) {
    *ini = (Ini){.source = source};
    if (source->size > INI_SIZE_LIMIT)
        return FAIL(error, "%s: larger than the limit of %d MiB for a configuration", source->name,
                    INI_SIZE_LIMIT >> 20);
    if (!decode_text(arena, source, &ini->decoded, error))
        return false;
    if (ini->decoded.sheet.name)
        return FAIL(error, "%s: is a workbook, and a configuration is a text file", source->name);
    const char *at = ini->decoded.start, *end = ini->decoded.end;
    for (size_t line = 1; at < end; line++) {
        Span whole = {at, decode_line_end(at, end)};
        if (whole.to - whole.from > LINE_LENGTH_LIMIT)
            return FAIL(error, "%s:%zu: the line is longer than the limit of %d bytes",
                        source->name, line, LINE_LENGTH_LIMIT);
        Span code = without_comment(whole);
        if (code.from < code.to &&
            !(read_line(arena, ini, whole, line, error) && is_within_limits(ini, line, error)))
            return false;
        at = decode_next_line(whole.to, end);
    }
    return true;
}

const IniSection *ini_section(const Ini *ini, const char *name) {
    for (size_t i = 0; ini && i < ini->sections.count; i++)
        if (text_same(ini->sections.items[i].name, name))
            return &ini->sections.items[i];
    return NULL;
}

bool ini_entry_is(const IniEntry *entry, const char *key) {
    return text_same(parameter_key(entry->key), parameter_key(key));
}

const IniEntry *ini_entry(const IniSection *section, const char *key) {
    const Parameter *parameter = parameter_find(key);
    for (size_t i = 0; section && i < section->entries.count; i++) {
        const char *found = section->entries.items[i].key;
        if (text_same(found, parameter ? parameter->key : key) ||
            (parameter && text_same(found, parameter->alias)))
            return &section->entries.items[i];
    }
    return NULL;
}
