// Seeded random numbers: GSL's Tausworthe generator, owned by an arena.
#pragma once

#include "base/arena.h"

#include <gsl/gsl_rng.h>

typedef gsl_rng Random;

Random *random_new(Arena *arena, unsigned long seed);
double random_uniform(Random *random, double low, double high);
// Uniform in the logarithm; both bounds are positive.
double random_log_uniform(Random *random, double low, double high);
double random_normal(Random *random, double deviation);
// From 0 to count - 1.
size_t random_index(Random *random, size_t count);
