#include "report/present/batch.h"

#include "formats/decode.h"
#include "formats/system.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_FINDINGS = 20, UNREADABLE = 2 }; // the exit code of a job that leaves no report

typedef struct {
    const BatchJob *job;
    const AxisRecord *axis;
    size_t order;
} Entry;

typedef LIST(Entry) Entries;

static Cell job_cell(Arena *arena, const BatchJob *job, const char *way) {
    const char *page = "report.html";
    for (size_t i = 0; i < job->options.count; i++)
        if (strcmp(job->options.items[i].name, "no-report") == 0)
            page = "result.json";
    Cell cell = cell_text(job->name);
    cell.link = text_format(arena, "%s%s/%s", way, job->name, page);
    return cell;
}

// An axis at its fatal limit, then the largest errors. One with no error recorded comes last.
static int worst_first(const void *a, const void *b) {
    const Entry *first = a, *second = b;
    int fatal =
        (second->axis->severity == SEVERITY_ERROR) - (first->axis->severity == SEVERITY_ERROR);
    double larger = fmax(second->axis->peak, -1) - fmax(first->axis->peak, -1);
    if (fatal || larger != 0)
        return fatal ? fatal : larger > 0 ? 1 : -1;
    return first->order < second->order ? -1 : 1;
}

static Entries ranked_axes(Arena *arena, const Jobs *jobs, const JobRecord *records) {
    Entries entries = {0};
    for (size_t i = 0; i < jobs->count; i++)
        for (size_t k = 0; k < records[i].axes.count; k++)
            LIST_PUSH(arena, &entries,
                      (Entry){&jobs->items[i], &records[i].axes.items[k], entries.count});
    if (entries.count)
        qsort(entries.items, entries.count, sizeof(Entry), worst_first);
    return entries;
}

static void add_axes(Document *document, const Entries *entries, const char *way) {
    static const Field FIELDS[] = {{"job", "Job", NULL},
                                   {"name", "Positioner", NULL},
                                   {"following_error.peak", "Peak error", NULL},
                                   {"following_error.rms", "RMS error", NULL},
                                   {"unit", "Unit", NULL},
                                   {"move_count", NULL, NULL},
                                   {"diagnosis", "Chief diagnosis", NULL},
                                   {"keys", NULL, NULL}};
    Table *table = document_records(document, entries->count ? SHOW_SUMMARY : SHOW_JSON_ONLY,
                                    "Axes, worst first", "axes", FIELDS, COUNT_OF(FIELDS));
    for (size_t i = 0; i < entries->count; i++) {
        const AxisRecord *axis = entries->items[i].axis;
        Cell diagnosis = cell_text(axis->diagnosis);
        diagnosis.emphasis = axis->severity == SEVERITY_ERROR;
        table_record(table, (Cell[]){job_cell(document->arena, entries->items[i].job, way),
                                     cell_text(axis->name), cell_precise(axis->peak, 3),
                                     cell_precise(axis->rms, 3), cell_text(axis->unit),
                                     cell_integer(axis->moves), diagnosis, cell_text(axis->keys)});
    }
}

static const char *message_of(const JobRecord *record) {
    if (!record->exists)
        return "not run, or changed since it was";
    return record->message ? record->message : "";
}

// Returns how many did not end well.
static size_t add_jobs(Document *document, const Jobs *jobs, const JobRecord *records,
                       const char *way, Show show) {
    static const Field FIELDS[] = {{"name", "Job", NULL},
                                   {"command", "Command", NULL},
                                   {"input", NULL, NULL},
                                   {"exit", "Exit code", NULL},
                                   {"message", "Verdict", NULL}};
    Table *table = document_records(document, show, "Jobs", "jobs", FIELDS, COUNT_OF(FIELDS));
    size_t troubled = 0;
    for (size_t i = 0; i < jobs->count; i++) {
        const BatchJob *job = &jobs->items[i];
        const JobRecord *record = &records[i];
        const char *input = job->inputs.count ? job->inputs.items[0] : NULL;
        Cell exit_code = cell_integer(record->exists ? (double)record->exit_code : NAN);
        exit_code.emphasis = !record->exists || record->exit_code != 0;
        table_record(
            table, (Cell[]){record->exists && record->exit_code != UNREADABLE
                                ? job_cell(document->arena, job, way)
                                : cell_text(job->name),
                            cell_text(job->command),
                            cell_text(input ? decode_name(document->arena,
                                                          input[0] == '/' ? system_file_name(input)
                                                                          : input)
                                            : NULL),
                            exit_code, cell_text(message_of(record))});
        if (exit_code.emphasis && troubled++ < MOST_FINDINGS)
            findings_add(document->job->findings, SEVERITY_ERROR,
                         !record->exists          ? "job-missing"
                         : record->exit_code == 1 ? "job-negative"
                                                  : "job-failed",
                         "%s: %s", job->name, message_of(record));
    }
    return troubled;
}

void present_batch(Document *document, const Jobs *jobs, const JobRecord *records,
                   const char *way) {
    Entries entries = ranked_axes(document->arena, jobs, records);
    add_axes(document, &entries, way);
    document_place_findings(document);
    size_t troubled =
        add_jobs(document, jobs, records, way, entries.count ? SHOW_REPORT : SHOW_SUMMARY);
    size_t diagnosed = 0;
    for (size_t i = 0; i < entries.count; i++)
        diagnosed += entries.items[i].axis->severity > SEVERITY_NOTE;
    Text text = {.arena = document->arena};
    text_printf(&text, "%zu of %zu jobs ended well.", jobs->count - troubled, jobs->count);
    if (entries.count)
        text_printf(&text, " Axes with a diagnosis: %zu of %zu.", diagnosed, entries.count);
    const AxisRecord *worst = entries.count ? entries.items[0].axis : NULL;
    if (worst && worst->name && worst->unit && worst->peak > 0)
        text_printf(&text, " The worst is %s in %s, with a peak error of %.3g %s.", worst->name,
                    entries.items[0].job->name, worst->peak, worst->unit);
    job_verdict(document->job,
                troubled    ? VERDICT_BAD
                : diagnosed ? VERDICT_CAUTION
                            : VERDICT_GOOD,
                "%s", text.bytes);
}
