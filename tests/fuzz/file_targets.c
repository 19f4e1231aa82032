// The targets for trajectories, mapping tables, plants, responses and data sheets, and for `check`.
#include "fuzz/targets.h"

#include "engine/compensation/mapping_rules.h"
#include "formats/calibration/mapping_file.h"
#include "formats/config/config_check.h"
#include "formats/config/sizing_files.h"
#include "formats/frf_file.h"
#include "formats/motion/trajectory_file.h"
#include "formats/plant_file.h"
#include "formats/table/table.h"

#include <math.h>

static bool plan(Arena *arena, const Source *source, const char *type, Error *error) {
    TrajectoryOptions options = {type, .velocity = 10, .acceleration = 100};
    const Trajectory *trajectory = trajectory_read(arena, source, &options, error);
    PROMISE(!trajectory || (trajectory->axis_count > 0 && isfinite(trajectory->duration_s)));
    return trajectory != NULL;
}

bool fuzz_pvt(Arena *arena, const Source *source, Error *error) {
    return plan(arena, source, "pvt", error);
}

bool fuzz_pt(Arena *arena, const Source *source, Error *error) {
    return plan(arena, source, "pt", error);
}

bool fuzz_line_arc(Arena *arena, const Source *source, Error *error) {
    return plan(arena, source, "linearc", error);
}

bool fuzz_spline(Arena *arena, const Source *source, Error *error) {
    return plan(arena, source, "spline", error);
}

// As a table for a positioner, an XY group and an XYZ group.
bool fuzz_mapping(Arena *arena, const Source *source, Error *error) {
    const MappingDeclaration declared = {"input", "Mapping",    {NAN, NAN, NAN},
                                         1,       {-1, -1, -1}, {1, 1, 1}};
    bool accepted = false;
    for (size_t axes = 1; axes <= MAPPING_MAX_AXES; axes++) {
        Mapping mapping;
        if (!mapping_file_read(arena, source, axes, &mapping, error))
            continue;
        accepted = true;
        mapping_obeys_rules(&mapping, &declared, &(Findings){.arena = arena});
        mapping_file_write(&(Text){.arena = arena}, &mapping);
    }
    return accepted;
}

bool fuzz_plant(Arena *arena, const Source *source, Error *error) {
    PlantSet set, again;
    if (!plant_file_read(arena, source, &set, error))
        return false;
    Text text = {.arena = arena};
    plant_file_write(&text, &set);
    PROMISE(plant_file_read(arena, source_from_memory(arena, "again", text.bytes, text.size),
                            &again, error));
    return true;
}

bool fuzz_frf(Arena *arena, const Source *source, Error *error) {
    Capture table;
    Frf frf;
    if (!table_read(arena, source, &(TableOptions){0}, &table, NULL, error))
        return false;
    if (!frf_table_detect(&table))
        return FAIL(error, "no frequency response");
    return frf_table_read(arena, &table, 5000, &frf, NULL, NULL, error);
}

bool fuzz_motor(Arena *arena, const Source *source, Error *error) {
    DataSheet data = {0};
    SizedStage sized = {0};
    if (!data_sheet_read(arena, source, &data, error) ||
        !size_stage(arena, &data, &sized, &(Findings){.arena = arena}, error))
        return false;
    sized_files_write(arena, &sized);
    return true;
}

// The rules alone: the mapping files that a configuration names are not opened.
bool fuzz_check(Arena *arena, const Source *source, Error *error) {
    CheckedConfig checked;
    return config_check_read(fuzz_sources(arena, source), source->path, &checked, error) &&
           check_configuration(arena, &checked.input, &checked.result, error);
}
