#include "engine/plant.h"

#include "base/numeric.h"
#include "base/portable_math.h"

#include <gsl/gsl_linalg.h>
#include <string.h>

// s^2/w^2 + 2 damping s/w + 1 on the frequency axis; see Mode for a negative `natural_hz`.
static double complex quadratic(double frequency_hz, double natural_hz, double damping) {
    double ratio = frequency_hz / fabs(natural_hz);
    return complex_of(1 - copysign(ratio * ratio, natural_hz), 2 * damping * ratio);
}

Fraction plant_fraction(const Plant *plant, double frequency_hz) {
    double w = TWO_PI * frequency_hz;
    double complex numerator = plant->gain, denominator = 1;
    if (plant->body == BODY_INERTIA)
        denominator = complex_of(plant->stiffness_per_s2 - w * w, plant->drag_per_s * w);
    if (plant->lag_hz > 0)
        denominator *= complex_of(1, frequency_hz / plant->lag_hz);
    for (size_t i = 0; i < plant->mode_count; i++) {
        const Mode *mode = &plant->modes[i];
        denominator *= quadratic(frequency_hz, mode->frequency_hz, mode->damping);
        if (mode->zero_hz != 0)
            numerator *= quadratic(frequency_hz, mode->zero_hz, mode->zero_damping);
    }
    return (Fraction){numerator, denominator};
}

static double complex undelayed_response(const Plant *plant, double frequency_hz) {
    Fraction fraction = plant_fraction(plant, frequency_hz);
    return complex_divide(fraction.numerator, fraction.denominator);
}

double complex plant_continuous_response(const Plant *plant, double frequency_hz) {
    return undelayed_response(plant, frequency_hz) *
           portable_phasor(-TWO_PI * frequency_hz * plant->delay_s);
}

// A stiff plant whose modes all have zeros tends to tail / (1 + s/w_lag). Others fall faster: 0.
static double first_order_tail(const Plant *plant) {
    double tail = plant->body == BODY_STIFF && plant->lag_hz > 0 ? plant->gain : 0;
    for (size_t i = 0; i < plant->mode_count && tail != 0; i++) {
        const Mode *mode = &plant->modes[i];
        tail *= mode->zero_hz == 0
                    ? 0
                    : copysign(square(mode->frequency_hz / mode->zero_hz), mode->zero_hz);
    }
    return tail;
}

// The delayed lag alone, sampled: with a = exp(-w T) and b = a^(1 - the fraction of the delay),
// ((1 - b) + (b - a)/z) / (z - a), behind the whole cycles.
static double complex sampled_lag(const Plant *plant, double frequency_hz) {
    double cycles = plant->delay_s / plant->period_s, whole = floor(cycles);
    double angle = TWO_PI * frequency_hz * plant->period_s;
    double decay = -TWO_PI * plant->lag_hz * plant->period_s;
    double a = portable_exp(decay), b = portable_exp(decay * (1 - (cycles - whole)));
    double complex z = portable_phasor(angle);
    return complex_divide((1 - b) + (b - a) * conj(z), z - a) * portable_phasor(-angle * whole);
}

static double complex alias_term(const Plant *plant, double tail, double frequency_hz) {
    double complex response = undelayed_response(plant, frequency_hz);
    if (tail != 0)
        response -= complex_divide(tail, complex_of(1, frequency_hz / plant->lag_hz));
    return response * (1 / frequency_hz);
}

// Sampling folds every alias f + k/T onto f:
//   P_d(f) = (1 - 1/z) * the sum over k of P(f + k/T) / (2 pi i (f T + k)).
// A first-order tail would make that sum crawl, so it is taken out and sampled in closed form.
double complex plant_response(const Plant *plant, double frequency_hz) {
    enum { MOST_ALIASES = 60 };
    double rate_hz = 1 / plant->period_s, tail = first_order_tail(plant);
    double complex turn = portable_phasor(-TWO_PI * plant->delay_s * rate_hz), shift = 1;
    double complex sum = alias_term(plant, tail, frequency_hz);
    for (int k = 1; k <= MOST_ALIASES; k++) {
        shift *= turn;
        double complex above = alias_term(plant, tail, frequency_hz + k * rate_hz) * shift;
        double complex below = alias_term(plant, tail, frequency_hz - k * rate_hz) * conj(shift);
        sum += above + below;
        if (norm_squared(above) + norm_squared(below) <= 1e-10 * norm_squared(sum))
            break;
    }
    // (1 - 1/z) / (2 pi i T) = sin(pi f T) / (pi T), half a cycle late.
    double hold = cimag(portable_phasor(PI * frequency_hz * plant->period_s)) * rate_hz / PI;
    sum *= hold * portable_phasor(-TWO_PI * frequency_hz * (plant->delay_s + plant->period_s / 2));
    return tail != 0 ? sum + tail * sampled_lag(plant, frequency_hz) : sum;
}

Plant plant_drifted(const Plant *plant, double factor) {
    Plant drifted = *plant;
    for (size_t i = 0; i < plant->mode_count; i++) {
        drifted.modes[i].frequency_hz *= factor;
        drifted.modes[i].zero_hz *= factor;
    }
    return drifted;
}

Plant plant_linear_part(const Plant *plant) {
    Plant linear = {0};
    memcpy(&linear, plant, offsetof(Plant, coulomb));
    return linear;
}

Plant plant_stuck(const Plant *plant) {
    Plant stuck = plant_linear_part(plant);
    if (plant->presliding > 0)
        stuck.stiffness_per_s2 += plant->gain * plant->coulomb / plant->presliding;
    return stuck;
}

enum { MOST_STATES = 3 + 2 * PLANT_MAX_MODES };

