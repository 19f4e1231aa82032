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

// Sets each key to what the patched file says, or to the proposed value where there is no file.
static bool read_keys(const Maker *maker, Stage *keys, Error *error) {
    const CorrectionFiles *files = maker->files;
    const Ini *original = maker->place->ini;
    Ini ini = {0};
    if (original && !ini_read(maker->arena,
                              source_from_memory(maker->arena, original->source->name,
                                                 files->patched.bytes, files->patched.size),
                              &ini, error))
        return false;
    for (const IniChange *key = files->keys.items; key < files->keys.items + files->keys.count;
         key++) {
        const IniEntry *entry =
            original ? ini_entry(ini_section(&ini, key->section), key->key) : NULL;
        stage_set(keys, key->key, !original ? key->value : entry ? entry->value : "");
    }
    return true;
}

static bool read_back(const Maker *maker, Correction *loaded, Error *error) {
    Arena *arena = maker->arena;
    const CorrectionFiles *files = maker->files;
    Sources sources = {.arena = arena};
    for (size_t i = 0; i < files->tables; i++) {
        const Source *table = source_from_memory(arena, text_format(arena, "./%s", files->name[i]),
                                                 files->contents[i].bytes, files->contents[i].size);
        LIST_PUSH(arena, &sources, (Source *)arena_copy(arena, table, 1, sizeof *table));
    }
    Stage *keys = stage_copy(arena, maker->place->stage[0]);
    if (!read_keys(maker, keys, error))
        return false;
    if (loaded->axes == 1)
        return compensation_load(&sources, &(Config){0}, keys, &loaded->stage, NULL, error);
    MappingDeclaration travel = {0};
    loaded->group.axes = loaded->axes;
    for (size_t axis = 0; axis < loaded->axes; axis++) {
        mapping_declare_travel(&travel, axis, maker->place->stage[axis]);
        loaded->group.home[axis] = stage_number(maker->place->stage[axis], "HomePreset");
    }
    return group_tables_load(&sources, NULL, keys, travel, &loaded->group, NULL, error);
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

bool correction_files_make(Arena *arena, const Correction *correction, const Survey *survey,
                           const CorrectionPlace *place, CorrectionFiles *files, Error *error) {
    *files = (CorrectionFiles){.patched = {.arena = arena}};
    Maker maker = {arena, place, files};
    if (correction->axes == 1) {
        add_number(&maker, "", "LinearEncoderCorrection", correction->stage.linear_ppm);
        add_number(&maker, "", "Backlash", correction->stage.backlash);
    }
    for (size_t axis = 0; axis < correction->axes; axis++)
        add_table(&maker, correction_table(correction, axis), correction->axes, axis);
    if (place->ini &&
        !ini_write(&files->patched, place->ini, files->keys.items, files->keys.count, error))
        return false;
    Correction loaded = {.axes = correction->axes};
    Error problem = {.message = "they send the stage elsewhere than the fit does"};
    if (read_back(&maker, &loaded, &problem) && act_alike(correction, &loaded, survey))
        return true;
    return REFUSE(error, "read-back", "the files fail when read back, so none is written: %.1000s",
                  problem.message);
}
