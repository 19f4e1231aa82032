#include "formats/config/config_check.h"

#include "base/words.h"
#include "configure/check/checker.h"
#include "formats/calibration/compensation_files.h"
#include "formats/calibration/mapping_file.h"

#include <math.h>
#include <string.h>
#include <sys/stat.h>

static StageValue value_of(const Ini *ini, const IniEntry *entry) {
    return (StageValue){entry->key,        entry->value, ORIGIN_FILE,
                        ini->source->name, entry->line,  false};
}

// People paste the three files into one, so a file of several kinds is sorted by section.
static CheckSections *home_of(CheckedConfig *checked, const Ini *ini, const IniSection *section) {
    const Config *config = &checked->config;
    bool settings = word_matches("GENERAL|GROUPS|AUTOTUNING", section->name);
    if (ini == config->system &&
        (ini != config->stages || settings || ini_entry(section, "PositionerInUse") ||
         ini_entry(section, "StageName")))
        return &checked->input.system;
    if (ini != config->stages || settings)
        return &checked->input.reference;
    return &checked->input.stages;
}

static void add_file(Arena *arena, CheckedConfig *checked, const Ini *ini) {
    for (size_t i = 0; i < ini->sections.count; i++) {
        const IniSection *from = &ini->sections.items[i];
        CheckSection section = {.name = from->name, .file = ini->source->name, .line = from->line};
        for (size_t j = 0; j < from->entries.count; j++)
            LIST_PUSH(arena, &section.entries, value_of(ini, &from->entries.items[j]));
        CheckSections *home = home_of(checked, ini, from);
        LIST_PUSH(arena, home, section);
    }
    for (size_t i = 0; i < ini->strays.count; i++)
        LIST_PUSH(arena, &checked->input.strays, value_of(ini, &ini->strays.items[i]));
}

CheckedConfig config_check_start(Arena *arena, Config config) {
    CheckedConfig checked = {.config = config, .input.has_stages = config.stages != NULL};
    if (config.stages)
        add_file(arena, &checked, config.stages);
    if (config.system && config.system != config.stages)
        add_file(arena, &checked, config.system);
    if (config.reference && config.reference != config.stages && config.reference != config.system)
        add_file(arena, &checked, config.reference);
    return checked;
}

bool config_check_read(Sources *sources, const char *path, CheckedConfig *checked, Error *error) {
    Config config;
    if (!config_read(sources, path, &config, error))
        return false;
    struct stat status;
    *checked = config_check_start(sources->arena, config);
    checked->is_folder = stat(path, &status) == 0 && S_ISDIR(status.st_mode);
    return true;
}

// The key that a message about a mapping file mentions, else the one that names the file.
static const char *key_at_fault(const Stage *keys, const char *message) {
    const char *naming = NULL;
    for (size_t i = 0; i < keys->values.count; i++) {
        const StageValue *value = &keys->values.items[i];
        if (word_matches("*Mapping*", value->key) && strstr(message, value->key))
            return value->key;
        if (word_matches("*Mapping*FileName", value->key) && value->text[0] &&
            strstr(message, value->text))
            naming = value->key;
    }
    return naming;
}

// Puts each finding about a mapping file at the line of its key. A file that is missing is an error
// only where it had to be there: in a whole folder, for a stage that is in use.
static void adopt_findings(Checker *checker, const Findings *findings, bool must_exist) {
    for (size_t i = 0; i < findings->count; i++) {
        const Finding *finding = &findings->items[i];
        const char *key = key_at_fault(checker->keys, finding->message);
        if (text_same(finding->id, "mapping-missing"))
            flag(checker, must_exist ? SEVERITY_ERROR : SEVERITY_WARNING, finding->id, key,
                 "names a file that is not beside the configuration; put it there, or leave the "
                 "value empty");
        else if (text_same(finding->id, "mapping-travel"))
            flag(checker, finding->severity, finding->id, key,
                 "is too short for MinimumTargetPosition and MaximumTargetPosition: %s",
                 finding->message);
        else if (!text_same(finding->id, "compensation-conflict")) // the rules have said so
            flag(checker, finding->severity, finding->id, key, "would be refused: %s",
                 finding->message);
    }
}

static void check_stage_mapping(Sources *sources, CheckedConfig *checked, size_t index) {
    CheckedStage *stage = &checked->result.stages.items[index];
    if (!stage_has(&stage->keys, "PositionerMappingFileName"))
        return;
    Findings findings = {.arena = sources->arena};
    Compensation compensation;
    Error ignored; // all that it can say is among the findings, or was said by the rules
    compensation_load(sources, &checked->config, stage_copy(sources->arena, &stage->keys),
                      &compensation, &findings, &ignored);
    Checker checker = {sources->arena, &checked->result, stage->section, &stage->keys, index + 1};
    adopt_findings(&checker, &findings,
                   checked->is_folder && (stage->positioners || !checked->config.system));
}

