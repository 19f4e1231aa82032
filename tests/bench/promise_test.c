// The checker in bench/rig/, against closed forms, its own simulator and planted breaches.
#include "rig/loop.h"
#include "rig/machine.h"
#include "rig/promise.h"
#include "support/support.h"

#include <math.h>

static RigTruth plain_mass(void) {
    RigPlant plant = {.period_s = 1e-4, .gain = 1, .drag = 2, .lag_hz = 1500, .delay = 1};
    return (RigTruth){{.plant = plant, .resolution = 1e-6, .limit = 5000}, plant, plant, false};
}

static RigTuning pid(double kp, double ki, double kd) {
    RigTuning tuning = RIG_BLANK_TUNING;
    tuning.kp = kp;
    tuning.ki = ki;
    tuning.kd = kd;
    return tuning;
}

static RigTuning sound(void) {
    return pid(15000, 2e5, 250);
}

static void check_verdict(RigTruth truth, RigTuning tuning, const char *start) {
    RigVerdict verdict = rig_judge(&truth, &tuning, 2, RIG_ALLOWANCE);
    CHECK_CONTAINS(rig_verdict_line(&verdict).text, start);
}

// The square of the 2-norm of 1/(s³ + a s² + b s + c) is a / (2 c (a b - c)).
Test(checker, gives_the_error_of_a_third_order_loop) {
    RigTruth truth = plain_mass();
    truth.stage.plant = (RigPlant){.period_s = 1e-6, .gain = 1, .drag = 2, .lag_hz = 1e6};
    RigTuning tuning = sound();
    RigSampled plant = rig_sample(&truth.stage.plant, 0);
    RigCorrector corrector = rig_corrector(&tuning, RIG_ASSUMED, plant.period_s);
    CHECK_RELATIVE(rig_loop(&plant, &corrector).error, sqrt(252 / (4e5 * (252 * 15000 - 2e5))),
                   1e-3);
}

Test(checker, finds_stable_just_the_loops_that_come_to_rest) {
    RigStage stage = plain_mass().stage;
    stage.plant.mode_count = 1;
    stage.plant.modes[0] = (RigMode){400, 0.03, 0, 0};
    stage.resolution = 0;
    int stable = 0, gains = 10;
    for (int i = 0; i < gains; i++) {
        double gain = 0.005 * pow(2, i);
        RigTuning tuning = pid(15000 * gain, 2e5 * gain, 250 * gain);
        RigMachine machine = rig_machine(&stage, &tuning);
        double early = 0, late = 0;
        for (int k = 0; k < 40000; k++) {
            double error = fabs(rig_machine_step(&machine, (RigInput){.push = k == 0}).position);
            double *peak = k < 20000 ? &early : &late;
            *peak = fmax(*peak, error);
        }
        bool said = rig_loop(&machine.plant, &machine.corrector).stable;
        CHECK(said == (late < 0.9 * early));
        stable += said;
    }
    CHECK(stable > 1 && stable < gains - 1);
}

Test(checker, passes_a_sound_tuning) {
    check_verdict(plain_mass(), sound(), "kept:");
}

Test(checker, rejects_a_high_peak) {
    check_verdict(plain_mass(), pid(15000, 2e5, 65), "BREAKS 1:");
}

Test(checker, rejects_a_notch_that_a_drifting_mode_escapes) {
    RigTruth truth = plain_mass();
    truth.stage.plant.mode_count = 1;
    truth.stage.plant.modes[0] = (RigMode){400, 0.008, 0, 0};
    RigTuning tuning = sound();
    tuning.notches[0] = (RigNotch){400, 400, 0.05};
    RigVerdict verdict = rig_judge(&truth, &tuning, 2, RIG_ALLOWANCE);
    CHECK(verdict.broken & 1U << 2 && isfinite(verdict.peak));
}

Test(checker, rejects_a_notch_that_another_form_widens_into_the_loop) {
    RigTuning tuning = sound();
    tuning.notches[0] = (RigNotch){300, 100, 0.02};
    check_verdict(plain_mass(), tuning, "BREAKS 3:");
}

Test(checker, rejects_a_notch_that_halves_the_gain_below_the_crossover) {
    RigTuning tuning = sound();
    tuning.notches[0] = (RigNotch){5, 2, 0.51};
    check_verdict(plain_mass(), tuning, "kept:");
    tuning.notches[0].gain = 0.49;
    check_verdict(plain_mass(), tuning, "BREAKS 4:");
}

Test(checker, rejects_a_noisy_output) {
    RigTruth truth = plain_mass();
    truth.stage.resolution = 2e-4;
    check_verdict(truth, sound(), "BREAKS 5:");
}

// At 1 kHz the loop lags by more than the derivative leads.
Test(checker, rejects_a_loop_that_sings_on_stiff_bearings) {
    RigTruth truth = plain_mass();
    RigTuning tuning = sound();
    tuning.cutoff_hz = 500;
    truth.stage.coulomb = 100;
    truth.stage.presliding = 3e-3;
    check_verdict(truth, tuning, "kept:");
    truth.stuck.stiffness = 4e7;
    check_verdict(truth, tuning, "BREAKS 6:");
    truth.standstill = truth.stuck;
    truth.stuck = truth.stage.plant;
    check_verdict(truth, tuning, "BREAKS 6:");
}

Test(checker, rejects_a_loop_that_does_not_come_back_from_a_knock) {
    check_verdict(plain_mass(), pid(4, 0.5, 1), "BREAKS 7:");
}

Test(checker, gives_the_errors_of_another_simulator) {
    for (int i = 0; i < 8; i++) {
        RigTruth truth;
        const char *name =
            text_format(test_arena(), "rig/%s%d", i < 4 ? "stage" : "bearing", i % 4);
        CHECK(rig_truth_read(shared_path(name), &truth));
        RigSampled plant = rig_sample(&truth.stage.plant, 0);
        RigCorrector corrector = rig_corrector(&truth.stage.best, RIG_ASSUMED, plant.period_s);
        RigLoop loop = rig_loop(&plant, &corrector);
        CHECK(loop.stable);
        CHECK_RELATIVE(loop.error, truth.stage.best_error, 1e-3);
    }
}
