// Moves, rests, spectra and causes, on signals whose answers are known in closed form.
#include "analyze/performance.h"
#include "base/random.h"
#include "support/planted.h"
#include "support/support.h"

static const double PERIOD_S = 1e-3, ACCELERATION = 500;
static const AnalysisOptions DEFAULTS = {NAN, NAN, false};

enum { ROWS = 9000 };

typedef struct {
    double *position, *velocity, *acceleration, *error;
    size_t row; // of the next move
} Signals;

static Signals at_rest(double noise) {
    Arena *arena = test_arena();
    Signals signals = {NEW(arena, double, ROWS), NEW(arena, double, ROWS), NEW(arena, double, ROWS),
                       NEW(arena, double, ROWS), 200};
    Random *random = random_new(arena, 7);
    for (size_t i = 0; i < ROWS; i++)
        signals.error[i] = noise * random_normal(random, 1);
    return signals;
}

// A trapezoid whose phases are whole rows.
static void add_move(Signals *signals, double distance, double speed, size_t dwell_rows) {
    size_t ramp = (size_t)rint(speed / ACCELERATION / PERIOD_S),
           flat = (size_t)rint(fabs(distance) / speed / PERIOD_S);
    for (size_t k = 0, i = signals->row; i + 1 < ROWS; i++, k++) {
        double a = signals->acceleration[i] =
            copysign(ACCELERATION, distance) * (k < ramp                       ? 1
                                                : k >= flat && k < flat + ramp ? -1
                                                                               : 0);
        signals->velocity[i + 1] = k + 1 < flat + ramp ? signals->velocity[i] + a * PERIOD_S : 0;
        signals->position[i + 1] =
            signals->position[i] + PERIOD_S * (signals->velocity[i] + signals->velocity[i + 1]) / 2;
    }
    signals->row += flat + ramp + dwell_rows;
}

// Moves start at rows 200, 1900, 4550 and 6250; the first stops at row 1300.
static Signals at_two_speeds(double noise) {
    Signals signals = at_rest(noise);
    for (int i = 0; i < 4; i++)
        add_move(&signals, i % 2 ? -50 : 50, i % 2 ? 25 : 50, 600);
    return signals;
}

static Capture capture(Signals signals) {
    return capture_of(test_arena(), ROWS, PERIOD_S, signals.position, signals.error);
}

static const AxisAnalysis *analyse(Signals signals, AnalysisOptions options) {
    Capture made = capture(signals);
    return analysed(&made, NULL, options);
}

static void add_tone(Signals signals, double amplitude, double frequency_hz) {
    for (size_t i = 0; i < ROWS; i++)
        signals.error[i] += amplitude * sin(TWO_PI * frequency_hz * PERIOD_S * (double)i);
}

static void add_ripple(Signals signals, double amplitude, double period) {
    for (size_t i = 0; i < ROWS; i++)
        signals.error[i] += amplitude * sin(TWO_PI * signals.position[i] / period);
}

static const Peak *peak_of(const AxisAnalysis *axis, PeakKind kind) {
    for (size_t i = 0; i < axis->peaks.count; i++)
        if (axis->peaks.items[i].kind == kind)
            return &axis->peaks.items[i];
    check_failed(peak_kind_name(kind), __FILE__, __LINE__);
}

Test(analysis, an_error_one_row_behind_the_acceleration_is_not_taken_for_drag) {
    Signals signals = at_rest(1e-5);
    double velocity = 0;
    for (size_t i = 1; i < ROWS; i++) {
        size_t row = i % 3000;
        double acceleration = (row >= 300 && row < 500) - (row >= 1800 && row < 2000);
        velocity += (i / 3000 == 1 ? -1 : 1) * acceleration;
        signals.position[i] = signals.position[i - 1] + 1e-4 * velocity;
        signals.error[i] += (i / 3000 == 1 ? -1e-3 : 1e-3) * acceleration;
    }
    const AxisAnalysis *axis = analyse(signals, DEFAULTS);
    CHECK(diagnosis_of(axis, FAULT_ACCELERATION) && !diagnosis_of(axis, FAULT_VELOCITY));
}

