#include "calibrate/sign_check.h"

#include "base/numeric.h"

enum { SPARE_TARGETS = 3 }; // beyond the plane's terms, before a likeness in shape means anything
static const double LEAST_EXPLAINED = 0.7; // of the error's variance
static const double RATIO_WITHIN = 0.2;    // of the ratio itself

typedef struct {
    double both, applied, found; // sums of products
} Likeness;

static void centre(Cloud *cloud) {
    double mean = 0;
    for (size_t i = 0; i < cloud->count; i++)
        mean += cloud->points[i].value / (double)cloud->count;
    for (size_t i = 0; i < cloud->count; i++)
        cloud->points[i].value -= mean;
}

static void accumulate(Likeness *likeness, const Cloud *applied, const Cloud *found) {
    for (size_t i = 0; i < found->count; i++) {
        likeness->both += applied->points[i].value * found->points[i].value;
        likeness->applied += square(applied->points[i].value);
        likeness->found += square(found->points[i].value);
    }
}

// `whole` compares all but the offset, `shape` what is left without the plane.
static void compare(const Survey *survey, const Correction *in_force, Likeness *whole,
                    Likeness *shape) {
    Arena scratch = {0};
    const bool *sound = survey_sound_readings(&scratch, survey);
    for (size_t axis = 0; axis < survey->axes; axis++) {
        Cloud found = cloud_of_survey(&scratch, survey, axis, sound), applied = found;
        applied.points = arena_copy(&scratch, found.points, found.count, sizeof *found.points);
        for (size_t i = 0; i < found.count; i++) {
            CloudPoint sent = found.points[i];
            correction_apply(in_force, WAY_UP, sent.at);
            applied.points[i].value = found.points[i].at[axis] - sent.at[axis];
        }
        centre(&found);
        centre(&applied);
        accumulate(whole, &applied, &found);
        Plane plane;
        if (correction_table(in_force, axis)->axes && found.count > survey->axes + SPARE_TARGETS &&
            cloud_flatten(&found, &plane) && cloud_flatten(&applied, &plane))
            accumulate(shape, &applied, &found);
    }
    arena_free(&scratch);
}

static bool is_times(Likeness likeness, double ratio) {
    return square(likeness.both) > LEAST_EXPLAINED * likeness.applied * likeness.found &&
           fabs(likeness.both / likeness.applied / ratio - 1) < RATIO_WITHIN;
}

SignVerdict sign_check(const Survey *survey, const Correction *in_force, bool flipped,
                       Findings *findings) {
    Likeness whole = {0}, shape = {0};
    compare(survey, in_force, &whole, &shape);
    if (is_times(shape, -2) || is_times(whole, -2)) {
        findings_add(findings, flipped ? SEVERITY_WARNING : SEVERITY_ERROR, "sign-mistake",
                     "Sign mistake: the correction in force has doubled the error. The files "
                     "written now have the right sign. If the old table was made from deviations "
                     "that are target less measured, such files need --flip-sign.");
        return SIGN_TABLE_REVERSED;
    }
    // One slope can be twice another by chance; a whole shape cannot.
    bool certain = is_times(shape, 2) || (survey->axes > 1 && is_times(whole, 2));
    if (certain || is_times(whole, 2))
        findings_add(findings, certain ? SEVERITY_ERROR : SEVERITY_WARNING, "sign-mistake",
                     "%s: the error is double the one that the correction in force was made to "
                     "remove. That happens when the deviations, then and now, are target less "
                     "measured. %s --flip-sign.",
                     certain ? "Sign mistake" : "Perhaps a sign mistake",
                     flipped ? "Run again without" : "Run again with");
    else if (is_times(shape, 1) || is_times(whole, 1))
        findings_add(findings, SEVERITY_WARNING, "correction-inactive",
                     "The error found equals the correction in the configuration, as if that was "
                     "not active during these runs. If so, the result corrects twice: run again "
                     "with --uncompensated.");
    return certain ? SIGN_READINGS_REVERSED : SIGN_SOUND;
}
