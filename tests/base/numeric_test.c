#include "base/fourier.h"
#include "base/numeric.h"
#include "base/portable_math.h"
#include "base/random.h"
#include "support/support.h"

Test(numeric, statistics_of_a_known_array) {
    const double x[] = {4, -7, 1, 2};
    CHECK_NEAR(array_mean(x, 4), 0, 0);
    CHECK_NEAR(array_rms(x, 4), sqrt(17.5), 1e-15);
    CHECK_NEAR(array_deviation(x, 4), sqrt(70.0 / 3), 1e-15);
    CHECK_NEAR(array_peak(x, 4), 7, 0);
    CHECK_NEAR(array_quantile(x, 4, 0.5), 1.5, 0);
    CHECK_NEAR(array_quantile(x, 4, 1), 4, 0);
    CHECK(isnan(array_mean(x, 0)));
}

Test(numeric, grid_step_is_found_only_where_there_is_a_grid) {
    double counted[500], smooth[500];
    for (int i = 0; i < 500; i++) {
        smooth[i] = 12 + 0.01 * sin(0.05 * i);
        counted[i] = 5e-6 * rint(smooth[i] / 5e-6);
    }
    CHECK_RELATIVE(array_grid_step(counted, 500), 5e-6, 1e-6);
    CHECK_NEAR(array_grid_step(smooth, 500), 0, 0);
}

Test(portable_math, agrees_with_the_c_library) {
    Random *random = random_new(test_arena(), 1);
    for (int i = 0; i < 20000; i++) {
        double x = random_uniform(random, -200, 200);
        CHECK_RELATIVE(portable_exp(x), exp(x), 1e-15);
        CHECK_RELATIVE(portable_log(exp(x)), log(exp(x)), 1e-15);
        CHECK_NEAR(cabs(portable_phasor(x) - cexp(I * x)), 0, 5e-16);
    }
}

Test(fourier, a_cosine_lands_in_its_bin_and_comes_back) {
    Fourier *fourier = fourier_new(test_arena(), 60);
    for (int i = 0; i < 60; i++)
        fourier->samples[i] = cos(TWO_PI * 7 * i / 60);
    fourier_forward(fourier);
    CHECK_NEAR(creal(fourier->bins[7]), 30, 1e-12);
    CHECK_NEAR(cabs(fourier->bins[8]), 0, 1e-12);
    fourier_inverse(fourier);
    CHECK_NEAR(fourier->samples[1], cos(TWO_PI * 7 / 60), 1e-14);
    CHECK(fourier_fast_count(1031) == 1029);
}