Test(analysis, moves_and_phases_lie_where_the_profile_has_them) {
    Signals signals = at_two_speeds(0);
    for (size_t i = 0; i < ROWS; i++)
        signals.error[i] = signals.acceleration[i] > 0   ? 3e-3
                           : signals.acceleration[i] < 0 ? -2e-3
                                                         : 0;
    const AxisAnalysis *axis = analyse(signals, DEFAULTS);
    const Move *move = axis->motion.moves.items;
    CHECK(axis->motion.moves.count == 4 && move->start == 200 && move->stop == 1300 &&
          move->next == 1900);
    CHECK_NEAR(move[1].distance, -50, 1e-9);
    CHECK_NEAR(move[1].peak_speed, 25, 1e-6);
    const ErrorSum *phase = axis->moves[0].phase;
    CHECK_NEAR((double)phase[PHASE_CRUISE].rows, 900, 2);
    CHECK_RELATIVE(error_rms(phase[PHASE_ACCELERATION]), 3e-3, 0.02);
    CHECK_RELATIVE(error_peak(phase[PHASE_DECELERATION]), 2e-3, 1e-9);
    CHECK(error_peak(phase[PHASE_CRUISE]) == 0);
}

Test(analysis, moves_back_to_back_are_parted_and_have_no_settling_time) {
    Signals signals = at_rest(1e-5);
    for (int i = 0; i < 4; i++)
        add_move(&signals, i == 2 ? -10 : 10, 50, 0);
    const AxisAnalysis *axis = analyse(signals, DEFAULTS);
    CHECK(axis->motion.moves.count == 4 && isnan(axis->moves[0].settling_s) &&
          axis->moves[3].settling_s == 0);
    CHECK_NEAR(axis->motion.moves.items[1].distance, 10, 1e-3);
}

Test(analysis, a_setpoint_in_whole_counts_gives_the_same_moves) {
    Signals signals = at_two_speeds(1);
    for (size_t i = 0; i < ROWS; i++)
        signals.position[i] = rint(10 * signals.position[i]); // a count every other row at most
    const AxisAnalysis *axis = analyse(signals, DEFAULTS);
    CHECK(axis->motion.moves.count == 4 && axis->motion.cruises.count == 4);
    CHECK_NEAR(axis->motion.moves.items[2].distance, 500, 1);
}

Test(analysis, a_decaying_ring_gives_its_settling_time_overshoot_and_damping) {
    Signals signals = at_two_speeds(1e-6);
    for (size_t k = 0; k < 600; k++)
        signals.error[1300 + k] -= 0.01 * exp(-12e-3 * (double)k) * cos(TWO_PI * 45e-3 * (double)k);
    const AxisAnalysis *axis = analyse(signals, (AnalysisOptions){1e-3, NAN, false});
    CHECK_NEAR(axis->moves[0].settling_s, log(10) / 12, 0.5 / 45);
    CHECK_RELATIVE(axis->moves[0].overshoot, 0.01, 1e-3);
    CHECK_RELATIVE(axis->ringing.frequency_hz, 45.0, 0.02);
    CHECK_RELATIVE(axis->ringing.damping, 12 / (TWO_PI * 45), 0.1);
    CHECK(isnan(analyse(signals, (AnalysisOptions){1e-7, NAN, false})->moves[0].settling_s));
}

Test(analysis, one_move_is_summarized) {
    const double error[] = {0, 4, -3, 2, -1, 0.5, 0, 0};
    MoveSummary summary = summarize_move(error, COUNT_OF(error), 2, 0.1, 1);
    CHECK(summary.peak == 4);
    CHECK_NEAR(summary.rms, sqrt(30.25 / 8), 1e-12);
    CHECK_NEAR(summary.settling_s, 0.2, 1e-12);
    CHECK(isnan(summarize_move(error, 5, 2, 0.1, 1).settling_s));
}

Test(analysis, rest_gives_jitter_and_drift_and_noise_gives_no_peak) {
    Signals signals = at_rest(2e-5);
    for (size_t i = 0; i < ROWS; i++)
        signals.error[i] -= 1e-4 * PERIOD_S * (double)i;
    const AxisAnalysis *axis = analyse(signals, DEFAULTS);
    CHECK_RELATIVE(axis->rest.jitter_rms, 2e-5, 0.03);
    CHECK_RELATIVE(axis->rest.drift_per_s, 1e-4, 0.01);
    CHECK(axis->peaks.count == 0 && axis->diagnoses.count == 0);
    const Spectrum *spectrum = &axis->spectra.error;
    CHECK_RELATIVE(array_mean(spectrum->density, spectrum->bins), 2 * PERIOD_S * square(2e-5),
                   0.05);
}

Test(analysis, an_exposure_of_whole_periods_blurs_and_does_not_displace) {
    Signals signals = at_two_speeds(0);
    add_tone(signals, 1e-3, 25);
    const AxisAnalysis *axis = analyse(signals, (AnalysisOptions){NAN, 0.08, false});
    CHECK_NEAR(axis->scan.average_peak, 0, 1e-12);
    CHECK_RELATIVE(axis->scan.deviation_peak, 1e-3 / sqrt(2), 1e-6);
    CHECK_RELATIVE(axis->moves[0].velocity_ripple, 1e-3 * TWO_PI * 25 / sqrt(2) / 50, 0.01);
    CHECK_RELATIVE(analyse(signals, (AnalysisOptions){NAN, 0.02, false})->scan.average_peak,
                   2e-3 / PI, 0.01);
}

