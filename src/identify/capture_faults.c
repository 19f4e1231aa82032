#include "identify/capture_faults.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "base/text.h"

static const double USUAL_SHARE_OF_LIMIT = 0.1, LARGEST_SHARE_OF_LIMIT = 0.5;

static const double *excitation_of(const Experiment *experiment) {
    const Candidate *best = &experiment->candidates[0];
    if (experiment->candidate_count == 0 || best->kind == INSTRUMENT_SETPOINT)
        return NULL;
    return best->signal ? best->signal : experiment->output;
}

const char *better_excitation(Arena *arena, const TestConditions *given,
                              const Experiment *experiment, double factor) {
    const double *excitation = excitation_of(experiment);
    double amplitude = excitation ? factor * array_peak(excitation, experiment->rows)
                                  : USUAL_SHARE_OF_LIMIT * given->output_limit;
    if (factor > 1 && amplitude < 0.1 * USUAL_SHARE_OF_LIMIT * given->output_limit)
        amplitude = 0.1 * USUAL_SHARE_OF_LIMIT * given->output_limit;
    if (given->output_limit > 0) // but an excitation that was too weak is never made weaker
        amplitude = fmin(
            amplitude, fmin(fmax(LARGEST_SHARE_OF_LIMIT * given->output_limit, amplitude / factor),
                            given->output_limit));
    double frequency_hz = fmin(round_to_digits(0.2 / given->period_s, 2), 5000);
    const char *size =
        amplitude > 0 ? text_format(arena, "%.10g", round_to_digits(amplitude, 2)) : "AMPLITUDE";
    return text_format(
        arena,
        "Gather SetpointPosition, CurrentPosition and CorrectorOutput at every servo "
        "cycle during PositionerExcitationSignalSet(%s, 2, %g, %s, 6)%s",
        given->positioner ? given->positioner : "POSITIONER", frequency_hz, size,
        amplitude > 0 ? "" : ", with AMPLITUDE about a tenth of the output limit");
}

double mark_standstill(const double *signal, size_t rows, double period_s, double tolerance,
                       bool *marks) {
    size_t shortest = max_size(4, (size_t)(0.005 / period_s)), marked = 0;
    for (size_t first = 0, end = 0; first < rows; first = end) {
        for (end = first + 1; end < rows && fabs(signal[end] - signal[first]) <= tolerance;)
            end++;
        for (size_t i = first; i < end && end - first >= shortest; i++, marked++)
            marks[i] = true;
    }
    return (double)marked / (double)rows;
}

static bool check_saturation(Arena *arena, const TestConditions *given,
                             const Experiment *experiment, Findings *findings, Error *error) {
    static const double NOTICEABLE = 0.002, RUINOUS = 0.5;
    // With no limit known, a closed loop's output stands at its peak only when it is clipped.
    double limit = given->output_limit > 0 ? given->output_limit
                                           : array_peak(experiment->output, experiment->rows);
    if (limit == 0 || (given->output_limit == 0 && !experiment->closed_loop))
        return true;
    size_t clipped = 0;
    for (size_t i = 0; i < experiment->rows; i++)
        clipped += fabs(experiment->output[i]) >= limit * (1 - 1e-9);
    double share = (double)clipped / (double)experiment->rows;
    if (share < NOTICEABLE || clipped < 4)
        return true;
    const char *message = text_format(arena,
                                      "Saturation: the output stands at its limit of %g for %.3g "
                                      "%% of %s, so the loop was not linear. %s",
                                      limit, 100 * share, given->name,
                                      better_excitation(arena, given, experiment, 0.4));
    if (share > RUINOUS)
        return REFUSE(error, "saturation", "%s", message);
    findings_add(findings, SEVERITY_WARNING, "saturation", "%s.", message);
    return true;
}

