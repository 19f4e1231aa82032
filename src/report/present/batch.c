#include "report/present/batch.h"

#include "formats/decode.h"
#include "formats/system.h"

#include <math.h>

static Cell job_cell(Arena *arena, const BatchResult *result, const FinishedJob *finished) {
    const char *name = finished->job->name;
    Cell cell = cell_text(name);
    if (finished->page)
        cell.link = text_format(arena, "%s%s/%s", result->way_to_jobs, name, finished->page);
    return cell;
}

static void add_axes(Document *document, const BatchResult *result) {
    static const char *const CLASSES[] = {"length", "angle", "other", "excitation test"};
    static const Field FIELDS[] = {{"rank", "Rank", NULL},
                                   {"job", "Job", NULL},
                                   {"name", "Positioner", NULL},
                                   {"following_error.peak", "Peak error", NULL},
                                   {"following_error.rms", "RMS error", NULL},
                                   {"unit", "Unit", NULL},
                                   {"class", "Compared as", NULL},
                                   {"move_count", NULL, NULL},
                                   {"diagnosis", "Chief diagnosis", NULL},
                                   {"keys", NULL, NULL}};
    Table *table = document_records(document, result->axes.count ? SHOW_SUMMARY : SHOW_JSON_ONLY,
                                    "Axes, worst first", "axes", FIELDS, COUNT_OF(FIELDS));
    for (size_t i = 0; i < result->axes.count; i++) {
        const AxisRecord *axis = result->axes.items[i].axis;
        Cell diagnosis = cell_text(axis->diagnosis);
        diagnosis.emphasis = axis->severity == SEVERITY_ERROR;
        table_record(table, (Cell[]){cell_integer(result->axes.items[i].rank),
                                     job_cell(document->arena, result, result->axes.items[i].job),
                                     cell_text(axis->name), cell_precise(axis->peak, 3),
                                     cell_precise(axis->rms, 3), cell_text(axis->unit),
                                     cell_text(CLASSES[result->axes.items[i].class]),
                                     cell_integer(axis->moves), diagnosis, cell_text(axis->keys)});
    }
}

static void add_jobs(Document *document, const BatchResult *result) {
    static const Field FIELDS[] = {{"name", "Job", NULL},
                                   {"command", "Command", NULL},
                                   {"input", NULL, NULL},
                                   {"exit", "Exit code", NULL},
                                   {"message", "Verdict", NULL}};
    Table *table = document_records(document, result->axes.count ? SHOW_REPORT : SHOW_SUMMARY,
                                    "Jobs", "jobs", FIELDS, COUNT_OF(FIELDS));
    for (size_t i = 0; i < result->jobs.count; i++) {
        const FinishedJob *finished = &result->jobs.items[i];
        const BatchJob *job = finished->job;
        const char *input = job->inputs.count ? job->inputs.items[0] : NULL;
        if (input)
            input = decode_name(document->arena, input[0] == '/' ? system_file_name(input) : input);
        Cell exit_code =
            cell_integer(finished->record.exists ? (double)finished->record.exit_code : NAN);
        exit_code.emphasis = finished->troubled;
        table_record(table,
                     (Cell[]){job_cell(document->arena, result, finished), cell_text(job->command),
                              cell_text(input), exit_code, cell_text(finished->message)});
    }
}

void present_batch(Document *document, const BatchResult *result) {
    document->title = "Batch";
    add_axes(document, result);
    document_place_findings(document);
    add_jobs(document, result);
}
