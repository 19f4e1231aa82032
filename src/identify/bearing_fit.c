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
    size_t pair_count, terms; // the sliders, if they are in use, are the last terms
    double *noise;  // of each band: the power a bin that the fit leaves, referred to the output
    double cost;    // the negative log likelihood of that noise, less a constant
    double inertia; // of the last solution; 0 before the first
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
// `share` times the excitation added.
static double complex equation_at(const Equations *equations, size_t bin, double share,
                                  double complex *terms) {
    const Bearings *bearings = equations->bearings;
    double hz = bearings->shake.bin_hz * (double)bin;
    double complex s = shake_s(&bearings->shake, bin), h = flexing_at(equations, hz);
    double weight = 1 / magnitude(h);
    double complex force = weight * h * bearings->shake.output[bin];
    terms[SPRING] = weight * bearings->shake.position[bin];
    terms[VISCOUS] = s * terms[SPRING];
    terms[INERTIA] = s * terms[VISCOUS];
    terms[COULOMB] = weight * bearings->dahl[bin];
    terms[SHIFT] = weight * bearings->slope[bin];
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
    for (size_t i = 0; i < SLIDERS; i++)
        term[i] = weight * bearings->sliders[i][bin];
    return force + share * weight * h * bearings->shake.excitation[bin];
}