// Share of the time that the position stands still while the excitation is on.
static double stuck_share(Arena *arena, const Experiment *experiment, const double *excitation) {
    size_t rows = experiment->rows, stuck = 0, driven = 0;
    bool *still = NEW(arena, bool, rows), *idle = NEW(arena, bool, rows);
    mark_standstill(experiment->position, rows, experiment->row_period_s,
                    experiment->encoder_step / 2, still);
    mark_standstill(excitation, rows, experiment->row_period_s, 1e-4 * array_peak(excitation, rows),
                    idle);
    for (size_t i = 0; i < rows; i++) {
        driven += !idle[i];
        stuck += !idle[i] && still[i];
    }
    return driven ? (double)stuck / (double)driven : 0;
}

bool check_signals(Arena *arena, const TestConditions *given, const Experiment *experiment,
                   Findings *findings, Error *error) {
    static const double FEWEST_COUNTS = 6, STICKING = 0.05, STUCK = 0.3;
    const double *excitation = excitation_of(experiment);
    if (!check_saturation(arena, given, experiment, findings, error))
        return false;
    if (!excitation || experiment->moving)
        return true;
    double travel = array_max(experiment->position, experiment->rows) -
                    array_min(experiment->position, experiment->rows);
    if (travel <= FEWEST_COUNTS * experiment->encoder_step &&
        experiment->candidates[0].kind == INSTRUMENT_OUTPUT)
        return refuse_unexcited(arena, given, experiment, error);
    if (travel <= FEWEST_COUNTS * experiment->encoder_step)
        return REFUSE(error, "too-little-excitation",
                      "Too little excitation: the position in %s stays within %.0f encoder steps, "
                      "held by stiction or lost in the encoder's resolution. %s",
                      given->name, travel > 0 ? travel / experiment->encoder_step : 0,
                      better_excitation(arena, given, experiment, 10));
    double stuck = stuck_share(arena, experiment, excitation);
    if (stuck < STICKING)
        return true;
    const char *message = text_format(
        arena,
        "Stiction, or too little excitation: the position stands still for %.0f %% of the time "
        "that %s is excited, so the capture does not show the stage as it is in motion. %s",
        100 * stuck, given->name, better_excitation(arena, given, experiment, 4));
    if (stuck > STUCK)
        return REFUSE(error, "stiction", "%s", message);
    findings_add(findings, SEVERITY_WARNING, "stiction", "%s.", message);
    return true;
}

static double mean_power(const double complex *bins, size_t first, size_t end) {
    double sum = 0;
    for (size_t k = first; k < end; k++)
        sum += norm_squared(bins[k]);
    return sum / (double)(end - first);
}

// What folded down cannot be seen, but what lies just under half the row rate tells of it.
bool check_aliasing(Arena *arena, const TestConditions *given, const Experiment *experiment,
                    const Spectra *spectra, Findings *findings, Error *error) {
    static const double FOLDED = 0.1;
    if (experiment->divisor == 1)
        return true;
    const double complex *drive = spectra->instrument ? spectra->instrument : spectra->output;
    size_t bins = spectra->bins;
    double top_hz = 0.5 / experiment->row_period_s;
    if (mean_power(drive, bins - bins / 8, bins) > FOLDED * mean_power(drive, 1, bins))
        return REFUSE(error, "aliasing",
                      "Aliasing: %s has a row only every %zu servo cycles, and the excitation "
                      "reaches beyond the %.0f Hz that those can show, so it has folded onto lower "
                      "frequencies. %s",
                      given->name, experiment->divisor, top_hz,
                      better_excitation(arena, given, experiment, 1));
    findings_add(findings, SEVERITY_WARNING, "aliasing",
                 "%s has a row only every %zu servo cycles. A resonance above %.0f Hz is not seen, "
                 "or shows at a false frequency by aliasing. %s.",
                 given->name, experiment->divisor, top_hz,
                 better_excitation(arena, given, experiment, 1));
    return true;
}

bool refuse_unexcited(Arena *arena, const TestConditions *given, const Experiment *experiment,
                      Error *error) {
    Experiment idle = *experiment;
    idle.candidate_count = 0;
    return REFUSE(error, "no-excitation",
                  "%s shows no excitation. With only noise in the loop, output to position is just "
                  "the inverse of the corrector, however clean it looks, and says nothing of the "
                  "stage. %s",
                  given->name, better_excitation(arena, given, &idle, 1));
}
