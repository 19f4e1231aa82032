#include "engine/replay/replay.h"

#include "base/numeric.h"
#include "base/random.h"
#include "engine/replay/rounding.h"

enum {
    FEWEST_ROWS = 32,      // several times the unknowns of the state
    HEAD_ROWS = 1024,      // in which the state is looked for first
    LONG_CYCLES = 1 << 16, // the most that one fit takes in
};
// Of the corrector's own signal: above double-precision arithmetic, below any rival equation.
static const double ARITHMETIC = 1e-8;
// The tolerance is this many times the expected effect of rounding, but no more than COARSEST.
static const double ROUNDING_MARGIN = 5, COARSEST = 1e-2;

static size_t long_rows(const Evidence *evidence) {
    return max_size(4 * HEAD_ROWS, LONG_CYCLES / evidence->divisor);
}

// An excitation, or the setpoint in a position output, would hide an error in a small correction.
static double own_signal_rms(const Evidence *evidence, const Corrector *corrector) {
    const Recording *in = &evidence->inputs;
    const double *carried = corrector->law->drive == DRIVE_POSITION ? in->setpoint : in->excitation;
    double recorded = array_rms(evidence->output, evidence->rows), sum = 0;
    if (!carried)
        return recorded;
    for (size_t i = 0; i < evidence->rows; i++)
        sum += square(evidence->output[i] - carried[i * evidence->divisor]);
    return clamp(sqrt(sum / (double)evidence->rows), 1e-4 * recorded, recorded);
}

static void play_all(Replay *replay) {
    replay->residual_rms = trial_play(&replay->evidence, &replay->trial, replay->output, NULL);
}

static Trial fit_head(const Replay *replay, const Corrector *corrector, size_t rows) {
    Evidence head = evidence_window(&replay->evidence, 0, rows);
    return trial_fit(&head, corrector, NULL, 1e-4 * ARITHMETIC * replay->signal_rms);
}

// Keeps the state of the longest start that matches, so that the residual shows where the
// recording departs. When no start matches, the state is the best for all of it.
static void refit_state(Replay *replay) {
    Corrector corrector = replay->trial.corrector;
    size_t most = min_size(replay->evidence.rows, long_rows(&replay->evidence));
    size_t rows = FEWEST_ROWS, matched = 0;
    for (; matched < most; rows *= 4) {
        Trial trial = fit_head(replay, &corrector, min_size(rows, most));
        if (trial.residual_rms > replay->tolerance_rms)
            break;
        replay->trial = trial;
        matched = rows;
    }
    if (!matched || replay->evidence.divisor > 1)
        replay->trial = fit_head(replay, &corrector, most);
    play_all(replay);
}

static size_t first_departure(const Replay *replay) {
    size_t row = 0, rows = replay->evidence.rows;
    if (replay_matches(replay))
        return rows;
    double beyond = fmin(10 * replay->tolerance_rms, replay->residual_rms);
    while (row + 1 < rows && fabs(replay->output[row] - replay->evidence.output[row]) < beyond)
        row++;
    return row;
}

static void finish(Replay *replay) {
    if (!replay_matches(replay))
        refit_state(replay);
    replay->departure = first_departure(replay);
}

static const double *dithered(Arena *arena, const double *signal, size_t count, double step,
                              Random *random) {
    if (!signal)
        return NULL;
    double *copy = arena_copy(arena, signal, count, sizeof *signal);
    for (size_t k = 0; k < count; k++)
        if (fabs(copy[k]) > step) // zeros and signs switch friction and dead bands
            copy[k] += random_uniform(random, -step / 2, step / 2);
    return copy;
}

