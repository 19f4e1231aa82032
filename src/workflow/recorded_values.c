#include "workflow/recorded_values.h"

#include "base/numeric.h"
#include "engine/parameters/parameters.h"
#include "formats/system.h"

#include <unistd.h>

bool recorded_values_find(Job *job, const char *gathering_path, const CaptureRecord **record) {
    const char *path = capture_record_path(job->arena, gathering_path);
    const char *name = system_file_name(gathering_path);
    CaptureRecord *found = NEW(job->arena, CaptureRecord, 1);
    *record = NULL;
    if (!path)
        return true;
    if (access(path, F_OK) == 0) {
        const Source *source = source_open(&job->sources, path, &job->error);
        if (!source || !capture_record_read(job->arena, source, name, found, &job->error))
            return false;
    }
    if (found->gathering)
        *record = found;
    else if (!findings_find(job->findings, "record-missing"))
        findings_add(
            job->findings, SEVERITY_WARNING, "record-missing",
            "%s is missing or does not list %s, so the values that the controller reported "
            "are not known. Download it into the same folder.",
            system_file_name(path), name);
    return true;
}

bool recorded_values_check(Job *job, const CaptureRecord *record, const Capture *capture) {
    const IniEntry *entry = record ? ini_entry(record->gathering, "Types") : NULL;
    Words types = words_of(job->arena, entry ? entry->value : "", " ");
    for (size_t i = 0; entry && i < types.count; i++)
        if (!capture_column(capture, types.items[i]))
            return FAIL(
                &job->error,
                "%s lacks %s, which %s:%zu says was gathered, so it is not the file that the "
                "script saved: download it again",
                capture->name, types.items[i], record->name, entry->line);
    return true;
}

// A controller may print fewer digits than it has. A leak of days is no leak.
static bool is_same(const char *key, const char *configured, const char *reported) {
    enum { FEWEST_DIGITS = 6, MOST_DIGITS = 15 };
    double a = 0, b = 0;
    if (!text_to_number(configured, &a) || !text_to_number(reported, &b))
        return text_same(configured, reported);
    for (int digits = FEWEST_DIGITS; digits <= MOST_DIGITS; digits++)
        if (round_to_digits(a, digits) == b)
            return true;
    return a == b || (text_same(key, "IntegrationTime") && fmin(a, b) > 1e6);
}

// `differences` may be NULL.
static bool put_value(Job *job, const CaptureRecord *record, const IniEntry *entry, Stage *stage,
                      Text *differences) {
    const Parameter *parameter = parameter_find(entry->key);
    const StageValue *had = stage_has(stage, entry->key) ? stage_find(stage, entry->key) : NULL;
    double number = 0;
    if (!parameter ||
        (had && (had->origin == ORIGIN_OPTION || is_same(had->key, had->text, entry->value))))
        return true;
    if (parameter->type == PARAMETER_NUMBER && !text_to_number(entry->value, &number))
        return FAIL(&job->error, "%s:%zu: %s is \"%s\", not a number", record->name, entry->line,
                    entry->key, entry->value);
    if (had && text_same(had->key, "CorrectorType"))
        return FAIL(
            &job->error,
            "%s: the controller ran CorrectorType %s, but %s has %s. Give the configuration "
            "that it has now, or none",
            record->name, entry->value, stage_where(stage, had->key), had->text);
    if (had && differences)
        text_printf(differences, "%s%s = %s, not the %s in %s", differences->size ? "; " : "",
                    had->key, entry->value, had->text, stage_where(stage, had->key));
    stage_put(stage, (StageValue){entry->key, entry->value, ORIGIN_FILE, record->name,
                                  .line = entry->line});
    return true;
}

static bool put_section(Job *job, const CaptureRecord *record, const IniSection *section,
                        Stage *stage, Text *differences) {
    for (size_t i = 0; i < section->entries.count; i++)
        if (!put_value(job, record, &section->entries.items[i], stage, differences))
            return false;
    return true;
}

bool recorded_values_enter(Job *job, const CaptureRecord *record, const Axis *axis, Stage *stage) {
    Text differences = {.arena = job->arena};
    IniEntry period = {"CorrectorISRPeriod", text_format(job->arena, "%.10g", axis->period_s),
                       .line = record->gathering->line};
    if (!put_section(job, record, record->stage, stage, &differences) ||
        (axis->period_s > 0 && !put_value(job, record, &period, stage, &differences)))
        return false;
    job_setting(job,
                (Setting){"firmware_version", cell_text(record->firmware), NULL, record->name});
    if (differences.size)
        findings_add(job->findings, SEVERITY_WARNING, "configuration-stale",
                     "The controller reported other values than the configuration has, and its own "
                     "are used and written (%s): %s.",
                     record->name, differences.bytes);
    return true;
}

bool recorded_values_during(Job *job, const CaptureRecord *record, Stage *stage) {
    if (!put_section(job, record, record->stage, stage, NULL))
        return false;
    // --set speaks of the tuning, and cannot mean the script's own probe.
    for (size_t i = 0; i < record->gathering->entries.count; i++) {
        const IniEntry *entry = &record->gathering->entries.items[i];
        const IniEntry *usual = ini_entry(record->stage, entry->key);
        if (usual && !is_same(entry->key, usual->value, entry->value))
            stage_put(stage, (StageValue){entry->key, entry->value, ORIGIN_FILE, record->name,
                                          .line = entry->line});
    }
    return true;
}
