// Gives each row its direction and its run, from the order of the rows where the file has no
// column for them.
#include "formats/calibration/survey_columns.h"

#include "base/numeric.h"

#include <stdlib.h>

typedef struct {
    double key[MAPPING_MAX_AXES + 1];
    size_t row;
} Keyed;

static int compare_keys(const Keyed *a, const Keyed *b) {
    for (size_t i = 0; i < COUNT_OF(a->key); i++)
        if (a->key[i] != b->key[i])
            return a->key[i] < b->key[i] ? -1 : 1;
    return 0;
}

static int by_key_then_row(const void *left, const void *right) {
    const Keyed *a = left, *b = right;
    int order = compare_keys(a, b);
    return order ? order : (a->row > b->row) - (a->row < b->row);
}

static double finite_or_zero(double x) {
    return isfinite(x) ? x : 0;
}

// A target is approached from the one before it. The first of a run, a repeat at a turning point
// and a return over the whole travel all belong to the pass that follows. Where each target is read
// `usual_stay` times, so many rows go with each approach.
static double *directions_by_order(Arena *arena, const SurveyRows *rows, size_t usual_stay) {
    size_t count = rows->count;
    Keyed *order = NEW(arena, Keyed, count);
    for (size_t i = 0; i < count; i++)
        order[i] = (Keyed){{rows->run ? finite_or_zero(rows->run[i]) : 0}, i};
    qsort(order, count, sizeof *order, by_key_then_row);
    const double *target = rows->target[0];
    double span = survey_span(target, count), *direction = NEW(arena, double, count), following = 0;
    for (size_t i = count; i-- > 0;) {
        bool same_run = i > 0 && order[i - 1].key[0] == order[i].key[0];
        double step = same_run ? target[order[i].row] - target[order[i - 1].row] : 0;
        bool approached = fabs(step) > SAME_TARGET * span && fabs(step) < (1 - SAME_TARGET) * span;
        double next = i + 1 < count ? target[order[i + 1].row] - target[order[i].row] : 0;
        // Right beside a turning point is as good as on it.
        approached &=
            !(step * next < 0 && fabs(step) < BESIDE_STEPS * fabs(next) && fabs(next) < span / 2);
        following = approached ? sign_of(step) : following;
        direction[order[i].row] = following;
    }
    for (size_t i = 0, stayed = 0; i < count; i++) {
        bool stays = i > 0 && order[i - 1].key[0] == order[i].key[0] &&
                     fabs(target[order[i].row] - target[order[i - 1].row]) <= SAME_TARGET * span;
        stayed = stays ? stayed + 1 : 0;
        // Repeats at the very end have no pass to follow.
        if (direction[order[i].row] == 0 || (stays && stayed < usual_stay))
            direction[order[i].row] = i ? direction[order[i - 1].row] : 1;
    }
    return direction;
}

static double *runs_by_visits(Arena *arena, const SurveyRows *rows, size_t axes,
                              const double *direction) {
    size_t count = rows->count;
    Keyed *visits = NEW(arena, Keyed, count);
    for (size_t axis = 0; axis < axes; axis++) {
        double step = SAME_TARGET * survey_span(rows->target[axis], count);
        for (size_t i = 0; i < count; i++)
            visits[i].key[1 + axis] = finite_or_zero(rint(rows->target[axis][i] / step));
    }
    for (size_t i = 0; i < count; i++) {
        visits[i].key[0] = direction && direction[i] < 0;
        visits[i].row = i;
    }
    qsort(visits, count, sizeof *visits, by_key_then_row);
    double *run = NEW(arena, double, count);
    for (size_t i = 0; i < count; i++) {
        bool again = i > 0 && compare_keys(&visits[i - 1], &visits[i]) == 0;
        run[visits[i].row] = again ? run[visits[i - 1].row] + 1 : 1;
    }
    return run;
}

bool survey_add_rows(SurveyReader *reader, const SurveyRows *rows) {
    Survey *survey = reader->survey;
    Arena scratch = {0};
    size_t usual_stay = 1;
    SurveyRows approaches = survey_without_rests(&scratch, reader, rows, &usual_stay);
    rows = &approaches;
    const double *direction = survey->axes == 1 ? rows->direction : NULL;
    if (survey->axes == 1 && !direction && reader->directions != DIRECTIONS_FORWARD)
        direction = directions_by_order(&scratch, rows, usual_stay);
    const double *run =
        rows->run ? rows->run : runs_by_visits(&scratch, rows, survey->axes, direction);
    bool alternate =
        survey->axes == 1 && !rows->direction && reader->directions == DIRECTIONS_ALTERNATE;
    bool added = true;
    for (size_t i = 0; i < rows->count && added; i++) {
        Pass pass = {.file = rows->file, .run = finite_or_zero(run[i])};
        bool down = alternate ? fmod(pass.run, 2) == 0 : direction && direction[i] < 0;
        pass.way = down ? WAY_DOWN : WAY_UP;
        SurveyReading reading = {.spread = rows->spread ? rows->spread[i] : NAN};
        for (size_t axis = 0; axis < survey->axes; axis++) {
            reading.target[axis] = rows->target[axis][i];
            reading.deviation[axis] = rows->deviation[axis][i];
        }
        added = survey_add(survey, pass, reading, reader->error);
    }
    arena_free(&scratch);
    return added;
}