// What is left of the bearings after a rough cleaning gives the guide slow lags and broad pairs
// that are not the stage's. With `pruned` they are left out, as is the suspension of a stiff guide.
static Equations equations_of(Arena *arena, const Bearings *bearings, const Plant *guide,
                              bool pruned) {
    static const double NEARBY = 1.3; // the powers of s stand for modes further above the bands
    static const double BROAD = 0.12; // a structure's modes are damped by a few per cent
    const Shake *shake = &bearings->shake;
    BinRange last = shake->bands.items[shake->bands.count - 1];
    double top_hz = NEARBY * shake->bin_hz * (double)(last.first + last.count);
    Equations equations = {arena,
                           bearings,
                           {guide->period_s, BODY_STIFF, sign_of(guide->gain),
                            .delay_s = guide->delay_s,
                            .lag_hz = pruned && guide->lag_hz < top_hz / 3 ? 0 : guide->lag_hz},
                           .terms = FIRST_MODE,
                           .noise = NEW(arena, double, shake->bands.count)};
    bool suspended = guide->body == BODY_STIFF;
    for (const Mode *mode = guide->modes; mode < guide->modes + guide->mode_count; mode++) {
        Pair pairs[] = {{mode->frequency_hz, mode->damping, .zero = false},
                        {mode->zero_hz, mode->zero_damping, .zero = true}};
        if (suspended && mode->zero_hz == 0) {
            suspended = false;
            continue;
        }
        for (Pair *pair = pairs; pair < pairs + 1 + (mode->zero_hz != 0); pair++) {
            pair->free = fabs(pair->natural_hz) < top_hz;
            if (pruned && pair->free && (fabs(pair->damping) > BROAD || pair->natural_hz < 0))
                continue;
            equations.pairs[equations.pair_count++] = *pair;
            equations.terms += pair->free ? 2 : 0;
        }
    }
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

// Weights each band by the noise that the last solution left in it, and finds that noise anew.
static bool solve(Equations *equations, RegressionFit *fit) {
    const Shake *shake = &equations->bearings->shake;
    Regression *regression = regression_new(equations->arena, equations->terms);
    double complex terms[MOST_TERMS];
    for (size_t i = 0; i < shake->bands.count; i++) {
        BinRange band = shake->bands.items[i];
        double weight = 1 / sqrt(equations->noise[i]), re[MOST_TERMS], im[MOST_TERMS];
        double share = disturbance_share(equations, i);
        for (size_t k = band.first; k < band.first + band.count; k++) {
            double complex force = weight * equation_at(equations, k, share, terms);
            for (size_t j = 0; j < equations->terms; j++) {
                re[j] = weight * creal(terms[j]);
                im[j] = weight * cimag(terms[j]);
            }
            regression_add(regression, re, creal(force));
            regression_add(regression, im, cimag(force));
        }
    }
    if (!regression_solve(regression, fit) || !(fit->value[INERTIA] > 0))
        return false;
    equations->cost = 0;
    equations->inertia = fit->value[INERTIA];
    for (size_t i = 0; i < shake->bands.count; i++) {
        BinRange band = shake->bands.items[i];
        equations->noise[i] = 0;
        for (size_t k = band.first; k < band.first + band.count; k++) {
            double complex residual = equation_at(equations, k, 0, terms);
            for (size_t j = 0; j < equations->terms; j++)
                residual -= fit->value[j] * terms[j];
            equations->noise[i] += norm_squared(residual) / (double)band.count;
        }
        double middle_hz = shake->bin_hz * ((double)band.first + (double)band.count / 2);
        equations->cost +=
            (double)band.count *
            portable_log(equations->noise[i] * norm_squared(flexing_at(equations, middle_hz)));
    }
    return true;
}

static void take_fit(const RegressionFit *fit, Bearings *bearings) {
    const double *value = fit->value;
    double inertia = value[INERTIA], coulomb = value[COULOMB];
    double shift = clamp(value[SHIFT] / coulomb, -0.5, 0.5);
    bearings->dahl_holds = true;
    bearings->force =
        (BearingForce){coulomb / inertia, value[SHIFT] / inertia, value[LEAD] / inertia, {0}};
    Carriage carriage = {value[VISCOUS] / inertia, value[SPRING] / inertia, coulomb / inertia,
                         bearings->anchor * portable_exp(shift)};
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
    size_t first = equations->terms;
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
        bearings->force.sliders[i] = fit.value[first + i] / inertia;
    bearings->carriage.drag_per_s = fit.value[VISCOUS] / inertia;
    bearings->carriage.stiffness_per_s2 = fit.value[SPRING] / inertia;
    bearings->drag_per_s.std = WIDENING * fit.std[VISCOUS] / inertia;
    bearings->stiffness_per_s2.std = WIDENING * fit.std[SPRING] / inertia;
}

// Per unit of the inertia, so that an H of another scale gains nothing.
static double scaled_cost(const Equations *equations) {
    const Shake *shake = &equations->bearings->shake;
    double cost = equations->cost;
    for (size_t i = 0; i < shake->bands.count; i++)
        cost -= 2 * (double)shake->bands.items[i].count * portable_log(equations->inertia);
    return cost;
}

// The guide's broad pairs stay only if the equation clearly needs them. False when neither serves.
static bool choose_equations(Arena *arena, const Bearings *bearings, const Plant *guide,
                             Equations *equations) {
    static const double WORTH_A_TERM = 8; // in log likelihood: twice the Bayesian criterion's price
    Equations whole = equations_of(arena, bearings, guide, false);
    *equations = equations_of(arena, bearings, guide, true);
    RegressionFit fit;
    bool solved = solve(equations, &fit);
    if (whole.terms == equations->terms && whole.lagging.lag_hz == equations->lagging.lag_hz)
        return solved;
    double price = WORTH_A_TERM * (double)(whole.terms - equations->terms + 1);
    solved = solved && solve(equations, &fit);
    for (int round = 0; round < 2; round++)
        if (!solve(&whole, &fit))
            return solved;
    if (!solved || scaled_cost(&whole) + price < scaled_cost(equations))
        *equations = whole;
    return true;
}

void bearing_fit(Bearings *bearings, const Plant *guide) {
    enum { MOST_ANCHORS = 5 };
    Arena scratch = {0};
    Equations equations;
    RegressionFit fit;
    bool solved = choose_equations(&scratch, bearings, guide, &equations);
    for (int round = 1; solved && solve(&equations, &fit) && fit.value[COULOMB] > 0; round++) {
        take_fit(&fit, bearings);
        if (fabs(fit.value[SHIFT]) < BEARINGS_LINEAR_SHIFT * fit.value[COULOMB] ||
            round == MOST_ANCHORS) {
            try_sliders(&equations, bearings);
            break;
        }
        bearings_anchor(bearings, bearings->carriage.presliding);
    }
    arena_free(&scratch);
}
