// The loops over lanes are plain C, compiled once for each instruction set.
//
// |S| <= M keeps L out of the circle of radius 1/M about -1, and |T| <= M keeps it out of the one
// of radius M/(M^2 - 1) about -M^2/(M^2 - 1). The plant's uncertainty times |C| widens both.
#include "tune/kernel.h"

#include <math.h>

#define INLINE static inline __attribute__((always_inline))
#define EACH_LANE _Pragma("omp simd") for (int i = 0; i < LANES; i++)

// With 1/z = (1 - w)/(1 + w), Horner's rule on the polynomial times (1 + w)^order.
static void to_bilinear(const double *in_z, size_t order, double *in_w) {
    double power[SECTION_TERMS] = {1}; // (1 + w)^k
    in_w[0] = in_z[order];
    for (size_t k = 1; k <= order; k++) {
        for (size_t j = k; j > 0; j--) {
            power[j] += power[j - 1];
            in_w[j] += in_z[order - k] * power[j] - in_w[j - 1];
        }
        in_w[0] += in_z[order - k];
    }
}

Bilinear bilinear_of(const Transfer *transfer, double scale) {
    Bilinear bilinear = {.count = transfer->count, .gain = (float)(1 / scale)};
    for (size_t i = 0; i < transfer->count; i++) {
        const Section *section = &transfer->sections[i];
        double top[SECTION_TERMS] = {0}, bottom[SECTION_TERMS] = {0};
        to_bilinear(section->b, section->order, top);
        to_bilinear(section->a, section->order, bottom);
        for (size_t j = 0; j < SECTION_TERMS; j++) {
            bilinear.top[i][j] = (float)top[j];
            bilinear.bottom[i][j] = (float)bottom[j];
        }
    }
    return bilinear;
}

Sweep sweep_new(Arena *arena, size_t blocks) {
    size_t room = LANES * blocks + 1;
    return (Sweep){.excess = NEW(arena, float, room),
                   .re = NEW(arena, float, room),
                   .im = NEW(arena, float, room)};
}

INLINE float larger(float a, float b) {
    return a > b ? a : b;
}

INLINE void corrector_at(const Bilinear *corrector, const float *tangent, float *restrict re,
                         float *restrict im) {
    EACH_LANE {
        re[i] = corrector->gain;
        im[i] = 0;
    }
    for (size_t k = 0; k < corrector->count; k++) {
        const float *n = corrector->top[k], *d = corrector->bottom[k];
        EACH_LANE {
            float t = tangent[i], tt = t * t;
            float n_re = n[0] - tt * (n[2] - tt * n[4]), n_im = t * (n[1] - tt * n[3]);
            float d_re = d[0] - tt * (d[2] - tt * d[4]), d_im = t * (d[1] - tt * d[3]);
            float over = 1 / (d_re * d_re + d_im * d_im);
            float h_re = (n_re * d_re + n_im * d_im) * over,
                  h_im = (n_im * d_re - n_re * d_im) * over;
            float next = re[i] * h_re - im[i] * h_im;
            im[i] = re[i] * h_im + im[i] * h_re;
            re[i] = next;
        }
    }
}

