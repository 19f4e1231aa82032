// At an optimum each limit's penalty pulls in proportion to its excess. That pull is its Lagrange
// multiplier: how much the error would fall if the limit gave way.
#include "tune/obstacles.h"

#include "base/numeric.h"
#include "base/text.h"
#include "identify/mode_kind.h"

#include <stdlib.h>

static const double NEAR_MODE = 1.3;    // as a ratio of frequencies
static const double LARGE_DOUBT = 0.15; // of the plant
static const double LEAST_SHARE = 0.05;

enum {
    AT_LAG = PLANT_MAX_MODES,
    AT_NOISE,
    AT_BAND_LOW,
    AT_BAND_HIGH,
    AT_UNCERTAINTY,
    AT_NOTCH_FORM,
    AT_FILTER_LOSS,
    AT_BEARINGS,
    AT_KNOCK
};

static size_t cause_of(const KnownPlant *known, const LoopCase *loop, const Lanes *block,
                       size_t lane, double hz) {
    if (known->band_hz[1] > 0 && hz >= known->band_hz[1])
        return AT_BAND_HIGH;
    if (loop->clause == CLAUSE_KNOCK)
        return AT_KNOCK;
    if (loop->clause == CLAUSE_NOTCH_FORM)
        return AT_NOTCH_FORM;
    if (loop->clause == CLAUSE_STUCK)
        return AT_BEARINGS;
    if (block->floor[lane] > 0)
        return AT_BAND_LOW;
    for (size_t i = 0; i < known->plant.mode_count; i++) {
        const Mode *mode = &known->plant.modes[i];
        double zero_hz = mode->zero_hz > 0 ? mode->zero_hz : mode->frequency_hz;
        if (mode_real_zero_hz(mode) == 0 && hz * NEAR_MODE > fmin(mode->frequency_hz, zero_hz) &&
            hz < NEAR_MODE * fmax(mode->frequency_hz, zero_hz))
            return i;
    }
    double size = sqrt(square(block->re[lane]) + square(block->im[lane]));
    return block->radius[lane] > LARGE_DOUBT * size ? AT_UNCERTAINTY : AT_LAG;
}

static Obstacle obstacle_of(const KnownPlant *known, size_t cause, double hz) {
    switch (cause) {
    case AT_LAG:
        return (Obstacle){OBSTACLE_LAG, hz, 0};
    case AT_NOISE:
        return (Obstacle){OBSTACLE_NOISE, NAN, 0};
    case AT_UNCERTAINTY:
        return (Obstacle){OBSTACLE_UNCERTAINTY, hz, 0};
    case AT_NOTCH_FORM:
        return (Obstacle){OBSTACLE_NOTCH_FORM, hz, 0};
    case AT_FILTER_LOSS:
        return (Obstacle){OBSTACLE_FILTER_LOSS, NAN, 0};
    case AT_BEARINGS:
        return (Obstacle){OBSTACLE_BEARINGS, hz, 0};
    case AT_KNOCK:
        return (Obstacle){OBSTACLE_KNOCK, NAN, 0};
    case AT_BAND_LOW:
    case AT_BAND_HIGH:
        return (Obstacle){OBSTACLE_BAND, known->band_hz[cause == AT_BAND_HIGH], 0};
    default:
        return (Obstacle){OBSTACLE_MODE, known->plant.modes[cause].frequency_hz, 0};
    }
}

static int by_share(const void *a, const void *b) {
    double first = ((const Obstacle *)a)->share, second = ((const Obstacle *)b)->share;
    return (first < second) - (first > second);
}

typedef struct {
    double pull, strongest;
    Obstacle obstacle; // at the strongest point
} Cause;

static double add_pull(Cause *causes, const KnownPlant *known, size_t cause, double hz,
                       double pull) {
    if (!(pull > 0))
        return 0;
    causes[cause].pull += pull;
    if (pull > causes[cause].strongest) {
        causes[cause].strongest = pull;
        causes[cause].obstacle = obstacle_of(known, cause, hz);
    }
    return pull;
}

size_t obstacles_of(Descent *descent, const MeritFunction *merit_function, const Knobs *knobs,
                    Obstacle *obstacles) {
    static const size_t SCALAR_CAUSES[] = {
        [SCALAR_NOISE] = AT_NOISE, [SCALAR_FILTER_LOSS] = AT_FILTER_LOSS};
    const Grid *grid = merit_function->grid;
    // A descent under a high penalty stops short of the optimum; one under a low penalty reaches
    // it.
    MeritFunction loose = *merit_function;
    loose.penalty_weight /= 100;
    Iterate iterate = descent_run(descent, &loose, knobs, 8);
    if (isinf(descent_evaluate(descent, &loose, &iterate.knobs).merit))
        return 0;
    Cause causes[MOST_OBSTACLES] = {0};
    double total = 0;
    for (size_t i = 0; i < SCALAR_LIMITS; i++)
        total += add_pull(causes, NULL, SCALAR_CAUSES[i], NAN,
                          square(SCALAR_WEIGHT) * iterate.scalar_excess[i]);
    for (const Curve *curve = grid->curves.items; curve < grid->curves.items + grid->curves.count;
         curve++)
        for (size_t i = LANES * curve->first; i < LANES * curve->end; i++) {
            const KnownPlant *known = &grid->plants->items[curve->loop.plant];
            double hz = grid->frequency_hz.items[i];
            size_t cause =
                cause_of(known, &curve->loop, &grid->blocks.items[i / LANES], i % LANES, hz);
            total += add_pull(causes, known, cause, hz, descent_excess(descent)[i]);
        }
    size_t count = 0;
    for (Cause *cause = causes; cause < causes + MOST_OBSTACLES; cause++)
        if (cause->pull > LEAST_SHARE * total) {
            cause->obstacle.share = cause->pull / total;
            obstacles[count++] = cause->obstacle;
        }
    qsort(obstacles, count, sizeof *obstacles, by_share);
    return count;
}

const char *obstacle_in_words(Arena *arena, const Obstacle *obstacle) {
    switch (obstacle->kind) {
    case OBSTACLE_MODE:
        return text_format(arena, "the resonance at %.4g Hz", obstacle->frequency_hz);
    case OBSTACLE_NOISE:
        return "encoder noise in the output";
    case OBSTACLE_BAND:
        return text_format(arena, "the end of the trusted band at %.4g Hz", obstacle->frequency_hz);
    case OBSTACLE_UNCERTAINTY:
        return text_format(arena, "the measurement's uncertainty near %.4g Hz",
                           obstacle->frequency_hz);
    case OBSTACLE_NOTCH_FORM:
        return "not knowing the form of the firmware's notch";
    case OBSTACLE_FILTER_LOSS:
        return "the 6 dB that the filters may take below the crossover";
    case OBSTACLE_BEARINGS:
        return "the spring of the bearings at standstill";
    case OBSTACLE_KNOCK:
        return "having to come back from a knock";
    default:
        return "the phase lost to delay, lag and filters";
    }
}