Test(analysis, four_kinds_of_peak_at_once_are_told_apart) {
    Signals signals = at_two_speeds(2e-5);
    add_tone(signals, 1e-4, 60);
    add_tone(signals, 1.5e-4, 137);
    add_ripple(signals, 2e-4, 3);
    add_ripple(signals, 1e-4, 0.2);
    const AxisAnalysis *axis = analyse(signals, DEFAULTS);
    CHECK(axis->peaks.count == 4);
    CHECK_RELATIVE(peak_of(axis, PEAK_MAINS)->rms, 1e-4 / sqrt(2), 0.05);
    CHECK_RELATIVE(peak_of(axis, PEAK_RESONANCE)->frequency_hz, 137.0, 1e-3);
    CHECK_RELATIVE(peak_of(axis, PEAK_COGGING)->period, 3.0, 0.01);
    CHECK_RELATIVE(peak_of(axis, PEAK_COGGING)->rms, 2e-4 / sqrt(2), 0.05);
    CHECK_RELATIVE(peak_of(axis, PEAK_INTERPOLATION)->period, 0.2, 0.01);
}

Test(analysis, one_speed_and_no_rest_leave_a_ripple_unresolved_unless_the_pitch_is_known) {
    Signals signals = at_rest(1e-5);
    for (size_t i = 0; i < ROWS; i++)
        signals.position[i] = 10 * PERIOD_S * (double)i;
    add_ripple(signals, 2e-4, 2);
    Capture scan = capture(signals);
    CHECK(diagnosis_of(analysed(&scan, NULL, DEFAULTS), FAULT_RIPPLE));
    Stage stage = {.arena = test_arena()};
    stage_set(&stage, "MagneticTrackPeriod", "4");
    CHECK_RELATIVE(peak_of(analysed(&scan, &stage, DEFAULTS), PEAK_COGGING)->period, 2.0, 0.01);
}

Test(analysis, a_peak_is_a_possible_alias_only_between_thinned_rows) {
    Signals signals = at_rest(1e-5);
    add_tone(signals, 1e-4, 870);
    Capture made = capture(signals);
    CHECK_CONTAINS(diagnosis_of(analysed(&made, NULL, DEFAULTS), FAULT_ALIAS)->evidence,
                   "870 or 1130 Hz");
    Stage stage = {.arena = test_arena()};
    stage_set_number(&stage, "CorrectorISRPeriod", PERIOD_S);
    CHECK(!diagnosis_of(analysed(&made, &stage, DEFAULTS), FAULT_ALIAS));
}

Test(analysis, each_term_gets_its_coefficient_and_no_other_is_blamed) {
    for (Term term = 0; term < TERM_JERK; term++) {
        Signals signals = at_two_speeds(2e-5);
        double size = (double[]){2e-6, 1e-4, 1e-3}[term];
        for (size_t i = 0; i < ROWS; i++)
            signals.error[i] += size * (double[]){signals.acceleration[i], signals.velocity[i],
                                                  sign_of(signals.velocity[i])}[term];
        const AxisAnalysis *axis = analyse(signals, DEFAULTS);
        CHECK(axis->diagnoses.count == 1 && axis->diagnoses.items[0].fault == (Fault)term);
        CHECK_RELATIVE(axis->tracking.term[term].coefficient, size, 0.03);
        CHECK(axis->diagnoses.items[0].share > 0.95);
    }
}

Test(analysis, a_wandering_error_is_blamed_on_nothing) {
    Signals signals = at_two_speeds(2e-5);
    for (size_t i = 1; i < ROWS; i++)
        signals.error[i] += 0.999 * signals.error[i - 1];
    CHECK(analyse(signals, DEFAULTS)->diagnoses.count == 0);
}

Test(analysis, play_in_an_open_loop_is_measured) {
    Signals signals = at_two_speeds(2e-5);
    double load = 0;
    for (size_t i = 0; i < ROWS; i++) {
        load = clamp(load, signals.position[i] - 0.005, signals.position[i] + 0.005);
        signals.error[i] += signals.position[i] - load;
    }
    const AxisAnalysis *axis = analyse(signals, DEFAULTS);
    CHECK(axis->diagnoses.count == 1);
    CHECK_CONTAINS(diagnosis_of(axis, FAULT_BACKLASH)->evidence, "Backlash of 0.01 ");
}

