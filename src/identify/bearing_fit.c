// With a model of H, the carriage's equation (hysteresis.h) is linear in the inertia and the
// forces:
//
//   H output = (inertia s^2 + viscous s + spring) x + coulomb (1 + lead s) D[x] + leakage.
//
// It is solved by least squares over the judged bins. Small changes of H are unknowns too, so that
// the model's errors show in the standard errors and not as bias. The lead takes up damping in the
// contacts, and the timing of the friction within a servo cycle.
//
// Real bearings remember their turning points, as a bundle of sliders on springs does (Iwan, 1966).
// Where a few of those beside D[x] fit clearly better, they stay, and the drag is in more doubt.
#include "identify/bearing_fit.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "base/regression.h"

enum { INERTIA, VISCOUS, SPRING, COULOMB, SHIFT, LEAD, LEAKAGE, BENDING = LEAKAGE + 3 };
enum { FIRST_MODE = BENDING + 3, MOST_TERMS = FIRST_MODE + 4 * PLANT_MAX_MODES + SLIDERS };

// Without a spring, what is left is the slope of the cogging: 1 % of 1 g over a period of 20 mm.
static const double COGGING_SLOPE_PER_S2 = 30;
static const double BROAD = 0.12;   // a structure's modes are damped by a few per cent
static const double WIDENING = 1.1; // of standard errors, since the weights are estimates too

// A pair of poles or of zeros of H; see Mode.
typedef struct {
    double natural_hz, damping;
    bool zero, free;
} Pair;

typedef struct {
    Arena *arena;
    const Bearings *bearings;
    Plant lagging; // H without its pairs, and with the sign of the gain
    Pair pairs[2 * PLANT_MAX_MODES];
    size_t pair_count, first_slider, terms; // the sliders, if they are in use, are the last terms
    double *noise;  // of each band: the power a bin that the fit leaves, referred to the output
    double cost;    // the negative log likelihood of that noise, less a constant
    double inertia; // of the last solution; 0 before the first
    Leftover *left; // where solutions are recorded; else NULL
    bool no_spring, no_friction;
} Equations;

static double complex pair_at(const Pair *pair, double hz) {
    double x = hz / fabs(pair->natural_hz);
    return complex_of(1 - copysign(x * x, pair->natural_hz), 2 * pair->damping * x);
}

static double complex flexing_at(const Equations *equations, double hz) {
    double half_cycle = PI * hz * equations->lagging.period_s;
    double complex late = portable_phasor(-half_cycle), poles = 1;
    double complex h =
        plant_continuous_response(&equations->lagging, hz) * late * (-cimag(late) / half_cycle);
    for (const Pair *pair = equations->pairs; pair < equations->pairs + equations->pair_count;
         pair++)
        *(pair->zero ? &h : &poles) *= pair_at(pair, hz);
    return complex_divide(h, poles);
}

// Returns the left side at a bin, with the terms of the right, both over |H|. The left has
// `share` times the excitation added; `overlap` is from find_overlaps, or NULL.
static double complex equation_at(const Equations *equations, size_t bin, const double *overlap,
                                  double share, double complex *terms) {
    const Bearings *bearings = equations->bearings;
    double hz = bearings->shake.bin_hz * (double)bin;
    double complex s = shake_s(&bearings->shake, bin), h = flexing_at(equations, hz);
    double weight = 1 / magnitude(h);
    double complex force = weight * h * bearings->shake.output[bin];
    terms[SPRING] = weight * bearings->shake.position[bin];
    terms[VISCOUS] = s * terms[SPRING];
    terms[INERTIA] = s * terms[VISCOUS];
    terms[COULOMB] = equations->no_friction ? 0 : weight * bearings->dahl[bin];
    terms[SHIFT] = equations->no_friction ? 0 : weight * bearings->slope[bin];
    terms[LEAD] = s * terms[COULOMB];
    terms[LEAKAGE] = complex_divide(weight, s);
    terms[BENDING] = s * force;
    for (size_t j = 1; j < 3; j++) {
        terms[LEAKAGE + j] = s * terms[LEAKAGE + j - 1];
        terms[BENDING + j] = s * terms[BENDING + j - 1];
    }
    double complex *term = terms + FIRST_MODE;
    for (const Pair *pair = equations->pairs; pair < equations->pairs + equations->pair_count;
         pair++)
        if (pair->free) {
            term[0] = complex_divide(s * force, pair_at(pair, hz));
            term[1] = s * term[0];
            term += 2;
        }
    for (size_t j = BENDING; overlap && j < equations->first_slider; j++)
        terms[j] -= overlap[j] * force;
    for (size_t i = 0; i < SLIDERS; i++)
        term[i] = weight * bearings->sliders[i][bin];
    return force + share * weight * h * bearings->shake.excitation[bin];
}

