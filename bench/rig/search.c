#include "rig/search.h"

#include "rig/cost.h"
#include "rig/loop.h"

#include <gsl/gsl_randist.h>
#include <math.h>
#include <stdlib.h>

// The genes are logarithms: of KP, KI/KP, KD/KP, the cut-off, and each notch's frequency,
// bandwidth over frequency, and gain.
enum { GENES = 10, MEMBERS = 32, ELITE = 6, GENERATIONS = 220, POLISH_GENERATIONS = 200 };

typedef struct {
    double genes[GENES], cost;
} Member;

typedef struct {
    RigCost *cost;
    gsl_rng *random;
    Member low, high, members[MEMBERS];
} Population;

static RigTuning tuning_of(const Member *member) {
    double x[GENES];
    for (int i = 0; i < GENES; i++)
        x[i] = exp(member->genes[i]);
    return (RigTuning){x[0],
                       x[0] * x[1],
                       x[0] * x[2],
                       x[3],
                       {{x[4], x[4] * x[5], x[6]}, {x[7], x[7] * x[8], x[9]}},
                       RIG_BLANK_TUNING.ks,
                       RIG_BLANK_TUNING.integration_s};
}

static Member member_of(const RigTuning *tuning, double period_s) {
    Member member = {{tuning->kp, tuning->ki / tuning->kp, tuning->kd / tuning->kp,
                      tuning->cutoff_hz > 0 ? tuning->cutoff_hz : 0.5 / period_s},
                     0};
    for (int i = 0; i < 2; i++) {
        RigNotch notch = tuning->notches[i];
        if (notch.hz == 0 || notch.bandwidth_hz == 0)
            notch = (RigNotch){0.2 / period_s, 0.02 / period_s, 1};
        member.genes[4 + 3 * i] = notch.hz;
        member.genes[5 + 3 * i] = notch.bandwidth_hz / notch.hz;
        member.genes[6 + 3 * i] = notch.gain;
    }
    for (int i = 0; i < GENES; i++)
        member.genes[i] = log(member.genes[i]);
    return member;
}

static Population population_new(const RigTruth *truth, double peak, bool fine) {
    const RigPlant *plant = &truth->stage.plant;
    double slow = 2 * M_PI, fast = 2 * M_PI * 400, nyquist_hz = 0.499 / plant->period_s;
    const double low[GENES] = {0.1 * slow * hypot(slow, plant->drag) / plant->gain,
                               1,
                               1e-5,
                               10,
                               10,
                               0.05,
                               0.01,
                               10,
                               0.05,
                               0.01};
    const double high[GENES] = {fast * hypot(fast, plant->drag) / plant->gain,
                                3000,
                                0.2,
                                nyquist_hz,
                                nyquist_hz,
                                10,
                                1,
                                nyquist_hz,
                                10,
                                1};
    Population population = {.cost = rig_cost_new(truth, peak, fine),
                             .random = gsl_rng_alloc(gsl_rng_taus2)};
    for (int i = 0; i < GENES; i++) {
        population.low.genes[i] = log(low[i]);
        population.high.genes[i] = log(high[i]);
    }
    return population;
}

static void population_free(Population *population) {
    free(population->cost);
    gsl_rng_free(population->random);
}

static void weigh(const Population *population, Member *member, double bound) {
    for (int i = 0; i < GENES; i++)
        member->genes[i] =
            fmax(population->low.genes[i], fmin(population->high.genes[i], member->genes[i]));
    RigTuning tuning = tuning_of(member);
    member->cost = rig_cost(population->cost, &tuning, bound);
}

static int by_cost(const void *left, const void *right) {
    double a = ((const Member *)left)->cost, b = ((const Member *)right)->cost;
    return (a > b) - (a < b);
}

// DE/current-to-pbest/1/bin, with a random step.
static Member evolve(Population *population, int generations) {
    Member *members = population->members;
    gsl_rng *random = population->random;
    for (int generation = 0; generation < generations; generation++) {
        qsort(members, MEMBERS, sizeof *members, by_cost);
        for (Member *parent = members; parent < members + MEMBERS; parent++) {
            const Member *leader = &members[gsl_rng_uniform_int(random, ELITE)];
            const Member *a = &members[gsl_rng_uniform_int(random, MEMBERS)];
            const Member *b = &members[gsl_rng_uniform_int(random, MEMBERS)];
            double step = gsl_ran_flat(random, 0.45, 0.95);
            Member child = *parent;
            for (int i = 0; i < GENES; i++)
                if (gsl_rng_uniform(random) < 0.93)
                    child.genes[i] +=
                        step * (leader->genes[i] - parent->genes[i] + a->genes[i] - b->genes[i]);
            weigh(population, &child, parent->cost);
            if (child.cost <= parent->cost)
                *parent = child;
        }
    }
    qsort(members, MEMBERS, sizeof *members, by_cost);
    return members[0];
}

