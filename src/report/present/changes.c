// What `check --against` adds: each change, and what the changes do to the nominal loops.
#include "report/present/check.h"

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

static const NominalLoop *loop_before(const CheckResult *before, const CheckResult *after,
                                      const CheckedStage *stage) {
    bool alone = before->stages.count == 1 && after->stages.count == 1;
    for (size_t i = 0; i < before->stages.count; i++)
        if (alone || text_same(before->stages.items[i].section->name, stage->section->name))
            return before->stages.items[i].loop;
    return NULL;
}

static Cell margin_cell(const Margins *margins) {
    return margins->stable ? cell_precise(margins->phase_margin_deg, 3) : cell_text("unstable");
}

static void list_loops(Document *document, const CheckResult *before, const CheckResult *after) {
    static const Field FIELDS[] = {{NULL, "Stage", NULL},
                                   {NULL, "Old crossover", "Hz"},
                                   {NULL, "New crossover", "Hz"},
                                   {NULL, "Old phase margin", "deg"},
                                   {NULL, "New phase margin", "deg"}};
    Table *table = NULL;
    for (size_t i = 0; i < after->stages.count; i++) {
        const CheckedStage *stage = &after->stages.items[i];
        const NominalLoop *old = loop_before(before, after, stage), *now = stage->loop;
        if (!old || old->unknown || now->unknown || old->margins.ms == now->margins.ms)
            continue;
        if (!table)
            table = document_records(document, SHOW_SUMMARY, "Effect on the nominal loop", NULL,
                                     FIELDS, COUNT_OF(FIELDS));
        table_record(table, (Cell[]){cell_text(stage->section->name),
                                     cell_precise(old->margins.crossover_hz, 3),
                                     cell_precise(now->margins.crossover_hz, 3),
                                     margin_cell(&old->margins), margin_cell(&now->margins)});
    }
}

void present_changes(Document *document, const Comparison *comparison, const CheckResult *after) {
    size_t count = comparison->changes.count;
    if (count == 0)
        job_verdict(document->job, document->job->verdict, "Nothing changed in meaning. %s",
                    document->job->verdict_text);
    else
        job_verdict(document->job, document->job->verdict, "%zu change%s in meaning. %s", count,
                    count == 1 ? "" : "s", document->job->verdict_text);
    list_changes(document, &comparison->changes);
    list_loops(document, comparison->before, after);
}