typedef enum { PRUNE_REMNANTS, PRUNE_BROAD, PRUNE_NOTHING } Pruning; // from the most to the least

// A spring that was taken out a little wrong leaves a pole beside a zero, where it resonates.
static bool could_be_remnant(const Mode *mode, double resonance_hz) {
    static const double NEAR = 1.5, BESIDE = 0.15;
    return mode->frequency_hz < NEAR * resonance_hz && NEAR * mode->frequency_hz > resonance_hz &&
           fabs(mode->zero_hz / mode->frequency_hz - 1) < BESIDE;
}

// What is left of the bearings after a rough cleaning gives the guide slow lags and broad pairs
// that are not the stage's. Pruning leaves them out, as is the suspension of a stiff guide.
static Equations equations_of(Arena *arena, const Bearings *bearings, const Plant *guide,
                              Pruning pruning) {
    static const double NEARBY = 1.3; // the powers of s stand for modes further above the bands
    const Shake *shake = &bearings->shake;
    double top_hz = NEARBY * shake->bin_hz * (double)shake_end(shake);
    Equations equations = {
        arena,
        bearings,
        {guide->period_s, BODY_STIFF, sign_of(guide->gain), .delay_s = guide->delay_s,
         .lag_hz = pruning != PRUNE_NOTHING && guide->lag_hz < top_hz / 3 ? 0 : guide->lag_hz},
        .terms = FIRST_MODE,
        .noise = NEW(arena, double, shake->bands.count)};
    double resonance_hz = bearings_resonance_hz(bearings);
    bool suspended = guide->body == BODY_STIFF;
    for (const Mode *mode = guide->modes; mode < guide->modes + guide->mode_count; mode++) {
        Pair pairs[] = {{mode->frequency_hz, mode->damping, .zero = false},
                        {mode->zero_hz, mode->zero_damping, .zero = true}};
        if (suspended && mode->zero_hz == 0) {
            suspended = false;
            continue;
        }
        if (pruning == PRUNE_REMNANTS && !bearings->frame_mode &&
            could_be_remnant(mode, resonance_hz))
            continue;
        for (size_t i = 0; i < COUNT_OF(pairs) && pairs[i].natural_hz != 0; i++) {
            Pair *pair = &pairs[i];
            pair->free = fabs(pair->natural_hz) < top_hz;
            if (pruning != PRUNE_NOTHING && pair->free &&
                (fabs(pair->damping) > BROAD || pair->natural_hz < 0))
                continue;
            equations.pairs[equations.pair_count++] = *pair;
            equations.terms += pair->free ? 2 : 0;
        }
    }
    equations.first_slider = equations.terms;
    for (size_t i = 0; i < shake->bands.count; i++)
        equations.noise[i] = 1;
    return equations;
}

// A disturbance moves the stage as the excitation does, so the terms carry it, and least squares
// would find all values too small by its share of the power. Adding that share of the excitation
// to the left side undoes that, in open and in closed loop.
static double disturbance_share(const Equations *equations, size_t index) {
    static const double MOST = 0.25;
    const Shake *shake = &equations->bearings->shake;
    BinRange band = shake->bands.items[index];
    double power = 0;
    for (size_t k = band.first; k < band.first + band.count; k++)
        power += norm_squared(shake->excitation[k]);
    return equations->inertia > 0 ? fmin(equations->noise[index] * (double)band.count / power, MOST)
                                  : 0;
}

static double real_product(double complex a, double complex b) {
    return creal(a) * creal(b) + cimag(a) * cimag(b);
}

// The changes of H must not be able to shrink the left side, or least squares would shrink both
// sides to nothing. So each loses the multiple of the left side that is nearest to it.
static void find_overlaps(const Equations *equations, double *overlap) {
    const Shake *shake = &equations->bearings->shake;
    double complex terms[MOST_TERMS];
    double power = 0;
    for (size_t i = 0; i < shake->bands.count; i++) {
        BinRange band = shake->bands.items[i];
        for (size_t k = band.first; k < band.first + band.count; k++) {
            double complex force = equation_at(equations, k, NULL, 0, terms),
                           weighted = force * (1 / equations->noise[i]);
            power += real_product(weighted, force);
            for (size_t j = BENDING; j < equations->first_slider; j++)
                overlap[j] += real_product(weighted, terms[j]);
        }
    }
    for (size_t j = BENDING; j < equations->first_slider; j++)
        overlap[j] /= power;
}