// Each run gives each notch a place to start: a mode, or anywhere.
static void scatter(Population *population, const RigPlant *plant) {
    gsl_rng *random = population->random;
    unsigned long places[2];
    for (int i = 0; i < 2; i++)
        places[i] = gsl_rng_uniform_int(random, (unsigned long)plant->mode_count + 1);
    for (Member *member = population->members; member < population->members + MEMBERS; member++) {
        for (int i = 0; i < GENES; i++)
            member->genes[i] =
                gsl_ran_flat(random, population->low.genes[i], population->high.genes[i]);
        for (int i = 0; i < 2; i++) {
            if (places[i] < (unsigned long)plant->mode_count)
                member->genes[4 + 3 * i] =
                    log(plant->modes[places[i]].hz) + gsl_ran_gaussian(random, 0.1);
            member->genes[5 + 3 * i] = gsl_ran_flat(random, log(0.2), log(3));
            member->genes[6 + 3 * i] = gsl_ran_flat(random, log(0.1), log(0.8));
        }
        weigh(population, member, INFINITY);
    }
}

static double nominal_error(const RigTruth *truth, const RigTuning *tuning) {
    RigSampled plant = rig_sample(&truth->stage.plant, 0);
    RigCorrector corrector = rig_corrector(tuning, rig_own_form(truth), plant.period_s);
    return rig_loop(&plant, &corrector).error;
}

static bool survives_knocks(const RigTruth *truth, const RigTuning *tuning) {
    return rig_knock_remains(&truth->stage, tuning) < RIG_KNOCK_REMAINS;
}

// A tuning at its limits can be a little over them on a finer grid. Less gain, with a slower
// integral and shallower notches, mostly brings it back.
void rig_offer(const RigTruth *truth, const RigTuning *tuning, double peak, RigBest *best) {
    static const double RETREATS[] = {0, 0.0003, 0.001, 0.003, 0.01, 0.02, 0.04, 0.08, 0.16};
    for (size_t i = 0; i < sizeof RETREATS / sizeof *RETREATS; i++) {
        RigTuning lower = *tuning;
        double factor = 1 - RETREATS[i];
        lower.kd *= factor;
        lower.kp *= pow(factor, 2);
        lower.ki *= pow(factor, 4);
        for (int k = 0; k < 2; k++)
            lower.notches[k].gain = pow(lower.notches[k].gain, sqrt(factor));
        if (!(nominal_error(truth, &lower) < best->error))
            return;
        double error = rig_kept_error(truth, &lower, peak);
        if (error < best->error) {
            *best = (RigBest){lower, error};
            return;
        }
    }
}

void rig_polish(const RigTruth *truth, const RigTuning *tuning, double peak, RigBest *best) {
    Population population = population_new(truth, peak, true);
    for (int k = 0; k < MEMBERS; k++) {
        Member *member = &population.members[k];
        *member = member_of(tuning, truth->stage.plant.period_s);
        for (int i = 0; i < GENES && k > 0; i++)
            member->genes[i] += gsl_ran_gaussian(population.random, 0.04);
        weigh(&population, member, INFINITY);
    }
    Member winner = evolve(&population, POLISH_GENERATIONS);
    RigTuning polished = tuning_of(&winner);
    population_free(&population);
    rig_offer(truth, &polished, peak, best);
}

// The cost knows nothing of knocks, so the best run that survives them is kept as well.
void rig_search(const RigTruth *truth, double peak, int runs, RigBest *best) {
    Population population = population_new(truth, peak, false);
    Member winner = {.cost = INFINITY}, survivor = winner;
    for (int run = 0; run < runs; run++) {
        scatter(&population, &truth->stage.plant);
        Member member = evolve(&population, GENERATIONS);
        RigTuning tuning = tuning_of(&member);
        if (member.cost < winner.cost)
            winner = member;
        if (member.cost < survivor.cost && survives_knocks(truth, &tuning))
            survivor = member;
    }
    population_free(&population);
    RigTuning first = tuning_of(&winner), second = tuning_of(&survivor);
    rig_polish(truth, &first, peak, best);
    if (isfinite(survivor.cost) && survivor.cost > winner.cost)
        rig_polish(truth, &second, peak, best);
    if (isfinite(survivor.cost))
        rig_offer(truth, &second, peak, best);
}
