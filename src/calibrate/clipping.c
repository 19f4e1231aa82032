#include "calibrate/clipping.h"

#include "base/numeric.h"
#include "calibrate/statistics.h"

enum { LEAST_IN_CORNERS = 100 };
static const double EXTREME_TAIL = 0.01;   // of the samples
static const double EXTREME_BAND = 0.06;   // of the amplitude
static const double CLEARLY_CLOSER = 0.75; // times the scatter
static const double NEAR_APEX = 0.996;     // the cosine of 5 degrees
static const double LEAST_CUT = 2e-3;      // of the amplitude; less does no harm
static const double MOST_SAG = 0.25;       // of the depth of the cut
static const double MOST_HIGHER = 0.02;    // of the samples
// In deviations of the noise: the least cut, the margin kept from it, and the reach of noise.
static const double CLIP_DEVIATIONS = 1.5, CLIP_MARGIN = 3, NOISE_REACH = 6;

// The top or the bottom of one signal.
typedef struct {
    const double *signal;
    bool is_sine;
    double sign;
} Side;

// The samples away from the top and the bottom of both signals.
static Quadrature without_extremes(Arena *arena, Quadrature samples) {
    const double *signal[] = {samples.sine, samples.cosine};
    double middle[2], reach[2];
    for (size_t k = 0; k < 2; k++) {
        double low = array_quantile(signal[k], samples.count, EXTREME_TAIL);
        double high = array_quantile(signal[k], samples.count, 1 - EXTREME_TAIL);
        middle[k] = (low + high) / 2;
        reach[k] = (1 - EXTREME_BAND) * (high - low) / 2;
    }
    double *sine = NEW(arena, double, samples.count), *cosine = NEW(arena, double, samples.count);
    size_t count = 0;
    for (size_t i = 0; i < samples.count; i++) {
        sine[count] = samples.sine[i];
        cosine[count] = samples.cosine[i];
        count +=
            fabs(sine[count] - middle[0]) < reach[0] && fabs(cosine[count] - middle[1]) < reach[1];
    }
    return (Quadrature){count, sine, cosine};
}

// The signal's value at the nearest point of the ellipse.
static double value_on_ellipse(const Side *side, const EllipseFoot *foot, size_t i) {
    double normal = side->is_sine ? foot->normal_sine : foot->normal_cosine;
    return side->sign * (side->signal[i] - foot->distance * normal);
}

// A clipped top keeps its level out to where it meets the ellipse. One that a harmonic has lowered
// is still round, and one under a dropout has neighbours above it.
static bool is_flat(Arena *arena, const Side *side, Quadrature samples, const Lissajous *figure,
                    double level, double depth) {
    LIST(double) sag = {0};
    size_t higher = 0;
    for (size_t i = 0; i < samples.count; i++) {
        double value = side->sign * side->signal[i];
        if (!(value > level - figure->fit.ellipse.amplitude / 2))
            continue;
        EllipseFoot foot = ellipse_foot(&figure->fit.ellipse, samples.sine[i], samples.cosine[i]);
        double above = value_on_ellipse(side, &foot, i) - level;
        if (above > 0 && above < depth / 2)
            LIST_PUSH(arena, &sag, level - value);
        higher += value > level + NOISE_REACH * figure->fit.scatter + MOST_SAG * depth;
    }
    return median_of(sag.items, sag.count) < MOST_SAG * depth &&
           (double)higher < MOST_HIGHER * (double)samples.count;
}

// Where the signal flattens out below the ellipse's apex; NaN when it does not.
static double clip_level(Arena *arena, const Side *side, Quadrature samples,
                         const Lissajous *figure) {
    const EllipseFit *fit = &figure->fit;
    LIST(double) shortfall = {0}, level = {0};
    for (size_t i = 0; i < samples.count; i++) {
        if (figure->state[i] == SAMPLE_DROPOUT)
            continue;
        EllipseFoot foot = ellipse_foot(&fit->ellipse, samples.sine[i], samples.cosine[i]);
        double facing = side->sign * (side->is_sine ? foot.normal_sine : foot.normal_cosine);
        if (facing > NEAR_APEX && foot.distance > -fit->ellipse.amplitude / 2) {
            LIST_PUSH(arena, &shortfall, -foot.distance);
            LIST_PUSH(arena, &level, side->sign * side->signal[i]);
        }
    }
    double least = fmax(CLIP_DEVIATIONS * fit->scatter, LEAST_CUT * fit->ellipse.amplitude);
    double depth = array_quantile(shortfall.items, shortfall.count, 0.25);
    double median = median_of(level.items, level.count);
    return depth > least && is_flat(arena, side, samples, figure, median, depth) ? median : NAN;
}

// Samples are judged by their place on the ellipse: judged by value, the noise would choose them.
static void mark_beyond(const Side *side, double level, Quadrature samples, Lissajous *figure) {
    for (size_t i = 0; i < samples.count; i++) {
        EllipseFoot foot = ellipse_foot(&figure->fit.ellipse, samples.sine[i], samples.cosine[i]);
        bool near_level = side->sign * side->signal[i] > level - NOISE_REACH * figure->fit.scatter;
        if (figure->state[i] == SAMPLE_SOUND && near_level &&
            value_on_ellipse(side, &foot, i) >= level)
            figure->state[i] = SAMPLE_CLIPPED;
    }
}

static void mark_clipping(Arena *arena, Quadrature samples, Lissajous *figure, Text *levels) {
    const Side sides[] = {{samples.sine, true, 1},
                          {samples.sine, true, -1},
                          {samples.cosine, false, 1},
                          {samples.cosine, false, -1}};
    for (const Side *side = sides; side < sides + COUNT_OF(sides); side++) {
        double level = clip_level(arena, side, samples, figure);
        if (isnan(level))
            continue;
        text_printf(levels, "%sthe %s at %.4g", levels->size ? ", " : "",
                    side->is_sine ? "sine" : "cosine", side->sign * level);
        mark_beyond(side, level - CLIP_MARGIN * figure->fit.scatter, samples, figure);
    }
}

// Clipping can flatten most of the figure, and then only its corners show the true ellipse.
bool clipping_search(Arena *arena, Quadrature samples, Quadrature present, Lissajous *figure,
                     Text *levels) {
    Quadrature corners = without_extremes(arena, present);
    EllipseFit whole;
    bool found = ellipse_search(present, &whole);
    if (corners.count >= LEAST_IN_CORNERS && ellipse_search(corners, &figure->fit) &&
        (!found || figure->fit.scatter < CLEARLY_CLOSER * whole.scatter))
        mark_clipping(arena, samples, figure, levels);
    if (levels->size || !found)
        return levels->size > 0;
    figure->fit = whole;
    mark_clipping(arena, samples, figure, levels);
    return true;
}
