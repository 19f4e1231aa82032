#include "tune/grid.h"

#include "base/numeric.h"
#include "base/portable_math.h"

// Crossovers stay inside the trusted band, and gentle resonances below 0 dB, by these factors.
static const double CEILING = 0.95, FLOOR = 1.05;
static const double FADING_FROM = 0.25, WHOLE_RANGE = 0.35; // of the servo rate
static const double MODEL_SIGMAS = 2, NOISE_SIGMAS = 3;
static const double LARGEST_UNSEEN_PEAK = 100; // a resonance with 0.5 % damping

// The disc about the model that holds the true plant, at each measured point: the model's own
// uncertainty, and whatever of the measurement's distance noise does not explain.
static double radius_of_point(const KnownPlant *known, size_t i) {
    static const double LOW_END = 3, POORLY_MEASURED = 0.1, LARGEST_SHARE = 0.5;
    const Frf *frf = &known->measured;
    double hz = frf->frequency_hz[i];
    double complex model = plant_response(&known->plant, hz);
    double size = magnitude(model), distance = magnitude(frf->response[i] - model);
    double radius =
        MODEL_SIGMAS * known->model_std[i] + fmax(0, distance - NOISE_SIGMAS * frf->std[i]);
    // Doubt about the drag is doubt about 1/P: it never brings the plant near 0, as a large disc
    // would.
    if (hz < LOW_END * known->band_hz[0])
        return fmin(radius, LARGEST_SHARE * size);
    // What is sharper than the measurement's bands shows as noise, and may be a resonance.
    bool gap = hz < 0.8 * known->band_hz[1] && frf->std[i] > POORLY_MEASURED * size;
    return gap ? fmax(radius, distance + frf->std[i]) : radius;
}

// Above the band a resonance could hide in the noise. Towards half the servo rate every excitation
// fades and the noise soars, but a stage's response does not: there the lowest noise so far bounds
// it.
static double *measured_radii(Arena *arena, const KnownPlant *known) {
    const Frf *frf = &known->measured;
    double *radius = NEW(arena, double, frf->count), hidden = INFINITY;
    for (size_t i = 0; i < frf->count; i++) {
        radius[i] = radius_of_point(known, i);
        if (frf->frequency_hz[i] <= known->band_hz[1])
            continue;
        bool fading = frf->frequency_hz[i] * known->plant.period_s > FADING_FROM;
        hidden = fmin(fading ? hidden : INFINITY, MODEL_SIGMAS * frf->std[i]);
        radius[i] = fmax(radius[i], hidden);
    }
    return radius;
}

// Where the points above the band first leave a gap; 0 when they reach the servo rate's upper
// range.
static double measured_end_hz(const KnownPlant *known) {
    static const double WIDEST_GAP = 1.25;
    const Frf *frf = &known->measured;
    double end_hz = known->band_hz[1];
    for (size_t i = 0; i < frf->count && frf->frequency_hz[i] <= WIDEST_GAP * end_hz; i++)
        end_hz = fmax(end_hz, frf->frequency_hz[i]);
    return end_hz * known->plant.period_s < WHOLE_RANGE ? end_hz : 0;
}

typedef struct {
    const KnownPlant *known;
    Plant plant; // drifted
    double factor;
    const double *radii;
    double end_hz;
    size_t next_point; // of the measurement
} Curve;

// With no measurement to bound it, the doubt starts at the size of the plant and grows with the
// distance, which makes the corrector roll off.
static double unseen_share(double hz, double seen_hz) {
    return fmin(hz / seen_hz * square(hz / seen_hz), LARGEST_UNSEEN_PEAK);
}

static double measured_radius_at(Curve *curve, double hz, double size) {
    const Frf *frf = &curve->known->measured;
    const double *at = frf->frequency_hz;
    if (frf->count == 0)
        return 0;
    hz = fmin(hz / curve->factor, at[frf->count - 1]);
    if (hz <= at[0])
        return size *
               fmin(curve->radii[0] / magnitude(plant_response(&curve->known->plant, at[0])), 0.3);
    // The grid may be coarser than the measurement: no point since the last is passed over.
    double passed = 0;
    for (; at[curve->next_point] < hz; curve->next_point++)
        passed = fmax(passed, curve->radii[curve->next_point] * square(at[curve->next_point] / hz));
    size_t i = curve->next_point;
    double share = (hz - at[i - 1]) / (at[i] - at[i - 1]);
    return fmax(passed, (1 - share) * curve->radii[i - 1] + share * curve->radii[i]);
}

// A mode that is inferred from below may lie elsewhere and have any damping, so from well under it
// only the measurement's noise bounds the plant.
static double radius_at(Curve *curve, double hz, double size) {
    static const double LOWEST_SHARE = 0.7; // of the inferred frequency
    double top_hz = curve->known->band_hz[1];
    if (top_hz == 0 || hz <= top_hz)
        return measured_radius_at(curve, hz, size);
    Plant seen = curve->known->plant;
    double share = unseen_share(hz, top_hz);
    while (seen.mode_count > 0 && seen.modes[seen.mode_count - 1].frequency_hz > top_hz)
        if (hz > LOWEST_SHARE * seen.modes[--seen.mode_count].frequency_hz)
            share = LARGEST_UNSEEN_PEAK;
    double unseen = share * magnitude(plant_continuous_response(&seen, hz));
    return curve->end_hz > 0 && hz > curve->end_hz
               ? unseen
               : fmin(unseen, measured_radius_at(curve, hz, size));
}

