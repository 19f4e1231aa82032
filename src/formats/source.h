// Input files. Every reader gets its bytes here, so that each input is listed with its hash in the
// result and none is ever overwritten.
#pragma once

#include "base/arena.h"
#include "base/error.h"

typedef struct {
    const char *path; // as given; "-" is standard input
    const char *name; // without its folder, valid UTF-8: for messages and results
    const char *bytes;
    size_t size;
    char sha256[65];
} Source;

// `Sources sources = {.arena = arena}`: the files that one job has read, in order.
typedef struct {
    Arena *arena;
    Source **items;
    size_t count, capacity;
} Sources;

// Reads a file, or returns it when it was read before. NULL on failure.
const Source *source_open(Sources *sources, const char *path, Error *error);
// A source that is already in memory, for tests and for reading back what was just written.
const Source *source_from_memory(Arena *arena, const char *name, const void *bytes, size_t size);
