#include "calibrate/iso230.h"

#include "base/numeric.h"

// Empty while both ends are NaN; fmin and fmax pass over NaN.
typedef struct {
    double low, high;
} Range;

static const Range EMPTY = {NAN, NAN};

static Range joined(Range a, Range b) {
    return (Range){fmin(a.low, b.low), fmax(a.high, b.high)};
}

static double width(Range range) {
    return range.high - range.low;
}

static void summarise_way(Arena *arena, const Survey *survey, const double *deviation, Way way,
                          Iso230 *iso) {
    iso->mean[way] = NEW(arena, double, iso->count);
    iso->std[way] = NEW(arena, double, iso->count);
    LIST(double) values = {0};
    for (size_t i = 0; i < iso->count; i++) {
        const Station *station = &survey->stations.items[i];
        double given_spread = NAN;
        values.count = 0;
        for (size_t j = station->first; j < station->end; j++) {
            if (survey_way(survey, j) != way || isnan(deviation[j]))
                continue;
            LIST_PUSH(arena, &values, deviation[j]);
            given_spread = fmax(given_spread, survey->readings.items[j].spread);
        }
        iso->mean[way][i] = array_mean(values.items, values.count);
        iso->std[way][i] =
            survey->summarised ? given_spread : array_deviation(values.items, values.count);
    }
}

static void add_one_way_figures(Iso230 *iso) {
    Range all_means = EMPTY, all_bands = EMPTY;
    for (Way way = 0; way < WAYS; way++) {
        Range means = EMPTY, bands = EMPTY;
        double widest = NAN;
        for (size_t i = 0; i < iso->count; i++) {
            double mean = iso->mean[way][i], std = iso->std[way][i];
            means = joined(means, (Range){mean, mean});
            bands = joined(bands, (Range){mean - 2 * std, mean + 2 * std});
            widest = fmax(widest, 4 * std);
        }
        bands = isnan(widest) ? EMPTY : joined(bands, means);
        iso->way[way] = (Iso230Figures){width(bands), widest, width(means)};
        all_means = joined(all_means, means);
        all_bands = joined(all_bands, bands);
    }
    double widest = fmax(iso->way[WAY_UP].repeatability, iso->way[WAY_DOWN].repeatability);
    all_bands = isnan(widest) ? EMPTY : joined(all_bands, all_means);
    iso->both = (Iso230Figures){width(all_bands), widest, width(all_means)};
}

static void add_two_way_figures(Iso230 *iso) {
    Range middles = EMPTY;
    double sum = 0, pairs = 0;
    iso->reversal = NAN;
    for (size_t i = 0; i < iso->count; i++) {
        double up = iso->mean[WAY_UP][i], down = iso->mean[WAY_DOWN][i];
        if (isnan(up - down))
            continue;
        middles = joined(middles, (Range){(up + down) / 2, (up + down) / 2});
        iso->reversal = fmax(iso->reversal, fabs(up - down));
        iso->both.repeatability =
            fmax(iso->both.repeatability,
                 2 * iso->std[WAY_UP][i] + 2 * iso->std[WAY_DOWN][i] + fabs(up - down));
        sum += up - down;
        pairs++;
    }
    iso->mean_reversal = pairs ? sum / pairs : NAN;
    iso->mean_range = pairs ? width(middles) : iso->both.systematic;
}

Iso230 iso230_of(Arena *arena, const Survey *survey, const double *deviation) {
    Iso230 iso = {.count = survey->stations.count};
    iso.target = NEW(arena, double, iso.count);
    for (size_t i = 0; i < iso.count; i++)
        iso.target[i] = survey->stations.items[i].target[0];
    for (Way way = 0; way < WAYS; way++)
        summarise_way(arena, survey, deviation, way, &iso);
    add_one_way_figures(&iso);
    add_two_way_figures(&iso);
    return iso;
}
