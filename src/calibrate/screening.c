#include "calibrate/screening.h"

#include "base/numeric.h"
#include "base/regression.h"
#include "base/text.h"
#include "calibrate/statistics.h"

enum { LEAST_TO_OUTVOTE = 3, LEAST_FREEDOM = 8, MOST_NAMED = 5 };
static const double OUTLIER_SCATTERS = 7;
static const double MOST_OUTLIER_SHARE = 0.1; // of a pass; with more, the pass itself is bad
static const double BAD_SCATTERS = 2.5, BAD_SCATTERS_OF_FEW = 4; // the second over sqrt(readings)
static const double DRIFT_ERRORS = 5, DRIFT_NOISES = 1.5;
static const double ASSUMED_RUNS = 5; // behind each mean of a summarised survey, as in ISO 230-2
static const double ROUNDING = 1e-12;

// How each reading differs from the sound ones at its target that went the same way.
typedef struct {
    double *residual[MAPPING_MAX_AXES]; // NaN where there are too few to compare
    double *cycle;                      // likewise, its cycle less theirs
    size_t cells;
} Contrast;

typedef double Centre(const double *x, size_t count);

static void contrast_cell(Arena *arena, const Survey *survey, const size_t *members, size_t count,
                          Centre *centre_of, Contrast *contrast) {
    double *values = NEW(arena, double, count);
    for (size_t axis = 0; axis <= survey->axes; axis++) {
        bool of_cycle = axis == survey->axes;
        for (size_t i = 0; i < count; i++) {
            const SurveyReading *reading = &survey->readings.items[members[i]];
            values[i] = of_cycle ? (double)survey->passes.items[reading->pass].cycle
                                 : reading->deviation[axis];
        }
        double centre = centre_of(values, count);
        for (size_t i = 0; i < count; i++)
            (of_cycle ? contrast->cycle : contrast->residual[axis])[members[i]] =
                values[i] - centre;
    }
    contrast->cells++;
    arena_release(arena, values);
}

static Contrast contrast_of(Arena *arena, const Survey *survey, Centre *centre_of, size_t least) {
    size_t count = survey->readings.count;
    Contrast contrast = {.cycle = NEW(arena, double, count)};
    for (size_t axis = 0; axis < survey->axes; axis++)
        contrast.residual[axis] = NEW(arena, double, count);
    for (size_t i = 0; i < count; i++)
        contrast.cycle[i] = NAN;
    size_t *members = NEW(arena, size_t, count);
    for (size_t cell = 0; cell < survey->stations.count * WAYS; cell++) {
        const Station *station = &survey->stations.items[cell / WAYS];
        size_t found = 0;
        for (size_t i = station->first; i < station->end; i++)
            if (survey_way(survey, i) == cell % WAYS && survey_is_sound(survey, i))
                members[found++] = i;
        if (found >= least)
            contrast_cell(arena, survey, members, found, centre_of, &contrast);
    }
    return contrast;
}

static double size_of(const Survey *survey, const Contrast *contrast, size_t reading) {
    double squares = 0;
    for (size_t axis = 0; axis < survey->axes; axis++)
        squares += square(contrast->residual[axis][reading]);
    return sqrt(squares);
}

// The smallest step between deviations: differences of that size mean nothing.
static double resolution_of(Arena *arena, const Survey *survey) {
    double *values = NEW(arena, double, survey->readings.count);
    for (size_t i = 0; i < survey->readings.count; i++)
        values[i] = survey->readings.items[i].deviation[0];
    double rounding = ROUNDING * fmax(fabs(survey->low[0]), fabs(survey->high[0]));
    size_t count = sort_distinct(values, survey->readings.count, rounding);
    double step = count > LEAST_TO_OUTVOTE ? INFINITY : rounding;
    for (size_t i = 1; i < count; i++)
        step = fmin(step, values[i] - values[i - 1]);
    return step;
}

typedef struct {
    double squares, count;
    double wild_squares, wild_count;
} PassScore;

