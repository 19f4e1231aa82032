#include "tune/move_trial.h"

#include "base/numeric.h"

static const double SHARE_OF_TRAVEL = 0.25, LONGEST_MOVE_S = 0.6, LONGEST_ASKED_S = 30;
static const double SETTLE_S = 0.4;
static const double SHORT_SHARE = 0.01, SHORT_SETTLE_S = 0.03;
static const double WINDOW_STEPS = 10; // of the encoder

// Long enough to reach the stage's full speed and cruise a little, as far as travel and time allow.
static double typical_distance(Stage *stage, const Profile *profile) {
    double travel = stage_number_or(stage, "MaximumTargetPosition", NAN) -
                    stage_number_or(stage, "MinimumTargetPosition", NAN);
    double distance = 1.5 * profile->velocity *
                      (profile->velocity / profile->acceleration + profile->longest_jerk_s);
    if (travel > 0)
        distance = fmin(distance, SHARE_OF_TRAVEL * travel);
    for (int i = 0; i < 20 && profile_plan(profile, distance).duration_s >
                                  LONGEST_MOVE_S + 4 * profile->longest_jerk_s;
         i++)
        distance /= 2;
    return round_to_digits(distance, 1);
}

static double usual_window(Stage *stage, const Plant *plant, double distance) {
    MotionDone rule;
    Error ignored;
    if (motion_done_from_stage(stage, &rule, &ignored) && rule.windowed)
        return rule.position_threshold;
    double noise = fmax(WINDOW_STEPS * plant->encoder_step, 6 * plant->sensor_noise_rms);
    return noise > 0 ? round_to_digits(noise, 2) : 1e-5 * fabs(distance);
}

// Whatever the tuning, the motion needs the force that the rigid body takes, and its spring.
static bool exceeds_drive(const Setpoints *setpoints, const Plant *plant, double limit) {
    static const double HEADROOM = 0.8;
    for (size_t k = 0; k < setpoints->cycles; k++) {
        double x = setpoints->position[k], v = setpoints->velocity[k];
        double linear =
            plant->body == BODY_STIFF
                ? x
                : setpoints->acceleration[k] + plant->drag_per_s * v + plant->stiffness_per_s2 * x;
        if (fabs(linear / plant->gain + plant->coulomb * sign_of(v) + plant->offset) >
            HEADROOM * limit)
            return true;
    }
    return false;
}

// A move that nobody asked for is shortened until the drive can make it.
static bool sample_move(Arena *arena, const Corrector *corrector, const Plant *plant, bool asked,
                        TestMove *move, Error *error) {
    enum { MOST_SHORTENINGS = 12 };
    Sampling sampling = {corrector->period_s, 0.002, 0};
    for (int i = 0;; i++) {
        if (!setpoints_of_move(arena, &move->profile, move->distance, sampling, &move->setpoints,
                               error))
            return false;
        move->exceeds_drive = exceeds_drive(&move->setpoints, plant, corrector->limit);
        if (!move->exceeds_drive || asked || i == MOST_SHORTENINGS)
            return setpoints_of_move(arena, &move->profile, SHORT_SHARE * move->distance, sampling,
                                     &move->short_move, error);
        move->distance = round_to_digits(move->distance / 3, 1);
    }
}

bool test_move_plan(Arena *arena, Stage *stage, const Corrector *corrector, const Plant *plant,
                    double distance, double window, TestMove *move, Error *error) {
    const char *fatal_key = corrector->law->fatal_error_key;
    *move = (TestMove){.profile.kind = usual_profile(stage), .settle_s = SETTLE_S};
    if (!profile_from_stage(stage, &move->profile, error))
        return false;
    move->distance = isnan(distance) ? typical_distance(stage, &move->profile) : distance;
    move->window = isnan(window) ? usual_window(stage, plant, move->distance) : window;
    move->fatal_error =
        fmax(stage_number_or(stage, fatal_key ? fatal_key : "FatalFollowingError", NAN), 0);
    if (!(move->distance != 0 &&
          profile_plan(&move->profile, move->distance).duration_s <= LONGEST_ASKED_S))
        return FAIL(error, "a test move must not be 0, nor last over %g s: give another --move",
                    LONGEST_ASKED_S);
    return sample_move(arena, corrector, plant, !isnan(distance), move, error);
}

static void add_run(MoveOutcome *outcome, const TestMove *move, const Simulation *run) {
    bool stopped = run->fatal || run->diverged;
    MoveSummary one =
        summarize_move(run->error, run->cycles, min_size(run->profile_end, run->cycles),
                       run->period_s, move->window);
    MoveSummary *all = &outcome->summary;
    all->peak = fmax(all->peak, one.peak);
    all->rms = fmax(all->rms, one.rms);
    all->settling_s = stopped || isnan(one.settling_s) || isnan(all->settling_s)
                          ? NAN
                          : fmax(all->settling_s, one.settling_s);
    outcome->output_peak = fmax(outcome->output_peak, array_peak(run->output, run->cycles));
    outcome->tail = fmax(outcome->tail, stopped ? INFINITY
                                                : array_rms(run->error + run->profile_end,
                                                            run->cycles - run->profile_end));
    outcome->fatal |= stopped;
    outcome->tripped |= stopped || run->saturated_cycles > 0;
}

MoveOutcome move_trial(Arena *arena, const TestMove *move, const PlantSet *plants,
                       const Corrector *corrector) {
    MoveOutcome outcome = {0};
    for (size_t i = 0; i < plants->count; i++) {
        Scenario scenario = {corrector, &plants->items[i].plant, &move->setpoints,
                             .settle_s = move->settle_s, .fatal_error = move->fatal_error};
        Simulation run;
        Error unreachable; // the move's length was checked
        if (!simulate(arena, &scenario, &run, &unreachable))
            return (MoveOutcome){.summary = {NAN, NAN, NAN}, .tail = INFINITY, .tripped = true};
        add_run(&outcome, move, &run);
        if (i == 0) {
            outcome.error = run.error;
            outcome.cycles = run.cycles;
        }
        scenario.setpoints = &move->short_move;
        scenario.settle_s = SHORT_SETTLE_S;
        outcome.tripped |= !simulate(arena, &scenario, &run, &unreachable) || run.fatal ||
                           run.diverged || run.saturated_cycles > 0;
    }
    return outcome;
}