// dx/dt = a [x u], built one block at a time: `signal` is the output so far, over [x u].
typedef struct {
    size_t order, used;
    double a[MOST_STATES][MOST_STATES + 1];
    double signal[MOST_STATES + 1];
} Chain;

// Feeds `gain` times the signal into a state's derivative, and keeps `through` times it.
static void feed(Chain *chain, size_t state, double gain, double through) {
    for (size_t j = 0; j <= chain->order; j++) {
        chain->a[state][j] += gain * chain->signal[j];
        chain->signal[j] *= through;
    }
}

static void add_inertia(Chain *chain, const Plant *plant) {
    chain->a[0][1] = 1;
    chain->a[1][0] = -plant->stiffness_per_s2;
    chain->a[1][1] = -plant->drag_per_s;
    feed(chain, 1, 1, 0);
    chain->signal[0] = 1;
}

static void add_lag(Chain *chain, double lag_hz) {
    size_t x = chain->used++;
    feed(chain, x, TWO_PI * lag_hz, 0);
    chain->a[x][x] = -TWO_PI * lag_hz;
    chain->signal[x] = 1;
}

// The states are q and q'/w, with q'' = w^2 (in - q) - 2 damping w q'. The zero adds q' and q''.
static void add_mode(Chain *chain, const Mode *mode) {
    size_t q = chain->used, rate = q + 1;
    chain->used += 2;
    double w = TWO_PI * mode->frequency_hz;
    double ratio = mode->zero_hz != 0 ? mode->frequency_hz / fabs(mode->zero_hz) : 0;
    double through = copysign(ratio * ratio, mode->zero_hz);
    feed(chain, rate, w, through);
    chain->a[q][rate] = w;
    chain->a[rate][q] = -w;
    chain->a[rate][rate] = -2 * mode->damping * w;
    chain->signal[q] = 1 - through;
    chain->signal[rate] = 2 * (mode->zero_damping * ratio - mode->damping * through);
}

// exp([a b; 0 0] t) holds the transition over t and the effect of an input held for t. The matrix
// is balanced first, since gains of 1e6 beside times of 1e-4 would cost digits.
static double *hold_for(Arena *arena, const Chain *chain, double time_s) {
    size_t n = chain->order + 1, cells = n * n;
    double *scaled = NEW(arena, double, cells), *result = NEW(arena, double, cells);
    double *scale = NEW(arena, double, n);
    for (size_t i = 0; i < chain->order; i++)
        for (size_t j = 0; j < n; j++)
            scaled[i * n + j] = chain->a[i][j] * time_s;
    gsl_matrix_view from = gsl_matrix_view_array(scaled, n, n);
    gsl_matrix_view to = gsl_matrix_view_array(result, n, n);
    gsl_vector_view scales = gsl_vector_view_array(scale, n);
    gsl_linalg_balance_matrix(&from.matrix, &scales.vector);
    gsl_linalg_exponential_ss(&from.matrix, &to.matrix, GSL_PREC_DOUBLE);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            result[i * n + j] *= scale[i] / scale[j];
    return result;
}

// The rigid body has the first two states, wherever it stands in the chain.
static Chain chain_of(const Plant *plant, bool body_last) {
    bool inertial = plant->body == BODY_INERTIA;
    Chain chain = {.used = inertial ? 2 : 0};
    chain.order = chain.used + 2 * plant->mode_count + (plant->lag_hz > 0);
    chain.signal[chain.order] = 1;
    if (inertial && !body_last)
        add_inertia(&chain, plant);
    for (size_t i = 0; i < plant->mode_count; i++)
        add_mode(&chain, &plant->modes[i]);
    if (plant->lag_hz > 0)
        add_lag(&chain, plant->lag_hz);
    if (inertial && body_last)
        add_inertia(&chain, plant);
    return chain;
}

static SampledPlant sample_chain(Arena *arena, const Plant *plant, bool body_last) {
    Chain chain = chain_of(plant, body_last);
    size_t n = chain.order, cells = n * n;
    double cycles = plant->delay_s / plant->period_s, whole = floor(cycles + 1e-9);
    double fraction = cycles - whole > 1e-9 ? cycles - whole : 0;
    Arena scratch = {0};
    const double *full = hold_for(&scratch, &chain, plant->period_s);
    const double *last = hold_for(&scratch, &chain, (1 - fraction) * plant->period_s);
    SampledPlant sampled = {.order = n,
                            .delay_cycles = (size_t)whole,
                            .a = NEW(arena, double, cells),
                            .b = NEW(arena, double, n),
                            .b_late = NEW(arena, double, n),
                            .c = arena_copy(arena, chain.signal, n, sizeof(double))};
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++)
            sampled.a[i * n + j] = full[i * (n + 1) + j];
        sampled.b[i] = plant->gain * last[i * (n + 1) + n];
        sampled.b_late[i] = plant->gain * full[i * (n + 1) + n] - sampled.b[i];
    }
    arena_free(&scratch);
    return sampled;
}

SampledPlant plant_sample(Arena *arena, const Plant *plant) {
    return sample_chain(arena, plant, false);
}

SampledPlant plant_sample_to_carriage(Arena *arena, const Plant *plant) {
    SampledPlant sampled = sample_chain(arena, plant, true);
    sampled.b_force = NEW(arena, double, sampled.order);
    Plant body = *plant;
    if (plant->body == BODY_INERTIA) {
        body.mode_count = 0;
        body.lag_hz = 0;
    }
    body.delay_s = 0;
    SampledPlant alone = plant_sample(arena, &body);
    memcpy(sampled.b_force, alone.b, alone.order * sizeof(double));
    return sampled;
}