static void check_group_mapping(Sources *sources, CheckedConfig *checked,
                                const CheckSection *group) {
    Findings findings = {.arena = sources->arena};
    GroupCompensation compensation;
    Error ignored;
    group_compensation_load(sources, &checked->config, group->name, &compensation, &findings,
                            &ignored);
    Stage keys = section_keys(sources->arena, group);
    Checker checker = {sources->arena, &checked->result, group, &keys, 0};
    adopt_findings(&checker, &findings, checked->is_folder);
}

static bool names_a_mapping(const StageValue *entry) {
    return entry->text[0] && word_matches("*Mapping*FileName", entry->key) &&
           parameter_find(entry->key);
}

static bool has_mapping(const CheckSection *section) {
    for (size_t i = 0; i < section->entries.count; i++)
        if (names_a_mapping(&section->entries.items[i]))
            return true;
    return false;
}

bool config_check(Sources *sources, CheckedConfig *checked, Error *error) {
    if (!check_configuration(sources->arena, &checked->input, &checked->result, error))
        return false;
    for (size_t i = 0; i < checked->result.stages.count; i++)
        check_stage_mapping(sources, checked, i);
    for (size_t i = 0; i < checked->input.system.count && !checked->input.only_stage; i++)
        if (has_mapping(&checked->input.system.items[i]))
            check_group_mapping(sources, checked, &checked->input.system.items[i]);
    check_tally(&checked->result);
    return true;
}

static bool read_mapping(Sources *sources, const CheckedConfig *checked, const char *name,
                         size_t axes, Mapping *mapping) {
    Error ignored;
    const char *path = text_format(sources->arena, "%s/%s", checked->config.folder, name);
    const Source *source = source_open(sources, path, &ignored);
    return source && mapping_file_read(sources->arena, source, axes, mapping, &ignored);
}

// How two tables differ, or NULL when they do not.
static const char *mapping_difference(Arena *arena, const Mapping *before, const Mapping *after) {
    size_t entries = 1;
    for (size_t axis = 0; axis < after->axes; axis++) {
        if (before->count[axis] != after->count[axis])
            return "the file has other positions";
        for (size_t i = 0; i < after->count[axis]; i++)
            if (before->position[axis][i] != after->position[axis][i])
                return "the file has other positions";
        entries *= after->count[axis];
    }
    double largest = 0;
    for (size_t i = 0; i < entries; i++)
        largest = fmax(largest, fabs(after->error[i] - before->error[i]));
    return largest > 0 ? text_format(arena, "the file's errors differ by up to %.3g", largest)
                       : NULL;
}

static void compare_mappings(Sources *sources, const CheckedConfig *before,
                             const CheckedConfig *after, const CheckSection *section,
                             Changes *changes) {
    Arena *arena = sources->arena;
    Stage keys = section_keys(arena, section);
    size_t axes = stage_has(&keys, "PositionerMappingFileName") ? 1
                  : stage_has(&keys, "XMappingZDimNumber")      ? 3
                                                                : 2;
    for (size_t i = 0; i < keys.values.count; i++) {
        const StageValue *name = &keys.values.items[i];
        Mapping old, now;
        if (!names_a_mapping(name) || !read_mapping(sources, before, name->text, axes, &old) ||
            !read_mapping(sources, after, name->text, axes, &now))
            continue;
        const char *difference = mapping_difference(arena, &old, &now);
        if (difference)
            LIST_PUSH(arena, changes,
                      (Change){CHANGE_VALUE, section->name, name->key, name->text, name->text,
                               name->file, name->line, difference});
    }
}

Changes config_changes(Sources *sources, const CheckedConfig *before, const CheckedConfig *after) {
    Changes changes = configuration_changes(sources->arena, &before->input, &after->input);
    const CheckSections *files[] = {&after->input.stages, &after->input.system};
    const char *only = after->input.only_stage;
    for (size_t file = 0; file < COUNT_OF(files); file++) {
        for (size_t i = 0; i < files[file]->count; i++) {
            const CheckSection *section = &files[file]->items[i];
            if (has_mapping(section) && (!only || text_same(section->name, only)))
                compare_mappings(sources, before, after, section, &changes);
        }
    }
    return changes;
}