// Back to an H that is 1 at rest, where the solution left it at 1 + overlap . value.
static bool scale_to_rest(const double *overlap, RegressionFit *fit) {
    size_t n = fit->terms;
    double at_rest = 1, variance = 0, shared[MOST_TERMS] = {0};
    for (size_t j = 0; j < n; j++) {
        at_rest += overlap[j] * fit->value[j];
        for (size_t k = 0; k < n; k++)
            shared[j] += fit->covariance[j * n + k] * overlap[k];
        variance += overlap[j] * shared[j];
    }
    for (size_t j = 0; j < n; j++) {
        double value = fit->value[j] /= at_rest;
        if (j == INERTIA || j == COULOMB) // the others are used as ratios to these
            fit->std[j] =
                sqrt(square(fit->std[j]) - 2 * value * shared[j] + square(value) * variance);
        fit->std[j] /= at_rest;
    }
    return at_rest > 0;
}

static void add_rows(const Equations *equations, const double *overlap, Regression *regression) {
    const Shake *shake = &equations->bearings->shake;
    double complex terms[MOST_TERMS] = {0};
    for (size_t i = 0; i < shake->bands.count; i++) {
        BinRange band = shake->bands.items[i];
        double weight = 1 / sqrt(equations->noise[i]), re[MOST_TERMS], im[MOST_TERMS];
        double share = disturbance_share(equations, i);
        for (size_t k = band.first; k < band.first + band.count; k++) {
            double complex force = weight * equation_at(equations, k, overlap, share, terms);
            for (size_t j = 0; j < equations->terms; j++) {
                re[j] = weight * creal(terms[j]);
                im[j] = weight * cimag(terms[j]);
            }
            regression_add(regression, re, creal(force));
            regression_add(regression, im, cimag(force));
        }
    }
    if (equations->no_spring) { // a row's noise is that of half a bin
        double row[MOST_TERMS] = {[SPRING] =
                                      sqrt(0.5) / (COGGING_SLOPE_PER_S2 * equations->inertia)};
        regression_add(regression, row, 0);
    }
}

static void record_leftover(const Equations *equations, const double *overlap,
                            const double *value) {
    const Shake *shake = &equations->bearings->shake;
    for (size_t i = 0; i < shake->bands.count; i++) {
        BinRange band = shake->bands.items[i];
        double weight = 1 / sqrt(equations->noise[i]), share = disturbance_share(equations, i);
        for (size_t k = band.first;
             k < band.first + band.count && shake->bin_hz * (double)k < LEFTOVER_BELOW_HZ; k++) {
            double complex terms[MOST_TERMS],
                right = 0, left = equation_at(equations, k, overlap, share, terms);
            for (size_t j = 0; j < equations->terms; j++)
                *(j < LEAKAGE ? &right : &left) += (j < LEAKAGE ? 1 : -1) * value[j] * terms[j];
            equations->left[k] = (Leftover){weight * (left - right), weight * right,
                                            weight * terms[SPRING], weight * terms[COULOMB]};
        }
    }
}

// Weights each band by the noise that the last solution left in it, and finds that noise anew.
static bool solve(Equations *equations, RegressionFit *fit) {
    const Shake *shake = &equations->bearings->shake;
    Regression *regression = regression_new(equations->arena, equations->terms);
    double overlap[MOST_TERMS] = {0};
    find_overlaps(equations, overlap);
    add_rows(equations, overlap, regression);
    if (!regression_solve(regression, fit) || !(fit->value[INERTIA] > 0))
        return false;
    equations->inertia = fit->value[INERTIA];
    equations->cost = 0;
    for (size_t i = 0; i < shake->bands.count; i++) {
        BinRange band = shake->bands.items[i];
        double complex terms[MOST_TERMS] = {0};
        equations->noise[i] = 0;
        for (size_t k = band.first; k < band.first + band.count; k++) {
            double complex residual = equation_at(equations, k, overlap, 0, terms);
            for (size_t j = 0; j < equations->terms; j++)
                residual -= fit->value[j] * terms[j];
            equations->noise[i] += norm_squared(residual) / (double)band.count;
        }
        equations->cost += (double)band.count * portable_log(equations->noise[i]);
    }
    if (equations->left)
        record_leftover(equations, overlap, fit->value);
    return scale_to_rest(overlap, fit);
}

