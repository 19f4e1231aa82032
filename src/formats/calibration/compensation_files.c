#include "formats/calibration/compensation_files.h"

#include "base/numeric.h"
#include "formats/calibration/mapping_file.h"

static const double MOST_LINEAR_PPM = 0.5e6;

typedef struct {
    Sources *sources;
    const char *folder; // NULL for the present one
    Findings problems;
} Loader;

static bool report_problems(const Loader *loader, Findings *findings, Error *error) {
    const Finding *problems = loader->problems.items;
    for (size_t i = 0; i < loader->problems.count; i++)
        findings_add(findings, problems[i].severity, problems[i].id, "%s", problems[i].message);
    return loader->problems.count == 0 || FAIL(error, "%s", problems[0].message);
}

// `keys` holds the table's own keys: it is a stage, or a group's section taken as one.
static void load_table(Loader *loader, Stage *keys, MappingDeclaration declared, size_t axes,
                       Mapping *mapping) {
    Arena *arena = loader->sources->arena;
    const char *name_key = text_format(arena, "%sFileName", declared.prefix);
    if (!stage_has(keys, name_key))
        return;
    declared.name = stage_text(keys, name_key);
    const char *folder = loader->folder ? loader->folder : ".";
    Error error = {0};
    const Source *source =
        source_open(loader->sources, text_format(arena, "%s/%s", folder, declared.name), &error);
    if (!source) {
        findings_add(&loader->problems, SEVERITY_ERROR, "mapping-missing",
                     "%s: %s names %s, which is not beside the configuration or cannot be opened",
                     stage_where(keys, name_key), name_key, declared.name);
        return;
    }
    if (!mapping_file_read(arena, source, axes, mapping, &error)) {
        *mapping = (Mapping){0};
        findings_add(&loader->problems, SEVERITY_ERROR, "mapping-unreadable", "%s", error.message);
        return;
    }
    for (size_t axis = 0; axis < axes; axis++)
        declared.count[axis] = stage_number(
            keys, text_format(arena, "%s%s", declared.prefix, mapping_count_key(axes, axis)));
    declared.max_error =
        stage_number(keys, text_format(arena, "%sMaxPositionError", declared.prefix));
    mapping_obeys_rules(mapping, &declared, &loader->problems);
}

void mapping_declare_travel(MappingDeclaration *declared, size_t axis, Stage *stage) {
    double home = stage_number_or(stage, "HomePreset", 0);
    const char *keys[] = {"MinimumTargetPosition", "MaximumTargetPosition"};
    double *ends[] = {&declared->travel_low[axis], &declared->travel_high[axis]};
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        *ends[i] = stage_has(stage, keys[i]) ? stage_number(stage, keys[i]) - home : NAN;
}

static bool number_or_zero(Stage *stage, const char *key, double *number, Error *error) {
    *number = 0;
    return !stage_has(stage, key) || stage_require(stage, key, number, error);
}

static void note_conflicts(Loader *loader, Stage *stage, const Compensation *compensation) {
    const char *play = compensation->backlash != 0 ? "Backlash" : "Hysteresis";
    if (compensation->backlash != 0 && compensation->hysteresis != 0)
        findings_add(&loader->problems, SEVERITY_ERROR, "compensation-conflict",
                     "%s: only one of Backlash and Hysteresis may differ from 0",
                     stage_where(stage, "Hysteresis"));
    if ((compensation->backlash != 0 || compensation->hysteresis != 0) &&
        stage_has(stage, "PositionerMappingFileName"))
        findings_add(&loader->problems, SEVERITY_ERROR, "compensation-conflict",
                     "%s: %s must be 0 for a stage that has a PositionerMappingFileName",
                     stage_where(stage, play), play);
}

