// Rows that repeat a target without a move between them are one approach, however often the
// instrument was read. Left as they are, they would pass for runs, and their scatter for the
// stage's repeatability.
#include "formats/calibration/survey_columns.h"

#include "base/numeric.h"
#include "calibrate/statistics.h"

// A turning point has the readings of two passes, so only a stay over twice the usual is a rest.
enum { STAYS_AT_A_TURN = 2 };

static bool same_stay(const SurveyRows *rows, size_t axes, const double *span, size_t a, size_t b) {
    for (size_t axis = 0; axis < axes; axis++)
        if (!(fabs(rows->target[axis][a] - rows->target[axis][b]) <= SAME_TARGET * span[axis]))
            return false;
    return (!rows->direction || rows->direction[a] == rows->direction[b]) &&
           (!rows->run || rows->run[a] == rows->run[b]);
}

double survey_span(const double *target, size_t count) {
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        low = fmin(low, target[i]);
        high = fmax(high, target[i]);
    }
    return high - low;
}

typedef LIST(double) Numbers;

// How many rows each stay has, in their order.
static Numbers stays_of(Arena *arena, const SurveyRows *rows, size_t axes) {
    double span[MAPPING_MAX_AXES] = {0};
    for (size_t axis = 0; axis < axes; axis++)
        span[axis] = survey_span(rows->target[axis], rows->count);
    Numbers stays = {0};
    for (size_t first = 0, end = 1; first < rows->count; first = end++) {
        while (end < rows->count && same_stay(rows, axes, span, first, end))
            end++;
        LIST_PUSH(arena, &stays, (double)(end - first));
    }
    return stays;
}

// While it rests at a turning point a stage may be anywhere in its play. Where the other direction
// has a target right beside it, that reading is the better one.
static bool has_one_beside(const SurveyRows *rows, size_t first, size_t end) {
    if (rows->direction || first == 0 || end == rows->count)
        return false;
    const double *target = rows->target[0];
    double in = fabs(target[first] - target[first - 1]), out = fabs(target[end] - target[first]);
    return fmin(in, out) < BESIDE_STEPS * fmax(in, out);
}

typedef struct {
    size_t first, end;
    bool dropped; // its row stays, to show the direction of the next, but has no reading
} Group;

typedef LIST(Group) Groups;

// Of each group's finite values; NULL for NULL. A median is not moved by the tail of the settling.
static double *medians_of(Arena *arena, const double *values, const Groups *groups) {
    double *medians = values ? NEW(arena, double, groups->count) : NULL;
    Numbers finite = {0};
    for (size_t k = 0; values && k < groups->count; k++) {
        finite.count = 0;
        for (size_t i = groups->items[k].first; i < groups->items[k].end; i++)
            if (isfinite(values[i]))
                LIST_PUSH(arena, &finite, values[i]);
        medians[k] = finite.count ? median_of(finite.items, finite.count) : NAN;
    }
    return medians;
}

SurveyRows survey_without_rests(Arena *arena, SurveyReader *reader, const SurveyRows *rows,
                                size_t *usual_stay) {
    size_t axes = reader->survey->axes, rests = 0;
    Numbers stays = stays_of(arena, rows, axes);
    *usual_stay = stays.count ? (size_t)median_of(stays.items, stays.count) : 1;
    Groups groups = {0};
    for (size_t k = 0, first = 0; k < stays.count; first += (size_t)stays.items[k++]) {
        size_t end = first + (size_t)stays.items[k];
        bool rest = end - first > STAYS_AT_A_TURN * *usual_stay;
        rests += rest;
        if (rest)
            LIST_PUSH(arena, &groups,
                      (Group){first, end, axes == 1 && has_one_beside(rows, first, end)});
        for (size_t i = first; i < end && !rest; i++)
            LIST_PUSH(arena, &groups, (Group){i, i + 1, false});
    }
    if (rests == 0)
        return *rows;
    if (reader->findings && !findings_find(reader->findings, "rests-averaged"))
        findings_add(reader->findings, SEVERITY_NOTE, "rests-averaged",
                     "%s stays at a target for many rows in %zu place%s. Such a rest is one "
                     "approach, and counts as one reading at most; if the stage moved in between, "
                     "number the runs in a column.",
                     rows->file, rests, rests == 1 ? "" : "s");
    SurveyRows kept = {rows->file, groups.count, .spread = medians_of(arena, rows->spread, &groups),
                       .direction = medians_of(arena, rows->direction, &groups),
                       .run = medians_of(arena, rows->run, &groups)};
    for (size_t axis = 0; axis < axes; axis++) {
        kept.target[axis] = medians_of(arena, rows->target[axis], &groups);
        double *deviation = medians_of(arena, rows->deviation[axis], &groups);
        for (size_t k = 0; k < groups.count; k++)
            deviation[k] = groups.items[k].dropped ? NAN : deviation[k];
        kept.deviation[axis] = deviation;
    }
    return kept;
}