static void take_fit(const RegressionFit *fit, Bearings *bearings) {
    const double *value = fit->value;
    double inertia = value[INERTIA], coulomb = value[COULOMB];
    // Small motion gives D = x / presliding - (a loss) / presliding^2, for which this step is
    // exact.
    double shift = clamp(value[SHIFT] / coulomb, -1, 0.43);
    bearings->dahl_holds = true;
    bearings->force =
        (BearingForce){coulomb / inertia, value[SHIFT] / inertia, value[LEAD] / inertia, {0}};
    Carriage carriage = {value[VISCOUS] / inertia, value[SPRING] / inertia, coulomb / inertia,
                         bearings->anchor * (1 - shift) / (1 - 2 * shift)};
    bearings->carriage = carriage;
    bearings->inertia = (Estimate){inertia, WIDENING * fit->std[INERTIA]};
    bearings->drag_per_s = (Estimate){carriage.drag_per_s, WIDENING * fit->std[VISCOUS] / inertia};
    bearings->stiffness_per_s2 =
        (Estimate){carriage.stiffness_per_s2, WIDENING * fit->std[SPRING] / inertia};
    bearings->coulomb = (Estimate){coulomb, WIDENING * fit->std[COULOMB]};
    bearings->presliding =
        (Estimate){carriage.presliding, WIDENING * carriage.presliding * fit->std[SHIFT] / coulomb};
}

static void try_sliders(Equations *equations, Bearings *bearings) {
    static const double SIGNIFICANT = 40; // in log likelihood; chance gives under 10
    double dahl_cost = equations->cost;
    equations->left = NULL;
    equations->terms += SLIDERS;
    RegressionFit fit;
    if (!solve(equations, &fit) || dahl_cost - equations->cost < SIGNIFICANT ||
        !solve(equations, &fit))
        return;
    double inertia = fit.value[INERTIA];
    bearings->dahl_holds = false;
    bearings->force = (BearingForce){
        fit.value[COULOMB] / inertia, fit.value[SHIFT] / inertia, fit.value[LEAD] / inertia, {0}};
    for (size_t i = 0; i < SLIDERS; i++)
        bearings->force.sliders[i] = fit.value[equations->first_slider + i] / inertia;
    bearings->carriage.drag_per_s = fit.value[VISCOUS] / inertia;
    bearings->carriage.stiffness_per_s2 = fit.value[SPRING] / inertia;
    bearings->drag_per_s.std = WIDENING * fit.std[VISCOUS] / inertia;
    bearings->stiffness_per_s2.std = WIDENING * fit.std[SPRING] / inertia;
}

// With the sliders, or a pair could win by making up for a friction that is not Dahl's.
static double least_cost(Equations *equations) {
    static const double RARE = 30; // in log likelihood
    RegressionFit fit;
    equations->terms += SLIDERS;
    bool solved = true;
    for (int round = 0; round < 2 && solved; round++)
        solved = solve(equations, &fit);
    equations->terms -= SLIDERS;
    if (!solved)
        return INFINITY;
    // No stage has a negative drag, and few have a broad mode. Together they stand in for the body.
    double broad_cost = fit.value[VISCOUS] < 0 ? INFINITY : RARE;
    double cost = equations->cost + square(fmin(fit.value[VISCOUS], 0) / fit.std[VISCOUS]) / 2;
    for (const Pair *pair = equations->pairs; pair < equations->pairs + equations->pair_count;
         pair++)
        cost += pair->free && fabs(pair->damping) > BROAD ? broad_cost : 0;
    return cost;
}

// What may be a remnant in the guide stays only if the equation needs it. False when neither
// serves.
static bool choose_equations(Arena *arena, const Bearings *bearings, const Plant *guide,
                             Equations *equations) {
    static const double WORTH_A_TERM = 4; // in log likelihood, by the Bayesian criterion
    Equations rivals[PRUNE_NOTHING + 1];
    size_t count = 0;
    for (Pruning pruning = 0; pruning <= PRUNE_NOTHING; pruning++) {
        rivals[count] = equations_of(arena, bearings, guide, pruning);
        count += count == 0 || rivals[count].terms != rivals[count - 1].terms ||
                 rivals[count].lagging.lag_hz != rivals[count - 1].lagging.lag_hz;
    }
    *equations = rivals[0];
    RegressionFit fit;
    if (count == 1)
        return solve(equations, &fit);
    double least = INFINITY;
    for (size_t i = 0; i < count; i++) {
        double cost = least_cost(&rivals[i]) + WORTH_A_TERM * (double)(rivals[i].terms + i);
        if (cost < least) {
            least = cost;
            *equations = rivals[i];
        }
    }
    return isfinite(least);
}

