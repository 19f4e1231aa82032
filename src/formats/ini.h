// INI files as controllers keep them. Writing changes only the values asked for: every other byte,
// comments, order, encoding and line ends among them, stays.
#pragma once

#include "base/text.h"
#include "formats/source.h"

typedef struct {
    const char *key, *value; // trimmed UTF-8, without the comment; the value may be empty
    size_t line;
} IniEntry;

typedef struct {
    const char *name; // "" for entries before the first header
    size_t line;
    LIST(IniEntry) entries; // in file order, repeated keys included
} IniSection;

typedef struct {
    const Source *source;
    LIST(IniSection) sections;
} Ini;

typedef struct {
    const char *section, *key, *value;
} IniChange;

bool ini_read(Arena *arena, const Source *source, Ini *ini, Error *error);
// NULL when there is none.
const IniSection *ini_section(const Ini *ini, const char *name);
// The entry in force for a key under any of its spellings; NULL when it or `section` is missing.
const IniEntry *ini_entry(const IniSection *section, const char *key);
// Appends the file with the changes made. A key or a section that is missing is added.
bool ini_write(Text *bytes, const Ini *ini, const IniChange *changes, size_t count, Error *error);
