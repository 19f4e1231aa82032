// An .xlsx file is a zip archive of XML parts. This reads one part as a stream of events.
#pragma once

#include "formats/source.h"

// For a part once unpacked, and for the text made of it: a small archive can hide a huge one.
#define XLSX_SIZE_LIMIT ((size_t)512 << 20)

typedef struct XlsxPackage XlsxPackage;

// Names come without their namespace prefix. `open` and `close` return false to refuse the part.
typedef struct {
    void *state;
    bool (*open)(void *state, const char *name, const char **attributes);
    void (*text)(void *state, const char *bytes, size_t size); // may be NULL
    bool (*close)(void *state, const char *name);              // may be NULL
} XlsxEvents;

XlsxPackage *xlsx_open(Arena *arena, const Source *source, Error *error);
bool xlsx_has_part(XlsxPackage *package, const char *part);
bool xlsx_read_part(XlsxPackage *package, const char *part, const XlsxEvents *events, Error *error);
// "" when the attribute is absent.
const char *xlsx_attribute(const char **attributes, const char *name);
