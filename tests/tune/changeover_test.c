#include "support/loop.h"
#include "support/support.h"
#include "support/trial_stage.h"
#include "tune/changeover.h"

#define MILD "CorrectorType=PIDFFAcceleration KP=9000 KI=160000 KD=140 "
#define WIDE_NOTCH "NotchFrequency1=82 NotchBandwidth1=4990 NotchGain1=0.037 "

static const Plant MASS = {.period_s = 1e-4, .gain = 0.92, .drag_per_s = 1.5, .lag_hz = 1800};

static bool is_stable(const Corrector *corrector) {
    return assessed_on(&MASS, corrector).stable;
}

static Changeover planned(const Corrector *from, const Corrector *to) {
    return changeover_plan(&(PlantSet){&(KnownPlant){.plant = MASS}, 1, 1}, &from, 1, to);
}

Test(changeover, a_mild_notch_needs_only_two_calls) {
    Corrector from = corrector_from_words(MILD),
              to = corrector_from_words(
                  MILD "KD=200 NotchFrequency1=600 NotchBandwidth1=100 NotchGain1=0.1");
    Changeover changeover = planned(&from, &to);
    CHECK(isinf(changeover.doubling_s) && !changeover.has_bridge);
}

Test(changeover, a_wide_notch_is_crossed_on_gains_that_hold_with_and_without_it) {
    Corrector from = corrector_from_words(MILD),
              to = corrector_from_words(MILD WIDE_NOTCH "KP=8e6 KI=1.2e8 KD=24000");
    Corrector halfway = corrector_from_words(MILD WIDE_NOTCH);
    CHECK(is_stable(&from) && is_stable(&to) && !is_stable(&halfway));
    Changeover changeover = planned(&from, &to);
    CHECK(changeover.notches_first && isfinite(changeover.doubling_s) && changeover.has_bridge);
    CHECK(is_stable(&changeover.bridge));
    for (const char *const *key = LAW_KEYS("KP", "KI", "KD"); *key; key++)
        corrector_set(&halfway, *key, corrector_value(&changeover.bridge, *key));
    CHECK(is_stable(&halfway));
    CHECK(!planned(&to, &from).notches_first);
}
