#include "support/support.h"

#include <string.h>

#define QUICK "--no-report --json -o out"
#define BEARINGS "\"coulomb\": 60, \"bearings\": {\"presliding\": 0.003}"

static const char *config(void) {
    return text_format(test_arena(), "--config '%s'", project_path("configs/example"));
}

// Simulates a stage with `keys` in its plant.json, and leaves the gathering at `path`.
static void capture(const char *path, double gain, const char *keys, const char *what) {
    scratch_write(
        "truth.json",
        text_format(test_arena(),
                    "{\"period_s\": 1e-4, \"gain\": %g, \"drag_per_s\": 4, \"lag_hz\": 1500, "
                    "\"delay_s\": 1e-4, \"disturbance_rms\": 10, \"encoder_step\": 5e-6, "
                    "\"modes\": [{\"frequency_hz\": 215, \"damping\": 0.025, "
                    "\"zero_hz\": 185, \"zero_damping\": 0.03}], %s}",
                    gain, keys));
    CHECK_EXIT(run_shell("stagelab simulate --plant truth.json %s %s --no-report -o run && "
                         "mkdir -p stage && cp run/Gathering.dat %s",
                         config(), what, path),
               0);
}

static void shake(const char *path, double gain, const char *keys) {
    capture(path, gain, keys,
            "--excite noise,2000,600,2.5 --gather setpoint,position,output,excitation");
}

static void move(const char *path, double gain, const char *keys) {
    capture(path, gain, keys,
            "--move 3 --move -5 --move 1 --settle 0.1 --gather setpoint,position,output");
}

static const char *written(const char *path) {
    return file_contents(scratch_path(path), NULL);
}

Test(bearings_command, moves_and_standstill_are_one_measurement_in_either_order_or_as_a_folder) {
    shake("stage/still.dat", 0.9, BEARINGS);
    move("stage/moves.dat", 0.9, BEARINGS);
    Run run = RUN_STAGELAB("identify stage/still.dat stage/moves.dat %s " QUICK, config());
    CHECK_EXIT(run, 0);
    CHECK(json_finding(run.json, "captures-joined") && !json_finding(run.json, "moves-only"));
    CHECK(!json_at(run.json, "variants") &&
          strcmp(json_string_at(run.json, "moves"), "moves.dat") == 0);
    CHECK_RELATIVE(json_number_at(run.json, "modes[0].frequency_hz"), 215, 1e-3);
    CHECK_RELATIVE(json_number_at(run.json, "rigid_body.inertia"), 1 / 0.9, 2e-3);
    CHECK_RELATIVE(json_number_at(run.json, "rigid_body.viscous"), 4 / 0.9, 0.02);
    CHECK_RELATIVE(json_number_at(run.json, "rigid_body.coulomb"), 60, 0.02);
    CHECK_RELATIVE(json_number_at(run.json, "rigid_body.presliding"), 0.003, 0.05);
    CHECK(json_number_at(run.json, "rigid_body.bearing_spring") > 5000);
    const char *plant = written("out/plant.json");
    CHECK_CONTAINS(plant, "\"format\": 2,");

    scratch_write("stage/response.csv", "frequency_hz,re,im\n1,2,3\n2,3,4\n");
    scratch_write("stage/notes.json", "{}");
    CHECK_EXIT(run_shell("cp '%s'/s*.* stage", project_path("configs/example")), 0);
    run = RUN_STAGELAB("identify stage/ " QUICK);
    CHECK_EXIT(run, 0);
    CHECK_CONTAINS(json_finding(run.json, "folder-of-captures"), ": moves.dat, still.dat.");
    CHECK(json_finding(run.json, "config-from-folder") &&
          strcmp(written("out/plant.json"), plant) == 0);
}

Test(bearings_command, moves_under_another_payload_stay_apart) {
    shake("still.dat", 0.9, BEARINGS);
    move("heavy.dat", 0.8, BEARINGS);
    Run run = RUN_STAGELAB("identify heavy.dat still.dat %s " QUICK, config());
    CHECK_EXIT(run, 0);
    CHECK_CONTAINS(json_finding(run.json, "captures-differ"), "an inertia of 1.2");
    CHECK_RELATIVE(json_number_at(run.json, "gain"), 0.9, 0.01);
    CHECK_RELATIVE(json_number_at(run.json, "variants[0].rigid_body.inertia"), 1 / 0.8, 0.02);
}

