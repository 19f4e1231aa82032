#include "formats/samples.h"

#include <iconv.h>
#include <string.h>
#include <zip.h>

Text sample_encoded(Arena *arena, const char *encoding, const char *text) {
    size_t size = strlen(text), capacity = 4 * size + 4, room = capacity;
    char *bytes = NEW(arena, char, capacity), *to = bytes, *from = (char *)text;
    iconv_t converter = iconv_open(encoding, "UTF-8");
    iconv(converter, &from, &size, &to, &room);
    iconv_close(converter);
    return (Text){arena, bytes, capacity - room, capacity};
}

const char *sample_replaced(Arena *arena, const char *text, const char *from, const char *to) {
    Text result = {.arena = arena};
    for (const char *found; (found = strstr(text, from)); text = found + strlen(from))
        text_printf(&result, "%.*s%s", (int)(found - text), text, to);
    text_printf(&result, "%s", text);
    return result.bytes;
}

static void add_part(Arena *arena, zip_t *archive, const char *name, const char *contents) {
    const char *xml = text_format(arena, "<root xmlns:r='r'>%s</root>", contents);
    zip_int64_t index =
        zip_file_add(archive, name, zip_source_buffer(archive, xml, strlen(xml), 0), 0);
    zip_set_file_compression(archive, (zip_uint64_t)index, ZIP_CM_STORE, 0);
}

Text sample_workbook(Arena *arena, const char *first, const char *second, const char *strings) {
    zip_source_t *memory = zip_source_buffer_create(NULL, 0, 0, NULL);
    zip_source_keep(memory);
    zip_t *archive = zip_open_from_source(memory, ZIP_TRUNCATE, NULL);
    add_part(arena, archive, "xl/workbook.xml",
             "<sheet name='First' r:id='a'/><sheet name='Second' r:id='b'/>");
    add_part(arena, archive, "xl/_rels/workbook.xml.rels",
             "<Relationship Id='b' Target='/xl/two.xml'/><Relationship Id='a' Target='one.xml'/>"
             "<Relationship Id='c' Type='sharedStrings' Target='strings.xml'/>");
    add_part(arena, archive, "xl/one.xml", first);
    add_part(arena, archive, "xl/two.xml", second);
    add_part(arena, archive, "xl/strings.xml", strings);
    zip_close(archive);
    Text bytes = {.arena = arena};
    char block[4096];
    zip_source_open(memory);
    for (zip_int64_t size; (size = zip_source_read(memory, block, sizeof block)) > 0;)
        text_append(&bytes, block, (size_t)size);
    zip_source_close(memory);
    zip_source_free(memory);
    return bytes;
}