// Measured by replaying with noise of the file's last digit added to each input.
static double rounding_rms(const Replay *replay, const Axis *axis) {
    Arena scratch = {0};
    Random *random = random_new(&scratch, 0);
    Rounding rounding = rounding_of(axis);
    Evidence noisy = replay->evidence;
    Recording *in = &noisy.inputs;
    size_t n = in->cycles;
    double position_step = rounding_step(rounding, in->setpoint, n);
    double error_step = fmax(rounding_step(rounding, in->error, n),
                             axis->signal[ROLE_ERROR] ? 0 : 2 * position_step);
    const double **inputs[] = {&in->velocity, &in->acceleration, &in->jerk, &in->excitation};
    for (size_t i = 0; i < COUNT_OF(inputs); i++)
        *inputs[i] =
            dithered(&scratch, *inputs[i], n, rounding_step(rounding, *inputs[i], n), random);
    // An error that is a difference of rounded positions is as uncertain where it is 0.
    double *error = arena_copy(&scratch, in->error, n, sizeof *error);
    for (size_t k = 0; k < n; k++)
        if (!axis->signal[ROLE_ERROR] || fabs(error[k]) > error_step)
            error[k] += random_uniform(random, -error_step / 2, error_step / 2);
    in->error = error;
    // An error on the edge of a dead band would be switched by the noise, not just rounded.
    Trial smooth = replay->trial;
    corrector_set(&smooth.corrector, "DeadBandThreshold", 0);
    corrector_set(&smooth.corrector, "DZMIN", 0);
    double *clean = NEW(&scratch, double, noisy.rows);
    trial_play(&replay->evidence, &smooth, clean, NULL);
    noisy.output = clean;
    double effect = trial_play(&noisy, &smooth, NEW(&scratch, double, noisy.rows), NULL);
    arena_free(&scratch);
    return effect + rounding_step(rounding, replay->evidence.output, noisy.rows) / 2;
}

static Evidence inferred_evidence(Arena *arena, Evidence evidence, Rates rates, TargetGuess target,
                                  double period_s) {
    evidence_infer_rates(arena, &evidence, rates, period_s);
    evidence_infer_target(arena, &evidence, target);
    return evidence;
}

Trial replay_fit_gains(const Replay *replay) {
    const Evidence *evidence = &replay->evidence;
    const double *error = evidence->inputs.error;
    size_t rows = long_rows(evidence), busiest = 0;
    for (size_t k = 0; k < evidence->inputs.cycles; k++)
        if (fabs(error[k]) > fabs(error[busiest]))
            busiest = k;
    busiest /= evidence->divisor;
    Evidence busy = evidence_window(evidence, busiest - min_size(busiest, rows / 2), rows);
    const Corrector *corrector = &replay->trial.corrector;
    return trial_fit(&busy, corrector, corrector->law->gains, replay->tolerance_rms);
}

// What another inference leaves with the best gains, since wrong ones could favour a wrong
// inference. INFINITY when it does not change the output at all.
static double residual_with(const Replay *replay, const Evidence *gathered, Rates rates,
                            TargetGuess target) {
    Arena scratch = {0};
    Replay other = *replay;
    other.evidence =
        inferred_evidence(&scratch, *gathered, rates, target, replay->trial.corrector.period_s);
    other.output = NEW(&scratch, double, gathered->rows);
    play_all(&other);
    double residual = other.residual_rms == replay->residual_rms
                          ? INFINITY
                          : replay_fit_gains(&other).residual_rms;
    arena_free(&scratch);
    return residual;
}

// Tries the other ways to infer what was not gathered, and notes whether the choice matters.
static void choose_inference(Arena *arena, Replay *replay, const Evidence *gathered) {
    Rates rates = RATES_PROFILER;
    TargetGuess target = TARGET_NEXT_REST;
    double least = INFINITY;
    for (int i = 1; i < RATES_COUNT + TARGET_COUNT - 1; i++) {
        Rates other_rates = i < RATES_COUNT ? (Rates)i : rates;
        TargetGuess other_target = i < RATES_COUNT ? target : (TargetGuess)(i - RATES_COUNT + 1);
        double residual = residual_with(replay, gathered, other_rates, other_target);
        if (isinf(residual))
            continue;
        if (!replay->inferred)
            least = replay_fit_gains(replay).residual_rms;
        replay->inferred = true;
        if (residual < least) {
            least = residual;
            rates = other_rates;
            target = other_target;
        }
    }
    if (rates == RATES_PROFILER && target == TARGET_NEXT_REST)
        return;
    Corrector corrector = replay->trial.corrector;
    replay->evidence = inferred_evidence(arena, *gathered, rates, target, corrector.period_s);
    replay->trial = fit_head(replay, &corrector, HEAD_ROWS);
    play_all(replay);
}

