#include "engine/replay/judgement.h"

#include "base/numeric.h"
#include "engine/replay/inference.h"

enum { MOST_QUIET_ROWS = 1 << 16, FEWEST_QUIET_ROWS = 128 };
// Parts of the corrector's own signal. Single-precision arithmetic stays under the first. Beyond
// the second an approximate replay says nothing, and a standing stage is taken to be excited.
static const double NEGLIGIBLE = 1e-5, FAR_OFF = 0.3;
// An approximate replay blames a gain only if it is this far off, and the fit this much closer.
static const double LEAST_CHANGE = 0.02, LEAST_IMPROVEMENT = 3;
// It does not agree either when other gains are this much closer.
static const double DOUBTFUL_IMPROVEMENT = 1.5;

// The gains that the fit moved by more than it can be wrong.
static KeyList clear_changes(const Corrector *configured, const Trial *fitted) {
    KeyList changes = {0};
    for (const char *const *key = configured->law->gains; *key; key++) {
        int place = law_key_index(configured->law, *key);
        double change = fabs(fitted->corrector.values[place] - configured->values[place]);
        if (change > fitted->uncertainty[place] &&
            change > LEAST_CHANGE * fabs(configured->values[place]))
            changes.names[changes.count++] = *key;
    }
    return changes;
}

// In closed loop an unrecorded excitation makes a fit return the inverse of the plant, so it must
// be recognised first. The XPS excites a stage only while it stands.
static bool seems_excited(const Replay *replay) {
    const Corrector *corrector = &replay->trial.corrector;
    return !replay->evidence.inputs.excitation && corrector->law->drive != DRIVE_POSITION &&
           !evidence_setpoint_moves(&replay->evidence) &&
           replay->residual_rms > FAR_OFF * replay->signal_rms;
}

static size_t quiet_rows_of(const Replay *replay) {
    const Evidence *evidence = &replay->evidence;
    size_t quiet = 0;
    for (size_t rows = FEWEST_QUIET_ROWS; rows < min_size(evidence->rows, MOST_QUIET_ROWS);
         rows *= 2) {
        Evidence end = evidence_window(evidence, evidence->rows, rows);
        Trial trial = trial_fit(&end, &replay->trial.corrector, NULL, replay->tolerance_rms);
        if (trial.residual_rms > replay->tolerance_rms)
            break;
        // An output that hardly varies would match under any gains.
        if (array_deviation(end.output, rows) > replay->tolerance_rms / NEGLIGIBLE)
            quiet = rows;
    }
    return quiet;
}

static void judge_match(Judgement *judgement, ReplayOutcome outcome) {
    judgement->confirmation = replay_confirmation(&judgement->best);
    judgement->fitted = replay_fit_gains(&judgement->best);
    judgement->fitted.corrector = judgement->best.trial.corrector;
    judgement->changes =
        explanation_changes(&judgement->replay.trial.corrector, &judgement->fitted.corrector);
    bool idle = outcome == OUTCOME_MATCH && !judgement->confirmation.law;
    judgement->outcome = idle ? OUTCOME_IDLE : outcome;
}

static void judge_by_fit(Arena *arena, const Axis *axis, Judgement *judgement) {
    const Replay *replay = &judgement->replay;
    judgement->fitted = replay_fit_gains(replay);
    judgement->best = replay_again(arena, replay, &judgement->fitted.corrector);
    double far_off = FAR_OFF * replay->signal_rms, best_rms = judgement->best.residual_rms;
    judgement->gains_known = best_rms < far_off;
    if (judgement->gains_known && LEAST_IMPROVEMENT * best_rms < replay->residual_rms)
        judgement->changes = clear_changes(&replay->trial.corrector, &judgement->fitted);
    bool in_doubt = DOUBTFUL_IMPROVEMENT * best_rms < replay->residual_rms &&
                    replay->residual_rms > LEAST_CHANGE * replay->signal_rms;
    bool exact = replay->evidence.divisor == 1 && !replay->inferred;
    if (replay->residual_rms < NEGLIGIBLE * replay->signal_rms)
        judgement->outcome = OUTCOME_CLOSE;
    else if (!exact && judgement->changes.count > 0)
        judgement->outcome = OUTCOME_DISAGREES;
    else if (exact || (replay->evidence.divisor == 1 &&
                       !inference_may_explain(replay, axis, NEGLIGIBLE * replay->signal_rms)))
        judgement->outcome = OUTCOME_UNEXPLAINED;
    else
        judgement->outcome =
            replay->residual_rms < far_off && !in_doubt ? OUTCOME_AGREES : OUTCOME_INCONCLUSIVE;
}