Test(bearings_command, moves_with_a_little_more_inertia_borrow_the_resonances) {
    shake("still.dat", 0.9, BEARINGS);
    move("heavy.dat", 0.82, BEARINGS);
    Run run = RUN_STAGELAB("tune still.dat heavy.dat %s " QUICK, config());
    CHECK_EXIT(run, 0);
    CHECK(json_finding(run.json, "captures-differ") &&
          json_finding(run.json, "resonances-borrowed"));
    run = RUN_STAGELAB("identify out/plant.json %s --no-report --json -o again", config());
    CHECK_RELATIVE(json_number_at(run.json, "gain"), 0.9, 0.01);
    CHECK_RELATIVE(json_number_at(run.json, "variants[0].gain"), 0.82, 0.01);
    CHECK_RELATIVE(json_number_at(run.json, "variants[0].modes[0].frequency_hz"), 215, 1e-3);

    move("heavy.dat", 0.6, BEARINGS);
    run = RUN_STAGELAB("identify still.dat heavy.dat %s --no-report --json -o far", config());
    CHECK(json_finding(run.json, "captures-differ") &&
          !json_finding(run.json, "resonances-borrowed"));
    CHECK_RELATIVE(json_number_at(run.json, "variants[0].gain"), 0.6, 0.02);
}

Test(bearings_command, moves_that_show_nothing_are_set_aside) {
    shake("still.dat", 0.9, BEARINGS);
    capture("tiny.dat", 0.9, BEARINGS,
            "--move 0.00002 --settle 0.1 --gather setpoint,position,output");
    Run run = RUN_STAGELAB("identify still.dat tiny.dat %s " QUICK, config());
    CHECK_EXIT(run, 0);
    CHECK(json_finding(run.json, "moves-set-aside") && !json_at(run.json, "variants"));
}

Test(bearings_command, moves_join_only_the_capture_with_their_payload) {
    shake("light.dat", 0.9, BEARINGS);
    shake("heavy.dat", 0.8, BEARINGS);
    move("moves.dat", 0.8, BEARINGS);
    Run run = RUN_STAGELAB("identify light.dat moves.dat heavy.dat %s " QUICK, config());
    CHECK_EXIT(run, 0);
    CHECK(json_array_size(json_at(run.json, "variants")) == 1 &&
          json_is_null(json_at(run.json, "moves")));
    CHECK_CONTAINS(json_string_at(run.json, "variants[0].moves"), "moves.dat");
}

Test(bearings_command, moves_decide_whether_a_spring_is_real) {
    static const char *const SPRING = "\"stiffness_per_s2\": 900";
    shake("still.dat", 0.9, SPRING);
    Run run = RUN_STAGELAB("identify still.dat %s " QUICK, config());
    CHECK(json_finding(run.json, "spring-in-doubt"));
    CHECK_RELATIVE(json_number_at(run.json, "rigid_body.spring"), 1000, 0.05);
    CHECK(json_is_null(json_at(run.json, "variants[0].rigid_body.spring")));

    move("flexure.dat", 0.9, SPRING);
    run = RUN_STAGELAB("identify still.dat flexure.dat %s " QUICK, config());
    CHECK(json_finding(run.json, "captures-joined") && !json_at(run.json, "variants"));
    CHECK_RELATIVE(json_number_at(run.json, "rigid_body.spring"), 1000, 0.05);

    move("sliding.dat", 0.9, "\"coulomb\": 30");
    run = RUN_STAGELAB("identify still.dat sliding.dat %s " QUICK, config());
    CHECK(json_is_null(json_at(run.json, "rigid_body.spring")) && !json_at(run.json, "variants"));
    CHECK_RELATIVE(json_number_at(run.json, "rigid_body.bearing_spring"), 1000, 0.05);
}

