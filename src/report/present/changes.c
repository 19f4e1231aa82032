#include "report/present/changes.h"

static void list_changes(Document *document, const Changes *changes) {
    static const char *const KINDS[] = {"changed", "added", "removed"};
    static const Field FIELDS[] = {{"section", "Section", NULL}, {"key", "Key", NULL},
                                   {"kind", "Change", NULL},     {"old", "Old", NULL},
                                   {"new", "New", NULL},         {"remark", "Remark", NULL},
                                   {"file", NULL, NULL},         {"line", NULL, NULL}};
    Table *table = document_records(document, changes->count ? SHOW_SUMMARY : SHOW_JSON_ONLY,
                                    "Changes", "changes", FIELDS, COUNT_OF(FIELDS));
    for (size_t i = 0; i < changes->count; i++) {
        const Change *change = &changes->items[i];
        Cell after = cell_text(change->after);
        after.emphasis = true;
        table_record(table, (Cell[]){cell_text(change->section), cell_text(change->key),
                                     cell_text(KINDS[change->kind]), cell_text(change->before),
                                     after, cell_text(change->remark), cell_text(change->file),
                                     cell_integer(change->line)});
    }
}

static Cell margin_cell(const Margins *margins) {
    return margins->stable ? cell_precise(margins->phase_margin_deg, 3) : cell_text("unstable");
}

static void list_loops(Document *document, const LoopChanges *changes) {
    static const Field FIELDS[] = {{NULL, "Stage", NULL},
                                   {NULL, "Old crossover", "Hz"},
                                   {NULL, "New crossover", "Hz"},
                                   {NULL, "Old phase margin", "deg"},
                                   {NULL, "New phase margin", "deg"}};
    if (changes->count == 0)
        return;
    Table *table = document_records(document, SHOW_SUMMARY, "Effect on the nominal loop", NULL,
                                    FIELDS, COUNT_OF(FIELDS));
    for (size_t i = 0; i < changes->count; i++) {
        const LoopChange *change = &changes->items[i];
        table_record(table, (Cell[]){cell_text(change->stage),
                                     cell_precise(change->before->crossover_hz, 3),
                                     cell_precise(change->after->crossover_hz, 3),
                                     margin_cell(change->before), margin_cell(change->after)});
    }
}

void present_changes(Document *document, const CheckResult *result) {
    list_changes(document, &result->changes);
    list_loops(document, &result->loop_changes);
}
