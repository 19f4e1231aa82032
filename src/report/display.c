#include "report/display.h"

#include "base/numeric.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    SETTING_DIGITS = 10,   // a setting is shown as it was given
    FEWEST_VERTICES = 160, // below this a curve loses its shape
};

void display_markup(Text *out, const char *text) {
    Arena scratch = {0};
    for (const char *at = printable_text(&scratch, text); *at;) {
        size_t plain = strcspn(at, "&<>\"");
        text_append(out, at, plain);
        at += plain;
        if (*at) {
            char special = *at++;
            text_printf(out, "&%s;",
                        special == '&'   ? "amp"
                        : special == '<' ? "lt"
                        : special == '>' ? "gt"
                                         : "quot");
        }
    }
    arena_free(&scratch);
}

static bool starts_character(char byte) {
    return ((unsigned char)byte & 0xC0) != 0x80;
}

size_t display_width(const char *text) {
    size_t width = 0;
    for (; *text; text++)
        width += starts_character(*text);
    return width;
}

size_t display_prefix(const char *text, size_t width) {
    size_t size = 0;
    for (; text[size]; size++)
        if (starts_character(text[size]) && width-- == 0)
            break;
    return size;
}

const char *display_cell(Arena *arena, const Cell *cell) {
    switch (cell->kind) {
    case CELL_NUMBER:
        return display_number(arena, cell->number, cell->digits);
    case CELL_INTEGER:
        return fabs(cell->number) < 1e15 ? text_format(arena, "%.0f", cell->number + 0.0)
                                         : display_number(arena, cell->number, 0);
    case CELL_FLAG:
        return cell->number != 0 ? "yes" : "no";
    case CELL_TEXT:
        return printable_text(arena, cell->text);
    default:
        return "-";
    }
}

const char *display_powers(Arena *arena, const char *text) {
    Text raised = {.arena = arena};
    for (const char *at = printable_text(arena, text); *at; at++)
        if (at[0] == '^' && (at[1] == '2' || at[1] == '3') && !isdigit((unsigned char)at[2]) &&
            at[2] != '.')
            text_printf(&raised, "%s", *++at == '2' ? "\u00B2" : "\u00B3");
        else
            text_append(&raised, at, 1);
    return text_string(&raised);
}

const char *display_field(Arena *arena, const Field *field) {
    const char *label = printable_text(arena, field->label);
    if (!field->unit || !field->unit[0])
        return label;
    return text_format(arena, "%s (%s)", label, printable_text(arena, field->unit));
}

bool cell_is_numeric(const Cell *cell) {
    return cell->kind == CELL_NUMBER || cell->kind == CELL_INTEGER;
}

size_t table_rows(const Table *table) {
    return table->width ? table->cells.count / table->width : 0;
}

const Cell *table_at(const Table *table, size_t row, size_t column) {
    return &table->cells.items[row * table->width + column];
}

bool table_column_is_numeric(const Table *table, size_t column) {
    bool words = false;
    for (size_t row = 0; row < table_rows(table); row++) {
        const Cell *cell = table_at(table, row, column);
        if (cell_is_numeric(cell))
            return true;
        words |= cell->kind != CELL_NULL;
    }
    return !words;
}

bool table_has_header(const Table *table) {
    for (size_t column = 0; table->kind != TABLE_VALUES && column < table->width; column++)
        if (table->fields[column].label && table->fields[column].label[0])
            return true;
    return false;
}

// Without the columns, and the rows of named values, that have no label.
static Table *visible_part(Arena *arena, const Table *table) {
    Field *fields = NEW(arena, Field, table->width);
    Table *part = NEW(arena, Table, 1);
    *part = (Table){.arena = arena, .kind = table->kind, .title = table->title, .fields = fields};
    for (size_t column = 0; column < table->width; column++)
        if (table->fields[column].label)
            fields[part->width++] = table->fields[column];
    for (size_t row = 0; row < table_rows(table); row++) {
        if (table->kind == TABLE_VALUES && table_at(table, row, 0)->kind == CELL_NULL)
            continue;
        for (size_t column = 0; column < table->width; column++)
            if (table->fields[column].label)
                table_cell(part, *table_at(table, row, column));
    }
    return part;
}

Blocks display_blocks(Arena *arena, const Document *document, Show least) {
    Blocks blocks = {0};
    bool findings_placed = false;
    for (size_t i = 0; i < document->blocks.count; i++)
        findings_placed |= document->blocks.items[i].kind == BLOCK_FINDINGS;
    if (!findings_placed)
        LIST_PUSH(arena, &blocks, (Block){.kind = BLOCK_FINDINGS, .show = SHOW_SUMMARY});
    for (size_t i = 0; i < document->blocks.count; i++) {
        Block block = document->blocks.items[i];
        if (block.show < least)
            continue;
        if (block.kind == BLOCK_TABLE)
            block.table = visible_part(arena, block.table);
        if (block.kind != BLOCK_TABLE || table_rows(block.table) > 0)
            LIST_PUSH(arena, &blocks, block);
    }
    return blocks;
}

