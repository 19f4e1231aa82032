#include "formats/manifest.h"

#include <nettle/base16.h>
#include <nettle/sha2.h>
#include <string.h>

enum { DIGITS = BASE16_ENCODE_LENGTH(SHA256_DIGEST_SIZE), NAME_AT = DIGITS + 2 };

static bool is_plain(const char *part) {
    return part[0] && part[0] != '.' && part[0] != '/';
}

bool manifest_allows(const char *name) {
    const char *slash = strchr(name, '/');
    return is_plain(name) && !strpbrk(name, "\r\n") &&
           (!slash || (is_plain(slash + 1) && !strchr(slash + 1, '/')));
}

const char *manifest_sha256(Arena *arena, const char *bytes, size_t size) {
    struct sha256_ctx state;
    uint8_t digest[SHA256_DIGEST_SIZE];
    sha256_init(&state);
    sha256_update(&state, size, (const uint8_t *)bytes);
    sha256_digest(&state, sizeof digest, digest);
    char *text = NEW(arena, char, DIGITS + 1);
    base16_encode_update(text, sizeof digest, digest);
    return text;
}

bool manifest_read(Arena *arena, const Source *source, Manifest *manifest, Error *error) {
    for (size_t at = 0, number = 1; at < source->size; number++) {
        const char *line = source->bytes + at;
        size_t size = strcspn(line, "\r\n");
        bool formed = size > NAME_AT && strspn(line, "0123456789abcdef") == DIGITS &&
                      line[DIGITS] == ' ' && strchr(" *", line[DIGITS + 1]);
        const char *name = formed ? text_slice(arena, line + NAME_AT, size - NAME_AT) : "";
        if (!manifest_allows(name))
            return FAIL(error,
                        "%s:%zu: is not a list of hashes as stagelab writes it; move it away, or "
                        "choose another folder with -o",
                        source->path, number);
        LIST_PUSH(arena, manifest,
                  (ManifestEntry){name, text_slice(arena, line, DIGITS), line[DIGITS + 1] == '*'});
        at += size + (line[size] == '\r') + 1;
    }
    return true;
}

void manifest_write(Text *text, const Manifest *manifest) {
    for (size_t i = 0; i < manifest->count; i++) {
        const ManifestEntry *entry = &manifest->items[i];
        text_printf(text, "%s %c%s\n", entry->sha256, entry->apart ? '*' : ' ', entry->name);
    }
}
