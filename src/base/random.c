#include "base/random.h"

#include "base/portable_math.h"

#include <gsl/gsl_randist.h>

static void destroy(void *random) {
    gsl_rng_free(random);
}

Random *random_new(Arena *arena, unsigned long seed) {
    Random *random = arena_adopt(arena, gsl_rng_alloc(gsl_rng_taus2), destroy);
    gsl_rng_set(random, seed + 1); // GSL takes 0 for 1
    return random;
}

double random_uniform(Random *random, double low, double high) {
    return low + (high - low) * gsl_rng_uniform(random);
}

double random_log_uniform(Random *random, double low, double high) {
    return low * portable_exp(random_uniform(random, 0, portable_log(high / low)));
}

double random_normal(Random *random, double deviation) {
    return gsl_ran_gaussian_ziggurat(random, deviation);
}

size_t random_index(Random *random, size_t count) {
    return (size_t)(gsl_rng_uniform(random) * (double)count);
}
