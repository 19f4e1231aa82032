#include "configure/capture_plan.h"

#include "base/numeric.h"
#include "base/words.h"

// Features 12.2: the excitation runs under no other.
#define EXCITABLE "PIDFFAcceleration|PIDFFVelocity|PIDDualFFVoltage"

// The usual travel is the least of these. It is far beyond the micrometres in which bearings stick.
static const double SHARE_OF_RANGE = 0.05, SECONDS_AT_FULL_SPEED = 0.1, MOST_UNITS = 5;
// A step may err by twice what was foreseen, and long noise peaks at up to three times the peak of
// a short step. Even on top of what the moves left, that is about half the fatal error.
static const double MOVE_SHARE_OF_FATAL = 0.25, NOISE_SHARE_OF_MOVE = 0.4;
// The forms differ by 3 % or more in the width or the place of a notch at a tenth of the servo rate
// and as wide, which even six digits show. By the small-gain theorem, a change of 5 % cannot upset
// a loop whose |T| peaks under 20.
static const double PROBE_SHARE_OF_RATE = 0.1, PROBE_GAIN = 0.95;
static const double CALLS_S = 2; // allowed for all calls that move nothing

double probe_most_phase_deg(const Notch *probe) {
    return asin((1 - probe->gain) / (1 + probe->gain)) * 180 / PI;
}

static bool positive(Stage *stage, const char *key, double *number, Error *error) {
    return stage_require(stage, key, number, error) &&
           (*number > 0 || FAIL(error, "%s: %s must be above 0 for a capture, not %g",
                                stage_where(stage, key), key, *number));
}

static bool choose_travel(Stage *stage, const Profile *fastest, CapturePlan *plan, Error *error) {
    double range =
        stage_number(stage, "MaximumTargetPosition") - stage_number(stage, "MinimumTargetPosition");
    if (isnan(plan->travel) && !(range > 0))
        return FAIL(error,
                    "the stage's travel is not known: give --travel, or MinimumTargetPosition "
                    "and MaximumTargetPosition");
    if (isnan(plan->travel))
        plan->travel = round_to_digits(
            fmin(fmin(SHARE_OF_RANGE * range, SECONDS_AT_FULL_SPEED * fastest->velocity),
                 MOST_UNITS),
            2);
    plan->move_error =
        round_to_digits(fmin(MOVE_SHARE_OF_FATAL * plan->fatal_error, plan->travel / 10), 3);
    plan->noise_error = round_to_digits(NOISE_SHARE_OF_MOVE * plan->move_error, 3);
    plan->margin = 2 * plan->move_error;
    return !(plan->travel + plan->margin > range) ||
           FAIL(error,
                "--travel %g does not fit into the stage's %g, with %g to spare behind the start",
                plan->travel, range, plan->margin);
}

// Long, short and slow moves tell inertia, drag and friction apart.
static void choose_moves(const Profile *fastest, CapturePlan *plan) {
    static const CaptureMove SHARES[CAPTURE_MOVES] = {
        {1, 1, 1}, {0.25, 0.5, 0.6}, {0.75, 0.4, 0.4}};
    static const double CRUISE_S = 0.15, RAMP_S = 0.08;
    double distance = plan->travel - plan->margin;
    double velocity = fmin(distance / CRUISE_S, fastest->velocity / 2);
    double acceleration = fmin(velocity / RAMP_S, fastest->acceleration / 2);
    for (size_t i = 0; i < CAPTURE_MOVES; i++)
        plan->moves[i] = (CaptureMove){round_to_digits(SHARES[i].distance * distance, 10),
                                       round_to_digits(SHARES[i].velocity * velocity, 3),
                                       round_to_digits(SHARES[i].acceleration * acceleration, 3)};
}

// A step scales distance, velocity and acceleration alike, so it lasts as long as the whole move.
static double there_and_back_s(Profile profile, const CapturePlan *plan, size_t index) {
    profile.velocity = plan->moves[index].velocity;
    profile.acceleration = plan->moves[index].acceleration;
    return 2 * (profile_plan(&profile, plan->moves[index].distance).duration_s + plan->dwell_s);
}

static double doubling_steps(double first, double last) {
    return 1 + fmax(0, ceil(log2(last / first)));
}

static bool add_up_time(const Profile *profile, CapturePlan *plan, Error *error) {
    double moves_s = plan->dwell_s, noise_s = plan->noise_s + 2 * plan->idle_s;
    for (size_t i = 0; i < CAPTURE_MOVES; i++)
        moves_s += there_and_back_s(*profile, plan, i);
    double most_s = CAPTURE_MOST_ROWS * plan->period_s;
    if (fmax(moves_s, noise_s) + plan->idle_s > most_s)
        return FAIL(error,
                    "the %s would take %.3g s, and a gathering holds %.3g s: give a smaller --%s",
                    moves_s > noise_s ? "moves" : "noise", fmax(moves_s, noise_s) + plan->idle_s,
                    most_s, moves_s > noise_s ? "travel" : "seconds");
    double steps_s = doubling_steps(plan->move_error, plan->moves[0].distance) *
                         there_and_back_s(*profile, plan, 0) +
                     doubling_steps(plan->first_amplitude, plan->amplitude) * plan->step_s;
    double probe_s = plan->dwell_s + there_and_back_s(*profile, plan, 1);
    plan->duration_s = ceil((1 + CAPTURE_MOST_WAITS) * plan->step_s + steps_s + moves_s + noise_s +
                            probe_s + CALLS_S);
    return true;
}

bool capture_plan(Stage *stage, const CapturePlan *wanted, CapturePlan *plan, Error *error) {
    const char *type = stage_text(stage, "CorrectorType");
    if (!type)
        return FAIL(error, "the stage is not known: give --config PATH");
    if (!word_matches(EXCITABLE, type))
        return FAIL(
            error,
            "%s: an XPS excites no stage under CorrectorType %s. Gather some moves or measure "
            "a frequency response, and give that to tune",
            stage_where(stage, "CorrectorType"), type);
    *plan = (CapturePlan){.law = law_find(type),
                          .travel = wanted->travel,
                          .output_share = 0.8,
                          .dwell_s = 0.25,
                          .noise_s = wanted->noise_s,
                          .idle_s = 0.5,
                          .step_s = 0.5,
                          .first_amplitude = wanted->amplitude / 64,
                          .amplitude = wanted->amplitude};
    Profile fastest = {.kind = PROFILE_SGAMMA};
    if (!servo_period(stage, &plan->period_s, error) ||
        !positive(stage, plan->law->limit_key, &plan->output_limit, error) ||
        !positive(stage, "FatalFollowingError", &plan->fatal_error, error) ||
        !positive(stage, "MaximumVelocity", &fastest.velocity, error) ||
        !positive(stage, "MaximumAcceleration", &fastest.acceleration, error) ||
        !profile_from_stage(stage, &fastest, error) || !choose_travel(stage, &fastest, plan, error))
        return false;
    double probe_hz = round_to_digits(PROBE_SHARE_OF_RATE / plan->period_s, 2);
    plan->probe = (Notch){probe_hz, probe_hz, PROBE_GAIN};
    plan->noise_hz = fmin(2000, round_to_digits(0.25 / plan->period_s, 2));
    choose_moves(&fastest, plan);
    return add_up_time(&fastest, plan, error);
}
