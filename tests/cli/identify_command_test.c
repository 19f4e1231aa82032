#include "base/numeric.h"
#include "support/rig.h"
#include "support/support.h"
#include "support/trial_stage.h"

#include <stdio.h>
#include <string.h>

#define QUICK "--no-report --json -o out"

// Reads up to six numbers from the line after `*line`.
static bool next_row(const char **line, double *row) {
    *line = strchr(*line + 1, '\n');
    return *line && sscanf(*line, "%lf,%lf,%lf,%lf,%lf,%lf", row, row + 1, row + 2, row + 3,
                           row + 4, row + 5) >= 3;
}

Test(identify_command, a_rig_capture_without_its_excitation_column) {
    CHECK_EXIT(run_shell("cut -f1-3 '%s' > three.dat", rig_path(1, "excitation.dat")), 0);
    Run run = RUN_STAGELAB("identify three.dat --config '%s' " QUICK, rig_path(1, ""));
    CHECK_EXIT(run, 0);
    CHECK(json_finding(run.json, "excitation-rebuilt"));
    Plant truth = rig_plant(1);
    CHECK_NEAR(json_number_at(run.json, "delay_s"), truth.delay_s, 1e-9);
    const char *line = file_contents(scratch_path("out/frf.csv"), NULL);
    CHECK_CONTAINS(line, "frequency_hz,re,im,std,model_re,model_im\n");
    double row[6], squares = 0, count = 0;
    while (next_row(&line, row)) {
        double complex exact = plant_response(&truth, row[0]);
        squares += square(cabs(row[1] + I * row[2] - exact) / row[3]);
        count++;
        CHECK_NEAR(cabs((row[4] + I * row[5]) / exact - 1), 0, 0.01);
    }
    CHECK_NEAR(sqrt(squares / count), 1, 0.15);
}

// The author's window smears the resonance and the lowest points, so those are not compared.
Test(identify_command, the_two_mass_bench_agrees_with_its_authors_response) {
    Run run =
        RUN_STAGELAB("identify '%s' " QUICK, shared_path("data/plants/two_mass_closed_loop.csv"));
    CHECK_EXIT(run, 0);
    CHECK(json_array_size(json_at(run.json, "modes")) == 1);
    CHECK_NEAR(json_number_at(run.json, "modes[0].frequency_hz"), 57, 0.3);
    Plant plant = {2.5e-4,
                   BODY_INERTIA,
                   json_number_at(run.json, "gain"),
                   .lag_hz = json_number_at(run.json, "lag_hz"),
                   .delay_s = json_number_at(run.json, "delay_s"),
                   .mode_count = 1,
                   .modes = {{json_number_at(run.json, "modes[0].frequency_hz"),
                              json_number_at(run.json, "modes[0].damping"), 0, 0}}};
    const char *line = file_contents(shared_path("data/plants/two_mass_closed_loop_frf.csv"), NULL);
    double row[6];
    int compared = 0;
    while (next_row(&line, row) && row[0] <= json_number_at(run.json, "band_hz[1]"))
        if (row[0] >= 10 && fabs(row[0] - 57) > 5) {
            CHECK_NEAR(cabs(plant_response(&plant, row[0]) / (row[1] + I * row[2]) - 1), 0, 0.1);
            compared++;
        }
    CHECK(compared > 25);
}

Test(identify_command, the_multisine_bench_gives_its_resonance_and_is_outside_the_family) {
    const char *path = shared_path("data/plants/two_mass_multisine.csv");
    Run motor = RUN_STAGELAB(
        "identify '%s' --column output=iq_meas_A --column position=theta_motor_rad " QUICK, path);
    CHECK(json_array_size(json_at(motor.json, "modes")) == 1 &&
          json_finding(motor.json, "outside-model-family"));
    CHECK_NEAR(json_number_at(motor.json, "modes[0].frequency_hz"), 77, 1);
    CHECK_NEAR(json_number_at(motor.json, "modes[0].zero_hz"), 53, 1.2);
    CHECK_NEAR(json_number_at(motor.json, "band_hz[0]"), 11, 0.1);
    CHECK_NEAR(json_number_at(motor.json, "band_hz[1]"), 250, 1);
    Run load = RUN_STAGELAB("tune '%s' --column output=iq_meas_A --column position=theta_load_rad "
                            "--set CorrectorType=PIDFFAcceleration " QUICK,
                            path);
    CHECK_EXIT(load, 3);
    CHECK(json_finding(load.json, "reversed-sign"));
}

