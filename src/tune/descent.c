// Each step makes the goal and the nearly broken limits linear in the logarithms of the knobs, by
// differences, and solves that model (step.c). A step that disappoints is damped, as in Levenberg
// and Marquardt's method.
#include "tune/descent.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "tune/filter_loss.h"
#include "tune/step.h"

static const double NUDGE = 1e-3;       // for the differences; single precision allows no less
static const double LONGEST_STEP = 0.7; // in a logarithm
static const double SETTLED = 1e-4;     // in the merit
enum {
    MOST_POINTS = STEP_MAX_LIMITS - SCALAR_LIMITS,
    NEAR_BLOCKS = STEP_MAX_LIMITS / LANES + GRID_MAX_GROUPS
};

struct Descent {
    const Kernel *kernel;
    Sweep sweep, probe;
    // The points close to a limit, by group; each group starts a new block.
    Lanes near[NEAR_BLOCKS];
    size_t near_count, points[MOST_POINTS], group_ends[GRID_MAX_GROUPS];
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

static Bilinear bilinear_for(const Grid *grid, const Corrector *corrector, size_t group) {
    Transfer transfer = case_feedback(corrector, &grid->groups.items[group]);
    return bilinear_of(&transfer, grid->scale);
}

static void run(const Descent *descent, const MeritFunction *merit_function,
                const Bilinear *corrector, size_t group, const Lanes *blocks, size_t count,
                Sweep *sweep) {
    descent->kernel->sweep(blocks, count, corrector,
                           (float)merit_function->grid->groups.items[group].peak,
                           (float)merit_function->backoff, sweep);
}

// Sweeps the nominal curves, which give the goal and the scalar limits.
static Iterate sweep_nominal(const Descent *descent, const MeritFunction *merit_function,
                             const Bilinear *corrector, Sweep *sweep) {
    const Grid *grid = merit_function->grid;
    run(descent, merit_function, corrector, 0, grid->blocks.items, grid->nominal_blocks, sweep);
    Iterate iterate = {.merit = INFINITY,
                       .error = sqrt((double)sweep->error) * grid->error_scale,
                       .worst = sweep->worst};
    double noise = sqrt((double)sweep->noise) * grid->scale / grid->limits.noise_gain;
    // As a root, so that a notch far too deep still has a slope like the other limits.
    double loss = sqrt(LEAST_FILTER_GAIN / swept_filter_gain(grid, sweep, corrector));
    iterate.scalar_excess[SCALAR_NOISE] = noise - 1 + merit_function->scalar_backoff[SCALAR_NOISE];
    iterate.scalar_excess[SCALAR_FILTER_LOSS] =
        loss - 1 + merit_function->scalar_backoff[SCALAR_FILTER_LOSS];
    return iterate;
}

// Stops at the first curve that is unstable.
Iterate descent_evaluate_corrector(Descent *descent, const MeritFunction *merit_function,
                                   const Corrector *corrector) {
    const Grid *grid = merit_function->grid;
    Sweep *sweep = &descent->sweep;
    Bilinear bilinear = bilinear_for(grid, corrector, 0);
    Iterate iterate = sweep_nominal(descent, merit_function, &bilinear, sweep);
    bool notched = corrector_has_notch(corrector);
    const LoopCase *prepared = &grid->groups.items[0];
    double broken = sweep->penalty;
    for (const Curve *curve = grid->curves.items; curve < grid->curves.items + grid->curves.count;
         curve++) {
        size_t first = LANES * curve->first, end = LANES * curve->end;
        if (curve->loop.clause == CLAUSE_NOTCH_FORM && !notched) {
            for (size_t i = first; i < end; i++)
                sweep->excess[i] = -1;
            continue;
        }
        if (curve->first >= grid->nominal_blocks) {
            if (!cases_share_corrector(prepared, &curve->loop))
                bilinear = bilinear_for(grid, corrector, curve->group);
            prepared = &curve->loop;
            Sweep part = {sweep->excess + first, sweep->re + first, sweep->im + first, .worst = 0};
            run(descent, merit_function, &bilinear, curve->group, grid->blocks.items + curve->first,
                curve->end - curve->first, &part);
            iterate.worst = fmax(iterate.worst, part.worst);
            broken += part.penalty;
        }
        if (descent->kernel->windings(sweep, first, end) != 0)
            return iterate;
    }
    for (size_t i = 0; i < SCALAR_LIMITS; i++)
        broken += square(SCALAR_WEIGHT * fmax(iterate.scalar_excess[i], 0));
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

// Lists the points above `broken`, and the tops of the peaks above `close`. False for too many.
static bool list_near(Descent *descent, const Grid *grid, float close, float broken) {
    const float *excess = descent->sweep.excess;
    size_t count = 0;
    for (size_t group = 0; group < grid->groups.count; descent->group_ends[group++] = count)
        for (const Curve *curve = grid->curves.items;
             curve < grid->curves.items + grid->curves.count; curve++)
            for (size_t i = LANES * curve->first + 1;
                 curve->group == group && i + 1 < LANES * curve->end; i++) {
                if (excess[i] <= close || !(excess[i] > broken || (excess[i] > excess[i - 1] &&
                                                                   excess[i] >= excess[i + 1])))
                    continue;
                if (count == MOST_POINTS)
                    return false;
                descent->points[count++] = i;
            }
    descent->near_count = count;
    return true;
}

static void gather_near(Descent *descent, const Grid *grid) {
    // Far above the crossover the excess is 1/peak - 1. A top more than 0.4 of the way from there
    // to the limit can reach it in one step; so can any point within 2 % of it.
    float close = (float)(-0.6 * (1 - 1 / grid->limits.peak)), broken = -0.02f;
    // Too many for the model: both thresholds close in on 0, then pass it and keep the worst.
    while (!list_near(descent, grid, close, broken)) {
        close = close < -0.01f ? close / 2 : 2 * fabsf(close) + 0.001f;
        broken = broken < -0.001f ? broken / 4 : 2 * fabsf(broken) + 0.001f;
    }
    for (size_t group = 0, first = 0, lane = 0; group < grid->groups.count;
         first = descent->group_ends[group++])
        for (size_t j = first; j < descent->group_ends[group] || lane % LANES; j++, lane++) {
            size_t point = descent->points[j < descent->group_ends[group] ? j : first];
            copy_lane(&grid->blocks.items[point / LANES], point % LANES,
                      &descent->near[lane / LANES], lane % LANES);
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

// `nominal` is the nudged corrector in the form of group 0.
static void find_point_slopes(Descent *descent, const MeritFunction *merit_function,
                              const Corrector *nudged, const Bilinear *nominal, float *slopes) {
    const Grid *grid = merit_function->grid;
    const Lanes *blocks = descent->near;
    for (size_t group = 0, first = 0; group < grid->groups.count;
         first = descent->group_ends[group++]) {
        size_t count = descent->group_ends[group] - first, used = (count + LANES - 1) / LANES;
        if (count == 0)
            continue;
        Bilinear bilinear =
            cases_share_corrector(&grid->groups.items[0], &grid->groups.items[group])
                ? *nominal
                : bilinear_for(grid, nudged, group);
        run(descent, merit_function, &bilinear, group, blocks, used, &descent->probe);
        blocks += used;
#pragma omp simd
        for (size_t i = 0; i < count; i++)
            slopes[first + i] =
                (descent->model.excess[first + i] - descent->probe.excess[i]) * (float)(1 / NUDGE);
    }
}

// The slopes for the points in descent->near, and last for the scalar limits.
static void linearise(Descent *descent, const MeritFunction *merit_function, const Iterate *here) {
    const DesignSpace *space = merit_function->space;
    StepModel *model = &descent->model;
    size_t count = descent->near_count;
    model->limits = (count + SCALAR_LIMITS + 7) / 8 * 8;
    for (size_t i = 0; i < model->limits; i++)
        model->excess[i] = i < count ? descent->sweep.excess[descent->points[i]] : -1e30f;
    for (size_t i = 0; i < SCALAR_LIMITS; i++)
        model->excess[count + i] = (float)(SCALAR_WEIGHT * here->scalar_excess[i]);
    for (size_t j = 0; j < model->knobs; j++) {
        size_t knob = descent->live[j];
        Knobs nudged = here->knobs;
        nudged.value[knob] = moved(nudged.value[knob], knob, -NUDGE);
        Corrector corrector = space_corrector(space, &nudged);
        Bilinear bilinear = bilinear_for(merit_function->grid, &corrector, 0);
        Iterate there = sweep_nominal(descent, merit_function, &bilinear, &descent->probe);
        model->gradient[j] = (1 - there.error / here->error) / NUDGE;
        for (size_t i = 0; i < SCALAR_LIMITS; i++)
            model->slope[j][count + i] =
                (float)(SCALAR_WEIGHT * (here->scalar_excess[i] - there.scalar_excess[i]) / NUDGE);
        find_point_slopes(descent, merit_function, &corrector, &bilinear, model->slope[j]);
        model->low[j] = step_to(here->knobs.value[knob], knob, space->low[knob]);
        model->high[j] = step_to(here->knobs.value[knob], knob, space->high[knob]);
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
