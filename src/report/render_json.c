// result.json: the keys that all commands share, then a tree grown from the paths of the cells.
#include "report/display.h"
#include "report/render.h"

#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SIGNIFICANT_DIGITS = 15 };
static const double LARGEST_INTEGER = 9007199254740992.0; // 2^53

static json_t *string_of(Arena *arena, const char *text) {
    return text ? json_string(printable_text(arena, text)) : json_null();
}

static json_t *value_of(Arena *arena, const Cell *cell) {
    if (cell->kind == CELL_INTEGER && fabs(cell->number) <= LARGEST_INTEGER)
        return json_integer((json_int_t)cell->number);
    if (cell_is_numeric(cell) && isfinite(cell->number))
        return json_real(cell->number);
    if (cell->kind == CELL_FLAG)
        return json_boolean(cell->number != 0);
    return cell->kind == CELL_TEXT ? string_of(arena, cell->text) : json_null();
}

// One step of a path: a member's name, or an index in an array.
typedef struct {
    Text name;
    size_t index;
} Step;

// Reads a step, and returns the rest of the path. A backslash takes the next character literally.
static const char *read_step(const char *path, bool in_array, Step *step) {
    if (in_array) {
        char *end = NULL;
        step->index = strtoul(path + 1, &end, 10);
        return end + (*end == ']');
    }
    step->name.size = 0;
    for (path += *path == '.';; path += 2) {
        size_t plain = strcspn(path, ".[\\");
        text_append(&step->name, path, plain);
        path += plain;
        if (path[0] != '\\' || !path[1])
            return path + (path[0] == '\\');
        text_append(&step->name, path + 1, 1);
    }
}

static json_t *child_at(json_t *parent, const Step *step) {
    return json_is_array(parent) ? json_array_get(parent, step->index)
                                 : json_object_get(parent, step->name.bytes);
}

static void set_child(json_t *parent, const Step *step, json_t *child) {
    if (!json_is_array(parent)) {
        json_object_set_new_nocheck(parent, step->name.bytes, child);
        return;
    }
    while (json_array_size(parent) <= step->index)
        json_array_append_new(parent, json_null());
    json_array_set_new(parent, step->index, child);
}

// Makes the objects and arrays on the way. An empty one never replaces a filled one.
static void set_at(json_t *parent, const char *path, json_t *value, Step *step) {
    while (*(path = read_step(path, json_is_array(parent), step))) {
        json_t *child = child_at(parent, step);
        if (!child || json_typeof(child) != (*path == '[' ? JSON_ARRAY : JSON_OBJECT)) {
            child = *path == '[' ? json_array() : json_object();
            set_child(parent, step, child);
        }
        parent = child;
    }
    if (json_is_array(value) && json_is_array(child_at(parent, step)))
        json_decref(value);
    else
        set_child(parent, step, value);
}

static void add_cells(Arena *arena, json_t *root, const Document *document) {
    Step step = {.name = {.arena = arena}};
    for (size_t i = 0; i < document->blocks.count; i++) {
        const Table *table = document->blocks.items[i].table;
        if (!table)
            continue;
        if (table->kind == TABLE_RECORDS && table->path)
            set_at(root, printable_text(arena, table->path), json_array(), &step);
        for (size_t k = 0; k < table->cells.count; k++) {
            const Cell *cell = &table->cells.items[k];
            if (cell->path)
                set_at(root, printable_text(arena, cell->path), value_of(arena, cell), &step);
        }
    }
}

static json_t *inputs_of(Arena *arena, const Sources *sources) {
    json_t *inputs = json_array();
    for (size_t i = 0; i < sources->count; i++)
        json_array_append_new(inputs, json_pack("{s:o, s:s}", "file",
                                                string_of(arena, sources->items[i]->name), "sha256",
                                                source_sha256(sources->items[i])));
    return inputs;
}

static void add_settings(Arena *arena, json_t *root, const Document *document) {
    json_t *settings = json_object(), *assumed = json_array();
    for (size_t i = 0; i < document->job->settings.count; i++) {
        const Setting *setting = &document->job->settings.items[i];
        json_object_set_new(settings, printable_text(arena, setting->key),
                            value_of(arena, &setting->value));
        if (text_same(setting->origin, "assumed"))
            json_array_append_new(assumed, string_of(arena, setting->key));
    }
    json_object_set_new(root, "settings", settings);
    json_object_set_new(root, "assumed", assumed);
}

static json_t *columns_of(Arena *arena, const ColumnUses *uses) {
    json_t *list = json_array();
    for (size_t i = 0; i < uses->count; i++) {
        const ColumnUse *use = &uses->items[i];
        json_array_append_new(
            list, json_pack("{s:o, s:o?, s:s, s:o, s:o?}", "file", string_of(arena, use->file),
                            "positioner", use->axis ? string_of(arena, use->axis) : NULL, "role",
                            use->role, "name", string_of(arena, use->name), "unit",
                            use->unit ? string_of(arena, use->unit) : NULL));
    }
    return list;
}

static json_t *findings_of(Arena *arena, const Findings *findings) {
    json_t *list = json_array();
    for (size_t i = 0; i < findings->count; i++) {
        const Finding *finding = &findings->items[i];
        json_array_append_new(list, json_pack("{s:s, s:s, s:o}", "id", finding->id, "severity",
                                              severity_name(finding->severity), "message",
                                              string_of(arena, finding->message)));
    }
    return list;
}

static json_t *files_of(Arena *arena, const Document *document) {
    json_t *files = json_array();
    for (size_t i = 0; i < document->job->files.count; i++)
        json_array_append_new(files, string_of(arena, document->job->files.items[i].name));
    return files;
}

static int append_bytes(const char *bytes, size_t size, void *out) {
    text_append(out, bytes, size);
    return 0;
}

void render_json(Text *out, const Document *document) {
    Arena scratch = {0};
    json_t *root =
        json_pack("{s:i, s:s, s:o}", "format", RESULT_FORMAT, "command", document->command,
                  "inputs", inputs_of(&scratch, &document->job->sources));
    json_object_set_new(root, "columns", columns_of(&scratch, &document->job->columns));
    add_settings(&scratch, root, document);
    json_object_set_new(root, "findings", findings_of(&scratch, document->job->findings));
    json_object_set_new(root, "verdict",
                        json_pack("{s:s, s:o}", "level", verdict_name(document->job->verdict),
                                  "message", string_of(&scratch, document->job->verdict_text)));
    json_object_set_new(root, "files", files_of(&scratch, document));
    add_cells(&scratch, root, document);
    json_dump_callback(root, append_bytes, out,
                       JSON_INDENT(2) | JSON_REAL_PRECISION(SIGNIFICANT_DIGITS));
    text_append(out, "\n", 1);
    json_decref(root);
    arena_free(&scratch);
}
