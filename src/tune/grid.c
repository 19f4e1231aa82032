#include "tune/grid.h"

#include "base/numeric.h"
#include "base/portable_math.h"

// Crossovers stay inside the trusted band, and gentle resonances below 0 dB, by these factors.
static const double CEILING = 0.95, FLOOR = 1.05;
// A search cannot follow the bare edge of stability, so a case that need only be stable gets this
// peak.
static const double STABLE_PEAK = 15;

typedef struct {
    const KnownPlant *known;
    const LoopCase *loop;
    Response response; // of the case
    Plant sliding;     // the rigid body of the nominal one
} Tracing;

static double distance_to_root(double hz, double natural_hz, double damping) {
    return sqrt(square(hz - natural_hz) + square(fmax(fabs(damping), 1e-3) * natural_hz));
}

// P changes by about `step` over that share of the distance to its nearest pole or zero.
static double next_hz(const Tracing *tracing, double step, double hz) {
    const Plant *plant = &tracing->response.plant;
    double reach = fmin(hz / 2, 1 / (TWO_PI * (plant->delay_s + plant->period_s)));
    if (plant->stiffness_per_s2 > 0) {
        double natural = sqrt(plant->stiffness_per_s2);
        reach =
            fmin(reach, distance_to_root(hz, natural / TWO_PI, plant->drag_per_s / (2 * natural)));
    }
    for (const Mode *mode = plant->modes; mode < plant->modes + plant->mode_count; mode++) {
        reach = fmin(reach, distance_to_root(hz, mode->frequency_hz, mode->damping));
        if (mode->zero_hz > 0)
            reach = fmin(reach, distance_to_root(hz, mode->zero_hz, mode->zero_damping));
    }
    double next = fmin(hz + step * reach, response_next_point_hz(&tracing->response, hz));
    for (size_t i = 0; i < 2; i++)
        if (hz < tracing->known->band_hz[i] && next > tracing->known->band_hz[i])
            next = tracing->known->band_hz[i];
    return next;
}

static bool is_resonance(const Mode *mode, double frequency_hz) {
    return fabs(frequency_hz / mode->frequency_hz - 1) <= fmin(0.03 + 2 * mode->damping, 0.2);
}

static bool has_ceiling(const Grid *grid, const Tracing *tracing, double hz) {
    const Mode *modes = tracing->response.plant.modes;
    double quiet_hz = grid->limits.quiet_above_hz, top_hz = tracing->known->band_hz[1];
    bool quiet = false;
    for (size_t i = 0; i < tracing->response.plant.mode_count && quiet_hz > 0; i++)
        quiet |=
            tracing->known->plant.modes[i].frequency_hz > quiet_hz && is_resonance(&modes[i], hz);
    return tracing->loop->clause == CLAUSE_PEAK && (quiet || (top_hz > 0 && hz >= top_hz));
}

// The discs move with the modes, and keep their share of the plant whatever the bearings do.
static double radius_at(const Grid *grid, const Tracing *tracing, double last_hz, double hz) {
    const LoopCase *loop = tracing->loop;
    double radius = uncertainty_radius(&grid->uncertainties[loop->plant], last_hz / loop->drift,
                                       hz / loop->drift);
    Plant body = tracing->response.plant;
    body.mode_count = 0;
    return (1 - grid->limits.doubt_relief) * radius *
           magnitude(plant_continuous_response(&body, hz)) /
           magnitude(plant_continuous_response(&tracing->sliding, hz / loop->drift));
}

// `width_hz` is the point's share of an integral over frequency.
static void add_point(Arena *arena, Grid *grid, const Tracing *tracing, double last_hz, double hz,
                      double width_hz) {
    size_t lane = grid->frequency_hz.count % LANES;
    if (lane == 0)
        LIST_PUSH(arena, &grid->blocks, (Lanes){0});
    LIST_PUSH(arena, &grid->frequency_hz, hz);
    Lanes *block = &grid->blocks.items[grid->blocks.count - 1];
    double complex response = response_value(&tracing->response, hz);
    bool floored = case_is_nominal(tracing->loop) && !grid->limits.below_band &&
                   hz <= tracing->known->band_hz[0];
    block->tangent[lane] = (float)portable_tan(PI * hz * tracing->response.plant.period_s);
    block->re[lane] = (float)(creal(response) * grid->scale);
    block->im[lane] = (float)(cimag(response) * grid->scale);
    block->radius[lane] = (float)(radius_at(grid, tracing, last_hz, hz) * grid->scale);
    block->over_ceiling[lane] = has_ceiling(grid, tracing, hz) ? (float)(1 / CEILING) : 0;
    block->floor[lane] = floored ? (float)FLOOR : 0;
    block->error_weight[lane] =
        (float)(2 * width_hz * norm_squared(response) / square(TWO_PI * hz * grid->error_scale));
    block->noise_weight[lane] = (float)(2 * width_hz * tracing->response.plant.period_s);
}

