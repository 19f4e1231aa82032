// Least squares on the inverse model (Gautier, Janot and Vandanjon, 2013). Every term passes the
// same zero-phase low-pass, so the equation still holds, and rows near a standstill are left out,
// since friction then takes any value. Terms in the jerk and the snap take up the lag and the
// give of the modes. A polynomial in the position takes up springs, cables and cogging of too few
// periods to be named, which over a move or two would otherwise pass for inertia.
#include "identify/rigid_body.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "base/regression.h"
#include "identify/capture_faults.h"
#include "identify/cogging.h"
#include "identify/motion_signals.h"

enum { ACCELERATION, VELOCITY, JERK, CONSTANT, DIRECTION, FIRST_COGGING };
enum { MOST_HARMONICS = 3, DEGREE_STEP = 3, MOST_DEGREE = 9, FEWEST_ROWS = 24, ROWS_A_TERM = 6 };
enum { MOST_TERMS = FIRST_COGGING + 2 * MOST_HARMONICS + 1 + MOST_DEGREE };

static const double USUAL_MODE_HZ = 2 * RIGID_BELOW_HZ; // its snap term is inertia / w^2
static const double FINEST = 3e-4;  // the least relative error that filters and differences leave
static const double ONE_WAY = 0.95; // the mean of sign(v)

typedef struct {
    Arena *arena;
    const Experiment *experiment;
    Biquad lowpass;
    LIST(size_t) rows; // those in use
    size_t terms;
    size_t linear_term;                      // of the polynomial in the position
    const double *term[MOST_TERMS], *output; // one value for each row in use
    const double *snap;
    double usual[MOST_TERMS]; // the size of a term that the motion may not tell from others; else 0
    double noise;             // of the rows, as if they were independent; 0 until it is known
} Design;