INLINE void sweep_blocks(const Lanes *blocks, size_t count, const Bilinear *corrector, float peak,
                         float backoff, Sweep *sweep) {
    float s_radius = 1 / peak, t_radius = peak / (peak * peak - 1), t_centre = peak * t_radius;
    float error[LANES] = {0}, noise[LANES] = {0}, penalty[LANES] = {0}, worst[LANES];
    EACH_LANE worst[i] = -1;
    for (size_t b = 0; b < count; b++) {
        const Lanes *at = &blocks[b];
        float c_re[LANES], c_im[LANES];
        float *restrict excess = sweep->excess + LANES * b;
        float *restrict return_re = sweep->re + LANES * b, *restrict return_im =
                                                               sweep->im + LANES * b;
        corrector_at(corrector, at->tangent, c_re, c_im);
        EACH_LANE {
            float cc = c_re[i] * c_re[i] + c_im[i] * c_im[i], doubt = at->radius[i] * sqrtf(cc);
            float re = at->re[i] * c_re[i] - at->im[i] * c_im[i],
                  im = at->re[i] * c_im[i] + at->im[i] * c_re[i];
            float size = sqrtf(re * re + im * im), ss = 1 / ((re + 1) * (re + 1) + im * im);
            float by_s = (s_radius + doubt) * sqrtf(ss);
            float by_t = (t_radius + doubt) / sqrtf((re + t_centre) * (re + t_centre) + im * im);
            float by_size =
                larger((size + doubt) * at->over_ceiling[i], at->floor[i] / (size + 1e-30f));
            float over = larger(larger(by_s, by_t), by_size) + (backoff - 1),
                  broken = larger(over, 0);
            excess[i] = over;
            return_re[i] = re + 1;
            return_im[i] = im;
            error[i] += at->error_weight[i] * ss;
            noise[i] += at->noise_weight[i] * (cc * ss);
            penalty[i] += broken * broken;
            worst[i] = larger(worst[i], over);
        }
    }
    *sweep = (Sweep){sweep->excess, sweep->re, sweep->im, .worst = -1};
    for (int i = 0; i < LANES; i++) {
        sweep->error += error[i];
        sweep->noise += noise[i];
        sweep->penalty += penalty[i];
        sweep->worst = larger(sweep->worst, worst[i]);
    }
}

// Counts the crossings of the negative real axis. The plant and the corrector have no unstable
// pole, and their integrators start the phase between 0 and -360 degrees: a start above the axis
// is one crossing made already.
INLINE int count_windings(const Sweep *sweep, size_t first, size_t end) {
    int turns[LANES] = {0}, total = sweep->im[first] > 0;
    for (size_t at = first; at < end; at += LANES) {
        const float *re = sweep->re + at, *im = sweep->im + at;
        int last_lane = at + LANES == end ? LANES - 1 : LANES;
        EACH_LANE {
            int rises = (im[i + 1] > 0) - (im[i] > 0);
            float cross = re[i] * im[i + 1] - im[i] * re[i + 1];
            turns[i] += rises & -((cross * (float)rises < 0) & (i != last_lane));
        }
    }
    for (int i = 0; i < LANES; i++)
        total += turns[i];
    return sweep->re[end - 1] > 0 ? total : 1;
}

#define DEFINE_KERNEL(name, ...)                                                                   \
    __attribute__((__VA_ARGS__)) static void name##_sweep(const Lanes *blocks, size_t count,       \
                                                          const Bilinear *corrector, float peak,   \
                                                          float backoff, Sweep *sweep) {           \
        sweep_blocks(blocks, count, corrector, peak, backoff, sweep);                              \
    }                                                                                              \
    __attribute__((__VA_ARGS__)) static int name##_windings(const Sweep *sweep, size_t first,      \
                                                            size_t end) {                          \
        return count_windings(sweep, first, end);                                                  \
    }

DEFINE_KERNEL(plain, noinline)
#ifdef __x86_64__
DEFINE_KERNEL(avx2, target("avx2"))
DEFINE_KERNEL(avx512, target("avx512f"))
#endif

Vectors vectors_available(void) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f"))
        return VECTORS_AVX512;
    if (__builtin_cpu_supports("avx2"))
        return VECTORS_AVX2;
#endif
    return VECTORS_PLAIN;
}

const Kernel *kernel_for(Vectors vectors) {
    static const Kernel KERNELS[] = {
        {plain_sweep, plain_windings},
#ifdef __x86_64__
        {avx2_sweep, avx2_windings},
        {avx512_sweep, avx512_windings},
#endif
    };
    return &KERNELS[vectors];
}