// A rival equation can mislead the guess at the target, so the search is made under each guess.
static bool explain(Arena *arena, Judgement *judgement) {
    const Replay *replay = &judgement->replay;
    if (explanation_search(arena, replay, &judgement->best))
        return true;
    for (TargetGuess guess = 0; replay->inferred && guess < TARGET_COUNT; guess++) {
        Replay other = *replay;
        other.evidence.inputs.target = NULL;
        evidence_infer_target(arena, &other.evidence, guess);
        other = replay_again(arena, &other, &replay->trial.corrector);
        if (other.residual_rms != replay->residual_rms &&
            explanation_search(arena, &other, &judgement->best)) {
            judgement->replay = other;
            return true;
        }
    }
    return false;
}

bool judge_output(Arena *arena, const Corrector *corrector, const Axis *axis, Judgement *judgement,
                  Error *error) {
    *judgement = (Judgement){.gains_known = true};
    const Replay *replay = &judgement->replay;
    if (!replay_output(arena, corrector, axis, &judgement->replay, error))
        return false;
    judgement->best = *replay;
    bool every_cycle = replay->evidence.divisor == 1;
    if (replay_matches(replay)) {
        judge_match(judgement, OUTCOME_MATCH);
    } else if (every_cycle && replay->coarse) {
        // Lower gains would fit better, since they pass on less of the rounding.
        judgement->fitted = replay_fit_gains(replay);
        judgement->gains_known = false;
        bool near = replay->residual_rms < FAR_OFF * replay->signal_rms;
        judgement->outcome = near ? OUTCOME_AGREES : OUTCOME_INCONCLUSIVE;
    } else if (every_cycle && explain(arena, judgement)) {
        judge_match(judgement, OUTCOME_EXPLAINED);
    } else if (seems_excited(replay)) {
        judgement->outcome = every_cycle ? OUTCOME_EXCITED : OUTCOME_INCONCLUSIVE;
        judgement->gains_known = false;
        judgement->quiet_rows = every_cycle ? quiet_rows_of(replay) : 0;
    } else {
        judge_by_fit(arena, axis, judgement);
    }
    return true;
}

bool judge_unknown_output(Arena *arena, const Corrector *corrector, const Axis *axis,
                          Judgement *judgement, Error *error) {
    Replay blank;
    if (!replay_output(arena, corrector, axis, &blank, error))
        return false;
    Trial fitted = replay_fit_gains(&blank);
    if (!judge_output(arena, &fitted.corrector, axis, judgement, error))
        return false;
    if (judgement->outcome == OUTCOME_EXPLAINED) {
        judgement->outcome = OUTCOME_MATCH;
        judgement->replay = judgement->best;
    }
    judgement->changes = explanation_changes(corrector, &judgement->fitted.corrector);
    // Only an exact match shows that there was no unrecorded excitation.
    if (!blank.evidence.inputs.excitation && !evidence_setpoint_moves(&blank.evidence) &&
        !replay_matches(&judgement->replay))
        judgement->gains_known = false;
    return true;
}

bool judgement_is_approximate(const Judgement *judgement) {
    return judgement->replay.evidence.divisor > 1 ||
           ((judgement->replay.inferred || judgement->replay.coarse) &&
            !replay_matches(&judgement->best) && judgement->outcome != OUTCOME_UNEXPLAINED);
}

bool judgement_is_negative(const Judgement *judgement) {
    ReplayOutcome outcome = judgement->outcome;
    return outcome == OUTCOME_EXPLAINED || outcome == OUTCOME_UNEXPLAINED ||
           outcome == OUTCOME_DISAGREES;
}
