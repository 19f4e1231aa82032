#include "formats/calibration/correction_files.h"

#include "base/numeric.h"
#include "formats/calibration/compensation_files.h"
#include "formats/calibration/mapping_file.h"

static const double READ_BACK_WITHIN = 1e-10; // of the measured span
static const double LEAST_MAX_ERROR = 1e-9;

typedef struct {
    Arena *arena;
    const CorrectionPlace *place;
    CorrectionFiles *files;
} Maker;

static void add_key(Maker *maker, const char *prefix, const char *key, const char *value) {
    LIST_PUSH(
        maker->arena, &maker->files->keys,
        (IniChange){maker->place->section, text_format(maker->arena, "%s%s", prefix, key), value});
}

static void add_number(Maker *maker, const char *prefix, const char *key, double value) {
    add_key(maker, prefix, key, mapping_number(maker->arena, value));
}

static const char *table_name(const Maker *maker, size_t axes, size_t axis) {
    static const char *const STEMS[] = {"PosMapping", "XYMapping", "XYZMapping"};
    const char *stem = maker->place->stem ? maker->place->stem : STEMS[mapping_rank(axes)];
    return axes == 1 ? text_format(maker->arena, "%s.txt", stem)
                     : text_format(maker->arena, "%s_%c.txt", stem, "XYZ"[axis]);
}

// The manual wants the declared maximum "larger than any entry", so it is rounded up.
static void add_table(Maker *maker, const Mapping *table, size_t axes, size_t axis) {
    CorrectionFiles *files = maker->files;
    const char *prefix =
        axes == 1 ? "PositionerMapping" : text_format(maker->arena, "%cMapping", "XYZ"[axis]);
    const char *name = table->axes ? table_name(maker, axes, axis) : "";
    add_key(maker, prefix, "FileName", name);
    for (size_t along = 0; along < axes; along++)
        add_number(maker, prefix, mapping_count_key(axes, along), (double)table->count[along]);
    double above_peak = round_to_digits(fmax(1.006 * mapping_peak(table), LEAST_MAX_ERROR), 3);
    add_number(maker, prefix, "MaxPositionError", table->axes ? above_peak : 0);
    if (!table->axes)
        return;
    files->name[files->tables] = name;
    files->contents[files->tables] = (Text){.arena = maker->arena};
    mapping_file_write(&files->contents[files->tables++], table);
}

static bool load(Sources *sources, const Config *config, const CorrectionPlace *place,
                 Correction *loaded, Error *error) {
    if (loaded->axes == 1)
        return compensation_load(sources, config, place->stage[0], &loaded->stage, NULL, error);
    MappingDeclaration travel = {0};
    loaded->group.axes = loaded->axes;
    for (size_t axis = 0; axis < loaded->axes; axis++) {
        mapping_declare_travel(&travel, axis, place->stage[axis]);
        loaded->group.home[axis] = stage_number(place->stage[axis], "HomePreset");
    }
    Stage keys = section_as_stage(sources->arena, config->system, place->section);
    return group_tables_load(sources, config->folder, &keys, travel, &loaded->group, NULL, error);
}

static bool act_alike(const Correction *meant, const Correction *loaded, const Survey *survey) {
    for (size_t i = 0; i < survey->stations.count * WAYS; i++) {
        Station a = survey->stations.items[i / WAYS], b = a;
        correction_apply(meant, i % WAYS, a.target);
        correction_apply(loaded, i % WAYS, b.target);
        for (size_t axis = 0; axis < survey->axes; axis++)
            if (!(fabs(a.target[axis] - b.target[axis]) <=
                  READ_BACK_WITHIN * (survey->high[axis] - survey->low[axis]) + 1e-11))
                return false;
    }
    return true;
}

CorrectionFiles correction_files_make(Arena *arena, const Correction *correction,
                                      const CorrectionPlace *place) {
    CorrectionFiles files = {0};
    Maker maker = {arena, place, &files};
    if (correction->axes == 1) {
        add_number(&maker, "", "LinearEncoderCorrection", correction->stage.linear_ppm);
        add_number(&maker, "", "Backlash", correction->stage.backlash);
    }
    for (size_t axis = 0; axis < correction->axes; axis++)
        add_table(&maker, correction_table(correction, axis), correction->axes, axis);
    return files;
}

bool correction_files_verify(Sources *sources, const Config *config, const CorrectionPlace *place,
                             const Correction *meant, const Survey *survey, Error *error) {
    Correction loaded = {.axes = meant->axes};
    return load(sources, config, place, &loaded, error) &&
           (act_alike(meant, &loaded, survey) ||
            FAIL(error, "they send the stage elsewhere than the fit does"));
}
