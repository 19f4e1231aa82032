// Writes an INI file back as a list of small edits to its own bytes.
#include "formats/config/ini.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *from, *to; // the part of the old text that goes
    const char *text;      // what comes in its place
    size_t order;
} Edit;

typedef struct {
    Arena *arena;
    const Ini *ini;
    LIST(Edit) edits;
} Editor;

static void edit(Editor *editor, const char *from, const char *to, const char *text) {
    LIST_PUSH(editor->arena, &editor->edits, (Edit){from, to, text, editor->edits.count});
}

// The line end at `at`; on a last line that has none, the file's first.
static const char *line_end_near(const Decoded *decoded, const char *at) {
    if (at == decoded->end)
        at = decode_line_end(decoded->start, decoded->end);
    return *at != '\r' ? "\n" : at[1] == '\n' ? "\r\n" : "\r";
}

// "=" or " = ", as the section's last entry has it.
static const char *equals_sign(const IniSection *section) {
    size_t count = section->entries.count;
    return count && section->entries.items[count - 1].value_start[-1] == '=' ? "=" : " = ";
}

static void change_key(Editor *editor, const IniSection *section, const IniChange *change) {
    bool found = false;
    for (size_t i = 0; i < section->entries.count; i++) {
        const IniEntry *entry = &section->entries.items[i];
        if (!ini_entry_is(entry, change->key))
            continue;
        found = true;
        if (strcmp(entry->value, change->value) == 0)
            continue;
        // A comment that starts with # needs the blank before it.
        edit(
            editor, entry->value_start, entry->value_end,
            text_format(editor->arena, "%s%s", change->value, *entry->value_end == '#' ? " " : ""));
    }
    if (!found)
        edit(editor, section->end, section->end,
             text_format(editor->arena, "%s%s%s%s",
                         line_end_near(&editor->ini->decoded, section->end), change->key,
                         equals_sign(section), change->value));
}

static bool is_overridden(const IniChange *changes, size_t count, size_t index) {
    for (size_t later = index + 1; later < count; later++)
        if (text_same(changes[later].section, changes[index].section) &&
            ini_entry_is(&(IniEntry){.key = changes[later].key}, changes[index].key))
            return true;
    return false;
}

// Adds the section of changes[first] at the end of the file, unless an earlier change has.
static void add_section(Editor *editor, const IniChange *changes, size_t count, size_t first) {
    const char *name = changes[first].section;
    for (size_t i = 0; i < first; i++)
        if (text_same(changes[i].section, name))
            return;
    const Decoded *decoded = &editor->ini->decoded;
    const char *newline = line_end_near(decoded, decoded->end);
    Text text = {.arena = editor->arena};
    text_printf(&text, "%s[%s]%s", decoded->start < decoded->end ? newline : "", name, newline);
    for (size_t i = first; i < count; i++)
        if (text_same(changes[i].section, name) && !is_overridden(changes, count, i))
            text_printf(&text, "%s = %s%s", changes[i].key, changes[i].value, newline);
    edit(editor, decoded->end, decoded->end, text.bytes);
}

static int by_place(const void *a, const void *b) {
    const Edit *first = a, *second = b;
    if (first->from != second->from)
        return first->from < second->from ? -1 : 1;
    return first->order < second->order ? -1 : 1;
}

static void apply(Text *bytes, Editor *editor) {
    const Decoded *decoded = &editor->ini->decoded;
    if (editor->edits.count)
        qsort(editor->edits.items, editor->edits.count, sizeof(Edit), by_place);
    Text text = {.arena = editor->arena};
    const char *at = decoded->start;
    for (size_t i = 0; i < editor->edits.count; i++) {
        const Edit *next = &editor->edits.items[i];
        text_append(&text, at, (size_t)(next->from - at));
        decode_insert(&text, decoded, next->text);
        at = next->to;
    }
    text_append(&text, at, (size_t)(decoded->end - at));
    decode_restore(bytes, editor->ini->source, decoded, &text);
}

static bool can_be_written(const IniChange *change) {
    return !strpbrk(change->section, ";\r\n") && !strpbrk(change->key, "=;\r\n") &&
           !strpbrk(change->value, ";\r\n") && !strstr(change->value, " #");
}

bool ini_write(Text *bytes, const Ini *ini, const IniChange *changes, size_t count, Error *error) {
    for (size_t i = 0; i < count; i++)
        if (!can_be_written(&changes[i]))
            return FAIL(error, "%s: cannot write %s = %s: it would read as a comment or a new line",
                        ini->source->name, changes[i].key, changes[i].value);
    Arena scratch = {0};
    Editor editor = {.arena = &scratch, .ini = ini};
    // At the file's end, the order is values, then new keys, then new sections.
    for (int missing_keys = 0; missing_keys <= 1; missing_keys++)
        for (size_t i = 0; i < count; i++) {
            const IniSection *section = ini_section(ini, changes[i].section);
            if (section && (ini_entry(section, changes[i].key) == NULL) == missing_keys &&
                !is_overridden(changes, count, i))
                change_key(&editor, section, &changes[i]);
        }
    for (size_t i = 0; i < count; i++)
        if (!ini_section(ini, changes[i].section))
            add_section(&editor, changes, count, i);
    apply(bytes, &editor);
    arena_free(&scratch);
    return true;
}
