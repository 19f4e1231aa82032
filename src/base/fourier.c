// FFTW's planner is not thread-safe, and only FFTW_ESTIMATE picks the same plan on every run.
#include "base/fourier.h"

#include <fftw3.h>

static void destroy_plan(void *plan) {
#pragma omp critical(fftw_planner)
    fftw_destroy_plan(plan);
}

Fourier *fourier_new(Arena *arena, size_t count) {
    Fourier *fourier = NEW(arena, Fourier, 1);
    fourier->arena = arena;
    fourier->count = count;
    fourier->samples = arena_adopt(arena, fftw_alloc_real(count + 1), fftw_free);
    fourier->bins = arena_adopt(arena, fftw_alloc_complex(count / 2 + 1), fftw_free);
    return fourier;
}

void fourier_forward(Fourier *fourier) {
    if (!fourier->forward) {
#pragma omp critical(fftw_planner)
        fourier->forward = fftw_plan_dft_r2c_1d((int)fourier->count, fourier->samples,
                                                fourier->bins, FFTW_ESTIMATE);
        arena_adopt(fourier->arena, fourier->forward, destroy_plan);
    }
    fftw_execute(fourier->forward);
}

void fourier_inverse(Fourier *fourier) {
    if (!fourier->inverse) {
#pragma omp critical(fftw_planner)
        fourier->inverse = fftw_plan_dft_c2r_1d((int)fourier->count, fourier->bins,
                                                fourier->samples, FFTW_ESTIMATE);
        arena_adopt(fourier->arena, fourier->inverse, destroy_plan);
    }
    fftw_execute(fourier->inverse);
    for (size_t i = 0; i < fourier->count; i++)
        fourier->samples[i] /= (double)fourier->count;
}

size_t fourier_fast_count(size_t count) {
    for (; count > 1; count--) {
        size_t rest = count;
        for (size_t factor = 2; factor <= 7; factor++)
            while (rest % factor == 0)
                rest /= factor;
        if (rest == 1)
            break;
    }
    return count;
}
