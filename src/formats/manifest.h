// The list that a result folder keeps of the files that stagelab wrote there, with their hashes.
// It has the form of sha256sum, so `sha256sum -c` reads it.
#pragma once

#include "base/text.h"
#include "formats/source.h"

#define MANIFEST_NAME ".stagelab.sha256"

typedef struct {
    const char *name, *sha256;
    bool apart; // an earlier job's, and no part of the present result; marked with a star
} ManifestEntry;

// A name stands twice, with its old and its new hash, while its file is being replaced.
typedef LIST(ManifestEntry) Manifest;

// Whether a name stays within its folder, at most one level down, and is not hidden.
bool manifest_allows(const char *name);
// In hexadecimal.
const char *manifest_sha256(Arena *arena, const char *bytes, size_t size);
bool manifest_read(Arena *arena, const Source *source, Manifest *manifest, Error *error);
void manifest_write(Text *text, const Manifest *manifest);
