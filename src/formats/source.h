// Input files. Every reader gets its bytes here, so that each input is listed with its hash in the
// result and none is ever overwritten.
#pragma once

#include "base/arena.h"
#include "base/error.h"

#include <sys/types.h>

// Zero bytes that follow every source, so that a parser may read a word at a time.
enum { SOURCE_PADDING = 64 };
#define SOURCE_SIZE_LIMIT ((size_t)4 << 30)

typedef struct SourceHash SourceHash;

typedef struct {
    const char *path; // as given; "-" is standard input
    const char *name; // without its folder, valid UTF-8: for messages and results
    const char *bytes;
    size_t size;
    bool mapped;  // the bytes are the file's own pages, not a copy
    dev_t device; // with the inode, which file this is under any name; 0 for memory
    ino_t inode;
    SourceHash *hash;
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
// In hexadecimal. The first call computes it, and needs no arena.
const char *source_sha256(const Source *source);
// Does part of that work while the bytes are at hand. Ignores a place in a decoded copy.
void source_hash_up_to(const Source *source, const char *to);
// Lets the system take back the memory of a part that has been read. It can still be read again.
void source_give_back(const Source *source, const char *from, const char *to);
