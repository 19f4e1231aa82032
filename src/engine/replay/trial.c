// Levenberg-Marquardt with finite differences, so that it serves any step function. The output is
// linear in the state and in most gains but for the limits, so two or three steps usually do. The
// normal equations are solved by eigenvectors because some unknowns nearly always duplicate others.
#include "engine/replay/trial.h"

#include "base/dot.h"
#include "base/levenberg_marquardt.h"
#include "base/numeric.h"

#include <gsl/gsl_eigen.h>
#include <string.h>

enum {
    MOST_UNKNOWNS = SERVO_MEMORY + CORRECTOR_MAX_VALUES,
    MOST_STEPS = 40,
    PROBE_TRIES = 4,
    MOST_RESTARTS = 4
};
// A probe moves the output by this part of its size: clear of rounding, yet rarely across a limit.
static const double PROBE = 1e-7;
static const double LEAST_DAMPING = 1e-13, CAUTIOUS_DAMPING = 0.1, MOST_DAMPING = 1e3,
                    DAMPING_FACTOR = 30;
// States that cancel each other would drift apart on rounding noise, until a gain's change shows
// them.
static const double STATE_DAMPING = 1e-10;
// A step that leaves more of the residual than this is the last; a damped one may be smaller.
static const double STALLED = 0.99, STALLED_DAMPED = 0.9995;
// An unknown whose effect others can mimic but for this part is not determined.
static const double LEAST_DISTINCT = 1e-5;

static double rms_difference(const double *a, const double *b, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += square(a[i] - b[i]);
    return isfinite(sum) ? sqrt(sum / (double)count) : INFINITY;
}

static void play_thinned(Servo *servo, const Evidence *evidence, double *output,
                         double *const *shares) {
    Arena scratch = {0};
    double *fine = NEW(&scratch, double, evidence->inputs.cycles), *fine_shares[SHARE_COUNT];
    for (size_t s = 0; shares && s < SHARE_COUNT; s++)
        fine_shares[s] = NEW(&scratch, double, evidence->inputs.cycles);
    playback(servo, &evidence->inputs, fine, shares ? fine_shares : NULL);
    for (size_t i = 0; i < evidence->rows; i++) {
        output[i] = fine[i * evidence->divisor];
        for (size_t s = 0; shares && s < SHARE_COUNT; s++)
            shares[s][i] = fine_shares[s][i * evidence->divisor];
    }
    arena_free(&scratch);
}

static void play(const Evidence *evidence, const Trial *trial, double output_limit, double *output,
                 double *const *shares) {
    Servo servo = servo_start(&trial->corrector);
    servo.corrector.limit = output_limit;
    memcpy(servo.memory, trial->memory, sizeof servo.memory);
    if (evidence->divisor == 1)
        playback(&servo, &evidence->inputs, output, shares);
    else
        play_thinned(&servo, evidence, output, shares);
    if (trial->corrector.conventions & CONVENTION_LATE_OUTPUT)
        output[0] = evidence->output[0]; // it was computed before the capture began
}

double trial_play(const Evidence *evidence, const Trial *trial, double *output,
                  double *const *shares) {
    play(evidence, trial, trial->corrector.limit, output, shares);
    return rms_difference(output, evidence->output, evidence->rows);
}

// A clamped output has no slope to follow, so a fit clamps only where the recording is clamped.
static double play_for_fit(const Evidence *evidence, const Trial *trial, double *output) {
    double limit = trial->corrector.limit, near_limit = (1 - 1e-6) * limit;
    play(evidence, trial, INFINITY, output, NULL);
    for (size_t i = 0; i < evidence->rows; i++)
        if (fabs(evidence->output[i]) >= near_limit && output[i] * evidence->output[i] > 0)
            output[i] = clamp(output[i], -limit, limit);
    return rms_difference(output, evidence->output, evidence->rows);
}

typedef struct {
    const Evidence *evidence;
    const char *const *keys;
    double enough_rms;
    Trial trial;
    size_t states, count;
    int places[MOST_UNKNOWNS]; // in the memory for the first `states`, then in the values
    double probes[MOST_UNKNOWNS], probe_rms;
    double *output, *attempt; // the trial's output, and room for another
    double *columns;          // the effect of each unknown on the output, scaled to unit length
    double lengths[MOST_UNKNOWNS], slopes[MOST_UNKNOWNS];
    double eigenvalues[MOST_UNKNOWNS], *eigenvectors;
} Fit;

static double *unknown_of(const Fit *fit, Trial *trial, size_t i) {
    return i < fit->states ? &trial->memory[fit->places[i]]
                           : &trial->corrector.values[fit->places[i]];
}