static PassScore *score_passes(Arena *arena, const Survey *survey, const Contrast *contrast,
                               double wild_above) {
    PassScore *scores = NEW(arena, PassScore, survey->passes.count);
    for (size_t i = 0; i < survey->readings.count; i++) {
        if (isnan(contrast->cycle[i]))
            continue;
        PassScore *score = &scores[survey->readings.items[i].pass];
        double size = size_of(survey, contrast, i);
        score->squares += square(size);
        score->count++;
        score->wild_squares += size > wild_above ? square(size) : 0;
        score->wild_count += size > wild_above;
    }
    return scores;
}

static bool is_bad(PassScore score, double typical) {
    if (score.wild_count > fmax(1, MOST_OUTLIER_SHARE * score.count))
        return true;
    double tame = score.count - score.wild_count;
    return tame > 0 && sqrt((score.squares - score.wild_squares) / tame) >
                           (BAD_SCATTERS + BAD_SCATTERS_OF_FEW / sqrt(tame)) * typical;
}

static const char *fate(bool keep_all) {
    return keep_all ? "kept in the fit as asked"
                    : "left out of the fit (--keep-all keeps everything)";
}

static void mark_passes(Arena *arena, Survey *survey, double resolution, bool keep_all,
                        Findings *findings) {
    Contrast contrast = contrast_of(arena, survey, median_of, LEAST_TO_OUTVOTE);
    const PassScore *scores = score_passes(arena, survey, &contrast, INFINITY);
    LIST(double) scatters = {0};
    for (size_t i = 0; i < survey->passes.count; i++)
        if (scores[i].count)
            LIST_PUSH(arena, &scatters, sqrt(scores[i].squares / scores[i].count));
    double typical = fmax(median_of(scatters.items, scatters.count), resolution / 2);
    scores = score_passes(arena, survey, &contrast, OUTLIER_SCATTERS * typical);
    const Unit *shown = unit_for_errors(survey->unit, typical * OUTLIER_SCATTERS);
    double factor = unit_factor(survey->unit, shown);
    for (size_t i = 0; i < survey->passes.count; i++) {
        survey->passes.items[i].bad = is_bad(scores[i], typical);
        if (survey->passes.items[i].bad)
            findings_add(findings, SEVERITY_WARNING, "bad-run",
                         "Bad run: %s differs from the others by %.3g %s RMS, where %.2g is "
                         "usual. It counts in the measured figures, and is %s.",
                         survey_pass_name(survey, i),
                         factor * sqrt(scores[i].squares / scores[i].count), shown->name,
                         factor * typical, fate(keep_all));
    }
    for (size_t i = 0; i < survey->readings.count; i++)
        survey->readings.items[i].outlier =
            survey_is_sound(survey, i) && !isnan(contrast.cycle[i]) &&
            size_of(survey, &contrast, i) > OUTLIER_SCATTERS * typical;
}

static void name_outliers(const Survey *survey, bool keep_all, Findings *findings) {
    Text places = {.arena = survey->arena};
    size_t count = 0;
    for (size_t i = 0; i < survey->readings.count; i++) {
        const SurveyReading *reading = &survey->readings.items[i];
        if (reading->outlier && count++ < MOST_NAMED)
            text_printf(&places, "%sat %s in %s", places.size ? "; " : "",
                        survey_target_name(survey, reading->target),
                        survey_pass_name(survey, reading->pass));
    }
    if (count)
        findings_add(findings, SEVERITY_WARNING, "outliers",
                     "%zu %s far from the rest, and %s: %s%s.", count,
                     count == 1 ? "reading is an outlier," : "readings are outliers,",
                     fate(keep_all), places.bytes, count > MOST_NAMED ? "; ..." : "");
}

