// A small file or a pipe is copied into memory. A large file is mapped, so that its pages can be
// given back behind the parser and never count all at once towards the peak.
#include "formats/source.h"

#include "base/numeric.h"
#include "base/text.h"
#include "formats/decode.h"
#include "formats/system.h"

#include <errno.h>
#include <fcntl.h>
#include <nettle/base16.h>
#include <nettle/sha2.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAP_FROM_SIZE = 1 << 20, READ_SIZE = 1 << 16, HASH_STEP = 1 << 20 };

struct SourceHash {
    struct sha256_ctx state;
    size_t done; // bytes
    char text[BASE16_ENCODE_LENGTH(SHA256_DIGEST_SIZE) + 1];
};

static const char PADDING[SOURCE_PADDING];

static Source *source_new(Arena *arena, const char *path) {
    const char *slash = strrchr(path, '/');
    const char *name = strcmp(path, "-") == 0 ? "stdin" : slash && slash[1] ? slash + 1 : path;
    Source *source = NEW(arena, Source, 1);
    source->path = text_slice(arena, path, strlen(path));
    source->name = decode_name(arena, name);
    source->hash = NEW(arena, SourceHash, 1);
    sha256_init(&source->hash->state);
    return source;
}

static void adopt_text(Source *source, Text *text) {
    source->size = text->size;
    text_append(text, PADDING, sizeof PADDING);
    source->bytes = text->bytes;
}

static bool map_file(Arena *arena, int file, size_t size, Source *source) {
    source->bytes = system_map_file(arena, file, size, SOURCE_PADDING);
    if (!source->bytes)
        return false;
    source->size = size;
    source->mapped = true;
    return true;
}

static bool too_large(const Source *source, Error *error) {
    return FAIL(error, "%s: larger than the limit of %zu GiB", source->name,
                SOURCE_SIZE_LIMIT >> 30);
}

static bool copy_file(Arena *arena, int file, Source *source, Error *error) {
    Text text = {.arena = arena};
    char block[READ_SIZE];
    for (ssize_t got; (got = read(file, block, sizeof block)) != 0;) {
        if (got < 0 && errno != EINTR)
            return FAIL(error, "%s: cannot read: %s", source->path, strerror(errno));
        if (got > 0)
            text_append(&text, block, (size_t)got);
        if (text.size > SOURCE_SIZE_LIMIT)
            return too_large(source, error);
    }
    adopt_text(source, &text);
    return true;
}

static bool load(Arena *arena, int file, Source *source, Error *error) {
    struct stat status;
    if (fstat(file, &status) != 0)
        return FAIL(error, "%s: cannot read: %s", source->path, strerror(errno));
    if (S_ISDIR(status.st_mode))
        return FAIL(error, "%s: is a folder, and a file is needed here", source->path);
    if (isatty(file))
        return FAIL(error, "%s: is a terminal; give a file, or pipe one in", source->name);
    if (S_ISBLK(status.st_mode) || (S_ISCHR(status.st_mode) && file != STDIN_FILENO))
        return FAIL(error, "%s: is a device, not a file", source->path);
    source->device = status.st_dev;
    source->inode = status.st_ino;
    size_t size = S_ISREG(status.st_mode) ? (size_t)status.st_size : 0;
    if (size > SOURCE_SIZE_LIMIT)
        return too_large(source, error);
    if (size >= MAP_FROM_SIZE && lseek(file, 0, SEEK_CUR) == 0 &&
        map_file(arena, file, size, source))
        return true;
    return copy_file(arena, file, source, error);
}

const Source *source_open(Sources *sources, const char *path, Error *error) {
    for (size_t i = 0; i < sources->count; i++)
        if (strcmp(sources->items[i]->path, path) == 0)
            return sources->items[i];
    bool standard_input = strcmp(path, "-") == 0;
    int file = standard_input ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (file < 0) {
        (void)FAIL(error, "%s: cannot open: %s", path, strerror(errno));
        return NULL;
    }
    Source *source = source_new(sources->arena, path);
    bool loaded = load(sources->arena, file, source, error);
    if (!standard_input)
        close(file);
    if (!loaded)
        return NULL;
    LIST_PUSH(sources->arena, sources, source);
    return source;
}

const Source *source_from_memory(Arena *arena, const char *name, const void *bytes, size_t size) {
    Source *source = source_new(arena, name);
    Text text = {.arena = arena};
    text_append(&text, bytes, size);
    adopt_text(source, &text);
    return source;
}

void source_hash_up_to(const Source *source, const char *to) {
    SourceHash *hash = source->hash;
    uintptr_t offset = (uintptr_t)to - (uintptr_t)source->bytes;
    if (offset > source->size || offset <= hash->done)
        return;
    sha256_update(&hash->state, offset - hash->done, (const uint8_t *)source->bytes + hash->done);
    hash->done = offset;
}

const char *source_sha256(const Source *source) {
    SourceHash *hash = source->hash;
    while (hash->done < source->size) {
        const char *from = source->bytes + hash->done;
        const char *to = from + min_size(HASH_STEP, source->size - hash->done);
        source_hash_up_to(source, to);
        source_give_back(source, from, to);
    }
    if (!hash->text[0]) {
        uint8_t digest[SHA256_DIGEST_SIZE];
        sha256_digest(&hash->state, sizeof digest, digest);
        base16_encode_update(hash->text, sizeof digest, digest);
    }
    return hash->text;
}

void source_give_back(const Source *source, const char *from, const char *to) {
    uintptr_t offset = (uintptr_t)from - (uintptr_t)source->bytes;
    if (!source->mapped || offset >= source->size)
        return; // a decoded copy has no file behind it
    system_release_pages(from, (size_t)(to - from));
}
