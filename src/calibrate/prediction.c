#include "calibrate/prediction.h"

#include "base/numeric.h"
#include "calibrate/reversal.h"

#include <string.h>

enum { MOST_FOLDS = 5, MANY_STATIONS = 400, NEVER_LEFT_OUT = MOST_FOLDS };
static const double GOLDEN_FRACTION = 0.6180339887498949;

Correction recipe_with_backlash(const CorrectionRecipe *recipe, const bool *use,
                                const Correction *mapped) {
    Correction correction = *mapped;
    double std, play = survey_play(recipe->survey, use, &std);
    correction.stage.mapping = (Mapping){0};
    correction.stage.backlash =
        round_to_digits(fmax(recipe->in_force->stage.backlash + play, 0), 6);
    return correction;
}

bool recipe_follow(Arena *arena, const CorrectionRecipe *recipe, const bool *use, ErrorField *field,
                   Correction *correction) {
    if (!field_fit(arena, recipe->survey, use, &recipe->field, field))
        return false;
    *correction =
        correction_design(arena, recipe->survey, field, recipe->in_force, &recipe->limits);
    if (recipe->tableless)
        correction->stage.mapping = (Mapping){0};
    if (recipe->backlash)
        *correction = recipe_with_backlash(recipe, use, correction);
    return true;
}

static Deviations deviations_new(Arena *arena, const Survey *survey) {
    Deviations deviations = {0};
    for (size_t axis = 0; axis < MAPPING_MAX_AXES; axis++) {
        deviations.deviation[axis] = NEW(arena, double, survey->readings.count);
        for (size_t i = 0; i < survey->readings.count; i++)
            deviations.deviation[axis][i] = NAN;
    }
    return deviations;
}

static void summarise(const Survey *survey, Deviations *deviations) {
    double squares = 0, sum[MAPPING_MAX_AXES] = {0};
    for (size_t i = 0; i < survey->readings.count; i++) {
        if (isnan(deviations->deviation[0][i]))
            continue;
        deviations->count++;
        for (size_t axis = 0; axis < survey->axes; axis++)
            sum[axis] += deviations->deviation[axis][i];
    }
    double count = deviations->count ? (double)deviations->count : NAN;
    for (size_t axis = 0; axis < survey->axes; axis++)
        deviations->mean[axis] = sum[axis] / count;
    deviations->peak = NAN;
    for (size_t i = 0; i < survey->readings.count; i++) {
        double distance = 0;
        for (size_t axis = 0; axis < survey->axes; axis++)
            distance += square(deviations->deviation[axis][i] - deviations->mean[axis]);
        squares += isnan(distance) ? 0 : distance;
        deviations->peak = fmax(deviations->peak, sqrt(distance));
    }
    deviations->rms = sqrt(squares / count);
}

Deviations deviations_measured(Arena *arena, const Survey *survey, const bool *use) {
    Deviations deviations = deviations_new(arena, survey);
    for (size_t i = 0; i < survey->readings.count; i++)
        for (size_t axis = 0; axis < survey->axes && (!use || use[i]); axis++)
            deviations.deviation[axis][i] = survey->readings.items[i].deviation[axis];
    summarise(survey, &deviations);
    return deviations;
}

// Along one axis the ends stay in: without them this would be a test of extrapolation. In a grid
// the folds must not line up with its rows.
static size_t fold_of_station(const Survey *survey, size_t station) {
    if (survey->axes > 1)
        return (size_t)(MOST_FOLDS * fmod(square((double)station) * GOLDEN_FRACTION, 1));
    bool at_an_end = station == 0 || station + 1 == survey->stations.count;
    return at_an_end ? NEVER_LEFT_OUT : station % MOST_FOLDS;
}

static size_t *folds_of(Arena *arena, const Survey *survey, HoldOut hold_out) {
    size_t *fold = NEW(arena, size_t, survey->readings.count);
    for (size_t s = 0; s < survey->stations.count; s++)
        for (size_t i = survey->stations.items[s].first; i < survey->stations.items[s].end; i++)
            fold[i] = hold_out == LEAVE_TARGETS_OUT
                          ? fold_of_station(survey, s)
                          : survey->passes.items[survey->readings.items[i].pass].cycle % MOST_FOLDS;
    return fold;
}

// Each fold's table is zero at home by its own estimate. Taking out the mean that it leaves on the
// readings that made it puts the folds on one footing.
static void predict_fold(const CorrectionRecipe *recipe, const Correction *correction,
                         const bool *use, const bool *left_out, Deviations *deviations) {
    const Survey *survey = recipe->survey;
    double sum[MAPPING_MAX_AXES] = {0}, used = 0;
    for (size_t i = 0; i < survey->readings.count; i++) {
        const SurveyReading *reading = &survey->readings.items[i];
        double displayed[MAPPING_MAX_AXES];
        memcpy(displayed, reading->target, sizeof displayed);
        correction_apply(recipe->in_force, survey_way(survey, i), displayed);
        correction_undo(correction, survey_way(survey, i), displayed);
        for (size_t axis = 0; axis < survey->axes; axis++) {
            double left = (reading->target[axis] - displayed[axis]) + reading->deviation[axis];
            sum[axis] += use[i] ? left : 0;
            if (left_out[i])
                deviations->deviation[axis][i] = left;
        }
        used += use[i];
    }
    for (size_t i = 0; i < survey->readings.count; i++)
        for (size_t axis = 0; axis < survey->axes && left_out[i]; axis++)
            deviations->deviation[axis][i] -= sum[axis] / used;
}

// False when the fold is empty, or the other readings make no correction.
static bool try_fold(const CorrectionRecipe *recipe, const size_t *folds, size_t fold,
                     Deviations *deviations) {
    Arena scratch = {0};
    const Survey *survey = recipe->survey;
    bool *use = survey_sound_readings(&scratch, survey), any = false;
    bool *left_out = NEW(&scratch, bool, survey->readings.count);
    for (size_t i = 0; i < survey->readings.count; i++) {
        left_out[i] = use[i] && folds[i] == fold;
        use[i] &= !left_out[i];
        any |= left_out[i];
    }
    ErrorField field;
    Correction correction;
    bool made = any && recipe_follow(&scratch, recipe, use, &field, &correction);
    if (made)
        predict_fold(recipe, &correction, use, left_out, deviations);
    arena_free(&scratch);
    return made;
}

Deviations deviations_predicted(Arena *arena, const CorrectionRecipe *recipe, HoldOut hold_out) {
    const Survey *survey = recipe->survey;
    Deviations deviations = deviations_new(arena, survey);
    const size_t *folds = folds_of(arena, survey, hold_out);
    // A large grid is costly to fit, and one fold of it is plenty to judge by.
    if (survey->axes > 1 && survey->stations.count > MANY_STATIONS) {
        size_t fold = 0;
        while (fold < MOST_FOLDS && !try_fold(recipe, folds, fold, &deviations))
            fold++;
    } else {
#pragma omp parallel for schedule(dynamic)
        for (size_t fold = 0; fold < MOST_FOLDS; fold++)
            try_fold(recipe, folds, fold, &deviations);
    }
    summarise(survey, &deviations);
    return deviations;
}
