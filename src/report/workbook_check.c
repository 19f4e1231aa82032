#include "report/workbook_check.h"

#include "base/text.h"

#include <string.h>
#include <zip.h>

// The root element follows the XML declaration.
static bool closes_root(Arena *arena, const char *xml) {
    const char *root = xml[0] ? strchr(xml + 1, '<') : NULL;
    return root &&
           strstr(root, text_format(arena, "</%.*s>", (int)strcspn(root + 1, " >"), root + 1));
}

static bool part_is_whole(zip_t *zip, zip_uint64_t index) {
    zip_stat_t status;
    zip_file_t *part =
        zip_stat_index(zip, index, 0, &status) == 0 ? zip_fopen_index(zip, index, 0) : NULL;
    if (!part)
        return false;
    Arena scratch = {0};
    char *xml = NEW(&scratch, char, status.size + 1);
    bool whole =
        zip_fread(part, xml, status.size) == (zip_int64_t)status.size && closes_root(&scratch, xml);
    zip_fclose(part);
    arena_free(&scratch);
    return whole;
}

bool workbook_is_whole(const char *bytes, size_t size) {
    zip_source_t *source = zip_source_buffer_create(bytes, size, 0, NULL);
    zip_t *zip = source ? zip_open_from_source(source, ZIP_RDONLY, NULL) : NULL;
    if (!zip) {
        zip_source_free(source);
        return false;
    }
    zip_int64_t parts = zip_get_num_entries(zip, 0);
    bool whole = parts > 0;
    for (zip_int64_t i = 0; whole && i < parts; i++)
        whole = part_is_whole(zip, (zip_uint64_t)i);
    zip_discard(zip);
    return whole;
}