// Unknowns come in all units, so the probe is resized until its effect is of the right order.
static void measure_column(Fit *fit, size_t i) {
    size_t rows = fit->evidence->rows;
    double *column = &fit->columns[i * rows], effect = 0, probe = 0;
    for (int try = 0; try < PROBE_TRIES; try++) {
        Trial probed = fit->trial;
        probe = fit->probes[i];
        *unknown_of(fit, &probed, i) += probe;
        play_for_fit(fit->evidence, &probed, column);
        effect = rms_difference(column, fit->output, rows);
        double excess = effect / fit->probe_rms;
        if (!(excess > 0 && isfinite(excess)) || (excess > 0.01 && excess < 100))
            break;
        fit->probes[i] = probe / fmax(excess, 1e-4);
    }
    double length = effect * sqrt((double)rows);
    bool seen = isfinite(effect) && effect > 1e-4 * fit->probe_rms;
    fit->lengths[i] = seen ? length / probe : 0;
    for (size_t k = 0; k < rows; k++)
        column[k] = seen ? (column[k] - fit->output[k]) * (1 / length) : 0;
}

static void linearise(void *context) {
    Fit *fit = context;
    size_t rows = fit->evidence->rows, n = fit->count;
    double normal[MOST_UNKNOWNS * MOST_UNKNOWNS];
    for (size_t k = 0; k < rows; k++)
        fit->attempt[k] = fit->evidence->output[k] - fit->output[k];
    for (size_t i = 0; i < n; i++) {
        measure_column(fit, i);
        const double *column = &fit->columns[i * rows];
        fit->slopes[i] = dot_product_by_pairs(column, fit->attempt, rows);
        for (size_t j = 0; j <= i; j++)
            normal[i * n + j] = normal[j * n + i] =
                dot_product_by_pairs(column, &fit->columns[j * rows], rows);
        normal[i * n + i] += i < fit->states ? STATE_DAMPING : 0;
    }
    gsl_matrix_view matrix = gsl_matrix_view_array(normal, n, n);
    gsl_matrix_view vectors = gsl_matrix_view_array(fit->eigenvectors, n, n);
    gsl_vector_view values = gsl_vector_view_array(fit->eigenvalues, n);
    gsl_eigen_symmv_workspace *workspace = gsl_eigen_symmv_alloc(n);
    gsl_eigen_symmv(&matrix.matrix, &values.vector, &vectors.matrix, workspace);
    gsl_eigen_symmv_free(workspace);
}

static Trial damped_step(const Fit *fit, double damping) {
    size_t n = fit->count;
    Trial next = fit->trial;
    for (size_t e = 0; e < n; e++) {
        double along = 0;
        for (size_t i = 0; i < n; i++)
            along += fit->eigenvectors[i * n + e] * fit->slopes[i];
        along /= fabs(fit->eigenvalues[e]) + damping;
        for (size_t i = 0; i < n; i++)
            if (fit->lengths[i] > 0)
                *unknown_of(fit, &next, i) +=
                    along * fit->eigenvectors[i * n + e] / fit->lengths[i];
    }
    return next;
}

static DampedStep try_step(void *context, double damping) {
    Fit *fit = context;
    double before = fit->trial.residual_rms;
    Trial next = damped_step(fit, damping);
    next.residual_rms = play_for_fit(fit->evidence, &next, fit->attempt);
    if (!(next.residual_rms < before))
        return DAMPED_STEP_REJECTED;
    fit->trial = next;
    memcpy(fit->output, fit->attempt, fit->evidence->rows * sizeof(double));
    double stalled = damping > LEAST_DAMPING ? STALLED_DAMPED : STALLED;
    bool last = next.residual_rms >= stalled * before || next.residual_rms <= fit->enough_rms;
    return last ? DAMPED_STEP_LAST : DAMPED_STEP_TAKEN;
}

static void state_uncertainties(Fit *fit) {
    size_t n = fit->count;
    double residual = fmax(fit->trial.residual_rms, 1e-4 * fit->probe_rms);
    for (size_t i = fit->states; i < n; i++) {
        double inflation = 0;
        for (size_t e = 0; e < n; e++)
            inflation +=
                square(fit->eigenvectors[i * n + e]) / (fabs(fit->eigenvalues[e]) + LEAST_DAMPING);
        bool determined = fit->lengths[i] > 0 && inflation * square(LEAST_DISTINCT) < 1;
        fit->trial.uncertainty[fit->places[i]] =
            determined ? residual * sqrt(inflation * (double)fit->evidence->rows) / fit->lengths[i]
                       : INFINITY;
    }
}

// As if the first output had been held at rest, but for the integral: at its limit it has no slope.
static Trial first_guess(const Evidence *evidence, const Corrector *corrector) {
    Trial trial = {.corrector = *corrector};
    Servo servo = servo_start(corrector);
    Cycle first = recording_cycle(&evidence->inputs, 0);
    bool bare = corrector->conventions & CONVENTION_OUTPUT_WITHOUT_EXCITATION;
    corrector->law->hold(&servo, &first, evidence->output[0] - (bare ? 0 : first.excitation));
    memcpy(trial.memory, servo.memory, sizeof trial.memory);
    trial.memory[corrector->law->integral_place] = 0;
    for (size_t i = 0; i < CORRECTOR_MAX_VALUES; i++)
        trial.uncertainty[i] = NAN;
    return trial;
}

