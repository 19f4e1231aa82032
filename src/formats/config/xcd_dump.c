#include "formats/config/xcd_dump.h"

#include "engine/parameters/parameters.h"

#include <string.h>
#include <strings.h>

static const char AXIS_HEADER[] = "Variables section for axis";

// Features of later firmware that change the loop unless they are 0, and have no published
// equation.
static const char *const UNMODELLED[] = {"DCG",  "PKI",  "KPN",  "KP2", "KP2N", "KP3",
                                         "KP3N", "KPL",  "KPLN", "KV2", "KVL",  "JERK",
                                         "DEC",  "AMAP", "PMAP", "VMAP"};

// Variables that the rest of the program knows by the XPS's name too. For each, 0 means none.
static const struct {
    const char *variable, *key;
} ALSO_KNOWN_AS[] = {{"ENR", "EncoderResolution"},
                     {"SLN", "MinimumTargetPosition"},
                     {"SLP", "MaximumTargetPosition"}};

static bool is_axis(const IniSection *section) {
    return strncasecmp(section->name, AXIS_HEADER, strlen(AXIS_HEADER)) == 0;
}

static bool is_dump(const Ini *ini) {
    for (size_t i = 0; i < ini->sections.count; i++)
        if (is_axis(&ini->sections.items[i]))
            return true;
    return false;
}

static bool is_zero(const char *text) {
    double number = 0;
    return text_to_number(text, &number) && number == 0;
}

static bool is_unmodelled(const IniEntry *entry) {
    for (size_t i = 0; i < COUNT_OF(UNMODELLED); i++)
        if (text_same(entry->key, UNMODELLED[i]))
            return !is_zero(entry->value);
    return false;
}

static IniEntry bare_entry(Arena *arena, IniEntry entry) {
    size_t length = strcspn(entry.key, "(");
    while (length > 0 && strchr(" \t", entry.key[length - 1]))
        length--;
    entry.key = text_slice(arena, entry.key, length);
    bool first = text_same(entry.key, "Enable BiQuad 1 Filter");
    if (first || text_same(entry.key, "Enable BiQuad 2 Filter")) {
        entry.key = first ? "EnableBiquad1" : "EnableBiquad2";
        entry.value = text_same(entry.value, "True")    ? "1"
                      : text_same(entry.value, "False") ? "0"
                                                        : entry.value;
    }
    return entry;
}

static IniSection translated(Arena *arena, const IniSection *from) {
    const char *number = from->name + strlen(AXIS_HEADER);
    IniSection section = {.name = text_format(arena, "axis%s", number + strspn(number, " \t")),
                          .line = from->line,
                          .end = from->end};
    LIST_PUSH(arena, &section.entries,
              (IniEntry){.key = "CorrectorType", .value = "XCD", .line = from->line});
    for (size_t i = 0; i < from->entries.count; i++) {
        IniEntry entry = bare_entry(arena, from->entries.items[i]), twin = entry;
        if (parameter_find(entry.key) || is_unmodelled(&entry))
            LIST_PUSH(arena, &section.entries, entry);
        for (size_t k = 0; k < COUNT_OF(ALSO_KNOWN_AS); k++) {
            twin.key = ALSO_KNOWN_AS[k].key;
            if (text_same(entry.key, ALSO_KNOWN_AS[k].variable) && !is_zero(entry.value))
                LIST_PUSH(arena, &section.entries, twin);
        }
    }
    return section;
}

void xcd_dump_translate(Arena *arena, Ini *ini) {
    if (!is_dump(ini))
        return;
    size_t kept = 0;
    for (size_t i = 0; i < ini->sections.count; i++)
        if (is_axis(&ini->sections.items[i]))
            ini->sections.items[kept++] = translated(arena, &ini->sections.items[i]);
    ini->sections.count = kept;
}

void xcd_dump_warn(const Ini *ini, const IniSection *section, Findings *findings) {
    const IniEntry *type = ini_entry(section, "CorrectorType");
    for (size_t i = 0; type && text_same(type->value, "XCD") && i < section->entries.count; i++) {
        const IniEntry *entry = &section->entries.items[i];
        if (is_unmodelled(entry))
            findings_add(findings, SEVERITY_WARNING, "feature-not-modelled",
                         "%s:%zu: %s is %.40s, not 0. Its equation is not published, so it is not "
                         "modelled and the real loop will differ.",
                         ini->source->name, entry->line, entry->key, entry->value);
    }
}