static double distance_to_root(double hz, double natural_hz, double damping) {
    return sqrt(square(hz - natural_hz) + square(fmax(fabs(damping), 1e-3) * natural_hz));
}

// P changes by about `step` over that share of the distance to its nearest pole or zero.
static double next_hz(const Curve *curve, double step, double hz) {
    const Plant *plant = &curve->plant;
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
    double next = hz + step * reach;
    for (size_t i = 0; i < 2; i++)
        if (hz < curve->known->band_hz[i] && next > curve->known->band_hz[i])
            next = curve->known->band_hz[i];
    return next;
}

bool grid_is_resonance(const Mode *mode, double frequency_hz) {
    return fabs(frequency_hz / mode->frequency_hz - 1) <= fmin(0.03 + 2 * mode->damping, 0.2);
}

static bool has_ceiling(const Grid *grid, const Curve *curve, double hz) {
    bool resonance = false;
    for (size_t i = 0; i < curve->plant.mode_count; i++)
        resonance |= grid_is_resonance(&curve->plant.modes[i], hz);
    return (grid->limits.gentle && resonance) ||
           (curve->known->band_hz[1] > 0 && hz >= curve->known->band_hz[1]);
}

// `width_hz` is the point's share of an integral over frequency.
static void add_point(Arena *arena, Grid *grid, Curve *curve, double hz, double width_hz) {
    size_t lane = grid->frequency_hz.count % LANES;
    if (lane == 0)
        LIST_PUSH(arena, &grid->blocks, (Lanes){0});
    LIST_PUSH(arena, &grid->frequency_hz, hz);
    Lanes *block = &grid->blocks.items[grid->blocks.count - 1];
    double complex response = plant_response(&curve->plant, hz);
    block->tangent[lane] = (float)portable_tan(PI * hz * curve->plant.period_s);
    block->re[lane] = (float)(creal(response) * grid->scale);
    block->im[lane] = (float)(cimag(response) * grid->scale);
    block->radius[lane] = (float)(radius_at(curve, hz, magnitude(response)) * grid->scale);
    block->over_ceiling[lane] = has_ceiling(grid, curve, hz) ? (float)(1 / CEILING) : 0;
    block->floor[lane] = hz <= curve->known->band_hz[0] ? (float)FLOOR : 0;
    block->error_weight[lane] =
        (float)(2 * width_hz * norm_squared(response) / square(TWO_PI * hz * grid->error_scale));
    block->noise_weight[lane] = (float)(2 * width_hz * curve->plant.period_s);
}

// Well below any crossover only the error's integral matters, and that is smooth in log f.
static void add_curve(Arena *arena, Grid *grid, const KnownPlant *known, double factor,
                      double share) {
    static const double LOWEST = 1e-6, SPARSE_STEPS = 3.2;
    Arena scratch = {0};
    Curve curve = {known,
                   plant_drifted(&known->plant, factor),
                   factor,
                   measured_radii(&scratch, known),
                   measured_end_hz(known),
                   0};
    double top_hz = 0.498 / known->plant.period_s, lowest_hz = LOWEST / known->plant.period_s;
    double dense_hz = known->band_hz[0] > 0 ? known->band_hz[0] / 3 : 20 * lowest_hz;
    double hz = share > 0 ? fmin(fmax(lowest_hz, grid->limits.slowest_hz), dense_hz) : dense_hz / 2;
    for (double last_hz = hz / M_E / M_E;
         last_hz < top_hz;) { // the first point stands for all below
        double next = hz < dense_hz ? hz * (1 + SPARSE_STEPS * grid->step)
                                    : fmin(next_hz(&curve, grid->step, hz), top_hz);
        add_point(arena, grid, &curve, hz, share * hz * portable_log(next / last_hz) / 2);
        last_hz = hz;
        hz = next;
    }
    while (grid->frequency_hz.count % LANES)
        add_point(arena, grid, &curve, top_hz, 0);
    LIST_PUSH(arena, &grid->curve_ends, grid->blocks.count);
    arena_free(&scratch);
}

void grid_add_drift(Arena *arena, Grid *grid, const PlantSet *plants, double factor) {
    for (size_t i = 0; i < grid->drifts.count; i++)
        if (fabs(grid->drifts.items[i] - factor) < 1e-9)
            return;
    LIST_PUSH(arena, &grid->drifts, factor);
    for (size_t i = 0; i < plants->count; i++)
        if (plants->items[i].plant.mode_count > 0 && factor != 1)
            add_curve(arena, grid, &plants->items[i], factor, 0);
}

Grid grid_new(Arena *arena, const PlantSet *plants, Limits limits, double step,
              size_t drift_steps) {
    const Plant *first = &plants->items[0].plant;
    double middle_hz = 0.005 / first->period_s, size = magnitude(plant_response(first, middle_hz));
    Grid grid = {
        .limits = limits, .scale = 1 / size, .error_scale = size / sqrt(middle_hz), .step = step};
    for (size_t i = 0; i < plants->count; i++)
        add_curve(arena, &grid, &plants->items[i], 1, 1 / (double)plants->count);
    grid.nominal_blocks = grid.blocks.count;
    for (size_t i = 1; i <= drift_steps; i++) {
        double drift = limits.drift * (double)i / (double)drift_steps;
        grid_add_drift(arena, &grid, plants, 1 - drift);
        grid_add_drift(arena, &grid, plants, 1 + drift);
    }
    return grid;
}
