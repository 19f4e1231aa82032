// Tells a file's encoding from its mark or its zero bytes. Eight-bit text is left where it lies
// and mended a character at a time, since real files mix UTF-8 with Windows-1252.
#include "formats/decode.h"

#include "base/numeric.h"

#include <iconv.h>
#include <stdint.h>
#include <string.h>

enum { SAMPLE_SIZE = 4096, CONVERT_SIZE = 1 << 14 };

typedef struct {
    const char *bytes;
    size_t size;
    const char *meaning;
} Signature;

static const Signature MARKS[] = {
    {"\xEF\xBB\xBF", 3, NULL},   {"\xFF\xFE\0\0", 4, "UTF-32LE"}, {"\0\0\xFE\xFF", 4, "UTF-32BE"},
    {"\xFF\xFE", 2, "UTF-16LE"}, {"\xFE\xFF", 2, "UTF-16BE"},
};

static const Signature NOT_TEXT[] = {
    {"\x1F\x8B", 2, "compressed with gzip; unpack it first"},
    {"\xD0\xCF\x11\xE0", 4, "an old or protected Office file; save it as .xlsx or .csv"},
    {"%PDF-", 5, "a PDF document, not text"},
    {"{\\rtf", 5, "rich text; save it as plain text"},
    {"MATLAB 5", 8, "a MATLAB file, and text is needed here"},
    {"\x93NUMPY", 6, "a NumPy file, and text is needed here"},
};

static const Signature ZIP = {"PK\3\4", 4, NULL};

static const Signature *signature_of(const Source *source, const Signature *list, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (source->size >= list[i].size && memcmp(source->bytes, list[i].bytes, list[i].size) == 0)
            return &list[i];
    return NULL;
}

// Mostly ASCII in UTF-16 has a zero in every second byte.
static const char *unmarked_utf16(const Source *source) {
    size_t zeros[2] = {0}, size = min_size(source->size, SAMPLE_SIZE);
    for (size_t i = 0; i < size; i++)
        zeros[i % 2] += source->bytes[i] == '\0';
    if (zeros[1] > size / 3 && zeros[0] <= size / 20)
        return "UTF-16LE";
    return zeros[0] > size / 3 && zeros[1] <= size / 20 ? "UTF-16BE" : NULL;
}

// Returns the number of bytes at the end that could not be converted.
static size_t convert(Text *text, const char *to, const char *from, const char *bytes,
                      size_t size) {
    iconv_t converter = iconv_open(to, from);
    if ((intptr_t)converter == -1)
        return size;
    char *in = (char *)bytes;
    for (size_t before = 0; size > 0 && size != before;) {
        char block[CONVERT_SIZE], *out = block;
        size_t room = sizeof block;
        before = size;
        iconv(converter, &in, &size, &out, &room);
        text_append(text, block, sizeof block - room);
    }
    iconv_close(converter);
    return size;
}

static size_t line_at_end(const Text *text) {
    size_t line = 1;
    for (size_t i = 0; i < text->size; i++)
        line += text->bytes[i] == '\n';
    return line;
}

static void adopt_text(Decoded *decoded, Text *text) {
    static const char padding[SOURCE_PADDING];
    text_append(text, padding, sizeof padding);
    decoded->start = text->bytes;
    decoded->end = text->bytes + text->size - sizeof padding;
}

static bool looks_binary(const Decoded *decoded) {
    size_t size = min_size((size_t)(decoded->end - decoded->start), SAMPLE_SIZE), controls = 0;
    for (size_t i = 0; i < size; i++)
        controls += (unsigned char)decoded->start[i] < '\t' ||
                    (decoded->start[i] > '\r' && decoded->start[i] < '\x1a');
    return controls > 2 + size / 32;
}