static const double LINEAR = 300; // times the motion: a longer presliding shows no more

// Follows the presliding by the steps of Gauss and Newton. False when that gives no friction.
static bool fit_dahl(Equations *equations, Bearings *bearings) {
    enum { MOST_ANCHORS = 6 };
    RegressionFit fit;
    for (int round = 1; solve(equations, &fit) && fit.value[COULOMB] > 0; round++) {
        take_fit(&fit, bearings);
        if (bearings->carriage.presliding > LINEAR * bearings->shake.motion)
            return true;
        if (fabs(fit.value[SHIFT]) < BEARINGS_LINEAR_SHIFT * fit.value[COULOMB] ||
            round == MOST_ANCHORS)
            return true;
        bearings_anchor(bearings, bearings->carriage.presliding);
    }
    return false;
}

// Stiff bearings are nearly a spring, so one is fitted beside them only where it stands out.
void bearing_fit(Bearings *bearings, const Plant *guide) {
    static const double STANDS_OUT = 4;
    Arena scratch = {0};
    Equations equations;
    RegressionFit fit;
    if (choose_equations(&scratch, bearings, guide, &equations) && solve(&equations, &fit)) {
        equations.no_spring =
            !(fit.value[COULOMB] > 0 && fabs(fit.value[SPRING]) > STANDS_OUT * fit.std[SPRING]);
        equations.left = bearings->left;
        if (fit_dahl(&equations, bearings))
            try_sliders(&equations, bearings);
    }
    arena_free(&scratch);
}

// As a spring, or as a mode that may stand for one: any low mode but a sharp one with a zero by it.
bool bearing_fit_suspects(const Plant *guide) {
    static const double HIGHEST_HZ = 150, BESIDE = 0.4;
    const Mode *first = &guide->modes[0];
    return guide->stiffness_per_s2 > 0 ||
           (guide->mode_count > 0 && first->frequency_hz < HIGHEST_HZ &&
            (guide->body == BODY_STIFF || first->damping > BROAD ||
             fabs(first->zero_hz / first->frequency_hz - 1) > BESIDE));
}

// Dahl's friction alone, and then beside a spring.
static bool beats_linear_spring(Arena *arena, Bearings *bearings, const Plant *guide) {
    static const double SIGNIFICANT = 25; // in log likelihood; chance gives under 10
    // In standard errors. Only the bend of the force gives the friction, so this tests for one.
    static const double BENDS = 3;
    Equations equations;
    RegressionFit fit;
    if (!choose_equations(arena, bearings, guide, &equations))
        return false;
    equations.no_friction = true;
    for (int round = 0; round < 2; round++)
        if (!solve(&equations, &fit))
            return false;
    double linear_cost = equations.cost;
    equations.no_friction = false;
    for (int sprung = 0; sprung < 2; sprung++) {
        equations.no_spring = !sprung;
        if (sprung)
            bearings_anchor(bearings, bearings->shake.motion);
        if (fit_dahl(&equations, bearings) && equations.cost + SIGNIFICANT < linear_cost &&
            bearings->coulomb.value > BENDS * bearings->coulomb.std &&
            bearings->carriage.presliding > bearings->shake.step &&
            bearings->carriage.presliding <= LINEAR * bearings->shake.motion)
            return true;
    }
    return false;
}

Bearings *bearing_fit_faint(Arena *arena, const Experiment *experiment, const Plant *guide) {
    Shake shake = shake_of(arena, experiment);
    if (shake.bands.count < SHAKE_FEWEST_BANDS)
        return NULL;
    Bearings *bearings = bearings_new(arena, &shake, (Carriage){.presliding = shake.motion});
    Arena scratch = {0};
    // A friction beyond all the output is a linear spring by another name.
    bool found = beats_linear_spring(&scratch, bearings, guide) &&
                 bearings->coulomb.value < array_peak(experiment->output, experiment->rows);
    arena_free(&scratch);
    return found ? bearings : NULL;
}
