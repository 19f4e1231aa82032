// Each step makes the goal and the nearly broken limits linear in the logarithms of the knobs, by
// differences, and solves that model (step.c). A step that disappoints is damped, as in Levenberg
// and Marquardt's method.
#include "tune/descent.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "tune/step.h"

static const double NUDGE = 1e-3;       // for the differences; single precision allows no less
static const double LONGEST_STEP = 0.7; // in a logarithm
static const double SETTLED = 1e-4;     // in the merit
enum { MOST_POINTS = STEP_MAX_LIMITS - 1, NEAR_BLOCKS = STEP_MAX_LIMITS / LANES };

struct Descent {
    const Kernel *kernel;
    Sweep sweep, probe;
    Lanes near[NEAR_BLOCKS]; // the points close to a limit
    size_t near_count, points[MOST_POINTS];
    size_t live[KNOB_COUNT];
    StepModel model;
    double step[KNOB_COUNT];
};

Descent *descent_new(Arena *arena, const Grid *grid) {
    Descent *descent = NEW(arena, Descent, 1);
    descent->kernel = kernel_for(vectors_available());
    descent->sweep = sweep_new(arena, grid->blocks.count);
    descent->probe = sweep_new(arena, max_size(grid->nominal_blocks, NEAR_BLOCKS));
    return descent;
}

const float *descent_excess(const Descent *descent) {
    return descent->sweep.excess;
}

static Bilinear bilinear_for(const MeritFunction *merit_function, const Corrector *corrector) {
    Transfer transfer;
    corrector->law->feedback(corrector, &transfer);
    return bilinear_of(&transfer, merit_function->grid->scale);
}

static void run(const Descent *descent, const MeritFunction *merit_function,
                const Bilinear *corrector, const Lanes *blocks, size_t count, Sweep *sweep) {
    descent->kernel->sweep(blocks, count, corrector, (float)merit_function->grid->limits.peak,
                           (float)merit_function->backoff, sweep);
}

static double noise_excess_of(const MeritFunction *merit_function, const Sweep *sweep) {
    const Grid *grid = merit_function->grid;
    return sqrt((double)sweep->noise) * grid->scale / grid->limits.noise_gain - 1 +
           merit_function->noise_backoff;
}

Iterate descent_evaluate_corrector(Descent *descent, const MeritFunction *merit_function,
                                   const Corrector *corrector) {
    const Grid *grid = merit_function->grid;
    Sweep *sweep = &descent->sweep;
    Bilinear bilinear = bilinear_for(merit_function, corrector);
    run(descent, merit_function, &bilinear, grid->blocks.items, grid->blocks.count, sweep);
    Iterate iterate = {.merit = INFINITY,
                       .error = sqrt((double)sweep->error) * grid->error_scale,
                       .worst = sweep->worst,
                       .noise_excess = noise_excess_of(merit_function, sweep)};
    for (size_t i = 0, first = 0; i < grid->curve_ends.count; first = grid->curve_ends.items[i++])
        if (descent->kernel->windings(sweep, LANES * first, LANES * grid->curve_ends.items[i]) != 0)
            return iterate;
    double broken = sweep->penalty + square(NOISE_WEIGHT * fmax(iterate.noise_excess, 0));
    double merit = portable_log(iterate.error) + merit_function->penalty_weight * broken / 2;
    iterate.merit = isfinite(merit) ? merit : INFINITY;
    return iterate;
}

Iterate descent_evaluate(Descent *descent, const MeritFunction *merit_function,
                         const Knobs *knobs) {
    Corrector corrector = space_corrector(merit_function->space, knobs);
    Iterate iterate = descent_evaluate_corrector(descent, merit_function, &corrector);
    iterate.knobs = *knobs;
    return iterate;
}

static void copy_lane(const Lanes *from, size_t i, Lanes *to, size_t j) {
    to->tangent[j] = from->tangent[i];
    to->re[j] = from->re[i];
    to->im[j] = from->im[i];
    to->radius[j] = from->radius[i];
    to->over_ceiling[j] = from->over_ceiling[i];
    to->floor[j] = from->floor[i];
}

// The points that are broken, and the tops of the peaks that are close to it.
static void gather_near(Descent *descent, const Grid *grid) {
    const float *excess = descent->sweep.excess;
    size_t total = grid->frequency_hz.count, count = 0;
    // Far above the crossover the excess is 1/peak - 1. A top more than 0.4 of the way from there
    // to the limit can reach it in one step; so can any point within 2 % of it.
    float close = (float)(-0.6 * (1 - 1 / grid->limits.peak)), broken = -0.02f;
    for (bool crowded = true; crowded;) {
        count = 0;
        crowded = false;
        for (size_t i = 1; i + 1 < total && !crowded; i++) {
            if (excess[i] <= close ||
                !(excess[i] > broken || (excess[i] > excess[i - 1] && excess[i] >= excess[i + 1])))
                continue;
            crowded = count == MOST_POINTS;
            if (!crowded)
                descent->points[count++] = i;
        }
        // Too many for the model: both thresholds close in on 0, then pass it and keep the worst.
        close = close < -0.01f ? close / 2 : 2 * fabsf(close) + 0.001f;
        broken = broken < -0.001f ? broken / 4 : 2 * fabsf(broken) + 0.001f;
    }
    descent->near_count = count;
    for (size_t j = 0; j < count || j % LANES; j++) {
        size_t point = descent->points[j < count ? j : 0];
        copy_lane(&grid->blocks.items[point / LANES], point % LANES, &descent->near[j / LANES],
                  j % LANES);
    }
}

