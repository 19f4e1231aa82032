#include "engine/motion_done.h"

#include "base/numeric.h"
#include "base/text.h"

static bool read_amount(Stage *stage, const char *key, double *amount, Error *error) {
    if (!stage_require(stage, key, amount, error))
        return false;
    return *amount >= 0 || FAIL(error, "%s: %s must not be negative", stage_where(stage, key), key);
}

bool motion_done_from_stage(Stage *stage, MotionDone *rule, Error *error) {
    *rule = (MotionDone){0};
    const char *mode = stage_text(stage, "MotionDoneMode");
    if (!mode || text_same(mode, "Theoretical"))
        return true;
    if (!text_same(mode, "VelocityAndPositionWindow"))
        return FAIL(error,
                    "%s: MotionDoneMode \"%s\" is neither Theoretical nor "
                    "VelocityAndPositionWindow",
                    stage_where(stage, "MotionDoneMode"), mode);
    rule->windowed = true;
    return read_amount(stage, "MotionDonePositionThreshold", &rule->position_threshold, error) &&
           read_amount(stage, "MotionDoneVelocityThreshold", &rule->velocity_threshold, error) &&
           read_amount(stage, "MotionDoneCheckingTime", &rule->checking_time_s, error) &&
           read_amount(stage, "MotionDoneMeanPeriod", &rule->mean_period_s, error) &&
           read_amount(stage, "MotionDoneTimeout", &rule->timeout_s, error);
}

static size_t cycles_in(double time_s, const Arrival *arrival) {
    return (size_t)fmin(round(time_s / arrival->period_s), (double)arrival->cycles);
}

double motion_done_time(const MotionDone *rule, const Arrival *arrival) {
    if (arrival->profile_end >= arrival->cycles)
        return NAN;
    if (!rule->windowed)
        return (double)arrival->profile_end * arrival->period_s;
    size_t span = max_size(1, cycles_in(rule->mean_period_s, arrival));
    size_t needed = cycles_in(rule->checking_time_s, arrival), inside = 0;
    size_t last = arrival->profile_end + cycles_in(rule->timeout_s, arrival);
    double error_sum = 0;
    for (size_t k = 0; k <= last && k < arrival->cycles; k++) {
        error_sum += arrival->error[k] - (k >= span ? arrival->error[k - span] : 0);
        if (k < arrival->profile_end)
            continue;
        double travel = arrival->position[k] - arrival->position[k >= span ? k - span : 0];
        bool calm = fabs(error_sum) < rule->position_threshold * (double)span &&
                    fabs(travel) < rule->velocity_threshold * (double)span * arrival->period_s;
        inside = calm ? inside + 1 : 0;
        if (inside > needed)
            return (double)k * arrival->period_s;
    }
    return NAN;
}
