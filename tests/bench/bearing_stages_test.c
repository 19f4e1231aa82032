// Synthetic stages on which bearings are easily seen where there are none, or hide a mode.
#include "rig/folder.h"
#include "support/support.h"

static Run identify_without_bearings(const char *family, unsigned long seed, RigStage *truth) {
    const char *folder = scratch_path("stage");
    CHECK(rig_generate(rig_family_named(family), seed, folder) && rig_stage_read(folder, truth));
    Run run =
        RUN_STAGELAB("identify stage/excitation.dat --config stage --no-report --json -o out");
    CHECK_EXIT(run, 0);
    CHECK(!json_finding(run.json, "bearing-friction") &&
          !json_finding(run.json, "bearing-friction-approximate"));
    CHECK_RELATIVE(json_number_at(run.json, "gain"), truth->plant.gain, 0.01);
    return run;
}

Test(bearing_stages, a_linear_spring_keeps_its_drag) {
    RigStage truth;
    Run run = identify_without_bearings("spring", 11, &truth);
    CHECK_RELATIVE(json_number_at(run.json, "rigid_body.viscous"),
                   truth.plant.drag / truth.plant.gain, 0.03);
}

Test(bearing_stages, the_leakage_of_a_sweep_is_no_hysteresis) {
    RigStage truth;
    identify_without_bearings("sweep", 8030, &truth);
}

Test(bearing_stages, a_frame_mode_too_faint_for_the_points_is_found_in_the_bins) {
    RigStage truth;
    const char *folder = scratch_path("stage");
    CHECK(rig_generate(rig_family_named("bearing"), 53, folder) && rig_stage_read(folder, &truth));
    Run run =
        RUN_STAGELAB("identify stage/excitation.dat --config stage --no-report --json -o out");
    CHECK_EXIT(run, 0);
    CHECK_RELATIVE(json_number_at(run.json, "modes[0].frequency_hz"), truth.plant.modes[0].hz,
                   0.03);
    CHECK_RELATIVE(json_number_at(run.json, "gain"), truth.plant.gain, 0.015);
}

Test(bearing_stages, the_spring_of_faint_bearings_is_no_resonance) {
    RigStage truth;
    const char *folder = scratch_path("stage");
    CHECK(rig_generate(rig_family_named("bearing"), 3072, folder) &&
          rig_stage_read(folder, &truth));
    Run run =
        RUN_STAGELAB("identify stage/excitation.dat --config stage --no-report --json -o out");
    CHECK_EXIT(run, 0);
    CHECK_RELATIVE(json_number_at(run.json, "modes[0].frequency_hz"), truth.plant.modes[0].hz,
                   0.01);
    CHECK_RELATIVE(json_number_at(run.json, "gain"), truth.plant.gain, 0.02);
    CHECK(json_finding(run.json, "bearing-friction") || json_finding(run.json, "spring-in-doubt"));
}
