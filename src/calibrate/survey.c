#include "calibrate/survey.h"

#include "base/numeric.h"
#include "base/text.h"

#include <stdlib.h>

// Along one axis, targets closer than this part of the span count as one: they may be encoder
// readings, which differ a little from run to run.
static const double SAME_TARGET = 1e-4;
// A return target this near an outward one, as a part of the steps beside them, is its partner.
static const double PARTNER_STEPS = 0.1;
static const double LARGEST_POSITION = 1e15;

static bool is_same_pass(const Pass *a, const Pass *b) {
    return a->file_index == b->file_index && a->run == b->run && a->way == b->way;
}

bool survey_add(Survey *survey, Pass pass, SurveyReading reading, Error *error) {
    for (size_t axis = 0; axis < survey->axes; axis++)
        if (!(fabs(reading.target[axis]) + fabs(reading.deviation[axis]) < LARGEST_POSITION))
            return true;
    pass.file_index = survey->files;
    size_t index = survey->passes.count;
    while (index > 0 && !is_same_pass(&survey->passes.items[index - 1], &pass))
        index--;
    if (index == 0 && survey->passes.count == SURVEY_MOST_PASSES)
        return FAIL(error, "%s: more than the limit of %d passes; is the run column the right one?",
                    pass.file, SURVEY_MOST_PASSES);
    if (survey->readings.count == SURVEY_MOST_READINGS)
        return FAIL(error, "%s: more than the limit of %d readings", pass.file,
                    SURVEY_MOST_READINGS);
    reading.pass = index ? index - 1 : survey->passes.count;
    if (index == 0)
        LIST_PUSH(survey->arena, &survey->passes, pass);
    LIST_PUSH(survey->arena, &survey->readings, reading);
    return true;
}

static int compare_each(const double *a, const double *b) {
    for (size_t axis = 0; axis < MAPPING_MAX_AXES; axis++)
        if (a[axis] != b[axis])
            return a[axis] < b[axis] ? -1 : 1;
    return 0;
}

// A total order, so that the sums that follow do not depend on the sorting algorithm.
static int by_target(const void *left, const void *right) {
    const SurveyReading *a = left, *b = right;
    int order = compare_each(a->target, b->target);
    if (order == 0 && a->pass != b->pass)
        return a->pass < b->pass ? -1 : 1;
    return order ? order : compare_each(a->deviation, b->deviation);
}

static void number_cycles(Survey *survey) {
    for (size_t i = 0; i < survey->passes.count; i++) {
        Pass *pass = &survey->passes.items[i];
        for (size_t j = 0; j < survey->passes.count; j++) {
            const Pass *other = &survey->passes.items[j];
            bool earlier = other->file_index == pass->file_index
                               ? other->run < pass->run
                               : other->file_index < pass->file_index;
            pass->cycle += other->way == pass->way && earlier;
        }
        survey->cycles = max_size(survey->cycles, pass->cycle + 1);
    }
}

static void group_stations(Survey *survey) {
    const SurveyReading *readings = survey->readings.items;
    size_t count = survey->readings.count;
    double span = count ? readings[count - 1].target[0] - readings[0].target[0] : 0;
    for (size_t first = 0, end = 0; first < count; first = end) {
        const double *target = readings[first].target;
        while (end < count &&
               (survey->axes == 1 ? readings[end].target[0] - target[0] <= SAME_TARGET * span
                                  : compare_each(readings[end].target, target) == 0))
            end++;
        target = readings[(first + end) / 2].target;
        LIST_PUSH(survey->arena, &survey->stations,
                  (Station){{target[0], target[1], target[2]}, first, end});
    }
}

// WAYS for a station that has both.
static Way only_way(const Survey *survey, const Station *station) {
    Way way = survey_way(survey, station->first);
    for (size_t i = station->first; i < station->end; i++)
        if (survey_way(survey, i) != way)
            return WAYS;
    return way;
}

static bool partners_next(const Survey *survey, size_t index, double step_before) {
    const Station *it = &survey->stations.items[index];
    size_t after = survey->stations.count - index - 1;
    if (after == 0)
        return false;
    double step = fmin(step_before, after > 1 ? it[2].target[0] - it[1].target[0] : INFINITY);
    Way way = only_way(survey, it), other = only_way(survey, it + 1);
    return it[1].target[0] - it->target[0] <= PARTNER_STEPS * step && way != WAYS &&
           other != WAYS && way != other;
}

// The mean of the two directions holds midway between their targets.
static void join_partners(Survey *survey) {
    Station *stations = survey->stations.items;
    size_t kept = 0;
    double previous = -INFINITY;
    for (size_t i = 0; i < survey->stations.count; i++) {
        Station station = stations[i];
        if (partners_next(survey, i, station.target[0] - previous)) {
            station.end = stations[++i].end;
            station.target[0] = (station.target[0] + stations[i].target[0]) / 2;
        }
        previous = stations[i].target[0];
        stations[kept++] = station;
    }
    survey->stations.count = kept;
}

bool survey_index(Survey *survey, Error *error) {
    if (survey->readings.count)
        qsort(survey->readings.items, survey->readings.count, sizeof(SurveyReading), by_target);
    number_cycles(survey);
    group_stations(survey);
    if (survey->axes == 1)
        join_partners(survey);
    size_t count = survey->stations.count, least = survey->axes + 2;
    if (count > SURVEY_MOST_STATIONS)
        return FAIL(error, "%zu different targets are more than the limit of %d", count,
                    SURVEY_MOST_STATIONS);
    if (count < least)
        return REFUSE(error, "too-few-targets",
                      "there are readings at only %zu different targets; measure at least %zu, and "
                      "better some tens, spread over the travel",
                      count, least);
    for (size_t axis = 0; axis < survey->axes; axis++) {
        survey->low[axis] = INFINITY;
        survey->high[axis] = -INFINITY;
        for (size_t i = 0; i < count; i++) {
            survey->low[axis] = fmin(survey->low[axis], survey->stations.items[i].target[axis]);
            survey->high[axis] = fmax(survey->high[axis], survey->stations.items[i].target[axis]);
        }
    }
    return true;
}

Way survey_way(const Survey *survey, size_t reading) {
    return survey->passes.items[survey->readings.items[reading].pass].way;
}

bool survey_is_sound(const Survey *survey, size_t reading) {
    const SurveyReading *it = &survey->readings.items[reading];
    return !it->outlier && !survey->passes.items[it->pass].bad;
}

bool *survey_sound_readings(Arena *arena, const Survey *survey) {
    bool *sound = NEW(arena, bool, survey->readings.count);
    for (size_t i = 0; i < survey->readings.count; i++)
        sound[i] = survey_is_sound(survey, i);
    return sound;
}

const char *survey_pass_name(const Survey *survey, size_t pass) {
    const Pass *it = &survey->passes.items[pass];
    const char *way = survey->axes > 1    ? ""
                      : it->way == WAY_UP ? "the forward pass of "
                                          : "the backward pass of ";
    bool several = survey->files > 1;
    return text_format(survey->arena, "%srun %.10g%s%s", way, it->run, several ? " in " : "",
                       several ? it->file : "");
}

const char *survey_target_name(const Survey *survey, const double *target) {
    Text name = {.arena = survey->arena};
    for (size_t axis = 0; axis < survey->axes; axis++)
        text_printf(&name, "%s%.8g", axis ? ", " : "", target[axis]);
    return survey->axes == 1 ? name.bytes : text_format(survey->arena, "(%s)", name.bytes);
}
