#include "identify/experiment.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "base/regression.h"
#include "engine/replay/replay.h"

enum { FEWEST_ROWS = 512 };

const char *instrument_name(Instrument instrument) {
    static const char *const NAMES[] = {"excitation", "rebuilt excitation", "setpoint", "output",
                                        "table"};
    return NAMES[instrument];
}

static bool varies_beyond_rounding(const double *signal, size_t rows) {
    return signal && array_max(signal, rows) - array_min(signal, rows) >
                         1e-11 * array_peak(signal, rows) + 1e-13;
}

static void add_candidate(Experiment *experiment, Instrument kind, const double *signal) {
    if (experiment->candidate_count < COUNT_OF(experiment->candidates))
        experiment->candidates[experiment->candidate_count++] = (Candidate){kind, signal};
}

// Its acceleration has the setpoint's content without the leakage of a ramp.
static const double *second_difference(Arena *arena, const double *signal, size_t rows) {
    double *difference = NEW(arena, double, rows);
    for (size_t i = 1; i + 1 < rows; i++)
        difference[i] = signal[i + 1] - 2 * signal[i] + signal[i - 1];
    return difference;
}

static bool replay_missing_output(Arena *arena, const TestConditions *given, Experiment *experiment,
                                  Findings *findings, Error *error) {
    if (!given->corrector || experiment->divisor != 1 || !axis_error(arena, given->axis))
        return REFUSE(error, "no-output",
                      "%s has no corrector output, and it can be recomputed only from the gains "
                      "(--config) and the following error of every servo cycle. Gather "
                      "CorrectorOutput too, or name its column with --column output=NAME",
                      given->name);
    double *output = NEW(arena, double, experiment->rows);
    Axis axis = *given->axis;
    axis.signal[ROLE_OUTPUT] = output;
    Evidence evidence = evidence_of(arena, &axis, 1);
    evidence_infer_rates(arena, &evidence, RATES_PROFILER, given->period_s);
    evidence_infer_target(arena, &evidence, TARGET_NEXT_REST);
    Servo servo = servo_start(given->corrector);
    playback(&servo, &evidence.inputs, output, NULL);
    experiment->output = output;
    findings_add(findings, SEVERITY_WARNING, "output-replayed",
                 "%s has no corrector output, so it was recomputed from the configured gains. If "
                 "other gains were in force, the plant is wrong in proportion. Gather "
                 "CorrectorOutput to remove this doubt.",
                 given->name);
    return true;
}

// Under some conventions what is gathered is not what the driver got.
static bool undo_gathering(Arena *arena, const TestConditions *given, Experiment *experiment,
                           Error *error) {
    unsigned conventions = given->corrector ? given->corrector->conventions : 0;
    const double *excitation = given->axis->signal[ROLE_EXCITATION];
    if (!(conventions & CONVENTIONS_OF_GATHERING))
        return true;
    size_t late = (conventions & CONVENTION_LATE_OUTPUT) != 0;
    if (late && experiment->divisor != 1)
        return REFUSE(error, "late-output",
                      "an output that is gathered a cycle late needs a row "
                      "for every servo cycle: gather with a divisor of 1");
    double *output = NEW(arena, double, experiment->rows);
    experiment->rows -= late;
    for (size_t i = 0; i < experiment->rows; i++) {
        output[i] = experiment->output[i + late];
        if (excitation && conventions & CONVENTION_OUTPUT_WITHOUT_EXCITATION)
            output[i] =
                clamp(output[i] + excitation[i], -given->corrector->limit, given->corrector->limit);
    }
    experiment->output = output;
    return true;
}

// Gains that differ from the configured ones also leave a remainder, but one that the error and
// the setpoint explain. An excitation is what they do not explain.
static bool is_excitation(const double *remainder, const double *error,
                          const Experiment *experiment) {
    enum { TERMS = 10, MOST_ROWS = 4000 };
    static const double LEAST_UNEXPLAINED = 0.05;
    Arena scratch = {0};
    Regression *regression = regression_new(&scratch, TERMS);
    const double *s = experiment->setpoint;
    size_t stride = experiment->rows / MOST_ROWS | 1;
    double sum = 0, squares = 0;
    for (size_t i = 3; i + 2 < experiment->rows; i++) {
        sum += error[i];
        if (i % stride)
            continue;
        double row[TERMS] = {1, sum, error[i], error[i - 1], error[i - 2], error[i - 3]};
        if (experiment->moving) {
            row[6] = s[i + 1] - s[i - 1];
            row[7] = s[i + 1] - 2 * s[i] + s[i - 1];
            row[8] = s[i + 2] - 2 * s[i + 1] + 2 * s[i - 1] - s[i - 2];
            row[9] = sign_of(row[6]);
        }
        regression_add(regression, row, remainder[i]);
        squares += square(remainder[i]);
    }
    RegressionFit fit;
    bool unexplained = regression_solve(regression, &fit) &&
                       fit.residual_squares > square(LEAST_UNEXPLAINED) * squares;
    arena_free(&scratch);
    return unexplained;
}

static void warn_of_other_gains(const TestConditions *given, const Replay *replay,
                                Findings *findings) {
    static const double HARMLESS = 0.02;
    // A replay that had to infer its inputs may be off by itself.
    if (replay->evidence.divisor == 1 && !replay->inferred &&
        replay->residual_rms > HARMLESS * replay->signal_rms)
        findings_add(findings, SEVERITY_WARNING, "replay-mismatch",
                     "The configured corrector does not reproduce the output in %s (off by %.0f %% "
                     "of its own share). Other gains were in force, or the controller computes in "
                     "another way than is assumed. The plant does not depend on that, but the "
                     "margins do: run \"stagelab replay\" on this capture first.",
                     given->name, 100 * replay->residual_rms / replay->signal_rms);
}

