#include "base/numeric.h"
#include "engine/mechanics.h"
#include "identify/sliding.h"
#include "support/loop.h"
#include "support/support.h"
#include "support/trial_stage.h"

static Shaking on_bearings(double coulomb, double presliding) {
    Shaking shaking = usual_shaking();
    shaking.plant.coulomb = coulomb;
    shaking.plant.presliding = presliding;
    shaking.plant.disturbance_rms = 15;
    shaking.duration_s = 3;
    return shaking;
}

static Identified check_slides(const Shaking *shaking, const Axis *axis, double tolerance) {
    Identified result = identified(axis, &shaking->corrector);
    CHECK_OK(result.answered, result.error);
    const KnownPlant *known = &result.found.known;
    CHECK(known->plant.stiffness_per_s2 == 0 && known->bearing_stiffness_per_s2 > 0);
    CHECK(known->plant.mode_count == shaking->plant.mode_count);
    CHECK_NEAR(plant_distance(&known->plant, &shaking->plant, 20, 700), 0, tolerance);
    return result;
}

static void check_covers(Estimate estimate, double truth) {
    CHECK_NEAR(estimate.value, truth, 3.5 * estimate.std);
}

static Identified check_dahl(const Shaking *shaking, double tolerance) {
    Axis axis = shaken(shaking);
    Identified result = check_slides(shaking, &axis, tolerance);
    const RigidBody *body = &result.found.body;
    CHECK(findings_find(&result.findings, "bearing-friction"));
    check_covers(body->inertia, 1 / shaking->plant.gain);
    check_covers(body->viscous, shaking->plant.drag_per_s / shaking->plant.gain);
    check_covers(body->coulomb, shaking->plant.coulomb);
    check_covers(body->presliding, shaking->plant.presliding);
    return result;
}

Test(bearings, their_spring_is_no_resonance_and_their_loss_no_drag) {
    Shaking shaking = on_bearings(60, 0.003);
    Identification found = check_dahl(&shaking, 0.03).found;
    const KnownPlant *known = &found.known;
    CHECK_RELATIVE(known->plant.coulomb, 60, 0.03);
    CHECK_RELATIVE(known->plant.presliding, 0.003, 0.03);
    CHECK(known->band_hz[0] < 10 && known->bearing_drag_per_s > 10 * shaking.plant.drag_per_s);
    CHECK(known->bearing_stiffness_per_s2 < plant_stuck(&shaking.plant).stiffness_per_s2);
    for (size_t i = 0; i < known->measured.count && known->measured.frequency_hz[i] < 700; i++) {
        double hz = known->measured.frequency_hz[i];
        double complex truth = plant_response(&shaking.plant, hz);
        CHECK_NEAR(cabs(known->measured.response[i] - truth), 0, 4.5 * known->measured.std[i]);
        CHECK_NEAR(cabs(plant_response(&known->plant, hz) - truth), 0, 3 * known->model_std[i]);
    }
}

Test(bearings, a_frame_mode_beside_their_resonance_is_kept) {
    Shaking shaking = on_bearings(100, 0.003);
    shaking.plant.modes[2] = shaking.plant.modes[1];
    shaking.plant.modes[1] = shaking.plant.modes[0];
    shaking.plant.modes[0] = (Mode){26, 0.03, 25.2, 0.03};
    shaking.plant.mode_count = 3;
    shaking.duration_s = 6;
    CHECK_RELATIVE(check_dahl(&shaking, 0.1).found.modes[0].frequency_hz.value, 26, 0.01);
}

Test(bearings, the_back_emf_of_a_voltage_drive_stays_drag) {
    Shaking shaking = on_bearings(60, 0.003);
    shaking.plant.drag_per_s = 50;
    CHECK_RELATIVE(check_dahl(&shaking, 0.03).found.known.plant.drag_per_s, 50, 0.06);
}

Test(bearings, stiff_ones_that_barely_distort_are_found_by_their_creep) {
    Shaking shaking = on_bearings(400, 0.012);
    shaking.plant.disturbance_rms = 50;
    check_dahl(&shaking, 0.06);
}

Test(bearings, under_a_multisine) {
    Shaking shaking = on_bearings(60, 0.003);
    shaking.signal = SIGNAL_MULTISINE;
    Axis axis = shaken(&shaking);
    check_slides(&shaking, &axis, 0.05);
}

Test(bearings, under_a_chirp) {
    Shaking shaking = on_bearings(60, 0.003);
    shaking.signal = SIGNAL_CHIRP;
    shaking.amplitude = 150;
    shaking.plant.disturbance_rms = 5;
    Axis axis = shaken(&shaking);
    check_slides(&shaking, &axis, 0.05);
}

Test(bearings, a_stage_without_friction_has_none) {
    Shaking shaking = on_bearings(0, 0);
    Axis axis = shaken(&shaking);
    Identification found = identified(&axis, &shaking.corrector).found;
    CHECK(found.known.bearing_stiffness_per_s2 == 0 && found.known.plant.presliding == 0);
    CHECK(!found.spring_in_doubt && isnan(found.body.presliding.value));
}

