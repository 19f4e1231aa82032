#include "formats/table/xlsx_package.h"

#include <expat.h>
#include <string.h>
#include <zip.h>

enum { BLOCK_SIZE = 1 << 16, DEPTH_LIMIT = 100 };

struct XlsxPackage {
    const Source *source;
    zip_t *archive;
    size_t unpacked; // by all parts so far
};

typedef struct {
    XML_Parser parser;
    const XlsxEvents *events;
    int depth;
} Parse;

static void discard(void *archive) {
    zip_discard(archive);
}

XlsxPackage *xlsx_open(Arena *arena, const Source *source, Error *error) {
    zip_source_t *bytes = zip_source_buffer_create(source->bytes, source->size, 0, NULL);
    zip_t *archive = bytes ? zip_open_from_source(bytes, ZIP_RDONLY, NULL) : NULL;
    if (!archive) {
        zip_source_free(bytes);
        (void)FAIL(error, "%s: is a damaged or cut workbook or zip archive", source->name);
        return NULL;
    }
    XlsxPackage package = {source, arena_adopt(arena, archive, discard), 0};
    return arena_copy(arena, &package, 1, sizeof package);
}

bool xlsx_has_part(XlsxPackage *package, const char *part) {
    return zip_name_locate(package->archive, part, ZIP_FL_NOCASE) >= 0;
}

static const char *without_prefix(const char *name) {
    const char *colon = strrchr(name, ':');
    return colon ? colon + 1 : name;
}

const char *xlsx_attribute(const char **attributes, const char *name) {
    for (; *attributes; attributes += 2)
        if (strcmp(without_prefix(attributes[0]), name) == 0)
            return attributes[1];
    return "";
}

static void on_open(void *data, const char *name, const char **attributes) {
    Parse *parse = data;
    if (++parse->depth > DEPTH_LIMIT ||
        !parse->events->open(parse->events->state, without_prefix(name), attributes))
        XML_StopParser(parse->parser, XML_FALSE);
}

static void on_text(void *data, const char *bytes, int size) {
    const Parse *parse = data;
    if (parse->events->text)
        parse->events->text(parse->events->state, bytes, (size_t)size);
}

static void on_close(void *data, const char *name) {
    Parse *parse = data;
    parse->depth--;
    if (parse->events->close && !parse->events->close(parse->events->state, without_prefix(name)))
        XML_StopParser(parse->parser, XML_FALSE);
}

// No workbook has one, and its entities could expand without bound.
static void on_doctype(void *data, const char *name, const char *system, const char *public,
                       int internal) {
    (void)name, (void)system, (void)public, (void)internal;
    XML_StopParser(((Parse *)data)->parser, XML_FALSE);
}

static bool feed(XlsxPackage *package, zip_file_t *file, XML_Parser parser) {
    char block[BLOCK_SIZE];
    for (zip_int64_t size = 1; size > 0;) {
        size = zip_fread(file, block, sizeof block);
        if (size < 0 || (package->unpacked += (size_t)size) > XLSX_SIZE_LIMIT ||
            XML_Parse(parser, block, (int)size, size == 0) != XML_STATUS_OK)
            return false;
    }
    return true;
}

bool xlsx_read_part(XlsxPackage *package, const char *part, const XlsxEvents *events,
                    Error *error) {
    zip_file_t *file = zip_fopen(package->archive, part, ZIP_FL_NOCASE);
    Parse parse = {XML_ParserCreate(NULL), events, 0};
    bool whole = file && parse.parser;
    if (whole) {
        XML_SetUserData(parse.parser, &parse);
        XML_SetElementHandler(parse.parser, on_open, on_close);
        XML_SetCharacterDataHandler(parse.parser, on_text);
        XML_SetStartDoctypeDeclHandler(parse.parser, on_doctype);
        whole = feed(package, file, parse.parser);
    }
    XML_ParserFree(parse.parser);
    if (file)
        zip_fclose(file);
    return whole || FAIL(error,
                         "%s: the workbook's part %s is damaged, or beyond the limit of %zu MiB; "
                         "save the sheet as .csv",
                         package->source->name, part, XLSX_SIZE_LIMIT >> 20);
}
