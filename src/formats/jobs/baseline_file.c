#include "formats/jobs/baseline_file.h"

#include "base/text.h"
#include "formats/json_file.h"

#include <string.h>

// A key may have one dot in it. NaN for what is absent or null.
static double number_at(Arena *arena, const json_t *object, const char *key) {
    const char *dot = strchr(key, '.');
    if (dot)
        object = json_object_get(object, text_slice(arena, key, (size_t)(dot - key)));
    return json_member_number(object, dot ? dot + 1 : key);
}

static Performance read_run(Arena *arena, const json_t *top, const json_t *entry) {
    const char *name = json_member_text(entry, "name", "");
    Performance run = {.name = name,
                       .file = json_member_text(entry, "file", ""),
                       .positioner = json_member_text(entry, "positioner", name),
                       .unit = json_member_text(entry, "unit", "units"),
                       .encoder_step = number_at(arena, entry, "encoder_step"),
                       .window = number_at(arena, entry, "window"),
                       .settled_moves = number_at(arena, entry, "settled_moves")};
    for (Score i = 0; i < SCORE_COUNT; i++)
        run.score[i] = number_at(arena, entry, SCORE_NAMES[i].key);
    for (TaskFigure i = 0; i < TASK_COUNT; i++)
        run.task[i] = number_at(arena, entry, TASK_NAMES[i].key);
    run.outdated = !(number_at(arena, top, "measures_version") >= MEASURES_VERSION);
    run.settled_time_s =
        run.outdated ? run.score[SCORE_SETTLING] : number_at(arena, entry, "settled_time_s");
    if (isnan(run.task[TASK_PERIOD_S]))
        run.task[TASK_PERIOD_S] = number_at(arena, top, "period_s");
    return run;
}

bool baseline_read(Arena *arena, const Source *source, Runs *runs, Error *error) {
    const json_t *top = json_file_read(arena, source, BASELINE_FORMAT, error);
    if (!top)
        return false;
    const json_t *entries = json_object_get(top, "runs");
    entries = entries ? entries : json_object_get(top, "positioners");
    *runs = (Runs){0};
    for (size_t i = 0; i < json_array_size(entries); i++) {
        Performance run = read_run(arena, top, json_array_get(entries, i));
        if (run.score[SCORE_RMS] >= 0)
            LIST_PUSH(arena, runs, run);
    }
    return runs->count > 0 ||
           FAIL(error,
                "%s: holds no run with a following error; a baseline is the result.json of "
                "benchmark or analyze",
                source->name);
}