Test(bearings_command, moves_find_a_soft_spring_under_the_bearings) {
    static const char *const BOTH = BEARINGS ", \"stiffness_per_s2\": 600";
    shake("still.dat", 0.9, BOTH);
    move("moves.dat", 0.9, BOTH);
    Run run = RUN_STAGELAB("identify still.dat moves.dat %s " QUICK, config());
    CHECK_RELATIVE(json_number_at(run.json, "rigid_body.spring"), 600 / 0.9, 0.02);
}

Test(bearings_command, the_capture_and_its_plant_file_give_one_tuning) {
    shake("still.dat", 0.9, BEARINGS);
    Run first = RUN_STAGELAB("tune still.dat %s --effort 0.1 " QUICK, config());
    CHECK_EXIT(first, 0);
    Run again =
        RUN_STAGELAB("tune out/plant.json %s --effort 0.1 --no-report --json -o again", config());
    CHECK(json_equal(json_at(first.json, "parameters"), json_at(again.json, "parameters")));
    CHECK(strcmp(written("out/plant.json"), written("again/plant.json")) == 0);
}

Test(bearings_command, a_folder_needs_some_captures_and_not_too_many) {
    scratch_write("stage/notes.json", "{}");
    CHECK_CONTAINS(RUN_STAGELAB("identify stage").err, "holds no gathering");
    for (int i = 0; i < 33; i++)
        scratch_write(text_format(test_arena(), "stage/%d/Gathering.dat", i), "");
    CHECK_CONTAINS(RUN_STAGELAB("identify stage").err, "holds 33 captures");
}

Test(bearings_command, one_move_does_not_overstate_how_well_it_gives_the_inertia) {
    Run run = RUN_STAGELAB("identify '%s' %s " QUICK, project_path("datasets/moves/Gathering.dat"),
                           config());
    CHECK_EXIT(run, 0);
    double std = json_number_at(run.json, "rigid_body.inertia_std");
    CHECK_NEAR(json_number_at(run.json, "rigid_body.inertia"), 1 / 0.92, 2 * std);
    CHECK(std < 0.05);
}

Test(bearings_command, a_soft_real_spring_is_not_taken_for_them) {
    Run run = RUN_STAGELAB("identify '%s' --set CorrectorType=PIDFFAcceleration " QUICK,
                           shared_path("cases/spring_as_mode.csv"));
    CHECK(!json_finding(run.json, "bearing-friction"));
    CHECK_RELATIVE(json_number_at(run.json, "rigid_body.spring"), 0.0005 * 25 * 25, 0.15);
}

static void check_rig(int stage, const char *inputs, double drag_tolerance) {
    const char *folder = shared_path(text_format(test_arena(), "rig/bearing%d", stage));
    json_t *truth = json_file(text_format(test_arena(), "%s/truth.json", folder));
    Run run = RUN_STAGELAB("identify '%s%s' --config '%s' " QUICK, folder, inputs, folder);
    CHECK_EXIT(run, 0);
    json_t *plant = json_file(scratch_path("out/plant.json"));
    CHECK(!json_at(plant, "variants") && json_number_at(plant, "stiffness_per_s2") == 0);
    CHECK_RELATIVE(json_number_at(plant, "gain"), json_number_at(truth, "plant.gain"), 0.01);
    CHECK_NEAR(json_number_at(plant, "drag_per_s"), json_number_at(truth, "plant.drag"),
               drag_tolerance);
    CHECK_RELATIVE(json_number_at(plant, "modes[0].frequency_hz"),
                   json_number_at(truth, "plant.modes[0][0]"), 0.01);
    CHECK_RELATIVE(json_number_at(plant, "coulomb"), json_number_at(truth, "carriage.coulomb"),
                   0.02);
    CHECK_RELATIVE(json_number_at(plant, "bearings.presliding"),
                   json_number_at(truth, "carriage.presliding"), 0.02);
}

Test(bearings_command, another_simulators_stages_from_standstill) {
    check_rig(0, "/excitation.dat", 2);
    check_rig(3, "/excitation.dat", 2);
}

Test(bearings_command, another_simulators_stages_with_their_moves) {
    check_rig(1, "", 0.1);
    check_rig(2, "", 0.1);
}
