// Features that are switched on by halves, or that cannot be on together.
#include "configure/check/checker.h"

#include <string.h>

static void check_notch(Checker *checker, const char *frequency, const char *bandwidth,
                        const char *gain) {
    if (!(checker_number(checker, frequency) > 0))
        return;
    if (checker_number(checker, bandwidth) == 0)
        flag(checker, SEVERITY_WARNING, "notch", bandwidth,
             "leaves the notch at %s = %s off; %.6g would switch it on", frequency,
             checker_text(checker, frequency), checker_number(checker, frequency) / 2);
    else if (checker_number(checker, gain) > 1)
        flag(checker, SEVERITY_WARNING, "notch", gain,
             "amplifies at %s Hz, where a notch should attenuate; 0.1 would do",
             checker_text(checker, frequency));
}

static void check_variable_gains(Checker *checker) {
    static const char *const KEYS[] = {"GKP", "GKI", "GKD"};
    if (checker_number(checker, "KForm") != 0)
        return;
    for (size_t i = 0; i < COUNT_OF(KEYS); i++) {
        double gain = checker_number(checker, KEYS[i]);
        if (gain > 0 || gain < 0)
            flag(checker, SEVERITY_WARNING, "variable-gains", KEYS[i],
                 "has no effect while KForm is 0; set KForm to the distance over which it should "
                 "act, or this to 0");
    }
}

// Wizard 3.4.1. The other correctors take 0 for these two.
static void check_observer_gains(Checker *checker) {
    static const char *const KEYS[] = {"KP", "KI"};
    for (size_t i = 0; i < COUNT_OF(KEYS); i++)
        if (checker_number(checker, KEYS[i]) == 0 &&
            condition_holds(checker->keys, (Condition){IF_CORRECTOR("SR1*")}))
            flag(checker, SEVERITY_ERROR, "out-of-range", KEYS[i],
                 "must be above 0 with CorrectorType = SR1Acceleration");
}

// Features manual, 6.2 and 14.3.
static void check_play(Checker *checker) {
    bool backlash = checker_number(checker, "Backlash") > 0;
    bool hysteresis = checker_number(checker, "Hysteresis") > 0;
    if (backlash && hysteresis)
        flag(checker, SEVERITY_ERROR, "compensation-conflict", "Hysteresis",
             "cannot be compensated together with Backlash; 0 for either would do");
    if ((backlash || hysteresis) && checker_text(checker, "PositionerMappingFileName"))
        flag(checker, SEVERITY_ERROR, "compensation-conflict", backlash ? "Backlash" : "Hysteresis",
             "is not allowed together with a PositionerMappingFileName; 0 would do");
    if (backlash && condition_holds(checker->keys, (Condition){IF_HOME("CurrentPositionAsHome")}))
        flag(checker, SEVERITY_ERROR, "compensation-conflict", "Backlash",
             "does not work with HomeSearchSequenceType = CurrentPositionAsHome; 0 would do");
}

// An extra filter is on when one of its frequencies or steps is set; its gain alone says nothing.
static void check_extra_filters(Checker *checker) {
    for (size_t i = checker->keys->values.count; i-- > 0;) {
        const char *key = checker->keys->values.items[i].key;
        if (strncmp(key, "Compensation", strlen("Compensation")) == 0 &&
            word_matches("*Step?|*Frequency?|*Frequency|*F[rand]?", key) &&
            checker_number(checker, key) > 0) {
            flag(checker, SEVERITY_NOTE, "not-modelled", key,
                 "switches on a filter whose equations are not published; the nominal loop leaves "
                 "all Compensation filters out");
            return;
        }
    }
}

void check_features(Checker *checker) {
    check_notch(checker, "NotchFrequency1", "NotchBandwidth1", "NotchGain1");
    check_notch(checker, "NotchFrequency2", "NotchBandwidth2", "NotchGain2");
    check_variable_gains(checker);
    check_observer_gains(checker);
    check_play(checker);
    check_extra_filters(checker);
    check_mapping_keys(checker, "PositionerMapping", 1);
    if (text_same(checker_text(checker, "ClosedLoopStatus"), "Opened"))
        flag(checker, SEVERITY_WARNING, "open-loop", "ClosedLoopStatus",
             "runs the stage without feedback; Closed would do once it is set up");
}
