#include "formats/decode.h"

#include "formats/samples.h"
#include "support/support.h"

#include <string.h>
#include <unistd.h>

static bool decode(const void *bytes, size_t size, Lines *lines, Error *error) {
    Arena *arena = test_arena();
    return decode_lines(arena, source_from_memory(arena, "in.txt", bytes, size), lines, error);
}

Test(decode, gives_the_same_lines_in_every_encoding) {
    const char *encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "WINDOWS-1252"};
    const char *text = "5 µm and 3 € in all\r\n\rthird\nlast";
    for (size_t i = 0; i < 2 * COUNT_OF(encodings); i++) {
        const char *encoding = encodings[i / 2];
        bool marked = i % 2 ? encoding[0] == 'U' : strstr(encoding, "32") != NULL;
        Text bytes =
            sample_encoded(test_arena(), encoding,
                           text_format(test_arena(), "%s%s", marked ? "\uFEFF" : "", text));
        Lines lines;
        Error error;
        CHECK_OK(decode(bytes.bytes, bytes.size, &lines, &error), error);
        CHECK(lines.count == 4 && strcmp(lines.lines[0], "5 µm and 3 € in all") == 0);
        CHECK(!lines.lines[1][0] && strcmp(lines.lines[3], "last") == 0);
    }
}

Test(decode, mends_mixed_and_typographic_text) {
    const char *text = "\xb2 ² \u22121\u00A0\uFF12 \u201Cx\u201D\x1a";
    Lines lines;
    Error error;
    CHECK_OK(decode(text, strlen(text), &lines, &error), error);
    CHECK(strcmp(lines.lines[0], "² ² -1 2 \"x\"") == 0);
}

Test(decode, says_what_a_file_is_that_is_not_text) {
    Lines lines;
    Error error;
    CHECK(!decode("\x1f\x8b\x08", 3, &lines, &error));
    CHECK_CONTAINS(error.message, "gzip");
    CHECK(!decode("\177ELF\2\1\1\0\0\0\0\0", 12, &lines, &error));
    CHECK_CONTAINS(error.message, "in.txt: is binary");
    CHECK(!decode("\xff\xfe"
                  "a\0\n\0\0\xd8"
                  "b\0",
                  10, &lines, &error));
    CHECK_CONTAINS(error.message, "in.txt:2: not valid UTF-16LE");
}

Test(decode, refuses_a_line_beyond_the_limit) {
    char *text = memset(NEW(test_arena(), char, LINE_LENGTH_LIMIT + 2), 'x', LINE_LENGTH_LIMIT + 2);
    text[0] = '\n';
    Lines lines;
    Error error;
    CHECK(!decode(text, LINE_LENGTH_LIMIT + 2, &lines, &error));
    CHECK_CONTAINS(error.message, "in.txt:2: the line is longer than the limit");
}

// The digests are the examples of FIPS 180-2.
Test(source, hashes_copied_and_mapped_files) {
    Sources sources = {.arena = test_arena()};
    Error error;
    const Source *small =
        source_open(&sources, scratch_write("caf\xe9 1/d\xe9j\xe0.txt", "abc"), &error);
    CHECK(strcmp(small->name, "déjà.txt") == 0);
    CHECK_CONTAINS(source_sha256(small),
                   "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
    CHECK(source_open(&sources, small->path, &error) == small && sources.count == 1);

    enum { SIZE = 2 << 20 }; // whole pages, so that the padding is not the file's
    char *bytes = memset(NEW(test_arena(), char, SIZE), 'a', SIZE);
    CHECK_CONTAINS(source_sha256(source_from_memory(test_arena(), "a", bytes, 1000000)),
                   "cdc76e5c9914fb9281a1c7e284d73e67f1809a48a497200e046d39ccc7112cd0");
    const Source *large = source_open(&sources, scratch_write_bytes("large", bytes, SIZE), &error);
    CHECK_CONTAINS(source_sha256(large),
                   source_sha256(source_from_memory(test_arena(), "a", bytes, SIZE)));
    CHECK(large->mapped && large->bytes[0] == 'a' && large->bytes[SIZE + SOURCE_PADDING - 1] == 0);
}

Test(source, refuses_what_it_cannot_read) {
    Sources sources = {.arena = test_arena()};
    Error error;
    CHECK(!source_open(&sources, scratch_path("absent"), &error));
    CHECK_CONTAINS(error.message, "absent: cannot open: No such file");
    CHECK(!source_open(&sources, scratch_path("."), &error));
    CHECK_CONTAINS(error.message, "is a folder");
    CHECK(truncate(scratch_write("sparse", ""), (off_t)SOURCE_SIZE_LIMIT + 1) == 0);
    CHECK(!source_open(&sources, scratch_path("sparse"), &error));
    CHECK_CONTAINS(error.message, "sparse: larger than the limit of 4 GiB");
    CHECK(sources.count == 0);
}
