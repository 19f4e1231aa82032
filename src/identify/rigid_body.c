// Least squares on the inverse model (Gautier, Janot and Vandanjon, 2013). Every term passes the
// same zero-phase low-pass, so the equation still holds, and rows near a standstill are left out,
// since friction then takes any value. A term in the jerk takes up the lag.
#include "identify/rigid_body.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "base/regression.h"
#include "identify/capture_faults.h"
#include "identify/cogging.h"

enum { ACCELERATION, VELOCITY, JERK, CONSTANT, DIRECTION, FIRST_COGGING };
enum { MOST_HARMONICS = 3, MOST_TERMS = FIRST_COGGING + 2 * MOST_HARMONICS + 1, FEWEST_ROWS = 24 };

static const double ONE_WAY = 0.95; // the mean of sign(v)

typedef struct {
    Arena *arena;
    const Experiment *experiment;
    Biquad lowpass;
    LIST(size_t) rows; // those in use
    size_t terms;
    const double *term[MOST_TERMS], *output; // one value for each row in use
} Design;

static void smooth(const Biquad *lowpass, double *signal, size_t count) {
    double memory[2];
    biquad_hold(lowpass, memory, signal[0]);
    for (size_t i = 0; i < count; i++)
        signal[i] = biquad_step(lowpass, memory, signal[i]);
    biquad_hold(lowpass, memory, signal[count - 1]);
    for (size_t i = count; i-- > 0;)
        signal[i] = biquad_step(lowpass, memory, signal[i]);
}

// The velocity over the row that follows each sample: the time for which its output is held.
static double *velocity_of(Arena *arena, const Experiment *experiment) {
    double *velocity = NEW(arena, double, experiment->rows);
    for (size_t i = 0; i < experiment->rows; i++) {
        size_t at = min_size(i, experiment->rows - 2);
        velocity[i] =
            (experiment->position[at + 1] - experiment->position[at]) / experiment->row_period_s;
    }
    return velocity;
}

// A slow stage shows no count in most rows, so the velocity is smoothed before its sign is taken.
static double *direction_of(Arena *arena, const Experiment *experiment) {
    double *direction = velocity_of(arena, experiment);
    Biquad lowpass =
        biquad_butterworth(fmin(500, 0.1 / experiment->row_period_s), experiment->row_period_s);
    smooth(&lowpass, direction, experiment->rows);
    for (size_t i = 0; i < experiment->rows; i++)
        direction[i] = sign_of(direction[i]);
    return direction;
}

// Smooths a signal in place and picks the rows in use.
static const double *column_of(const Design *design, double *signal) {
    double *column = NEW(design->arena, double, design->rows.count);
    smooth(&design->lowpass, signal, design->experiment->rows);
    for (size_t i = 0; i < design->rows.count; i++)
        column[i] = signal[design->rows.items[i]];
    return column;
}

static void choose_rows(Design *design, double cutoff_hz) {
    const Experiment *experiment = design->experiment;
    size_t rows = experiment->rows;
    double period_s = experiment->row_period_s;
    bool *still = NEW(design->arena, bool, rows);
    mark_standstill(experiment->position, rows, period_s, experiment->encoder_step / 2, still);
    if (experiment->candidate_count > 0 && experiment->candidates[0].kind == INSTRUMENT_SETPOINT)
        mark_standstill(experiment->setpoint, rows, period_s, 0, still);
    size_t reach = (size_t)(1 / (cutoff_hz * period_s)), stride = max_size(1, reach / 4), clear = 0;
    for (size_t i = 2 * reach; i + 2 * reach < rows; i++) {
        clear = still[i] ? 0 : clear + 1;
        if (clear > 2 * reach && i % stride == 0)
            LIST_PUSH(design->arena, &design->rows, i - reach);
    }
}

