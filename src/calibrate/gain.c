#include "calibrate/gain.h"

#include "base/numeric.h"
#include "calibrate/reversal.h"

// The smoothness is chosen on all readings, so noise alone can seem to gain a few percent; and the
// RMS of n readings is itself uncertain by 1 / sqrt(2 n).
static const double LEAST_GAIN = 0.05;
static const double ROUNDING = 1e-10; // of the span
enum { LEAST_TO_COMPARE = 4 };

// What is taken from each deviation before it is judged.
typedef struct {
    const double *reversal;  // at each station, half to each direction; may be NULL
    double backlash;         // added to that
    const Plane *planes;     // may be NULL
    const Deviations *where; // only readings that have a value there count; NULL for all
} Footing;

static double judged(const Survey *survey, const Deviations *deviations, Footing footing,
                     size_t station, size_t reading, size_t axis) {
    double value = deviations->deviation[axis][reading];
    if (footing.planes)
        value -= plane_at(&footing.planes[axis], survey->readings.items[reading].target);
    double half = footing.reversal ? (footing.reversal[station] + footing.backlash) / 2 : 0;
    return survey_way(survey, reading) == WAY_UP ? value + half : value - half;
}

// The RMS distance from the mean of all that have a value. So few that their mean would hide their
// error are a prediction's, which counts from 0.
static double spread_of(const Survey *survey, const Deviations *deviations, Footing footing) {
    double squares = 0, count = 0;
    for (size_t axis = 0; axis < survey->axes; axis++) {
        double mean = 0;
        for (int pass = deviations->count < LEAST_TO_COMPARE && !footing.where; pass < 2; pass++)
            for (size_t s = 0; s < survey->stations.count; s++)
                for (size_t i = survey->stations.items[s].first; i < survey->stations.items[s].end;
                     i++) {
                    double value = judged(survey, deviations, footing, s, i, axis);
                    if (isnan(value))
                        continue;
                    if (pass == 0) {
                        mean += value / (double)deviations->count;
                    } else if (!footing.where || !isnan(footing.where->deviation[0][i])) {
                        squares += square(value - mean);
                        count++;
                    }
                }
    }
    return sqrt(squares / count);
}

static bool is_lower(const Survey *survey, size_t readings, double after, double before) {
    double gain = fmax(LEAST_GAIN, 1 / sqrt(2 * (double)(readings * survey->axes)));
    return after < (1 - gain) * before - ROUNDING * (survey->high[0] - survey->low[0]);
}

// No table acts on the reversal, which would hide what one gains: both are judged without it.
bool table_beats_planes(const CorrectionRecipe *recipe, const ErrorField *field,
                        const Deviations *after) {
    Arena scratch = {0};
    const Survey *survey = recipe->survey;
    const bool *sound = survey_sound_readings(&scratch, survey);
    const double *reversal = survey_reversals(&scratch, survey, sound);
    Deviations measured = deviations_measured(&scratch, survey, sound);
    double backlash = recipe->in_force->stage.backlash;
    bool beats = is_lower(
        survey, after->count, spread_of(survey, after, (Footing){reversal, .backlash = backlash}),
        spread_of(survey, &measured, (Footing){reversal, 0, field->plane, after}));
    arena_free(&scratch);
    return beats;
}

bool correction_gains(const Survey *survey, const Deviations *before, const Deviations *after,
                      bool keeps_reversal) {
    Arena scratch = {0};
    const bool *sound = survey_sound_readings(&scratch, survey);
    Footing footing = {.reversal =
                           keeps_reversal ? survey_reversals(&scratch, survey, sound) : NULL};
    double left = spread_of(survey, after, footing);
    footing.where = after->count >= LEAST_TO_COMPARE ? after : before;
    bool gains = is_lower(survey, after->count, left, spread_of(survey, before, footing));
    arena_free(&scratch);
    return gains;
}
