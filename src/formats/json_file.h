// The JSON files that users store: plant.json, result.json and job files.
#pragma once

#include "formats/source.h"

#include <jansson.h>

// True for a name that ends in .json, and for a text that starts as a JSON object does.
bool json_file_detect(const Source *source);
// The top object, owned by the arena; NULL on failure. Its "format" is 1 when absent, and one
// above `newest_format` is refused.
json_t *json_file_read(Arena *arena, const Source *source, int newest_format, Error *error);

// The member of an object: NaN, or `otherwise`, when it is absent or of another type.
double json_member_number(const json_t *object, const char *key);
const char *json_member_text(const json_t *object, const char *key, const char *otherwise);