// Each pass's own offset is taken out: it does not change the shape that is mapped.
static double noise_of(Arena *arena, const Survey *survey, const Contrast *contrast) {
    double squares = 0, freedom = 0;
    for (size_t axis = 0; axis < survey->axes; axis++) {
        double *sum = NEW(arena, double, survey->passes.count);
        double *count = NEW(arena, double, survey->passes.count);
        for (size_t i = 0; i < survey->readings.count; i++) {
            if (isnan(contrast->cycle[i]))
                continue;
            squares += square(contrast->residual[axis][i]);
            sum[survey->readings.items[i].pass] += contrast->residual[axis][i];
            count[survey->readings.items[i].pass]++;
            freedom++;
        }
        for (size_t pass = 0; pass < survey->passes.count; pass++) {
            squares -= count[pass] ? square(sum[pass]) / count[pass] : 0;
            freedom -= count[pass] && survey->passes.items[pass].cycle > 0;
        }
        freedom -= (double)contrast->cells;
    }
    return freedom >= LEAST_FREEDOM ? sqrt(fmax(squares, 0) / freedom) : NAN;
}

static double summarised_noise(const Survey *survey) {
    double squares = 0;
    for (size_t i = 0; i < survey->readings.count; i++)
        squares += square(survey->readings.items[i].spread);
    return sqrt(squares / (double)survey->readings.count / ASSUMED_RUNS);
}

// The change over all cycles at the end of the axis where it is largest; 0 unless it is certain.
static double drift_of(Arena *arena, const Survey *survey, const Contrast *contrast, size_t axis) {
    Regression *regression = regression_new(arena, 2);
    for (size_t i = 0; i < survey->readings.count; i++) {
        double along = (survey->readings.items[i].target[axis] - survey->low[axis]) /
                       (survey->high[axis] - survey->low[axis]);
        double cycle = contrast->cycle[i];
        if (!isnan(cycle))
            regression_add(regression, (double[]){cycle * (1 - along), cycle * along},
                           contrast->residual[axis][i]);
    }
    RegressionFit fit;
    if (!regression_solve(regression, &fit))
        return 0;
    size_t end = fabs(fit.value[1]) > fabs(fit.value[0]);
    bool certain = fabs(fit.value[end]) > DRIFT_ERRORS * fit.std[end];
    return certain ? fit.value[end] * (double)(survey->cycles - 1) : 0;
}

static void name_drift(Arena *arena, const Survey *survey, const Contrast *contrast, double least,
                       Findings *findings) {
    double drift = 0;
    for (size_t axis = 0; axis < survey->axes; axis++) {
        double found = drift_of(arena, survey, contrast, axis);
        drift = fabs(found) > fabs(drift) ? found : drift;
    }
    const Unit *shown = unit_for_errors(survey->unit, fabs(drift));
    if (fabs(drift) > least)
        findings_add(findings, SEVERITY_WARNING, "drift",
                     "The readings drift by up to %+.3g %s from the first run to the last, as a "
                     "stage does that warms up. The fit is to their mean, and no table removes "
                     "drift: let the temperature settle.",
                     drift * unit_factor(survey->unit, shown), shown->name);
}

double survey_screen(Survey *survey, bool keep_all, Findings *findings) {
    Arena scratch = {0};
    double resolution = resolution_of(&scratch, survey);
    mark_passes(&scratch, survey, resolution, keep_all, findings);
    if (!survey->summarised)
        survey_mark_spikes(survey, resolution);
    name_outliers(survey, keep_all, findings);
    Contrast contrast = contrast_of(&scratch, survey, array_mean, 2);
    double noise =
        survey->summarised ? summarised_noise(survey) : noise_of(&scratch, survey, &contrast);
    name_drift(&scratch, survey, &contrast, fmax(DRIFT_NOISES * noise, resolution), findings);
    for (size_t i = 0; keep_all && i < survey->passes.count; i++)
        survey->passes.items[i].bad = false;
    for (size_t i = 0; keep_all && i < survey->readings.count; i++)
        survey->readings.items[i].outlier = false;
    arena_free(&scratch);
    return noise;
}
