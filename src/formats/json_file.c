#include "formats/json_file.h"

#include "base/text.h"
#include "formats/decode.h"

#include <math.h>
#include <string.h>

bool json_file_detect(const Source *source) {
    if (text_same(strrchr(source->name, '.'), ".json"))
        return true;
    // Past white space, any byte-order mark and the zero bytes of UTF-16.
    for (size_t i = 0; i < source->size; i++)
        if (!strchr(" \t\r\n\xef\xbb\xbf\xff\xfe", source->bytes[i]))
            return source->bytes[i] == '{';
    return false;
}

static void destroy_json(void *json) {
    json_decref(json);
}

static bool check_format(const Source *source, json_t *top, int newest_format, Error *error) {
    if (!json_is_object(top))
        return FAIL(error, "%s:1: the file must hold one JSON object", source->name);
    json_t *format = json_object_get(top, "format");
    double version = format ? json_number_value(format) : 1;
    if (version < 1)
        return FAIL(error, "%s: \"format\" must be a version number from 1", source->name);
    if (version > newest_format)
        return FAIL(error,
                    "%s has format %g, from a newer stagelab; this version reads up to format %d",
                    source->name, version, newest_format);
    return true;
}

json_t *json_file_read(Arena *arena, const Source *source, int newest_format, Error *error) {
    Lines lines;
    if (!decode_lines(arena, source, &lines, error))
        return NULL;
    Text text = {.arena = arena};
    for (size_t i = 0; i < lines.count; i++)
        text_printf(&text, "%s\n", lines.lines[i]);
    json_error_t failure;
    json_t *top = json_loads(text_string(&text), JSON_REJECT_DUPLICATES, &failure);
    if (!top) {
        (void)FAIL(error, "%s:%d: not valid JSON: %s", source->name, failure.line, failure.text);
        return NULL;
    }
    arena_adopt(arena, top, destroy_json);
    return check_format(source, top, newest_format, error) ? top : NULL;
}

double json_member_number(const json_t *object, const char *key) {
    const json_t *value = json_object_get(object, key);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

const char *json_member_text(const json_t *object, const char *key, const char *otherwise) {
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : otherwise;
}
