#include "support/trial_stage.h"

#include "base/numeric.h"
#include "base/random.h"
#include "engine/mechanics.h"
#include "support/loop.h"
#include "support/support.h"

Plant trial_plant(void) {
    return (Plant){.period_s = 1e-4,
                   .gain = 0.9,
                   .drag_per_s = 3,
                   .lag_hz = 1200,
                   .delay_s = 1e-4,
                   .mode_count = 2,
                   .modes = {{180, 0.02, 150, 0.03}, {520, 0.015, 0, 0}},
                   .encoder_step = 1e-6};
}

Corrector trial_corrector(void) {
    return corrector_from_words("CorrectorType=PIDFFAcceleration KP=2500 KI=20000 KD=70 "
                                "AccelerationLimit=5000 DerivativeFilterCutOffFrequency=300");
}

Shaking usual_shaking(void) {
    Shaking shaking = {trial_plant(),    trial_corrector(), SIGNAL_NOISE,
                       .amplitude = 600, .duration_s = 2,   .seed = 1};
    shaking.plant.disturbance_rms = 5;
    return shaking;
}

// Lines 8 Hz apart, with Schroeder's phases.
static void fill_multisine(double *signal, size_t rows, double period_s) {
    enum { LINES = 150 };
    size_t repeat = (size_t)round(0.125 / period_s);
    for (size_t k = 0; k < rows; k++)
        for (int line = 1; line <= LINES; line++)
            signal[k] = k >= repeat ? signal[k - repeat]
                                    : signal[k] + sin(TWO_PI * line * (double)k / (double)repeat +
                                                      PI * line * line / LINES) /
                                                      15;
}

// From 8 Hz to 1500 Hz.
static void fill_sweep(double *signal, size_t rows, double period_s, Signal kind) {
    double phase = 0;
    for (size_t k = 0; k < rows; k++) {
        double share = (double)k / (double)rows,
               stepped = kind == SIGNAL_STEPPED_SINE ? floor(share * 40) / 40 : share;
        phase += TWO_PI * period_s *
                 (kind == SIGNAL_LINEAR_CHIRP ? 8 + 1492 * share : 8 * pow(1500.0 / 8, stepped));
        signal[k] = sin(phase);
    }
}

static double *excitation_of(const Shaking *shaking, size_t rows) {
    double period_s = shaking->corrector.period_s, *signal = NEW(test_arena(), double, rows);
    if (shaking->signal <= SIGNAL_BINARY) {
        Excitation own = {shaking->signal == SIGNAL_NOISE ? EXCITE_NOISE : EXCITE_BINARY, 2000, 1,
                          shaking->duration_s};
        signal = excitation_signal(test_arena(), &own, period_s, rows, shaking->seed);
    } else if (shaking->signal == SIGNAL_MULTISINE) {
        fill_multisine(signal, rows, period_s);
    } else if (shaking->signal != SIGNAL_NONE) {
        fill_sweep(signal, rows, period_s, shaking->signal);
    }
    for (size_t k = 0; k < rows; k++)
        signal[k] *= shaking->amplitude;
    return signal;
}

Axis shaken(const Shaking *shaking) {
    double period_s = shaking->corrector.period_s;
    size_t rows = (size_t)round(shaking->duration_s / period_s);
    double *excitation = excitation_of(shaking, rows), *setpoint = NEW(test_arena(), double, rows);
    double *position = NEW(test_arena(), double, rows), *output = NEW(test_arena(), double, rows);
    Mechanics mechanics = mechanics_start(test_arena(), &shaking->plant, 0, 0, shaking->seed + 99);
    Servo servo = servo_start(&shaking->corrector);
    for (size_t k = 0; k < rows; k++) {
        setpoint[k] = shaking->ramp_velocity * period_s * (double)k;
        position[k] = mechanics_measure(&mechanics);
        output[k] =
            servo_step(&servo, &(Cycle){setpoint[k] - position[k], setpoint[k],
                                        shaking->ramp_velocity, .excitation = excitation[k]});
        mechanics_advance(&mechanics, output[k]);
    }
    return (Axis){"Group1.Pos", rows, period_s,
                  .signal = {[ROLE_SETPOINT] = setpoint,
                             [ROLE_POSITION] = position,
                             [ROLE_OUTPUT] = output,
                             [ROLE_EXCITATION] = excitation}};
}

Identified identified(const Axis *axis, const Corrector *corrector) {
    Identified result = {.findings = {.arena = test_arena()}};
    TestConditions given = {"trial.dat",
                            "Group1.Pos",
                            axis,
                            corrector ? corrector->law : NULL,
                            corrector,
                            corrector ? corrector->period_s : axis->period_s,
                            .output_limit =
                                corrector && isfinite(corrector->limit) ? corrector->limit : 0};
    result.answered =
        identify_capture(test_arena(), &given, &result.found, &result.findings, &result.error);
    if (result.answered)
        identification_judge(&result.found, &result.findings);
    return result;
}

double plant_distance(const Plant *found, const Plant *truth, double low_hz, double high_hz) {
    double worst = 0;
    for (int i = 0; i <= 1000; i++) {
        double hz = low_hz * pow(high_hz / low_hz, i / 1000.0);
        worst = fmax(worst, cabs(plant_response(found, hz) / plant_response(truth, hz) - 1));
    }
    return worst;
}

TuningProblem usual_request(const Plant *plant, const Corrector *present) {
    Identification *known = NEW(test_arena(), Identification, 1);
    *known = identification_of_known(&(KnownPlant){.plant = *plant});
    return (TuningProblem){known,
                           1,
                           *present,
                           true,
                           .peak = 2,
                           .drift = 0.03,
                           .noise_share = 0.02,
                           .output_limit = isfinite(present->limit) ? present->limit : 0,
                           .position_noise = plant->encoder_step / sqrt(12),
                           .effort = 0.2};
}

Assessment assessed_on(const Plant *plant, const Corrector *corrector) {
    return assess(
        &(PlantSet){&(KnownPlant){.plant = *plant}, 1, 1}, corrector,
        &(Limits){2, 0.03, INFINITY, .rival_forms = corrector_rival_notch_forms(corrector)}, 8);
}
