// A recording of the stage's position beside a reference, turned into readings at targets.
#include "formats/calibration/survey_columns.h"

#include "base/numeric.h"
#include "calibrate/statistics.h"

enum { LEAST_REST_ROWS = 8, LEAST_RESTS = 5, MOST_BINS = 1000 };
static const double AT_REST_WITHIN = 1e-5; // of the span
static const double LEAST_STEP = 20;       // times that, between two rests
static const double ROWS_PER_BIN = 1.5;    // at least, at full speed

typedef struct {
    Arena *arena;
    LIST(double) target, deviation, direction;
} Readings;

// Averages the rows from `first` up to `end`.
static void add_mean(Readings *readings, const SurveyRows *samples, size_t first, size_t end,
                     double target, double direction) {
    double sum = 0, count = 0;
    for (size_t i = first; i < end; i++) {
        sum += isfinite(samples->deviation[0][i]) ? samples->deviation[0][i] : 0;
        count += isfinite(samples->deviation[0][i]) != 0;
    }
    LIST_PUSH(readings->arena, &readings->target, target);
    LIST_PUSH(readings->arena, &readings->deviation, sum / count);
    LIST_PUSH(readings->arena, &readings->direction, direction);
}

// The second half of each rest, when the stage has settled. The first rest was not approached.
static Readings rests_of(Arena *arena, const SurveyRows *samples, const double *guide,
                         double span) {
    Readings rests = {.arena = arena};
    double tolerance = AT_REST_WITHIN * span, previous = guide[0];
    for (size_t first = 0, end = 1; first < samples->count; first = end++) {
        while (end < samples->count && fabs(guide[end] - guide[first]) <= tolerance)
            end++;
        if (end - first < LEAST_REST_ROWS)
            continue;
        size_t middle = (first + end) / 2;
        if (fabs(guide[middle] - previous) > LEAST_STEP * tolerance)
            add_mean(&rests, samples, middle, end, guide[middle],
                     sign_of(guide[middle] - previous));
        previous = guide[middle];
    }
    return rests;
}

static double bin_width(Arena *arena, const double *position, size_t count, double span) {
    double *steps = NEW(arena, double, count - 1);
    for (size_t i = 1; i < count; i++)
        steps[i - 1] = fabs(position[i] - position[i - 1]);
    return span /
           fmin(ceil(span / (ROWS_PER_BIN * array_quantile(steps, count - 1, 0.99))), MOST_BINS);
}

// One reading for each bin that the stage passes right through.
static Readings crossings_of(Arena *arena, const SurveyRows *samples, double low, double span) {
    const double *position = samples->target[0];
    Readings crossings = {.arena = arena};
    double width = bin_width(arena, position, samples->count, span), entered = 0;
    double bin = rint((position[0] - low) / width);
    for (size_t first = 0, end = 1; end < samples->count; end++) {
        double next = rint((position[end] - low) / width);
        if (next == bin)
            continue;
        if (sign_of(next - bin) == entered)
            add_mean(&crossings, samples, first, end, low + bin * width, entered);
        entered = sign_of(next - bin);
        bin = next;
        first = end;
    }
    return crossings;
}

bool survey_add_sweep(SurveyReader *reader, const SurveyRows *samples, const double *setpoint) {
    Arena scratch = {0};
    const double *position = samples->target[0];
    double low = array_min(position, samples->count);
    double span = array_max(position, samples->count) - low;
    Readings readings = rests_of(&scratch, samples, setpoint ? setpoint : position, span);
    size_t count = readings.target.count;
    double *places = arena_copy(&scratch, readings.target.items, count, sizeof(double));
    if (sort_distinct(places, count, LEAST_STEP * AT_REST_WITHIN * span) < LEAST_RESTS) {
        readings = crossings_of(&scratch, samples, low, span);
        reader->survey->moving = true;
        findings_add(reader->findings, SEVERITY_NOTE, "read-in-motion",
                     "%s was recorded in motion, and averaged over short stretches. A delay of the "
                     "reference looks like backlash there; the mean of both directions is free of "
                     "it.",
                     samples->file);
    }
    SurveyRows rows = {samples->file,
                       readings.target.count,
                       {readings.target.items},
                       {readings.deviation.items},
                       .direction = readings.direction.items};
    bool added = rows.count == 0 || survey_add_rows(reader, &rows);
    arena_free(&scratch);
    return added;
}
