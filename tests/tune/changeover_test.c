#include "support/loop.h"
#include "support/support.h"
#include "support/trial_stage.h"
#include "tune/changeover.h"

#define MILD "CorrectorType=PIDFFAcceleration KP=9000 KI=160000 KD=140 "
#define WIDE_NOTCH "NotchFrequency1=82 NotchBandwidth1=4990 NotchGain1=0.037 "

static const Plant MASS = {.period_s = 1e-4, .gain = 0.92, .drag_per_s = 1.5, .lag_hz = 1800};

static Changeover planned(const char *from, const char *to, NotchFormSet rival_forms) {
    const Corrector tunings[] = {corrector_from_words(from), corrector_from_words(to)};
    return changeover_plan(&(PlantSet){&(KnownPlant){.plant = MASS}, 1, 1},
                           &(Limits){.drift = 0.03, .rival_forms = rival_forms}, tunings, 2);
}

static size_t calls_from(const Changeover *changeover, size_t tuning) {
    return changeover_route(changeover, changeover->tunings[tuning], 1 - tuning).count;
}

Test(changeover, new_gains_behind_the_same_notches_are_one_call) {
    Changeover changeover = planned(MILD, MILD "KD=200", NOTCH_FORMS_ALL);
    CHECK(calls_from(&changeover, 0) == 1 && calls_from(&changeover, 1) == 1);
}

Test(changeover, a_mild_notch_changes_under_the_softer_gains) {
    Changeover changeover =
        planned(MILD, MILD "KD=200 NotchFrequency1=600 NotchBandwidth1=100 NotchGain1=0.1", 0);
    CHECK(changeover.corrector_count == 2);
    for (size_t from = 0; from < 2; from++) {
        Route route = changeover_route(&changeover, changeover.tunings[from], 1 - from);
        CHECK(route.count == 2 && loop_states_equal(route.states[0], (LoopState){0, 1}));
    }
}

Test(changeover, a_wide_notch_is_crossed_on_gains_that_hold_with_and_without_it) {
    Corrector halfway = corrector_from_words(MILD WIDE_NOTCH);
    CHECK(!assessed_on(&MASS, &halfway).stable);
    Changeover changeover = planned(MILD, MILD WIDE_NOTCH "KP=8e6 KI=1.2e8 KD=24000", 0);
    CHECK(calls_from(&changeover, 0) == 3 && calls_from(&changeover, 1) == 3);
    halfway = corrector_with_filters_of(&changeover.correctors[2], &halfway);
    CHECK(assessed_on(&MASS, &changeover.correctors[2]).stable &&
          assessed_on(&MASS, &halfway).stable);
}

// In its numerator form, this notch is a hundred times as wide.
Test(changeover, a_state_that_a_rival_notch_form_upsets_is_not_passed) {
    static const char TO[] = MILD "KD=200 NotchFrequency1=100 NotchBandwidth1=49 NotchGain1=0.01";
    CHECK(planned(MILD, TO, 0).stable[0][1] && !planned(MILD, TO, NOTCH_FORMS_ALL).stable[0][1]);
}

Test(changeover, nothing_is_bolder_than_the_tunings_where_the_plant_was_not_measured) {
    const Corrector tunings[] = {
        corrector_from_words(MILD),
        corrector_from_words(MILD "KD=400 NotchFrequency1=900 NotchBandwidth1=500 NotchGain1=0.1")};
    for (int measured = 0; measured < 2; measured++) {
        KnownPlant known = {.plant = MASS, .band_hz = {0, measured ? 500 : 0}};
        Changeover changeover =
            changeover_plan(&(PlantSet){&known, 1, 1}, &(Limits){0}, tunings, 2);
        CHECK(changeover.stable[0][1] && changeover.stable[1][0] == !measured);
    }
}
