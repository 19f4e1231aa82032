#include "support/loop.h"
#include "support/support.h"
#include "support/trial_stage.h"

static void check_refusal(const Axis *axis, const Corrector *corrector, const char *id) {
    Identified result = identified(axis, corrector);
    CHECK(!result.answered && result.error.kind == ERROR_NO_ANSWER);
    CHECK_CONTAINS(result.error.id, id);
}

static const char *warning(const Axis *axis, const Corrector *corrector, const char *id) {
    Identified result = identified(axis, corrector);
    CHECK_OK(result.answered, result.error);
    const Finding *finding = findings_find(&result.findings, id);
    CHECK(finding && finding->severity == SEVERITY_WARNING);
    return finding->message;
}

static Axis thinned(Axis axis, size_t divisor) {
    axis.rows /= divisor;
    axis.period_s *= (double)divisor;
    for (Role role = 0; role < ROLE_COUNT; role++) {
        double *signal = NEW(test_arena(), double, axis.rows);
        for (size_t i = 0; axis.signal[role] && i < axis.rows; i++)
            signal[i] = axis.signal[role][divisor * i];
        axis.signal[role] = axis.signal[role] ? signal : NULL;
    }
    return axis;
}

Test(capture_faults, an_output_at_its_limit_half_the_time_is_refused) {
    Shaking shaking = usual_shaking();
    shaking.corrector.limit = 100;
    Axis axis = shaken(&shaking);
    check_refusal(&axis, &shaking.corrector, "saturation");
}

Test(capture_faults, an_encoder_that_often_stands_still_is_named_and_then_refused) {
    Shaking shaking = usual_shaking();
    Axis axis = shaken(&shaking);
    double *position =
        arena_copy(test_arena(), axis.signal[ROLE_POSITION], axis.rows, sizeof(double));
    axis.signal[ROLE_POSITION] = position;
    for (size_t i = axis.rows - axis.rows / 12; i < axis.rows; i++)
        position[i] = position[i - 1];
    Identified result = identified(&axis, NULL);
    CHECK_CONTAINS(findings_find(&result.findings, "stiction")->message, "stands still for 8 %");
    for (size_t i = axis.rows / 2; i < axis.rows; i++)
        position[i] = position[i - 1];
    check_refusal(&axis, NULL, "stiction");
}

Test(capture_faults, a_stage_that_stays_within_a_few_counts_is_refused) {
    Shaking shaking = usual_shaking();
    shaking.plant.encoder_step = 0.01;
    Axis axis = shaken(&shaking);
    CHECK_CONTAINS(identified(&axis, &shaking.corrector).error.message, "encoder steps");
}

Test(capture_faults, weighty_friction_asks_for_moves_and_for_no_excitation_during_one) {
    Shaking shaking = usual_shaking();
    shaking.plant.coulomb = shaking.plant.static_friction = 40;
    Axis axis = shaken(&shaking);
    CHECK_CONTAINS(warning(&axis, &shaking.corrector, "stiction"), "ordinary moves as well");
}

Test(capture_faults, thinned_rows_warn_of_what_they_cannot_show) {
    Shaking shaking = usual_shaking();
    shaking.signal = SIGNAL_MULTISINE;
    Axis axis = thinned(shaken(&shaking), 2);
    CHECK_CONTAINS(warning(&axis, &shaking.corrector, "aliasing"), "above 2500 Hz is not seen");
}

Test(capture_faults, what_an_experiment_cannot_do_without) {
    Shaking shaking = usual_shaking();
    Axis whole = shaken(&shaking), axis = whole;
    axis.rows = 500;
    check_refusal(&axis, &shaking.corrector, "too-short");
    axis = whole;
    axis.signal[ROLE_OUTPUT] = NULL;
    check_refusal(&axis, NULL, "no-output");
    axis = whole;
    axis.period_s /= 2;
    CHECK_CONTAINS(identified(&axis, &shaking.corrector).error.message,
                   "less than the servo period");
    axis = thinned(whole, 2);
    shaking.corrector.conventions |= CONVENTION_LATE_OUTPUT;
    check_refusal(&axis, &shaking.corrector, "late-output");
}