static bool can_replay(const Corrector *corrector, const Axis *axis, Error *error) {
    const double *const *signal = axis->signal;
    if (!signal[ROLE_OUTPUT] ||
        !(signal[ROLE_ERROR] || (signal[ROLE_SETPOINT] && signal[ROLE_POSITION])))
        return REFUSE(error, "signals-missing",
                      "a replay of the output needs CorrectorOutput with FollowingError, or with "
                      "SetpointPosition and CurrentPosition: gather those");
    if (axis->rows < FEWEST_ROWS)
        return REFUSE(error, "capture-too-short",
                      "the capture has too few rows (%zu) to tell the corrector from its unknown "
                      "starting state: gather %d at the very least, and better a few thousand",
                      axis->rows, FEWEST_ROWS);
    if (!evidence_divisor(axis, corrector->period_s))
        return FAIL(error,
                    "rows %g s apart are not a whole number of servo cycles of %g s: check "
                    "--period and CorrectorISRPeriod",
                    axis->period_s, corrector->period_s);
    return true;
}

bool replay_output(Arena *arena, const Corrector *corrector, const Axis *axis, Replay *replay,
                   Error *error) {
    if (!can_replay(corrector, axis, error))
        return false;
    Evidence gathered = evidence_of(arena, axis, evidence_divisor(axis, corrector->period_s));
    bool moves = evidence_setpoint_moves(&gathered);
    *replay = (Replay){.evidence = gathered,
                       .trial.corrector = *corrector,
                       .output = NEW(arena, double, gathered.rows),
                       .recorded_rms = array_rms(gathered.output, gathered.rows),
                       .signal_rms = own_signal_rms(&gathered, corrector)};
    if (moves)
        replay->evidence = inferred_evidence(arena, gathered, RATES_PROFILER, TARGET_NEXT_REST,
                                             corrector->period_s);
    replay->tolerance_rms = ARITHMETIC * replay->signal_rms;
    replay->trial = fit_head(replay, corrector, HEAD_ROWS);
    play_all(replay);
    if (!replay_matches(replay)) {
        double rounding = ROUNDING_MARGIN * rounding_rms(replay, axis);
        replay->tolerance_rms =
            clamp(rounding, replay->tolerance_rms, COARSEST * replay->signal_rms);
        replay->coarse = !replay_matches(replay) && replay->residual_rms <= rounding;
    }
    if (!replay_matches(replay) && moves)
        choose_inference(arena, replay, &gathered);
    finish(replay);
    return true;
}

Replay replay_again(Arena *arena, const Replay *replay, const Corrector *corrector) {
    Replay again = *replay;
    again.output = NEW(arena, double, replay->evidence.rows);
    again.trial = fit_head(&again, corrector, HEAD_ROWS);
    play_all(&again);
    finish(&again);
    return again;
}

// True when `rival` fails on some stretch of the capture, whatever state it starts that one in.
// The stretch tried is the one where it differs most from the matching replay.
static bool is_excluded(const Replay *replay, const Corrector *rival, double *scratch) {
    const Evidence *evidence = &replay->evidence;
    Trial trial = replay->trial;
    trial.corrector = *rival;
    if (trial_play(evidence, &trial, scratch, NULL) <= replay->tolerance_rms)
        return false;
    size_t worst = 0;
    for (size_t i = 0; i < evidence->rows; i++)
        if (fabs(scratch[i] - evidence->output[i]) > fabs(scratch[worst] - evidence->output[worst]))
            worst = i;
    Evidence stretch = evidence_window(evidence, worst - min_size(worst, HEAD_ROWS), 2 * HEAD_ROWS);
    return trial_fit(&stretch, rival, NULL, replay->tolerance_rms).residual_rms >
           2 * replay->tolerance_rms;
}

// A law is at work when the recording would show a tenth more of each of its gains.
static bool is_at_work(const Replay *replay, double *scratch) {
    Corrector stronger = replay->trial.corrector;
    for (const char *const *key = stronger.law->gains; *key; key++)
        corrector_set(&stronger, *key, 1.1 * corrector_value(&stronger, *key));
    return array_peak(replay->evidence.inputs.error, replay->evidence.inputs.cycles) > 0 &&
           is_excluded(replay, &stronger, scratch);
}

Confirmation replay_confirmation(const Replay *replay) {
    if (!replay_matches(replay))
        return (Confirmation){0};
    Arena arena = {0};
    double *scratch = NEW(&arena, double, replay->evidence.rows);
    Confirmation confirmation = {.law = is_at_work(replay, scratch)};
    for (unsigned bit = 1; confirmation.law && bit < CONVENTIONS_ALL; bit *= 2) {
        Corrector rival = replay->trial.corrector;
        rival.conventions = conventions_switched(rival.conventions, bit);
        if (rival.law->rivals & bit && is_excluded(replay, &rival, scratch))
            confirmation.excluded |= bit;
    }
    arena_free(&arena);
    return confirmation;
}
