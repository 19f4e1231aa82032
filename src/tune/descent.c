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

struct Walker {
    const Kernel *kernel;
    Sweep sweep, probe;
    Lanes near[NEAR_BLOCKS]; // the points close to a limit
    size_t near_count, points[MOST_POINTS];
    size_t live[KNOB_COUNT];
    StepModel model;
    double step[KNOB_COUNT];
};

Walker *walker_new(Arena *arena, const Grid *grid) {
    Walker *walker = NEW(arena, Walker, 1);
    walker->kernel = kernel_for(vectors_available());
    walker->sweep = sweep_new(arena, grid->blocks.count);
    walker->probe = sweep_new(arena, max_size(grid->nominal_blocks, NEAR_BLOCKS));
    return walker;
}

const float *walker_excess(const Walker *walker) {
    return walker->sweep.excess;
}

static Bilinear bilinear_for(const Landscape *landscape, const Corrector *corrector) {
    Transfer transfer;
    corrector->law->feedback(corrector, &transfer);
    return bilinear_of(&transfer, landscape->grid->scale);
}

static void run(const Walker *walker, const Landscape *landscape, const Bilinear *corrector,
                const Lanes *blocks, size_t count, Sweep *sweep) {
    walker->kernel->sweep(blocks, count, corrector, (float)landscape->grid->limits.peak,
                          (float)landscape->backoff, sweep);
}

static double noise_excess_of(const Landscape *landscape, const Sweep *sweep) {
    const Grid *grid = landscape->grid;
    return sqrt((double)sweep->noise) * grid->scale / grid->limits.noise_gain - 1 +
           landscape->noise_backoff;
}

Tuned walker_judge(Walker *walker, const Landscape *landscape, const Corrector *corrector) {
    const Grid *grid = landscape->grid;
    Sweep *sweep = &walker->sweep;
    Bilinear bilinear = bilinear_for(landscape, corrector);
    run(walker, landscape, &bilinear, grid->blocks.items, grid->blocks.count, sweep);
    Tuned tuned = {.merit = INFINITY,
                   .error = sqrt((double)sweep->error) * grid->error_scale,
                   .worst = sweep->worst,
                   .noise_excess = noise_excess_of(landscape, sweep)};
    for (size_t i = 0, first = 0; i < grid->curve_ends.count; first = grid->curve_ends.items[i++])
        if (walker->kernel->windings(sweep, LANES * first, LANES * grid->curve_ends.items[i]) != 0)
            return tuned;
    double broken = sweep->penalty + square(NOISE_WEIGHT * fmax(tuned.noise_excess, 0));
    double merit = portable_log(tuned.error) + landscape->stiffness * broken / 2;
    tuned.merit = isfinite(merit) ? merit : INFINITY;
    return tuned;
}

Tuned walker_try(Walker *walker, const Landscape *landscape, const Knobs *knobs) {
    Corrector corrector = dials_corrector(landscape->dials, knobs);
    Tuned tuned = walker_judge(walker, landscape, &corrector);
    tuned.knobs = *knobs;
    return tuned;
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
static void gather_near(Walker *walker, const Grid *grid) {
    const float *excess = walker->sweep.excess;
    size_t total = grid->frequency_hz.count, count = 0;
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
                walker->points[count++] = i;
        }
        close = close < -0.01f ? close / 2 : 2 * fabsf(close) + 0.001f;
        broken = broken < -0.001f ? broken / 4 : 2 * fabsf(broken) + 0.001f;
    }
    walker->near_count = count;
    for (size_t j = 0; j < count || j % LANES; j++) {
        size_t point = walker->points[j < count ? j : 0];
        copy_lane(&grid->blocks.items[point / LANES], point % LANES, &walker->near[j / LANES],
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
    return ratio > 2.1 ? LONGEST_STEP : ratio < 0.48 ? -LONGEST_STEP : portable_log(ratio);
}

// The slopes for the points in walker->near, and last for the noise.
static void linearise(Walker *walker, const Landscape *landscape, const Tuned *here) {
    const Grid *grid = landscape->grid;
    StepModel *model = &walker->model;
    size_t count = walker->near_count;
    model->limits = (count + 8) / 8 * 8;
    for (size_t i = 0; i < model->limits; i++)
        model->excess[i] = i < count ? walker->sweep.excess[walker->points[i]] : -1e30f;
    model->excess[count] = (float)(NOISE_WEIGHT * here->noise_excess);
    for (size_t j = 0; j < model->knobs; j++) {
        size_t knob = walker->live[j];
        Knobs nudged = here->knobs;
        nudged.value[knob] = moved(nudged.value[knob], knob, -NUDGE);
        Corrector corrector = dials_corrector(landscape->dials, &nudged);
        Bilinear bilinear = bilinear_for(landscape, &corrector);
        run(walker, landscape, &bilinear, grid->blocks.items, grid->nominal_blocks, &walker->probe);
        model->gradient[j] =
            (1 - sqrt((double)walker->probe.error) * grid->error_scale / here->error) / NUDGE;
        model->slope[j][count] =
            (float)(NOISE_WEIGHT *
                    (here->noise_excess - noise_excess_of(landscape, &walker->probe)) / NUDGE);
        run(walker, landscape, &bilinear, walker->near, (count + LANES - 1) / LANES,
            &walker->probe);

#pragma omp simd
        for (size_t i = 0; i < count; i++)
            model->slope[j][i] = (model->excess[i] - walker->probe.excess[i]) * (float)(1 / NUDGE);
        model->low[j] = step_to(here->knobs.value[knob], knob, landscape->dials->low[knob]);
        model->high[j] = step_to(here->knobs.value[knob], knob, landscape->dials->high[knob]);
    }
}

static Knobs stepped(Walker *walker, const Dials *dials, const Knobs *from) {
    Knobs knobs = *from;
    for (size_t j = 0; j < walker->model.knobs; j++) {
        size_t knob = walker->live[j];
        knobs.value[knob] = clamp(moved(knobs.value[knob], knob, walker->step[j]), dials->low[knob],
                                  dials->high[knob]);
    }
    return knobs;
}

static void start_model(Walker *walker, const Dials *dials, const Knobs *start) {
    walker->model.knobs = 0;
    for (size_t knob = 0; knob < KNOB_COUNT; knob++)
        if (knob_is_live(dials, start, knob))
            walker->live[walker->model.knobs++] = knob;
}

Tuned walker_descend(Walker *walker, const Landscape *landscape, const Knobs *start, int steps) {
    enum { MOST_RETRIES = 6 };
    Tuned here = walker_try(walker, landscape, start);
    start_model(walker, landscape->dials, start);
    double damping = 1;
    int slow_steps = 0;
    for (int i = 0; i < steps && isfinite(here.merit) && slow_steps < 2; i++) {
        gather_near(walker, landscape->grid);
        linearise(walker, landscape, &here);
        Tuned there = {.merit = INFINITY};
        for (int retry = 0; retry < MOST_RETRIES && !(there.merit < here.merit); retry++) {
            double promised =
                step_solve(&walker->model, landscape->stiffness, damping, walker->step);
            Knobs knobs = stepped(walker, landscape->dials, &here.knobs);
            there = walker_try(walker, landscape, &knobs);
            double kept = (here.merit - there.merit) / promised;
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