static void add_motion_terms(Design *design) {
    const Experiment *experiment = design->experiment;
    size_t count = design->rows.count;
    double *v = velocity_of(design->arena, experiment), period_s = experiment->row_period_s;
    double *acceleration = NEW(design->arena, double, count),
           *jerk = NEW(design->arena, double, count);
    double *constant = NEW(design->arena, double, count);
    design->term[VELOCITY] = column_of(design, v);
    for (size_t j = 0; j < count; j++) {
        size_t i = design->rows.items[j];
        acceleration[j] = (v[i + 1] - v[i - 1]) / (2 * period_s);
        jerk[j] = (v[i + 1] - 2 * v[i] + v[i - 1]) / square(period_s);
        constant[j] = 1;
    }
    design->term[ACCELERATION] = acceleration;
    design->term[JERK] = jerk;
    design->term[CONSTANT] = constant;
    design->term[DIRECTION] = column_of(design, direction_of(design->arena, experiment));
    design->terms = FIRST_COGGING;
    design->output = column_of(
        design, arena_copy(design->arena, experiment->output, experiment->rows, sizeof(double)));
}

static void add_cogging_terms(Design *design, double period) {
    size_t rows = design->experiment->rows;
    double *sine = NEW(design->arena, double, rows), *cosine = NEW(design->arena, double, rows);
    for (size_t i = 0; i < rows; i++) {
        double complex phasor = portable_phasor(TWO_PI * design->experiment->position[i] / period);
        sine[i] = cimag(phasor);
        cosine[i] = creal(phasor);
    }
    design->term[design->terms++] = column_of(design, sine);
    design->term[design->terms++] = column_of(design, cosine);
    arena_release(design->arena, sine);
    arena_release(design->arena, cosine);
}

// Neighbouring residuals are alike: the variance of a mean grows by 1 + 2 (their correlations).
static double correlation_time(const double *residual, size_t count) {
    double squares = 0, sum = 0;
    for (size_t lag = 0; lag < min_size(count / 8, 400); lag++) {
        double products = 0;
        for (size_t i = lag; i < count; i++)
            products += residual[i] * residual[i - lag];
        if (products <= 0)
            break;
        *(lag ? &sum : &squares) += products;
    }
    return squares > 0 ? 1 + 2 * sum / squares : 1;
}

static bool solve(const Design *design, RegressionFit *fit, double *residual) {
    Regression *regression = regression_new(design->arena, design->terms);
    for (size_t i = 0; i < design->rows.count; i++) {
        double row[MOST_TERMS];
        for (size_t j = 0; j < design->terms; j++)
            row[j] = design->term[j][i];
        regression_add(regression, row, design->output[i]);
    }
    if (!regression_solve(regression, fit))
        return false;
    for (size_t i = 0; i < design->rows.count; i++) {
        residual[i] = design->output[i];
        for (size_t j = 0; j < design->terms; j++)
            residual[i] -= fit->value[j] * design->term[j][i];
    }
    double widening = sqrt(correlation_time(residual, design->rows.count));
    for (size_t j = 0; j < design->terms; j++)
        fit->std[j] *= widening;
    return true;
}

// A step of Gauss and Newton on the last period, whose terms are fitted. Its derivative by the
// wave number is (position - centre) (a cos - b sin).
static double refined_period(Design *design, double period, const RegressionFit *fit,
                             double *residual) {
    size_t at = design->terms - 2, rows = design->experiment->rows;
    const double *position = design->experiment->position;
    double *slope = NEW(design->arena, double, rows), centre = array_mean(position, rows);
    for (size_t i = 0; i < rows; i++) {
        double complex phasor = portable_phasor(TWO_PI * position[i] / period);
        slope[i] = TWO_PI * (position[i] - centre) *
                   (fit->value[at] * creal(phasor) - fit->value[at + 1] * cimag(phasor));
    }
    design->term[design->terms++] = column_of(design, slope);
    arena_release(design->arena, slope);
    RegressionFit wider;
    double change = solve(design, &wider, residual) ? wider.value[at + 2] * period : 0;
    design->terms = at;
    return fabs(change) < 0.1 ? period / (1 + change) : period;
}