static size_t vertices_kept(const Blocks *blocks, size_t most) {
    size_t kept = 0;
    for (size_t i = 0; i < blocks->count; i++) {
        const Figure *figure = blocks->items[i].figure;
        for (size_t p = 0; figure && p < figure->panels.count; p++)
            for (size_t s = 0; s < figure->panels.items[p]->series.count; s++)
                kept += min_size(figure->panels.items[p]->series.items[s].count, most);
    }
    return kept;
}

size_t display_vertices(const Blocks *blocks, size_t total, size_t most) {
    while (most > FEWEST_VERTICES && vertices_kept(blocks, most) > total)
        most -= most / 8;
    return most;
}

Findings display_findings(Arena *arena, const Document *document) {
    Findings sorted = {.arena = arena};
    for (int severity = SEVERITY_ERROR; severity >= SEVERITY_NOTE; severity--)
        for (size_t i = 0; i < document->job->findings->count; i++)
            if ((int)document->job->findings->items[i].severity == severity)
                LIST_PUSH(arena, &sorted, document->job->findings->items[i]);
    return sorted;
}

static Table *new_grid(Arena *arena, const Field *fields, size_t width) {
    Table table = {.arena = arena, .kind = TABLE_GRID, .width = width, .fields = fields};
    return arena_copy(arena, &table, 1, sizeof table);
}

const Table *display_settings(Arena *arena, const Document *document) {
    static const Field fields[] = {
        {.label = "Setting"}, {.label = "Value"}, {.label = "Unit"}, {.label = "From"}};
    Table *table = new_grid(arena, fields, COUNT_OF(fields));
    for (size_t i = 0; i < document->job->settings.count; i++) {
        Setting setting = document->job->settings.items[i];
        Cell origin = cell_text(setting.origin ? setting.origin : "");
        origin.emphasis = text_same(setting.origin, "assumed");
        if (setting.value.digits == 0)
            setting.value.digits = SETTING_DIGITS;
        table_cell(table, cell_text(setting.key));
        table_cell(table, setting.value);
        table_cell(table, cell_text(setting.unit ? setting.unit : ""));
        table_cell(table, origin);
    }
    return table;
}

const Table *display_columns(Arena *arena, const Document *document) {
    static const Field fields[] = {
        {.label = "File"}, {.label = "Role"}, {.label = "Column"}, {.label = "Read in"}};
    Table *table = new_grid(arena, fields, COUNT_OF(fields));
    for (size_t i = 0; i < document->job->columns.count; i++) {
        const ColumnUse *use = &document->job->columns.items[i];
        table_cell(table, cell_text(use->file));
        table_cell(table, cell_text(use->axis ? text_format(arena, "%s of %s", use->role, use->axis)
                                              : use->role));
        table_cell(table, cell_text(use->name));
        table_cell(table, cell_text(use->unit ? use->unit : ""));
    }
    return table;
}

const Table *display_inputs(Arena *arena, const Document *document) {
    static const Field fields[] = {{.label = "File"}, {.label = "SHA-256"}};
    Table *table = new_grid(arena, fields, COUNT_OF(fields));
    for (size_t i = 0; i < document->job->sources.count; i++) {
        table_cell(table, cell_text(document->job->sources.items[i]->name));
        table_cell(table, cell_text(source_sha256(document->job->sources.items[i])));
    }
    return table;
}

const char *display_title(Arena *arena, const Document *document) {
    if (!document->subject || !document->subject[0])
        return printable_text(arena, document->title);
    return printable_text(arena, text_format(arena, "%s: %s", document->title, document->subject));
}

const char *verdict_name(Verdict verdict) {
    return verdict == VERDICT_GOOD ? "good" : verdict == VERDICT_CAUTION ? "caution" : "bad";
}

const char *verdict_heading(Verdict verdict) {
    return verdict == VERDICT_GOOD      ? "Verdict"
           : verdict == VERDICT_CAUTION ? "Verdict: take care"
                                        : "Verdict: action needed";
}

const char *display_address(Arena *arena, const char *path) {
    Text address = {.arena = arena};
    for (path += strspn(path, "/"); *path; path++) {
        unsigned char byte = (unsigned char)*path;
        bool plain = byte < 0x80 && (isalnum(byte) || strchr("/-_.", byte));
        text_printf(&address, plain ? "%c" : "%%%02X", byte);
    }
    return text_string(&address);
}