bool decode_text(Arena *arena, const Source *source, Decoded *decoded, Error *error) {
    const Signature *other = signature_of(source, NOT_TEXT, COUNT_OF(NOT_TEXT));
    if (other)
        return FAIL(error, "%s: is %s", source->name, other->meaning);
    const Signature *mark = signature_of(source, MARKS, COUNT_OF(MARKS));
    *decoded = (Decoded){.start = source->bytes + (mark ? mark->size : 0),
                         .end = source->bytes + source->size,
                         .mark_size = mark ? mark->size : 0,
                         .wide = mark ? mark->meaning : unmarked_utf16(source)};
    Text text = {.arena = arena};
    if (signature_of(source, &ZIP, 1)) {
        if (!xlsx_sheet_text(&text, source, &decoded->sheet, error))
            return false;
        adopt_text(decoded, &text);
    } else if (decoded->wide) {
        size_t size = source->size - decoded->mark_size;
        // One byte left over is half a character at the end of a cut file.
        if (convert(&text, "UTF-8", decoded->wide, decoded->start, size) > 1)
            return FAIL(error, "%s:%zu: not valid %s", source->name, line_at_end(&text),
                        decoded->wide);
        source_give_back(source, decoded->start, decoded->end);
        adopt_text(decoded, &text);
    }
    if (looks_binary(decoded))
        return FAIL(error, "%s: is binary data, not text", source->name);
    return true;
}

void decode_restore(Text *bytes, const Source *source, const Decoded *decoded, const Text *text) {
    text_append(bytes, source->bytes, decoded->mark_size);
    if (!decoded->wide) {
        text_append(bytes, text->bytes, text->size);
        return;
    }
    convert(bytes, decoded->wide, "UTF-8", text_string(text), text->size);
    size_t left_over = source->size % 2;
    text_append(bytes, source->bytes + source->size - left_over, left_over);
}

void decode_insert(Text *text, const Decoded *decoded, const char *utf8) {
    size_t size = strlen(utf8), left = size, ascii = 0;
    while (ascii < size && (unsigned char)utf8[ascii] < 0x80)
        ascii++;
    if (ascii < size && decode_is_windows_1252(decoded->start, decoded->end))
        left = convert(text, "WINDOWS-1252", "UTF-8", utf8, size);
    text_append(text, utf8 + size - left, left);
}

const char *decode_line_end(const char *at, const char *end) {
    while (at < end && *at != '\n' && *at != '\r')
        at++;
    return at;
}

const char *decode_next_line(const char *at, const char *end) {
    if (at < end && *at == '\r')
        at++;
    return at < end && *at == '\n' ? at + 1 : at;
}

static bool ends_line(const char *at) {
    return (at[0] == '\n') | ((at[0] == '\r') & (at[1] != '\n'));
}

size_t decode_count_lines(const char *from, const char *to) {
    enum { BLOCK = 128 }; // of a fixed length and counted in a byte, so that it is vectorised
    size_t count = from < to && !ends_line(to - 1);
    const char *at = from;
    for (; to - at >= BLOCK; at += BLOCK) {
        unsigned char in_block = 0;
        for (size_t i = 0; i < BLOCK; i++)
            in_block += ends_line(at + i);
        count += in_block;
    }
    for (; at < to; at++)
        count += ends_line(at);
    return count;
}

bool decode_lines(Arena *arena, const Source *source, Lines *lines, Error *error) {
    Decoded decoded;
    if (source->size > LINES_SIZE_LIMIT)
        return FAIL(error, "%s: larger than the limit of %zu MiB for this kind of file",
                    source->name, LINES_SIZE_LIMIT >> 20);
    if (!decode_text(arena, source, &decoded, error))
        return false;
    // All lines share one block, each ended by a NUL.
    Text text = {.arena = arena};
    *lines = (Lines){.name = source->name};
    for (const char *at = decoded.start; at < decoded.end; lines->count++) {
        const char *end = decode_line_end(at, decoded.end);
        if (end - at > LINE_LENGTH_LIMIT)
            return FAIL(error, "%s:%zu: the line is longer than the limit of %d bytes",
                        source->name, lines->count + 1, LINE_LENGTH_LIMIT);
        decode_append(&text, at, end);
        text_append(&text, "", 1);
        at = decode_next_line(end, decoded.end);
    }
    lines->lines = NEW(arena, const char *, lines->count);
    for (size_t i = 0, offset = 0; i < lines->count; i++) {
        lines->lines[i] = text_string(&text) + offset;
        offset += strlen(lines->lines[i]) + 1;
    }
    return true;
}
