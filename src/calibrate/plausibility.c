#include "calibrate/plausibility.h"

#include "base/numeric.h"
#include "base/text.h"
#include "calibrate/cloud.h"
#include "calibrate/reversal.h"

// As parts of the span. The coarsest class of rolled screw (ISO 3408, class 10) is within 0.07 %,
// and a belt within some tenths. A stage with 5 ppm, or 2 µm in 100 mm, is over these limits when
// its errors are read a thousand times too large.
static const double MOST_LINEAR_SHARE = 0.005, MOST_CURVED_SHARE = 0.003;
static const double MOST_REVERSAL_SHARE = 0.005;
static const double LARGE_PART = 0.25; // of a limit, for a warning
// Over a short travel, as a piezo's, a small error is a large share. Under these sizes any passes.
static const double SMALL_M = 50e-6, SMALL_RAD = 1e-3, SMALL_COUNTS = 50;
static const double REVERSAL_SMALLS = 10; // a worn nut or a gear has this much more

typedef struct {
    const char *what;
    size_t axis;
    double size, span;
    double excess; // over its limit
} Suspect;

static double small_error(const Unit *unit) {
    if (unit->kind == UNIT_LENGTH || unit->kind == UNIT_ANGLE)
        return (unit->kind == UNIT_LENGTH ? SMALL_M : SMALL_RAD) / unit->size;
    return unit->kind == UNIT_COUNT ? SMALL_COUNTS : 0;
}

static void consider(Suspect *worst, Suspect suspect, double most_share, double small) {
    suspect.excess = suspect.size > small ? suspect.size / (most_share * suspect.span) : 0;
    if (suspect.excess > worst->excess)
        *worst = suspect;
}

static double range_of(const Cloud *cloud) {
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < cloud->count; i++) {
        low = fmin(low, cloud->points[i].value);
        high = fmax(high, cloud->points[i].value);
    }
    return high - low;
}

// A rotation is not judged: it may be how a plate lay. Opposite slopes cancel in the squareness.
static Suspect worst_of(const Survey *survey) {
    Arena scratch = {0};
    const bool *sound = survey_sound_readings(&scratch, survey);
    double small = small_error(survey->unit), longest = 0, std;
    for (size_t axis = 0; axis < survey->axes; axis++)
        longest = fmax(longest, survey->high[axis] - survey->low[axis]);
    Plane plane[MAPPING_MAX_AXES] = {0};
    Suspect worst = {0};
    for (size_t axis = 0; axis < survey->axes; axis++) {
        Cloud cloud = cloud_of_survey(&scratch, survey, axis, sound);
        cloud_flatten(&cloud, &plane[axis]);
        double span = survey->high[axis] - survey->low[axis];
        consider(&worst,
                 (Suspect){"scale error", axis, fabs(plane[axis].slope[axis]) * span, .span = span},
                 MOST_LINEAR_SHARE, small);
        consider(&worst,
                 (Suspect){"error about a straight line", axis, range_of(&cloud), .span = longest},
                 MOST_CURVED_SHARE, small);
        for (size_t other = 0; other < axis; other++) {
            double skew = fabs(plane[axis].slope[other] + plane[other].slope[axis]);
            consider(&worst, (Suspect){"squareness error", axis, skew * span, .span = span},
                     MOST_LINEAR_SHARE, small);
        }
    }
    consider(&worst,
             (Suspect){"reversal", 0, fabs(survey_play(survey, sound, &std)), .span = longest},
             MOST_REVERSAL_SHARE, REVERSAL_SMALLS * small);
    arena_free(&scratch);
    return worst;
}

bool survey_is_plausible(const Survey *survey, bool allowed, Findings *findings, Error *error) {
    static const char *const OF_AXIS[] = {" of X", " of Y", " of Z"};
    Suspect worst = worst_of(survey);
    if (worst.excess <= LARGE_PART)
        return true;
    const char *unit = survey->unit->name;
    const char *found =
        text_format(survey->arena, "%s%s is %.3g %s over %.6g %s, or %.3g %%", worst.what,
                    survey->axes > 1 ? OF_AXIS[worst.axis] : "", worst.size, unit, worst.span, unit,
                    100 * worst.size / worst.span);
    if (worst.excess > 1 && !allowed)
        return REFUSE(error, "implausible-correction",
                      "the %s, far more than a stage has, so nothing was written to load. Check "
                      "the unit of the readings (in the column's name, or --error-unit) and of the "
                      "targets, their sign, and the columns. If the stage is that far out, give "
                      "--large-errors",
                      found);
    findings_add(findings, SEVERITY_WARNING, "large-correction",
                 "The %s, which few stages have. Check the units and the columns before you load "
                 "this.",
                 found);
    return true;
}