// Smooths a signal in place and picks the rows in use.
static const double *column_of(const Design *design, double *signal) {
    double *column = NEW(design->arena, double, design->rows.count);
    motion_smooth(&design->lowpass, signal, design->experiment->rows);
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

static void add_motion_terms(Design *design, const BodyHints *hints) {
    const Experiment *experiment = design->experiment;
    size_t count = design->rows.count;
    double *v = motion_velocity(design->arena, experiment), period_s = experiment->row_period_s;
    double *acceleration = NEW(design->arena, double, count),
           *jerk = NEW(design->arena, double, count);
    double *snap = NEW(design->arena, double, count), *constant = NEW(design->arena, double, count);
    // Higher derivatives are taken over many rows, or the encoder's steps would swamp them.
    size_t span = max_size(1, (size_t)(0.1 / (hints->cutoff_hz * period_s)));
    double span_s = (double)span * period_s;
    design->term[VELOCITY] = column_of(design, v);
    for (size_t j = 0; j < count; j++) {
        size_t i = design->rows.items[j];
        acceleration[j] = (v[i + 1] - v[i - 1]) / (2 * period_s);
        jerk[j] = (v[i + 1] - 2 * v[i] + v[i - 1]) / square(period_s);
        snap[j] = (v[i + 2 * span] - 2 * v[i + span] + 2 * v[i - span] - v[i - 2 * span]) /
                  (2 * span_s * square(span_s));
        constant[j] = 1;
    }
    design->term[ACCELERATION] = acceleration;
    design->term[JERK] = jerk;
    design->snap = snap;
    design->term[CONSTANT] = constant;
    design->term[DIRECTION] = column_of(
        design, hints->presliding > 0 ? motion_dahl(design->arena, experiment, hints->presliding)
                                      : motion_direction(design->arena, experiment));
    design->terms = FIRST_COGGING;
    design->output = column_of(design, motion_force(design->arena, experiment, hints->flexing));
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

static bool solve(Design *design, RegressionFit *fit, double *residual) {
    Regression *regression = regression_new(design->arena, design->terms);
    for (size_t i = 0; i < design->rows.count; i++) {
        double row[MOST_TERMS];
        for (size_t j = 0; j < design->terms; j++)
            row[j] = design->term[j][i];
        regression_add(regression, row, design->output[i]);
    }
    for (size_t j = 0; j < design->terms; j++)
        if (design->usual[j] > 0 && design->noise > 0) {
            double row[MOST_TERMS] = {0};
            row[j] = design->noise / design->usual[j];
            regression_add(regression, row, 0);
        }
    if (!regression_solve(regression, fit))
        return false;
    for (size_t i = 0; i < design->rows.count; i++) {
        residual[i] = design->output[i];
        for (size_t j = 0; j < design->terms; j++)
            residual[i] -= fit->value[j] * design->term[j][i];
    }
    // The rows are twice as close as the filter's band needs, even where a few residuals hide that.
    double widening = sqrt(fmax(correlation_time(residual, design->rows.count), 2));
    for (size_t j = 0; j < design->terms; j++)
        fit->std[j] *= widening;
    design->noise = fmax(widening * array_rms(residual, design->rows.count),
                         FINEST * array_deviation(design->output, design->rows.count));
    return true;
}

// Friction that takes a while to turn lags the motion, and passes for less inertia. So Dahl's is
// tried, with preslidings from a hundredth of the travel down.
static void try_preslidings(Design *design, RegressionFit *fit, double *residual) {
    static const double CLEARLY_LESS = 0.9;
    enum { TRIES = 7 };
    const Experiment *experiment = design->experiment;
    const double *best = design->term[DIRECTION];
    double least = CLEARLY_LESS * fit->residual_squares;
    double presliding = (array_max(experiment->position, experiment->rows) -
                         array_min(experiment->position, experiment->rows)) /
                        100;
    for (int i = 0; i < TRIES; i++) {
        design->term[DIRECTION] =
            column_of(design, motion_dahl(design->arena, experiment, presliding));
        if (solve(design, fit, residual) && fit->value[DIRECTION] > 0 &&
            fit->residual_squares < least) {
            least = fit->residual_squares;
            best = design->term[DIRECTION];
        }
        presliding /= 2;
    }
    design->term[DIRECTION] = best;
    solve(design, fit, residual);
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

// Legendre's polynomials over the travel, less their means, so that the offset keeps its meaning.
static void add_position_terms(Design *design, size_t degree) {
    static const double USUAL_SHARE = 0.2; // of the output, that such a force takes
    const Experiment *experiment = design->experiment;
    size_t rows = experiment->rows, count = design->rows.count;
    const double *x =
        column_of(design, arena_copy(design->arena, experiment->position, rows, sizeof(double)));
    double low = array_min(x, count), half = (array_max(x, count) - low) / 2;
    double *columns = NEW(design->arena, double, degree *count);
    for (size_t i = 0; i < count; i++) {
        double t = (x[i] - low) / half - 1, last = 1, now = t;
        for (size_t n = 1; n <= degree; n++) {
            double next = ((double)(2 * n + 1) * t * now - (double)n * last) / (double)(n + 1);
            columns[(n - 1) * count + i] = now * half;
            last = now;
            now = next;
        }
    }
    design->terms = design->linear_term;
    for (double *column = columns; column < columns + degree * count; column += count) {
        double mean = array_mean(column, count);
        for (size_t i = 0; i < count; i++)
            column[i] -= mean;
        design->usual[design->terms] = USUAL_SHARE * array_deviation(design->output, count) / half;
        design->term[design->terms++] = column;
    }
}

// The snap and the polynomial. Their values count only where they fit clearly better, but over
// a move or two they do harm unseen, so the doubt that the lowest degree brings always counts.
static void fit_further_terms(Design *design, RegressionFit *fit, double *residual,
                              RigidBody *body) {
    static const double CLEARLY_LESS = 0.7;
    design->term[fit->terms] = design->snap;
    design->usual[fit->terms] = fabs(fit->value[ACCELERATION]) / square(TWO_PI * USUAL_MODE_HZ);
    size_t plain_terms = fit->terms, linear = design->linear_term = plain_terms + 1;
    for (size_t degree = DEGREE_STEP; degree <= MOST_DEGREE; degree += DEGREE_STEP) {
        RegressionFit wider;
        add_position_terms(design, degree);
        design->noise = 0; // the last residual may be the very spring that is sought
        for (int round = 0; round < 2; round++)
            if (!solve(design, &wider, residual))
                return;
        bool better = design->rows.count >= ROWS_A_TERM * wider.terms &&
                      wider.residual_squares < CLEARLY_LESS * fit->residual_squares;
        if (better || degree == DEGREE_STEP)
            body->spring = (Estimate){wider.value[linear], wider.std[linear]};
        if (better)
            *fit = wider;
        for (size_t j = 0; !better && degree == DEGREE_STEP && j < plain_terms; j++)
            fit->std[j] =
                fmax(fmax(fit->std[j], wider.std[j]), fabs(wider.value[j] - fit->value[j]) / 1.5);
    }
}

// A lag passes for more inertia: (m s^2 + b s) (1 + lag s) = b s + (m + b lag) s^2 + m lag s^3.
// The jerk term gives the lag only roughly, for the give of the modes adds b / w^2 to it.
static void take_out_lag(double jerk, RigidBody *body) {
    static const double MOST_DOUBT = 0.45;
    static const double LONGEST_LAG_S = 1.5e-3; // of a driver; what seems longer is a frame mode
    double seen = body->inertia.value, viscous = body->viscous.value;
    if (!(seen > 0 && viscous > 0))
        return;
    double inertia = (seen + sqrt(clamp(square(seen) - 4 * viscous * jerk, 0, square(seen)))) / 2;
    double doubt = (seen - inertia) / 2 + square(viscous / (TWO_PI * USUAL_MODE_HZ)) / inertia;
    inertia = fmax(inertia, seen - viscous * LONGEST_LAG_S);
    body->inertia = (Estimate){
        inertia, sqrt(square(body->inertia.std) + square(fmin(doubt, MOST_DOUBT * inertia)))};
}

static Estimate estimate_of(const RegressionFit *fit, size_t term) {
    return isfinite(fit->std[term])
               ? (Estimate){fit->value[term], fmax(fit->std[term], FINEST * fabs(fit->value[term]))}
               : NO_ESTIMATE;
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

bool rigid_body_fit(const Experiment *experiment, BodyHints hints, RigidBody *body) {
    Arena scratch = {0};
    double cutoff_hz = hints.cutoff_hz = fmin(hints.cutoff_hz, 0.1 / experiment->row_period_s);
    Design design = {&scratch, experiment,
                     .lowpass = biquad_butterworth(cutoff_hz, experiment->row_period_s)};
    *body = NO_RIGID_BODY;
    choose_rows(&design, cutoff_hz);
    bool solved = design.rows.count >= max_size(FEWEST_ROWS, hints.fewest_rows);
    if (solved) {
        RegressionFit fit;
        double *residual = NEW(&scratch, double, design.rows.count);
        add_motion_terms(&design, &hints);
        body->typical_hz = array_rms(design.term[JERK], design.rows.count) /
                           array_rms(design.term[ACCELERATION], design.rows.count) / TWO_PI;
        solved = solve(&design, &fit, residual);
        if (solved && experiment->moving) {
            if (hints.presliding == 0)
                try_preslidings(&design, &fit, residual);
            fit_cogging(&design, hints.cogging_period, &fit, residual, body);
            fit_further_terms(&design, &fit, residual, body);
        }
        if (solved)
            collect(&fit, body);
        if (solved && !hints.flexing)
            take_out_lag(fit.value[JERK], body);
        // One way only, friction and offset are the same thing.
        if (fabs(array_mean(design.term[DIRECTION], design.rows.count)) > ONE_WAY)
            body->coulomb = body->offset = NO_ESTIMATE;
    }
    arena_free(&scratch);
    return solved;
}

// Short moves leave too few rows clear of a standstill, unless the filter is quicker. Where the
// modes are known, a quicker one does no harm, so ample rows are asked for first.
bool rigid_body_of_moves(const Experiment *experiment, BodyHints hints, RigidBody *body) {
    enum { AMPLE_ROWS = 200, FILTERS = 3 };
    for (int ample = hints.flexing != NULL; ample >= 0; ample--) {
        BodyHints tried = hints;
        tried.fewest_rows = ample ? AMPLE_ROWS : 0;
        for (int i = 0; i < FILTERS; i++) {
            if (rigid_body_fit(experiment, tried, body))
                return true;
            tried.cutoff_hz *= 2.5;
        }
    }
    return false;
}

const double *rigid_body_linear_output(Arena *arena, const Experiment *experiment,
                                       const RigidBody *body, bool less_friction) {
    size_t rows = experiment->rows;
    double *output = motion_direction(arena, experiment);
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