// A thinned capture is replayed only roughly: what encoder steps do between its rows is missed.
static double least_excitation(const TestConditions *given, const Experiment *experiment) {
    double output_rms = array_deviation(experiment->output, experiment->rows);
    if (experiment->divisor == 1)
        return 1e-3 * output_rms;
    Transfer feedback;
    given->corrector->law->feedback(given->corrector, &feedback);
    return fmax(0.3 * output_rms,
                experiment->encoder_step *
                    magnitude(transfer_response(&feedback, 0.25 / given->period_s)));
}

// Before and after an excitation that was not gathered, the corrector ran alone.
static Confirmation confirmation_when_idle(Arena *arena, const TestConditions *given) {
    static const double IDLE_S = 0.2;
    Confirmation confirmation = {0};
    for (size_t end = 0; end < 2 && !confirmation.law; end++) {
        Axis stretch = *given->axis;
        stretch.rows = min_size(stretch.rows, (size_t)(IDLE_S / stretch.period_s));
        for (Role role = 0; role < ROLE_COUNT; role++)
            if (stretch.signal[role])
                stretch.signal[role] += end * (given->axis->rows - stretch.rows);
        Replay replay;
        Error ignored;
        if (stretch.rows >= FEWEST_ROWS &&
            replay_output(arena, given->corrector, &stretch, &replay, &ignored))
            confirmation = replay_confirmation(&replay);
    }
    return confirmation;
}

// Replays the capture: to confirm the law, or to rebuild an excitation that was not gathered.
// False when the capture cannot be replayed.
static bool use_replay(Arena *arena, const TestConditions *given, Experiment *experiment,
                       Findings *findings) {
    Replay replay;
    Error ignored;
    if (!given->corrector || !given->axis->signal[ROLE_OUTPUT] ||
        !replay_output(arena, given->corrector, given->axis, &replay, &ignored))
        return false;
    if (replay_matches(&replay)) {
        experiment->confirmation = replay_confirmation(&replay);
        return true;
    }
    size_t rows = experiment->rows = min_size(experiment->rows, replay.evidence.rows);
    size_t late = (given->corrector->conventions & CONVENTION_LATE_OUTPUT) != 0;
    double *remainder = NEW(arena, double, rows);
    for (size_t i = 0; i + late < min_size(rows + late, replay.evidence.rows); i++)
        remainder[i] = replay.evidence.output[i + late] - replay.output[i + late];
    if (experiment->candidate_count == 0 &&
        replay.residual_rms > least_excitation(given, experiment) &&
        is_excitation(remainder, axis_error(arena, given->axis), experiment)) {
        add_candidate(experiment, INSTRUMENT_REBUILT, remainder);
        experiment->confirmation = confirmation_when_idle(arena, given);
    } else {
        warn_of_other_gains(given, &replay, findings);
    }
    return true;
}

static bool check_time_base(const TestConditions *given, Experiment *experiment, Error *error) {
    const Axis *axis = given->axis;
    if (axis->rows < FEWEST_ROWS)
        return REFUSE(error, "too-short",
                      "%s has %zu rows, and a frequency response needs at least %d. Gather about "
                      "6 s, with a row for every servo cycle",
                      given->name, axis->rows, FEWEST_ROWS);
    experiment->divisor = (size_t)fmax(1, round(axis->period_s / given->period_s));
    if (axis->period_s < 0.999 * given->period_s)
        return FAIL(error,
                    "%s: rows are %g s apart, less than the servo period of %g s: check "
                    "CorrectorISRPeriod and --period",
                    given->name, axis->period_s, given->period_s);
    return true;
}

bool experiment_prepare(Arena *arena, const TestConditions *given, Experiment *experiment,
                        Findings *findings, Error *error) {
    const Axis *axis = given->axis;
    *experiment = (Experiment){.rows = axis->rows,
                               .row_period_s = axis->period_s,
                               .position = axis_position(arena, axis),
                               .output = axis->signal[ROLE_OUTPUT],
                               .setpoint = axis_setpoint(arena, axis),
                               .encoder_step = given->encoder_step};
    if (!check_time_base(given, experiment, error) ||
        !(experiment->output ? undo_gathering(arena, given, experiment, error)
                             : replay_missing_output(arena, given, experiment, findings, error)))
        return false;
    if (experiment->encoder_step == 0)
        experiment->encoder_step = array_grid_step(experiment->position, axis->rows);
    experiment->moving = varies_beyond_rounding(experiment->setpoint, axis->rows);
    experiment->closed_loop = given->corrector
                                  ? corrector_value(given->corrector, "ClosedLoopStatus") != 0
                                  : experiment->setpoint != NULL;
    if (varies_beyond_rounding(axis->signal[ROLE_EXCITATION], axis->rows))
        add_candidate(experiment, INSTRUMENT_EXCITATION, axis->signal[ROLE_EXCITATION]);
    bool replayed = use_replay(arena, given, experiment, findings);
    if (experiment->moving)
        add_candidate(experiment, INSTRUMENT_SETPOINT,
                      second_difference(arena, experiment->setpoint, axis->rows));
    // Without a replay, an excitation may be hidden in the output.
    if (!replayed && axis->signal[ROLE_OUTPUT] && !axis->signal[ROLE_EXCITATION] &&
        varies_beyond_rounding(experiment->output, axis->rows))
        add_candidate(experiment, INSTRUMENT_OUTPUT, NULL);
    return true;
}
