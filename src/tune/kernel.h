// The loop at every point of a grid, for one corrector: the inner loop of tuning.
#pragma once

#include "engine/transfer.h"
#include "tune/grid.h"

// A corrector in the variable w = (1 - 1/z)/(1 + 1/z), which is i tan(pi f T) on the frequency
// axis. Unlike powers of 1/z, this form keeps its digits at low frequency in single precision.
typedef struct {
    size_t count;
    float top[TRANSFER_MAX_SECTIONS][SECTION_TERMS], bottom[TRANSFER_MAX_SECTIONS][SECTION_TERMS];
    float gain; // 1 / Grid.scale
} Bilinear;

Bilinear bilinear_of(const Transfer *transfer, double scale);

// Each array has room for LANES values a block, and one more.
typedef struct {
    float *excess;  // by how much the point breaks its tightest limit, relative; below 0 if none
    float *re, *im; // 1 + L
    float error, noise; // the two weighted sums: of |S|^2 and of |C S|^2
    float penalty;      // the sum of the squares of the positive excesses
    float worst;        // the largest excess
} Sweep;

Sweep sweep_new(Arena *arena, size_t blocks);

// Every instruction set gives the same bits: the lanes and the order of the sums are the same.
typedef enum { VECTORS_PLAIN, VECTORS_AVX2, VECTORS_AVX512 } Vectors;

typedef struct {
    // `backoff` is added to every excess.
    void (*sweep)(const Lanes *blocks, size_t count, const Bilinear *corrector, float peak,
                  float backoff, Sweep *sweep);
    // How often 1 + L winds about 0 from point `first` up to point `end`, which are multiples of
    // LANES: 0 for a stable loop.
    int (*windings)(const Sweep *sweep, size_t first, size_t end);
} Kernel;

// The widest that this processor has.
Vectors vectors_available(void);
const Kernel *kernel_for(Vectors vectors);