// Adds one spatial period after another for as long as each stands out from the residual.
static void fit_cogging(Design *design, double known_period, RegressionFit *fit, double *residual,
                        RigidBody *body) {
    static const double SIGNIFICANT = 6, LEAST_SHARE = 0.003;
    double *position = NEW(design->arena, double, design->rows.count);
    for (size_t i = 0; i < design->rows.count; i++)
        position[i] = design->experiment->position[design->rows.items[i]];
    while (body->cogging_count < MOST_HARMONICS) {
        double expected = body->cogging_count ? body->cogging[0].period : known_period;
        double period = cogging_period(position, residual, design->rows.count, expected);
        if (period == 0)
            return;
        size_t at = design->terms;
        RegressionFit wider;
        add_cogging_terms(design, period);
        if (!solve(design, &wider, residual))
            return;
        double amplitude = hypot(wider.value[at], wider.value[at + 1]);
        if (amplitude < SIGNIFICANT * fmax(wider.std[at], wider.std[at + 1]) ||
            amplitude < LEAST_SHARE * array_rms(design->output, design->rows.count))
            return;
        bool is_expected = fabs(remainder(expected, period)) < 1e-9 * expected;
        for (int round = 0; round < 2 && !is_expected; round++) {
            period = refined_period(design, period, &wider, residual);
            add_cogging_terms(design, period);
            if (!solve(design, &wider, residual))
                return;
        }
        *fit = wider;
        body->cogging[body->cogging_count++].period = period;
    }
}

static Estimate estimate_of(const RegressionFit *fit, size_t term) {
    return isfinite(fit->std[term]) ? (Estimate){fit->value[term], fit->std[term]} : NO_ESTIMATE;
}

static void collect(const RegressionFit *fit, RigidBody *body) {
    body->inertia = estimate_of(fit, ACCELERATION);
    body->viscous = estimate_of(fit, VELOCITY);
    body->coulomb = estimate_of(fit, DIRECTION);
    body->offset = estimate_of(fit, CONSTANT);

    for (size_t i = 0; i < body->cogging_count; i++) {
        const double *value = &fit->value[FIRST_COGGING + 2 * i],
                     *std = &fit->std[FIRST_COGGING + 2 * i];
        body->cogging[i].amplitude = hypot(value[0], value[1]);
        body->cogging[i].phase_rad = atan2(value[1], value[0]);
        body->cogging_std[i] = fmax(std[0], std[1]);
    }
}

bool rigid_body_fit(const Experiment *experiment, double cutoff_hz, double cogging_period,
                    RigidBody *body) {
    Arena scratch = {0};
    cutoff_hz = fmin(cutoff_hz, 0.1 / experiment->row_period_s);
    Design design = {&scratch, experiment,
                     .lowpass = biquad_butterworth(cutoff_hz, experiment->row_period_s)};
    *body = NO_RIGID_BODY;
    choose_rows(&design, cutoff_hz);
    bool solved = design.rows.count >= FEWEST_ROWS;
    if (solved) {
        RegressionFit fit;
        double *residual = NEW(&scratch, double, design.rows.count);
        add_motion_terms(&design);
        body->typical_hz = array_rms(design.term[JERK], design.rows.count) /
                           array_rms(design.term[ACCELERATION], design.rows.count) / TWO_PI;
        solved = solve(&design, &fit, residual);
        if (solved && experiment->moving)
            fit_cogging(&design, cogging_period, &fit, residual, body);
        if (solved)
            collect(&fit, body);
        // One way only, friction and offset are the same thing.
        if (fabs(array_mean(design.term[DIRECTION], design.rows.count)) > ONE_WAY)
            body->coulomb = body->offset = NO_ESTIMATE;
    }
    arena_free(&scratch);
    return solved;
}

const double *rigid_body_linear_output(Arena *arena, const Experiment *experiment,
                                       const RigidBody *body, bool less_friction) {
    size_t rows = experiment->rows;
    double *output = direction_of(arena, experiment);
    double coulomb = less_friction ? body->coulomb.value : 0;
    bool *still = NEW(arena, bool, rows);
    mark_standstill(experiment->position, rows, experiment->row_period_s,
                    experiment->encoder_step / 2, still);
    for (size_t i = 0; i < rows; i++) {
        output[i] = experiment->output[i] - coulomb * output[i];
        for (size_t j = 0; j < body->cogging_count; j++) {
            const Cogging *cogging = &body->cogging[j];
            output[i] -= cogging->amplitude *
                         cimag(portable_phasor(TWO_PI * experiment->position[i] / cogging->period +
                                               cogging->phase_rad));
        }
        // While the stage sticks, friction takes up whatever pushes it, short of breaking away.
        if (still[i] && coulomb > 0 && isfinite(body->offset.value))
            output[i] = body->offset.value;
    }
    return output;
}
