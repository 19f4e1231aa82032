// At an optimum each limit's penalty pulls in proportion to its excess. That pull is its Lagrange
// multiplier: how much the error would fall if the limit gave way.
#include "tune/obstacles.h"

#include "base/numeric.h"
#include "base/text.h"

#include <stdlib.h>

static const double NEAR_MODE = 1.3;    // as a ratio of frequencies
static const double LARGE_DOUBT = 0.15; // of the plant
static const double LEAST_SHARE = 0.05;

enum { AT_LAG = PLANT_MAX_MODES, AT_NOISE, AT_BAND_LOW, AT_BAND_HIGH, AT_UNCERTAINTY };

static size_t cause_of(const KnownPlant *known, const Lanes *block, size_t lane, double hz) {
    if (known->band_hz[1] > 0 && hz >= known->band_hz[1])
        return AT_BAND_HIGH;
    if (block->floor[lane] > 0)
        return AT_BAND_LOW;
    for (size_t i = 0; i < known->plant.mode_count; i++) {
        const Mode *mode = &known->plant.modes[i];
        double zero_hz = mode->zero_hz > 0 ? mode->zero_hz : mode->frequency_hz;
        if (hz * NEAR_MODE > fmin(mode->frequency_hz, zero_hz) &&
            hz < NEAR_MODE * fmax(mode->frequency_hz, zero_hz))
            return i;
    }
    double size = sqrt(square(block->re[lane]) + square(block->im[lane]));
    return block->radius[lane] > LARGE_DOUBT * size ? AT_UNCERTAINTY : AT_LAG;
}

static Obstacle obstacle_of(const KnownPlant *known, size_t cause, double hz, double share) {
    switch (cause) {
    case AT_LAG:
        return (Obstacle){OBSTACLE_LAG, hz, share};
    case AT_NOISE:
        return (Obstacle){OBSTACLE_NOISE, NAN, share};
    case AT_UNCERTAINTY:
        return (Obstacle){OBSTACLE_UNCERTAINTY, hz, share};
    case AT_BAND_LOW:
    case AT_BAND_HIGH:
        return (Obstacle){OBSTACLE_BAND, known->band_hz[cause == AT_BAND_HIGH], share};
    default:
        return (Obstacle){OBSTACLE_MODE, known->plant.modes[cause].frequency_hz, share};
    }
}

static int by_share(const void *a, const void *b) {
    double first = ((const Obstacle *)a)->share, second = ((const Obstacle *)b)->share;
    return (first < second) - (first > second);
}

size_t obstacles_of(Descent *descent, const MeritFunction *merit_function, const PlantSet *plants,
                    const Knobs *knobs, Obstacle *obstacles) {
    const Grid *grid = merit_function->grid;
    const KnownPlant *known = &plants->items[0];
    // A descent under a high penalty stops short of the optimum; one under a low penalty
    // reaches it.
    MeritFunction soft = *merit_function;
    soft.penalty_weight /= 100;
    Iterate iterate = descent_run(descent, &soft, knobs, 8);
    descent_evaluate(descent, &soft, &iterate.knobs);
    double pull[MOST_OBSTACLES] = {0}, strongest[MOST_OBSTACLES] = {0}, hz[MOST_OBSTACLES] = {0};
    double total = pull[AT_NOISE] = square(NOISE_WEIGHT) * fmax(iterate.noise_excess, 0);
    for (size_t i = 0; i < grid->frequency_hz.count; i++) {
        double excess = descent_excess(descent)[i];
        if (!(excess > 0))
            continue;
        size_t cause =
            cause_of(known, &grid->blocks.items[i / LANES], i % LANES, grid->frequency_hz.items[i]);
        pull[cause] += excess;
        total += excess;
        if (excess > strongest[cause]) {
            strongest[cause] = excess;
            hz[cause] = grid->frequency_hz.items[i];
        }
    }
    size_t count = 0;
    for (size_t cause = 0; cause < MOST_OBSTACLES; cause++)
        if (pull[cause] > LEAST_SHARE * total)
            obstacles[count++] = obstacle_of(known, cause, hz[cause], pull[cause] / total);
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
        return text_format(arena, "the end of the trusted band at %.3g Hz", obstacle->frequency_hz);
    case OBSTACLE_UNCERTAINTY:
        return text_format(arena, "the measurement's uncertainty near %.3g Hz",
                           obstacle->frequency_hz);
    default:
        return "the phase lost to delay, lag and filters";
    }
}