Test(identify_command, the_emps_benchmark_gives_its_published_mass_and_frictions) {
    static const double NEWTONS_PER_VOLT = 35.15065;
    Run run = RUN_STAGELAB("identify '%s' " QUICK, shared_path("data/plants/emps.csv"));
    CHECK_EXIT(run, 0);
    CHECK_RELATIVE(NEWTONS_PER_VOLT * json_number_at(run.json, "rigid_body.inertia"), 95.1089,
                   0.01);
    CHECK_RELATIVE(NEWTONS_PER_VOLT * json_number_at(run.json, "rigid_body.viscous"), 203.5034,
                   0.02);
    CHECK_RELATIVE(NEWTONS_PER_VOLT * json_number_at(run.json, "rigid_body.coulomb"), 20.3935,
                   0.02);
    CHECK_RELATIVE(NEWTONS_PER_VOLT * json_number_at(run.json, "rigid_body.offset"), -3.1648, 0.02);
    CHECK(json_finding(run.json, "moves-only") && json_array_size(json_at(run.json, "modes")) == 0);
}

Test(identify_command, moves_with_no_output_column_give_friction_and_cogging) {
    const char *config = project_path("configs/example");
    CHECK_EXIT(RUN_STAGELAB("simulate --plant '%s/plant.json' --config '%s' --move 40 --move -70 "
                            "--move 50 --move -20 "
                            "--gather SetpointPosition,CurrentPosition --no-report -o run",
                            config, config),
               0);
    Run run = RUN_STAGELAB("identify run/Gathering.dat --config '%s' " QUICK, config);
    CHECK_EXIT(run, 0);
    CHECK(json_finding(run.json, "output-replayed") &&
          json_number_at(run.json, "band_hz[1]") < 150);
    CHECK_RELATIVE(json_number_at(run.json, "rigid_body.inertia"), 1 / 0.92, 0.005);
    CHECK_RELATIVE(json_number_at(run.json, "rigid_body.coulomb"), 8, 0.1);
    CHECK_RELATIVE(json_number_at(run.json, "cogging[0].period"), 16, 0.005);
    CHECK_RELATIVE(json_number_at(run.json, "cogging[0].amplitude"), 12, 0.05);
    CHECK_EXIT(RUN_STAGELAB("identify run/Gathering.dat"), 3);
}

static const char *analyser_table(const char *name, const char *header, double gain_factor) {
    Plant plant = trial_plant();
    plant.gain *= gain_factor;
    Text text = {.arena = test_arena()};
    text_printf(&text, "%s\n", header);
    for (int i = 0; i < 300; i++) {
        double hz = 5 * pow(400, i / 299.0);
        double complex response = plant_response(&plant, hz);
        text_printf(&text, "%.6g;%.5f;%.4f\n", hz, decibels(cabs(response)),
                    carg(response) * 180 / PI);
    }
    return scratch_write(name, text.bytes);
}

Test(identify_command, tables_from_an_analyser_give_a_set_of_plants) {
    analyser_table("light.csv", "Frequency (Hz);Magnitude (dB);Phase (deg)", 1);
    analyser_table("heavy.csv", "f_hz;mag_db;phase", 0.5);
    Run run = RUN_STAGELAB("identify light.csv heavy.csv " QUICK);
    CHECK_EXIT(run, 0);
    CHECK_RELATIVE(json_number_at(run.json, "modes[1].frequency_hz"), 520, 1e-3);
    CHECK_RELATIVE(json_number_at(run.json, "variants[0].gain"), 0.45, 1e-3);
    CHECK(json_array_size(json_at(json_file(scratch_path("out/plant.json")), "variants")) == 1);
    analyser_table("unclear.csv", "frequency;magnitude;phase", 1);
    CHECK_CONTAINS(RUN_STAGELAB("identify unclear.csv").err, "put dB in its name");
}

Test(identify_command, says_which_option_a_plain_table_needs) {
    scratch_write("plain.csv", "a,b\n1,2\n3,4\n5,7\n");
    CHECK_CONTAINS(RUN_STAGELAB("identify plain.csv").err, "--column position=");
    CHECK_CONTAINS(RUN_STAGELAB("identify plain.csv --column position=a --column output=2").err,
                   "--period");
    CHECK_EXIT(
        RUN_STAGELAB("identify plain.csv --column position=a --column output=2 --period 0.001"), 3);
}