Test(analysis, without_a_time_base_position_still_tells) {
    Signals signals = at_two_speeds(2e-5);
    add_ripple(signals, 2e-4, 3);
    Capture made = capture_of(test_arena(), ROWS, 0, signals.position, signals.error);
    const AxisAnalysis *axis = analysed(&made, NULL, DEFAULTS);
    CHECK(axis->motion.moves.count == 4 && isnan(axis->moves[0].settling_s) &&
          isnan(axis->rest.drift_per_s));
    CHECK_RELATIVE(peak_of(axis, PEAK_COGGING)->period, 3.0, 0.01);
    CHECK(isnan(peak_of(axis, PEAK_COGGING)->frequency_hz));
}

Test(analysis, a_lag_along_a_circle_is_no_contour_error) {
    Capture made = {.name = "circle", .rows = ROWS, .period_s = PERIOD_S};
    for (int k = 0; k < 2; k++) {
        Signals signals = at_rest(0);
        for (size_t i = 0; i < ROWS; i++) {
            double angle = PI * PERIOD_S * (double)i + k * PI / 2;
            signals.position[i] = 10 * cos(angle);
            signals.error[i] = signals.position[i] - 9.99 * cos(angle - 0.01);
        }
        Axis axis = capture(signals).axes.items[0];
        axis.name = k ? "XY.Y" : "XY.X";
        LIST_PUSH(test_arena(), &made.axes, axis);
    }
    Analysis analysis;
    Error error;
    CHECK_OK(analyze_capture(test_arena(), &made, NULL, DEFAULTS, &analysis, &error), error);
    CHECK(analysis.paths.count == 1 && diagnosis_of(analysis.axes, FAULT_VELOCITY));
    CHECK_RELATIVE(analysis.paths.items[0].contour_rms, 0.01, 0.002);
    made.rows = 2;
    CHECK(!analyze_capture(test_arena(), &made, NULL, DEFAULTS, &analysis, &error) &&
          error.kind == ERROR_NO_ANSWER);
}

// For x[k] = f x[k-1] + noise and a delay of d rows, the index is 1 - f^(2d).
Test(analysis, the_variance_index_and_the_integrals_have_their_closed_forms) {
    Signals signals = at_rest(1);
    for (size_t i = 1; i < ROWS; i++)
        signals.error[i] += 0.8 * signals.error[i - 1];
    const AxisAnalysis *axis = analyse(signals, DEFAULTS);
    CHECK_NEAR(performance_of(axis, "", 1).score[SCORE_VARIANCE_INDEX], 1 - pow(0.8, 2), 0.02);
    CHECK_NEAR(performance_of(axis, "", 3).score[SCORE_VARIANCE_INDEX], 1 - pow(0.8, 6), 0.03);
    Spans few = {.items = &(Span){0, 100}, .count = 1};
    CHECK(isnan(minimum_variance_index(signals.error, &few, 1)));
    for (size_t i = 0; i < ROWS; i++)
        signals.error[i] = -2;
    Performance run = performance_of(analyse(signals, DEFAULTS), "", 1);
    CHECK_RELATIVE(run.score[SCORE_IAE], 2.0 * 9, 1e-9);
    CHECK_RELATIVE(run.score[SCORE_ITAE], 9.0 * 9, 1e-3);
}

Test(analysis, odd_captures_are_analysed_without_a_fault_of_memory) {
    Random *random = random_new(test_arena(), 3);
    for (int round = 0; round < 300; round++) {
        size_t rows = 3 + random_index(random, round % 10 ? 40 : 700);
        Capture made = capture_of(
            test_arena(), rows, round % 4 ? random_log_uniform(random, 1e-9, 1e6) : 0, NULL, NULL);
        for (Role role = ROLE_SETPOINT; role <= ROLE_SETPOINT_ACCELERATION; role++) {
            double *x = NEW(test_arena(), double, rows),
                   size = random_log_uniform(random, 1e-30, 1e28), speed = 0;
            size_t hold = 1 + random_index(random, rows);
            for (size_t i = 1; i < rows; i++) {
                speed = i % hold ? speed : size * ((double)random_index(random, 3) - 1);
                x[i] = (round % 3 ? x[i - 1] : 0) + speed;
            }
            bool wanted =
                role == (round % 2 ? ROLE_ERROR : ROLE_POSITION) || random_index(random, 2);
            made.axes.items[0].signal[role] = wanted ? x : NULL;
        }
        CHECK(analysed(&made, NULL, (AnalysisOptions){NAN, 2 * made.period_s, false})->trace.rows ==
              rows);
    }
}
