// INI files as controllers keep them. Writing changes only the values asked for: every other byte,
// comments, order, encoding and line ends among them, stays.
#pragma once

#include "base/text.h"
#include "formats/decode.h"

// Opens the first line of a file that cannot take the place of a controller's own.
#define INI_EXCERPT_MARK "; This is an excerpt"

typedef struct {
    const char *key, *value; // trimmed UTF-8, without the comment; the value may be empty
    size_t line;
    const char *value_start, *value_end; // where the value stands in the decoded text
} IniEntry;

typedef struct {
    const char *name; // "" for entries before the first header
    size_t line;
    LIST(IniEntry) entries; // in file order, repeated keys included
    const char *end;        // of its last entry's line, or its header's: new keys go here
} IniSection;

typedef struct {
    const Source *source;
    LIST(IniSection) sections;
    LIST(IniEntry) strays; // lines that are no header, entry or comment; `key` is their text
    Decoded decoded;
} Ini;

typedef struct {
    const char *section, *key, *value;
} IniChange;

bool ini_read(Arena *arena, const Source *source, Ini *ini, Error *error);
// The first of that name, whatever its letter case; NULL when there is none or `ini` is NULL.
const IniSection *ini_section(const Ini *ini, const char *name);
// The entry in force for a key under any of its spellings, which is taken to be the first; NULL
// when it or `section` is missing.
const IniEntry *ini_entry(const IniSection *section, const char *key);
bool ini_entry_is(const IniEntry *entry, const char *key);
// Appends the file with the changes made. A key or a section that is missing is added; a repeated
// key changes wherever it stands.
bool ini_write(Text *bytes, const Ini *ini, const IniChange *changes, size_t count, Error *error);
