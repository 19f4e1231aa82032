#include "calibrate/reversal.h"

#include "base/numeric.h"

#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>

// The line through so many neighbours survives two wild ones, as rests at the ends can be.
enum { NEIGHBOURS = 9, LEAST_FOR_A_LINE = 5 };
static const double TRIMMED_SHARE = 0.25; // at each end
static const double WIDEST_GAP = 2.5;     // to interpolate across, in mean spacings

typedef struct {
    double at, value;
} Sample;

typedef LIST(Sample) Samples;

WaySums station_sums(const Survey *survey, size_t station, size_t axis, const bool *use) {
    WaySums sums = {0};
    const Station *it = &survey->stations.items[station];
    for (size_t i = it->first; i < it->end; i++) {
        if (!use[i])
            continue;
        sums.sum[survey_way(survey, i)] += survey->readings.items[i].deviation[axis];
        sums.count[survey_way(survey, i)]++;
    }
    return sums;
}

// Moves `*next` on to the first sample that is not before `at`.
static void advance(const Samples *samples, double at, size_t *next) {
    while (*next < samples->count && samples->items[*next].at < at)
        ++*next;
}

// A direction's mean at a place, from its own targets; NaN where they are not close on both sides.
static double mean_at(const Samples *means, double at, size_t *next, double widest) {
    advance(means, at, next);
    if (*next < means->count && means->items[*next].at == at)
        return means->items[*next].value;
    if (*next == 0 || *next == means->count)
        return NAN;
    Sample left = means->items[*next - 1], right = means->items[*next];
    double share = (at - left.at) / (right.at - left.at);
    return right.at - left.at <= widest ? left.value + share * (right.value - left.value) : NAN;
}

// At each target where both directions are known.
static Samples compare_ways(Arena *arena, const Survey *survey, const bool *use) {
    Samples means[WAYS] = {0}, reversals = {0};
    for (size_t i = 0; i < survey->stations.count && survey->axes == 1; i++) {
        WaySums sums = station_sums(survey, i, 0, use);
        for (Way way = 0; way < WAYS; way++)
            if (sums.count[way])
                LIST_PUSH(
                    arena, &means[way],
                    (Sample){survey->stations.items[i].target[0], sums.sum[way] / sums.count[way]});
    }
    if (!means[WAY_UP].count || !means[WAY_DOWN].count)
        return reversals;
    double widest = WIDEST_GAP * (survey->high[0] - survey->low[0]) /
                    (double)max_size(means[WAY_UP].count, means[WAY_DOWN].count);
    size_t next[WAYS] = {0};
    for (size_t i = 0; i < survey->stations.count; i++) {
        WaySums sums = station_sums(survey, i, 0, use);
        double at = survey->stations.items[i].target[0];
        double reversal = mean_at(&means[WAY_DOWN], at, &next[WAY_DOWN], widest) -
                          mean_at(&means[WAY_UP], at, &next[WAY_UP], widest);
        if (!isnan(reversal) && sums.count[WAY_UP] + sums.count[WAY_DOWN] > 0)
            LIST_PUSH(arena, &reversals, (Sample){at, reversal});
    }
    return reversals;
}

// Siegel's repeated median.
static double robust_slope(const Sample *samples, size_t count) {
    double medians[NEIGHBOURS], slopes[NEIGHBOURS];
    for (size_t i = 0; i < count; i++) {
        size_t found = 0;
        for (size_t j = 0; j < count; j++)
            if (j != i)
                slopes[found++] =
                    (samples[j].value - samples[i].value) / (samples[j].at - samples[i].at);
        medians[i] = gsl_stats_median(slopes, 1, found);
    }
    return gsl_stats_median(medians, 1, count);
}

// On a robust line through the samples around `next`, held beyond the last of them.
static double local_value(const Samples *all, size_t next, double at) {
    size_t count = min_size(all->count, NEIGHBOURS);
    const Sample *near =
        all->items + min_size(next - min_size(next, count / 2), all->count - count);
    double slope = count >= LEAST_FOR_A_LINE ? robust_slope(near, count) : 0, values[NEIGHBOURS];
    at = clamp(at, near[0].at, near[count - 1].at);
    for (size_t i = 0; i < count; i++)
        values[i] = near[i].value + slope * (at - near[i].at);
    gsl_sort(values, 1, count);
    size_t trimmed = (size_t)(TRIMMED_SHARE * (double)count);
    return array_mean(values + trimmed, count - 2 * trimmed);
}

double *survey_reversals(Arena *arena, const Survey *survey, const bool *use) {
    Arena scratch = {0};
    double *reversal = NEW(arena, double, survey->stations.count);
    Samples known = compare_ways(&scratch, survey, use);
    for (size_t i = 0, next = 0; i < survey->stations.count && known.count; i++) {
        WaySums sums = station_sums(survey, i, 0, use);
        double at = survey->stations.items[i].target[0];
        advance(&known, at, &next);
        reversal[i] = sums.count[WAY_UP] && sums.count[WAY_DOWN] ? known.items[next].value
                                                                 : local_value(&known, next, at);
    }
    arena_free(&scratch);
    return reversal;
}

double survey_play(const Survey *survey, const bool *use, double *std) {
    Arena scratch = {0};
    Samples known = compare_ways(&scratch, survey, use);
    double *play = NEW(&scratch, double, known.count);
    for (size_t i = 0; i < known.count; i++)
        play[i] = known.items[i].value;
    double mean = known.count ? array_mean(play, known.count) : 0;
    *std = array_deviation(play, known.count) / sqrt((double)known.count);
    arena_free(&scratch);
    return mean;
}