bool compensation_load(Sources *sources, const Config *config, Stage *stage,
                       Compensation *compensation, Findings *findings, Error *error) {
    *compensation = (Compensation){0};
    if (!number_or_zero(stage, "HomePreset", &compensation->home, error) ||
        !number_or_zero(stage, "LinearEncoderCorrection", &compensation->linear_ppm, error) ||
        !number_or_zero(stage, "Backlash", &compensation->backlash, error) ||
        !number_or_zero(stage, "Hysteresis", &compensation->hysteresis, error))
        return false;
    if (fabs(compensation->linear_ppm) >= MOST_LINEAR_PPM)
        return FAIL(error, "%s: LinearEncoderCorrection must lie within %.0f ppm of 0",
                    stage_where(stage, "LinearEncoderCorrection"), MOST_LINEAR_PPM);
    Loader loader = {sources, config->folder, {.arena = sources->arena}};
    note_conflicts(&loader, stage, compensation);
    MappingDeclaration declared = {.prefix = "PositionerMapping"};
    if (stage_has(stage, "PositionerMappingFileName"))
        mapping_declare_travel(&declared, 0, stage);
    load_table(&loader, stage, declared, 1, &compensation->mapping);
    return report_problems(&loader, findings, error);
}

Stage section_as_stage(Arena *arena, const Ini *ini, const char *name) {
    Stage keys = {.arena = arena};
    const IniSection *section = ini_section(ini, name);
    for (size_t i = 0; section && i < section->entries.count; i++) {
        const IniEntry *entry = ini_entry(section, section->entries.items[i].key);
        stage_put(&keys, (StageValue){.key = entry->key,
                                      .text = entry->value,
                                      .file = ini->source->name,
                                      .line = entry->line});
    }
    return keys;
}

// A positioner whose stage cannot be found keeps its home at 0 and its travel unchecked.
static size_t declare_group_axes(Arena *arena, const Config *config, const char *group,
                                 double *home, MappingDeclaration *declared) {
    size_t found = 0, wanted = 0;
    for (size_t i = 0; i < config->positioners.count && found < MAPPING_MAX_AXES; i++) {
        const Positioner *positioner = &config->positioners.items[i];
        if (!text_same(positioner->group, group))
            continue;
        wanted = text_same(positioner->kind, "XY") ? 2 : text_same(positioner->kind, "XYZ") ? 3 : 0;
        Stage stage = {.arena = arena};
        Error ignored;
        if (!config_stage(config, positioner->name, NULL, &stage, NULL, &ignored))
            stage = (Stage){.arena = arena};
        home[found] = stage_number_or(&stage, "HomePreset", 0);
        mapping_declare_travel(declared, found++, &stage);
    }
    return found >= wanted ? wanted : 0;
}

bool group_tables_load(Sources *sources, const char *folder, Stage *keys, MappingDeclaration travel,
                       GroupCompensation *compensation, Findings *findings, Error *error) {
    static const char *const SERIES[GROUP_MAX_SERIES] = {"", "2", "3"};
    Loader loader = {sources, folder, {.arena = sources->arena}};
    size_t axes = compensation->axes;
    for (size_t series = 0; series < (axes == 2 ? GROUP_MAX_SERIES : 1); series++) {
        for (size_t axis = 0; axis < axes; axis++) {
            travel.prefix = text_format(sources->arena, "%cMapping%s", "XYZ"[axis], SERIES[series]);
            load_table(&loader, keys, travel, axes, &compensation->mapping[series][axis]);
        }
    }
    return report_problems(&loader, findings, error);
}

bool group_compensation_load(Sources *sources, const Config *config, const char *group,
                             GroupCompensation *compensation, Findings *findings, Error *error) {
    *compensation = (GroupCompensation){0};
    if (!config->system)
        return true;
    MappingDeclaration travel = {0};
    compensation->axes =
        declare_group_axes(sources->arena, config, group, compensation->home, &travel);
    Stage keys = section_as_stage(sources->arena, config->system, group);
    return group_tables_load(sources, config->folder, &keys, travel, compensation, findings, error);
}