static void choose_unknowns(Fit *fit) {
    const Corrector *corrector = &fit->trial.corrector;
    for (fit->count = 0; fit->count < corrector->law->memory_count; fit->count++) {
        fit->places[fit->count] = (int)fit->count;
        fit->probes[fit->count] = fit->probe_rms;
    }
    fit->states = fit->count;
    for (const char *const *keys = fit->keys; keys && *keys; keys++) {
        int place = law_key_index(corrector->law, *keys);
        if (place < 0)
            continue;
        double value = corrector->values[place];
        fit->places[fit->count] = place;
        fit->probes[fit->count++] = value != 0 ? 1e-6 * fabs(value) : 1e-3;
    }
}

static Trial descend(Fit *fit, Trial start, double damping) {
    fit->trial = start;
    choose_unknowns(fit);
    fit->trial.residual_rms = play_for_fit(fit->evidence, &start, fit->output);
    if (!isfinite(fit->trial.residual_rms))
        return fit->trial;
    const LevenbergMarquardt method = {.linearise = linearise,
                                       .try_step = try_step,
                                       .most_steps = MOST_STEPS,
                                       .least_damping = LEAST_DAMPING,
                                       .most_damping = MOST_DAMPING,
                                       .decrease = DAMPING_FACTOR,
                                       .increase = DAMPING_FACTOR};
    levenberg_marquardt(&method, fit, damping);
    state_uncertainties(fit);
    return fit->trial;
}

// The values so far with a fresh state, and `factor` times what one cycle leaves of the integral.
static Trial restart_of(const Evidence *evidence, const Trial *trial, double factor) {
    size_t integral = trial->corrector.law->integral_place;
    Servo servo = servo_start(&trial->corrector);
    memcpy(servo.memory, trial->memory, sizeof servo.memory);
    Cycle first = recording_cycle(&evidence->inputs, 0);
    servo_step(&servo, &first);
    Trial restart = first_guess(evidence, &trial->corrector);
    restart.memory[integral] = factor * servo.memory[integral];
    return restart;
}

static bool meets_a_limit(const Fit *fit, const Trial *trial) {
    Trial unlimited = *trial;
    unlimited.corrector.limit = INFINITY;
    corrector_set(&unlimited.corrector, "LI", INFINITY);
    return trial_play(fit->evidence, &unlimited, fit->attempt, NULL) !=
           trial_play(fit->evidence, trial, fit->attempt, NULL);
}

static void keep_better(Trial *best, Trial other) {
    if (other.residual_rms < best->residual_rms)
        *best = other;
}

// Limits put kinks and flats in the residual, where a descent gets stuck. It is tried again with
// small steps, and then with the integral just inside and just beyond where it was left.
static Trial escape_limits(Fit *fit, const Corrector *start, Trial best) {
    static const double INTEGRAL_FACTORS[] = {0.9, 1.2};
    if (fit->keys)
        keep_better(&best, descend(fit, first_guess(fit->evidence, start), CAUTIOUS_DAMPING));
    double before = INFINITY;
    for (int round = 0; round < MOST_RESTARTS && best.residual_rms < before / 2; round++) {
        before = best.residual_rms;
        for (size_t i = 0; i < COUNT_OF(INTEGRAL_FACTORS) && best.residual_rms > fit->enough_rms;
             i++)
            keep_better(&best, descend(fit, restart_of(fit->evidence, &best, INTEGRAL_FACTORS[i]),
                                       LEAST_DAMPING));
    }
    return best;
}

Trial trial_fit(const Evidence *evidence, const Corrector *start, const char *const *keys,
                double enough_rms) {
    Arena scratch = {0};
    size_t rows = evidence->rows, most = start->law->memory_count;
    for (const char *const *key = keys; key && *key; key++)
        most++;
    double size = array_rms(evidence->output, rows);
    Fit fit = {.evidence = evidence,
               .keys = keys,
               .enough_rms = enough_rms,
               .probe_rms = PROBE * (size > 0 ? size : 1),
               .output = NEW(&scratch, double, rows),
               .attempt = NEW(&scratch, double, rows),
               .columns = NEW(&scratch, double, (most * rows)),
               .eigenvectors = NEW(&scratch, double, (most * most))};
    Trial best = descend(&fit, first_guess(evidence, start), LEAST_DAMPING);
    if (best.residual_rms > enough_rms && meets_a_limit(&fit, &best))
        best = escape_limits(&fit, start, best);
    arena_free(&scratch);
    return best;
}
