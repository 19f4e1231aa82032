// Synthetic captures under periodic drives.
#include "base/numeric.h"
#include "base/random.h"
#include "engine/mechanics.h"
#include "support/support.h"
#include "support/trial_stage.h"

static const double PERIOD_S = 5e-4;

// Lines at first_hz + i apart_hz, up to 220 Hz.
typedef struct {
    Plant plant;
    double first_hz, apart_hz, duration_s, idle_s;
    double kd;       // of a loop around it; 0 for none
    double hardness; // of the sensor, which reads x + hardness x^3
} Multisine;

static Multisine sparse_multisine(void) {
    return (Multisine){{PERIOD_S, BODY_INERTIA, 50, 8, .lag_hz = 400, .delay_s = PERIOD_S,
                        .mode_count = 1, .modes = {{71, 0.012, 52, 0.02}}, .disturbance_rms = 0.02,
                        .sensor_noise_rms = 2e-6},
                       .first_hz = 9,
                       .apart_hz = 4,
                       .duration_s = 3};
}

static Axis driven(const Multisine *drive) {
    size_t rows = (size_t)(drive->duration_s / PERIOD_S), idle = (size_t)(drive->idle_s / PERIOD_S);
    double *excitation = NEW(test_arena(), double, rows), *output = NEW(test_arena(), double, rows);
    double *position = NEW(test_arena(), double, rows);
    Random *random = random_new(test_arena(), 5);
    for (int line = 0; drive->first_hz + line * drive->apart_hz < 220; line++) {
        double hz = drive->first_hz + line * drive->apart_hz,
               phase = random_uniform(random, 0, TWO_PI);
        for (size_t k = idle; k < rows - idle; k++)
            excitation[k] += cos(TWO_PI * hz * PERIOD_S * (double)k + phase);
    }
    Mechanics mechanics = mechanics_start(test_arena(), &drive->plant, 0, 0, 7);
    for (size_t k = 0; k < rows; k++) {
        double x = mechanics_measure(&mechanics);
        position[k] = x + drive->hardness * x * x * x;
        double velocity = k ? (position[k] - position[k - 1]) / PERIOD_S : 0;
        output[k] = excitation[k] - drive->kd * (velocity + 20 * position[k]);
        mechanics_advance(&mechanics, output[k]);
    }
    return (Axis){
        "Group1.Pos", rows, PERIOD_S,
        .signal = {
            [ROLE_POSITION] = position, [ROLE_OUTPUT] = output, [ROLE_EXCITATION] = excitation}};
}

static Identified check_recovers(const Multisine *drive, bool with_excitation) {
    Axis axis = driven(drive);
    axis.signal[ROLE_EXCITATION] = with_excitation ? axis.signal[ROLE_EXCITATION] : NULL;
    Identified result = identified(&axis, NULL);
    CHECK_OK(result.answered, result.error);
    const ModeEstimate *mode = result.found.modes;
    CHECK(result.found.known.plant.mode_count == 1);
    CHECK_NEAR(mode->frequency_hz.value, drive->plant.modes[0].frequency_hz,
               4 * mode->frequency_hz.std);
    CHECK_NEAR(mode->damping.value, drive->plant.modes[0].damping, 4 * mode->damping.std);
    CHECK_NEAR(plant_distance(&result.found.known.plant, &drive->plant, 10, 210), 0, 0.02);
    CHECK(!findings_find(&result.findings, "nonlinear-distortion"));
    return result;
}

Test(periodic, sparse_lines_from_rest) {
    Multisine drive = sparse_multisine();
    LineSummary found = check_recovers(&drive, true).found.periodic;
    CHECK(found.lines == 53 && found.periods == 3);
    CHECK_NEAR(found.period_s, 1, 1e-4);
    CHECK(check_recovers(&drive, false).found.periodic.lines == 53);
}

Test(periodic, a_period_of_no_whole_rows_and_a_part_of_one_in_closed_loop) {
    Multisine drive = sparse_multisine();
    drive.first_hz = drive.apart_hz = 3.137;
    drive.idle_s = 0.21;
    drive.kd = 0.6;
    CHECK(check_recovers(&drive, true).found.periodic.periods == 8);
}

Test(periodic, lines_with_no_common_period) {
    Multisine drive = sparse_multisine();
    drive.first_hz = 8.3719;
    drive.apart_hz = 4.9;
    CHECK(check_recovers(&drive, true).found.periodic.lines >= 43);
}

Test(periodic, a_resonance_far_sharper_than_the_lines_are_apart) {
    Multisine drive = sparse_multisine();
    drive.plant.modes[0] = (Mode){71, 0.003, 69.5, 0.02};
    check_recovers(&drive, true);
}

Test(periodic, distortion_is_told_from_noise_and_widens_the_errors) {
    Multisine drive = sparse_multisine();
    double clean_std = check_recovers(&drive, true).found.body.inertia.std;
    drive.kd = 0.6;
    drive.hardness = 20;
    Axis axis = driven(&drive);
    Identified result = identified(&axis, NULL);
    CHECK(result.answered && findings_find(&result.findings, "nonlinear-distortion"));
    CHECK(result.found.periodic.distortion > 3 * result.found.periodic.noise);
    CHECK(result.found.body.inertia.std > 3 * clean_std);
}

Test(periodic, noise_has_no_lines) {
    Shaking shaking = usual_shaking();
    Axis axis = shaken(&shaking);
    CHECK(identified(&axis, NULL).found.periodic.lines == 0);
}
