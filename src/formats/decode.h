// The one text decoder: any encoding and line end that people save, to UTF-8 lines.
#pragma once

#include "formats/source.h"

typedef struct {
    const char *name; // the source's
    size_t count;
    const char **lines; // without their ends; lines[0] is line 1
} Lines;

// For small files: configurations, trajectories, scripts, JSON.
bool decode_lines(Arena *arena, const Source *source, Lines *lines, Error *error);