// Well below any crossover only the error's integral matters, and that is smooth in log f.
static void trace_curve(Arena *arena, Grid *grid, const LoopCase *loop) {
    static const double LOWEST = 1e-6, SPARSE_STEPS = 3.2;
    const KnownPlant *known = &grid->plants->items[loop->plant];
    Tracing tracing = {known, loop, case_response(grid->plants, loop), known->plant};
    tracing.sliding.mode_count = 0;
    double share = case_is_nominal(loop) ? 1 / (double)grid->plants->count : 0;
    double top_hz = 0.498 / known->plant.period_s, lowest_hz = LOWEST / known->plant.period_s;
    double dense_hz = known->band_hz[0] > 0 ? known->band_hz[0] / 3 : 20 * lowest_hz;
    if (grid->limits.below_band)
        dense_hz = fmin(dense_hz, 20 * lowest_hz);
    double hz = share > 0 ? fmin(fmax(lowest_hz, grid->limits.slowest_hz), dense_hz) : dense_hz / 2;
    // The first point stands for all below.
    for (double last_hz = hz / M_E / M_E; last_hz < top_hz;) {
        double next = hz < dense_hz ? hz * (1 + SPARSE_STEPS * grid->step)
                                    : fmin(next_hz(&tracing, grid->step, hz), top_hz);
        add_point(arena, grid, &tracing, last_hz, hz,
                  share * hz * portable_log(next / last_hz) / 2);
        last_hz = hz;
        hz = next;
    }
    while (grid->frequency_hz.count % LANES)
        add_point(arena, grid, &tracing, top_hz, top_hz, 0);
}

// The same plant under another corrector, where only the peaks count.
static void copy_curve(Arena *arena, Grid *grid, Curve from) {
    for (size_t b = from.first; b < from.end; b++) {
        Lanes block = grid->blocks.items[b];
        for (size_t i = 0; i < LANES; i++) {
            double hz = grid->frequency_hz.items[LANES * b + i];
            LIST_PUSH(arena, &grid->frequency_hz, hz);
            block.over_ceiling[i] = block.floor[i] = block.error_weight[i] = block.noise_weight[i] =
                0;
        }
        LIST_PUSH(arena, &grid->blocks, block);
    }
}

static size_t group_of(const Grid *grid, const LoopCase *loop) {
    size_t group = 0;
    while (group < grid->groups.count &&
           !(cases_share_corrector(&grid->groups.items[group], loop) &&
             grid->groups.items[group].peak == loop->peak))
        group++;
    return group;
}

bool grid_add_case(Arena *arena, Grid *grid, LoopCase loop) {
    if (isinf(loop.peak))
        loop.peak = fmax(STABLE_PEAK, 2 * grid->limits.peak);
    Curve curve = {loop, grid->blocks.count, .group = group_of(grid, &loop)};
    const Curve *twin = NULL;
    for (size_t i = 0; i < grid->curves.count; i++) {
        const Curve *other = &grid->curves.items[i];
        if (cases_share_plant(&other->loop, &loop) && other->group == curve.group)
            return false;
        twin = cases_share_plant(&other->loop, &loop) ? other : twin;
    }
    if (curve.group == GRID_MAX_GROUPS)
        return false;
    if (curve.group == grid->groups.count)
        LIST_PUSH(arena, &grid->groups, loop);
    if (twin)
        copy_curve(arena, grid, *twin);
    else
        trace_curve(arena, grid, &loop);
    curve.end = grid->blocks.count;
    LIST_PUSH(arena, &grid->curves, curve);
    return true;
}

// The others seldom limit a tuning. The proof finds any that does, and it is added then.
static bool is_usual(const LoopCase *loop) {
    if (loop->bearings == BEARINGS_STUCK)
        return loop->clause == CLAUSE_STUCK && loop->drift == 1;
    if (loop->bearings == BEARINGS_AS_MEASURED && loop->clause == CLAUSE_NOTCH_FORM)
        return false;
    if (loop->clause == CLAUSE_WIDE_DRIFT)
        return fabs(loop->drift - 1) > WIDE_DRIFT - 1e-9 && !loop->far_from_target;
    return loop->drift == 1 || loop->clause == CLAUSE_PEAK;
}

Grid grid_new(Arena *arena, const PlantSet *plants, Limits limits, const Corrector *corrector,
              double step, size_t drift_steps) {
    const Plant *first = &plants->items[0].plant;
    double middle_hz = 0.005 / first->period_s, size = magnitude(plant_response(first, middle_hz));
    Uncertainty *uncertainties = NEW(arena, Uncertainty, plants->count);
    Grid grid = {plants,
                 limits,
                 uncertainties,
                 .scale = 1 / size,
                 .error_scale = size / sqrt(middle_hz),
                 .step = step};
    for (size_t i = 0; i < plants->count; i++) {
        uncertainties[i] = uncertainty_of(arena, &plants->items[i]);
        grid_add_case(arena, &grid, nominal_case(&limits, corrector, i));
    }
    LoopCases cases = promise_cases(arena, plants, &limits, corrector, drift_steps);
    for (const LoopCase *loop = cases.items; loop < cases.items + cases.count; loop++)
        if (loop->clause == CLAUSE_PEAK && loop->drift == 1 && !loop->far_from_target)
            grid_add_case(arena, &grid, *loop);
    grid.nominal_blocks = grid.blocks.count;
    for (size_t i = 0; i < cases.count; i++)
        if (is_usual(&cases.items[i]))
            grid_add_case(arena, &grid, cases.items[i]);
    return grid;
}
