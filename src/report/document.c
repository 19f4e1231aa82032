#include "report/document.h"

Document *document_new(const Job *job, const char *command) {
    Document *document = NEW(job->arena, Document, 1);
    *document = (Document){.arena = job->arena, .command = command, .title = command, .job = job};
    return document;
}

static void add_block(Document *document, Block block) {
    LIST_PUSH(document->arena, &document->blocks, block);
}

void document_heading(Document *document, const char *text) {
    add_block(document, (Block){.kind = BLOCK_HEADING, .show = SHOW_REPORT, .text = text});
}

void document_paragraph(Document *document, Show show, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *text = text_vformat(document->arena, format, arguments);
    va_end(arguments);
    add_block(document, (Block){.kind = BLOCK_PARAGRAPH, .show = show, .text = text});
}

void document_code(Document *document, Show show, const char *text) {
    add_block(document, (Block){.kind = BLOCK_CODE, .show = show, .text = text});
}

void document_place_findings(Document *document) {
    add_block(document, (Block){.kind = BLOCK_FINDINGS, .show = SHOW_SUMMARY});
}

Figure *document_figure(Document *document, const char *title, Scale x) {
    Figure *figure = NEW(document->arena, Figure, 1);
    *figure = (Figure){.arena = document->arena, .title = title, .x = x};
    add_block(document, (Block){.kind = BLOCK_FIGURE, .show = SHOW_REPORT, .figure = figure});
    return figure;
}

static Table *add_table(Document *document, Show show, Table model) {
    model.arena = document->arena;
    model.fields = arena_copy(document->arena, model.fields, model.width, sizeof(Field));
    Table *table = arena_copy(document->arena, &model, 1, sizeof model);
    add_block(document, (Block){.kind = BLOCK_TABLE, .show = show, .table = table});
    return table;
}

Table *document_values(Document *document, Show show, const char *title, const char *path) {
    static const Field fields[] = {{.label = "Quantity"}, {.label = "Value"}, {.label = "Unit"}};
    return add_table(
        document, show,
        (Table){.kind = TABLE_VALUES, .title = title, .path = path, .width = 3, .fields = fields});
}

void table_value(Table *table, Field field, Cell value) {
    table_cell(table, cell_text(field.label));
    if (field.key && table->path)
        table_cell_at(table, value, "%s%s%s", table->path, table->path[0] ? "." : "", field.key);
    else
        table_cell(table, value);
    table_cell(table, cell_text(field.unit ? field.unit : ""));
}

Table *document_records(Document *document, Show show, const char *title, const char *path,
                        const Field *fields, size_t width) {
    return add_table(
        document, show,
        (Table){
            .kind = TABLE_RECORDS, .title = title, .path = path, .width = width, .fields = fields});
}

void table_record(Table *table, const Cell *cells) {
    size_t row = table->cells.count / table->width;
    for (size_t i = 0; i < table->width; i++)
        if (table->path && table->fields[i].key)
            table_cell_at(table, cells[i], "%s[%zu].%s", table->path, row, table->fields[i].key);
        else
            table_cell(table, cells[i]);
}

Table *document_grid(Document *document, Show show, const char *title, const Field *fields,
                     size_t width) {
    return add_table(document, show,
                     (Table){.kind = TABLE_GRID, .title = title, .width = width, .fields = fields});
}

void table_cell(Table *table, Cell cell) {
    LIST_PUSH(table->arena, &table->cells, cell);
}

void table_cell_at(Table *table, Cell cell, const char *path_format, ...) {
    va_list arguments;
    va_start(arguments, path_format);
    cell.path = text_vformat(table->arena, path_format, arguments);
    va_end(arguments);
    table_cell(table, cell);
}

void document_key(Document *document, Cell cell, const char *path_format, ...) {
    va_list arguments;
    va_start(arguments, path_format);
    cell.path = text_vformat(document->arena, path_format, arguments);
    va_end(arguments);
    table_cell(document_grid(document, SHOW_JSON_ONLY, NULL, &(Field){0}, 1), cell);
}
