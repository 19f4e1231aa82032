#include "engine/replay/inference.h"

#include "base/numeric.h"

// An inferred rate reaches EDGE_ROWS beyond a move: three differences over a tick of the profiler.
enum { EDGE_ROWS = 16, FEWEST_REST_ROWS = 128, MOST_REST_ROWS = 4096 };
// The truth need not lie among the inferences, but it lies near them.
static const double SPREADS = 3;

// On the start of the longest rest, where nothing is inferred; 0 when there is none.
static double residual_at_rest(const Replay *replay) {
    const Evidence *evidence = &replay->evidence;
    const double *setpoint =
        evidence->inputs.setpoint ? evidence->inputs.setpoint : evidence->inputs.velocity;
    size_t first = 0, longest = 0;
    for (size_t k = 1, from = 0; setpoint && k < evidence->rows; k++) {
        from = setpoint[k] == setpoint[from] ? from : k;
        if (k - from > longest &&
            value_or_zero(evidence->inputs.velocity, from + (k - from) / 2) == 0) {
            first = from;
            longest = k - from;
        }
    }
    if (longest < FEWEST_REST_ROWS + 2 * EDGE_ROWS)
        return 0;
    Evidence rest = evidence_window(evidence, first + EDGE_ROWS,
                                    min_size(longest - 2 * EDGE_ROWS, MOST_REST_ROWS));
    return trial_fit(&rest, &replay->trial.corrector, NULL, replay->tolerance_rms).residual_rms;
}

static double spread_of_inferences(const Replay *replay, const Axis *axis) {
    double spread = 0;
    for (Rates rates = 0; rates < RATES_COUNT; rates++) {
        Arena scratch = {0};
        Evidence other = evidence_of(&scratch, axis, 1);
        evidence_infer_rates(&scratch, &other, rates, replay->trial.corrector.period_s);
        evidence_infer_target(&scratch, &other, (TargetGuess)((int)rates % TARGET_COUNT));
        other.output = replay->output;
        double *output = NEW(&scratch, double, other.rows);
        spread = fmax(spread, trial_play(&other, &replay->trial, output, NULL));
        arena_free(&scratch);
    }
    return spread;
}

bool inference_may_explain(const Replay *replay, const Axis *axis, double harmless_rms) {
    return replay->inferred &&
           residual_at_rest(replay) <= fmax(2 * replay->tolerance_rms, harmless_rms) &&
           replay->residual_rms <= SPREADS * spread_of_inferences(replay, axis);
}