// The same excitation on a carriage that drags three sliders on springs.
static Axis shaken_on_sliders(const Shaking *shaking) {
    static const double REACHES[] = {0.0004, 0.0015, 0.005}, STIFFNESS = 7000;
    Axis axis = shaken(shaking);
    double *position = NEW(test_arena(), double, axis.rows),
           *output = NEW(test_arena(), double, axis.rows);
    double stretches[COUNT_OF(REACHES)] = {0};
    Mechanics mechanics = mechanics_start_at_carriage(test_arena(), &shaking->plant, 0, 0, 7);
    Servo servo = servo_start(&shaking->corrector);
    for (size_t k = 0; k < axis.rows; k++) {
        position[k] = mechanics_measure(&mechanics);
        output[k] = servo_step(
            &servo, &(Cycle){-position[k], .excitation = axis.signal[ROLE_EXCITATION][k]});
        mechanics.push = 0;
        for (size_t i = 0; k > 0 && i < COUNT_OF(REACHES); i++) {
            stretches[i] =
                clamp(stretches[i] + position[k] - position[k - 1], -REACHES[i], REACHES[i]);
            mechanics.push -= STIFFNESS * stretches[i];
        }
        mechanics_advance(&mechanics, output[k]);
    }
    axis.signal[ROLE_POSITION] = position;
    axis.signal[ROLE_OUTPUT] = output;
    return axis;
}

Test(bearings, another_law_than_dahls_gives_no_more_drag_than_is_proven) {
    Shaking shaking = on_bearings(0, 0);
    shaking.plant.drag_per_s = 30;
    Axis axis = shaken_on_sliders(&shaking);
    Identified result = check_slides(&shaking, &axis, 0.15);
    const Finding *finding = findings_find(&result.findings, "bearing-friction-approximate");
    CHECK(finding && finding->severity == SEVERITY_WARNING);
    CHECK(result.found.known.plant.drag_per_s < 30);
    check_covers(result.found.body.viscous, 30 / shaking.plant.gain);
}

Test(bearings, a_flexure_that_outweighs_them_stays) {
    Shaking shaking = on_bearings(10, 0.003);
    shaking.plant.stiffness_per_s2 = 20000;
    Axis axis = shaken(&shaking);
    Identification found = identified(&axis, &shaking.corrector).found;
    CHECK_RELATIVE(found.known.plant.stiffness_per_s2, 20000, 0.03);
    CHECK_RELATIVE(found.known.plant.coulomb, 10, 0.2);
}

Test(bearings, a_linear_spring_is_in_doubt_unless_it_bore_more_than_they_could) {
    Shaking shaking = on_bearings(0, 0);
    shaking.plant.stiffness_per_s2 = 20000;
    shaking.plant.drag_per_s = 30;
    Axis axis = shaken(&shaking);
    Identification found = identified(&axis, &shaking.corrector).found;
    CHECK_RELATIVE(found.known.plant.stiffness_per_s2, 20000, 0.01);
    CHECK(found.spring_in_doubt && found.known.plant.presliding == 0);

    KnownPlant sliding = sliding_without_spring(test_arena(), &found).known;
    CHECK_RELATIVE(sliding.bearing_stiffness_per_s2, 20000, 0.01);
    CHECK_RELATIVE(sliding.bearing_drag_per_s, 30, 0.05);
    Plant mass = shaking.plant;
    mass.stiffness_per_s2 = mass.drag_per_s = 0;
    CHECK_NEAR(plant_distance(&sliding.plant, &mass, 2, 700), 0, 0.02);
    CHECK_NEAR(cabs(sliding.measured.response[1] -
                    plant_response(&mass, sliding.measured.frequency_hz[1])),
               0, 4 * sliding.measured.std[1]);

    shaking.amplitude = 4000;
    shaking.plant.stiffness_per_s2 = 200000;
    shaking.plant.drag_per_s = 2;
    axis = shaken(&shaking);
    CHECK(!identified(&axis, &shaking.corrector).found.spring_in_doubt);
}

Test(bearings, a_suspension_that_is_a_mode_can_be_taken_away_too) {
    KnownPlant known = {.name = "stiff",
                        .plant = {1e-4, BODY_STIFF, 2e-6, .mode_count = 2,
                                  .modes = {{120, 0.1, 0, 0}, {900, 0.02, 800, 0.02}}}};
    Corrector motor = trial_corrector(),
              piezo = corrector_from_words("CorrectorType=PIPosition KP=0 KI=20");
    CHECK(sliding_spring_hz(&known.plant, motor.law) == 120);
    CHECK(sliding_spring_hz(&known.plant, piezo.law) == 0);
    Identification sprung = identification_of_known(&known);
    Plant sliding = sliding_without_spring(test_arena(), &sprung).known.plant;
    CHECK(sliding.body == BODY_INERTIA && sliding.stiffness_per_s2 == 0 && sliding.drag_per_s == 0);
    CHECK_RELATIVE(sliding.gain, 2e-6 * square(TWO_PI * 120), 1e-6);
    CHECK(sliding.mode_count == 1 && sliding.modes[0].frequency_hz == 900);
}