static bool is_notch_gain(size_t knob) {
    return knob >= KNOB_FILTERS && (knob - KNOB_FILTERS) % FILTER_KNOBS == FILTER_GAIN;
}

// A notch's gain moves on a scale that is logarithmic only well above this.
static const double GAIN_OFFSET = 0.1;

static double moved(double value, size_t knob, double step) {
    double offset = is_notch_gain(knob) ? GAIN_OFFSET : 0;
    return (value + offset) * portable_exp(step) - offset;
}

static double step_to(double value, size_t knob, double target) {
    double offset = is_notch_gain(knob) ? GAIN_OFFSET : 0,
           ratio = (target + offset) / (value + offset);
    // Beyond exp(+-LONGEST_STEP) the bound is out of reach, and needs no logarithm.
    return ratio > 2.1 ? LONGEST_STEP : ratio < 0.48 ? -LONGEST_STEP : portable_log(ratio);
}

// The slopes for the points in descent->near, and last for the noise.
static void linearise(Descent *descent, const MeritFunction *merit_function, const Iterate *here) {
    const Grid *grid = merit_function->grid;
    StepModel *model = &descent->model;
    size_t count = descent->near_count;
    model->limits = (count + 8) / 8 * 8;
    for (size_t i = 0; i < model->limits; i++)
        model->excess[i] = i < count ? descent->sweep.excess[descent->points[i]] : -1e30f;
    model->excess[count] = (float)(NOISE_WEIGHT * here->noise_excess);
    for (size_t j = 0; j < model->knobs; j++) {
        size_t knob = descent->live[j];
        Knobs nudged = here->knobs;
        nudged.value[knob] = moved(nudged.value[knob], knob, -NUDGE);
        Corrector corrector = space_corrector(merit_function->space, &nudged);
        Bilinear bilinear = bilinear_for(merit_function, &corrector);
        run(descent, merit_function, &bilinear, grid->blocks.items, grid->nominal_blocks,
            &descent->probe);
        model->gradient[j] =
            (1 - sqrt((double)descent->probe.error) * grid->error_scale / here->error) / NUDGE;
        model->slope[j][count] =
            (float)(NOISE_WEIGHT *
                    (here->noise_excess - noise_excess_of(merit_function, &descent->probe)) /
                    NUDGE);
        run(descent, merit_function, &bilinear, descent->near, (count + LANES - 1) / LANES,
            &descent->probe);

#pragma omp simd
        for (size_t i = 0; i < count; i++)
            model->slope[j][i] = (model->excess[i] - descent->probe.excess[i]) * (float)(1 / NUDGE);
        model->low[j] = step_to(here->knobs.value[knob], knob, merit_function->space->low[knob]);
        model->high[j] = step_to(here->knobs.value[knob], knob, merit_function->space->high[knob]);
    }
}

static Knobs stepped(Descent *descent, const DesignSpace *space, const Knobs *from) {
    Knobs knobs = *from;
    for (size_t j = 0; j < descent->model.knobs; j++) {
        size_t knob = descent->live[j];
        knobs.value[knob] = clamp(moved(knobs.value[knob], knob, descent->step[j]),
                                  space->low[knob], space->high[knob]);
    }
    return knobs;
}

static void start_model(Descent *descent, const DesignSpace *space, const Knobs *start) {
    descent->model.knobs = 0;
    for (size_t knob = 0; knob < KNOB_COUNT; knob++)
        if (knob_is_live(space, start, knob))
            descent->live[descent->model.knobs++] = knob;
}

Iterate descent_run(Descent *descent, const MeritFunction *merit_function, const Knobs *start,
                    int steps) {
    enum { MOST_RETRIES = 6 };
    Iterate here = descent_evaluate(descent, merit_function, start);
    start_model(descent, merit_function->space, start);
    double damping = 1;
    int slow_steps = 0;
    for (int i = 0; i < steps && isfinite(here.merit) && slow_steps < 2; i++) {
        gather_near(descent, merit_function->grid);
        linearise(descent, merit_function, &here);
        Iterate there = {.merit = INFINITY};
        for (int retry = 0; retry < MOST_RETRIES && !(there.merit < here.merit); retry++) {
            double promised =
                step_solve(&descent->model, merit_function->penalty_weight, damping, descent->step);
            Knobs knobs = stepped(descent, merit_function->space, &here.knobs);
            there = descent_evaluate(descent, merit_function, &knobs);
            double kept = (here.merit - there.merit) / promised;
            // The usual gain ratio rule: bolder where the model held, four times shyer where it
            // failed.
            damping *= kept > 0.75 ? 0.35 : kept > 0.3 ? 0.8 : kept > 0 ? 1.8 : 4;
            damping = fmax(damping, 1e-3);
        }
        if (!(there.merit < here.merit))
            break;
        slow_steps = here.merit - there.merit < SETTLED ? slow_steps + 1 : 0;
        here = there;
    }
    return here;
}
