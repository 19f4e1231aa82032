#include "base/random.h"
#include "loop/poles.h"
#include "support/support.h"
#include "support/trial_stage.h"
#include "tune/start.h"

#include <string.h>

typedef struct {
    KnownPlant known;
    PlantSet plants;
    DesignSpace space;
    Grid grid;
} Bench;

static Bench *bench_new(void) {
    Bench *bench = NEW(test_arena(), Bench, 1);
    Corrector corrector = trial_corrector();
    bench->known.plant = trial_plant();
    bench->plants = (PlantSet){&bench->known, 1, 1};
    bench->space = space_new(&corrector, NULL);
    bench->grid = grid_new(test_arena(), &bench->plants, (Limits){.peak = 2, .noise_gain = 1e9},
                           &corrector, 0.04, 0);
    bench->grid.curves.count = 1; // the nominal loop alone
    return bench;
}

static Corrector random_corrector(const Bench *bench, Random *random) {
    double kd = random_log_uniform(random, 20, 2000),
           kp = kd * kd * random_log_uniform(random, 0.05, 1);
    Knobs knobs = {{kp, kp * kd * random_log_uniform(random, 0.02, 1), kd,
                    random_log_uniform(random, 200, 4000)}};
    for (size_t i = 0; i < LAW_MAX_FILTERS; i++)
        start_draw_filter(&bench->space, &bench->known, i, random, &knobs);
    return space_corrector(&bench->space, &knobs);
}

Test(kernel, every_instruction_set_gives_the_same_bits) {
    Bench *bench = bench_new();
    Random *random = random_new(test_arena(), 3);
    size_t blocks = bench->grid.blocks.count, points = LANES * blocks;
    Sweep plain = sweep_new(test_arena(), blocks), wide = sweep_new(test_arena(), blocks);
    for (int i = 0; i < 50; i++) {
        Corrector corrector = random_corrector(bench, random);
        Transfer transfer;
        corrector.law->feedback(&corrector, &transfer);
        Bilinear bilinear = bilinear_of(&transfer, bench->grid.scale);
        kernel_for(VECTORS_PLAIN)->sweep(bench->grid.blocks.items, blocks, &bilinear, 2, 0, &plain);
        for (Vectors vectors = VECTORS_AVX2; vectors <= vectors_available(); vectors++) {
            kernel_for(vectors)->sweep(bench->grid.blocks.items, blocks, &bilinear, 2, 0, &wide);
            for (size_t j = 0; j < points; j++)
                CHECK(plain.excess[j] == wide.excess[j]);
            CHECK(plain.error == wide.error && plain.noise == wide.noise &&
                  plain.penalty == wide.penalty);
            CHECK(kernel_for(vectors)->windings(&wide, 0, points) ==
                  kernel_for(VECTORS_PLAIN)->windings(&plain, 0, points));
        }
    }
}

Test(kernel, agrees_with_the_poles_and_the_exact_margins) {
    Bench *bench = bench_new();
    Random *random = random_new(test_arena(), 4);
    Descent *descent = descent_new(test_arena(), &bench->grid);
    MeritFunction merit_function = {&bench->grid, &bench->space, .penalty_weight = 1};
    int stable = 0, unstable = 0;
    for (int i = 0; i < 150; i++) {
        Corrector corrector = random_corrector(bench, random);
        Transfer transfer;
        corrector.law->feedback(&corrector, &transfer);
        Margins exact = loop_margins(&bench->known.plant, &transfer);
        if (exact.ms > 5) // so close to -1 that a grid may cut the corner
            continue;
        Iterate iterate = descent_evaluate_corrector(descent, &merit_function, &corrector);
        CHECK(exact.stable == (bool)isfinite(iterate.merit));
        ++*(exact.stable ? &stable : &unstable);
        if (!exact.stable)
            continue;
        CHECK_RELATIVE(iterate.error, exact.disturbance_error, 0.01);
        CHECK_RELATIVE(1e9 * (1 + iterate.scalar_excess[SCALAR_NOISE]), exact.noise_gain, 0.01);
        if (fabs(fmax(exact.ms, exact.mt) - 2) > 0.02)
            CHECK((iterate.worst > 0) == (fmax(exact.ms, exact.mt) > 2));
    }
    CHECK(stable > 15 && unstable > 15);
}
