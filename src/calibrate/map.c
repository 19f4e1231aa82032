#include "calibrate/map.h"

#include "base/numeric.h"
#include "base/text.h"
#include "calibrate/gain.h"
#include "calibrate/plausibility.h"
#include "calibrate/reversal.h"
#include "calibrate/screening.h"

#include <stdint.h>

enum { LEAST_TO_FIND_NOISE = 12, MOST_RUNS_AVERAGED = 10 };
static const double MOST_SLOPE = 0.05;         // beyond it, the columns or units are wrong
static const double BACKLASH_ERRORS = 3;       // before a backlash counts as measured
static const double BACKLASH_ADVANTAGE = 1.25; // it forbids trajectories, so it must clearly win
static const double SPARSE_RATIO = 3, SPARSE_SHARE = 0.1;
static const double UNMEASURED_SHARE = 0.01; // of the measured span
static const double MOST_SPANS = 1e5;        // from the targets to the ends of the travel
static const double NOTABLE_ROTATION_RAD = 1e-4;
static const double LITTLE_GAIN = 0.9;

typedef struct {
    Arena *arena;
    const MapFitOptions *options;
    MapCalibration *result;
    Findings *findings;
    const bool *sound;
} MapFit;

static const char *amount(const MapFit *fit, double size) {
    const Unit *unit = fit->result->survey->unit, *shown = unit_for_errors(unit, fabs(size));
    return text_format(fit->arena, "%.3g %s", size * unit_factor(unit, shown), shown->name);
}

static const char *axis_prefix(const Survey *survey, size_t axis) {
    static const char *const PREFIXES[] = {"X ", "Y ", "Z "};
    return survey->axes > 1 ? PREFIXES[axis] : "";
}

static bool refuse_layout(Error *error) {
    return REFUSE(error, "too-few-targets",
                  "the sound targets do not spread along every axis; measure a grid over the "
                  "whole travel, or map one axis at a time");
}

static bool check_geometry(const Survey *survey, Geometry *geometry, Error *error) {
    if (!geometry_of(survey, geometry))
        return refuse_layout(error);
    for (size_t axis = 0; axis < survey->axes; axis++) {
        double turn = axis < geometry->pairs ? fabs(geometry->rotation_rad[axis]) +
                                                   fabs(geometry->squareness_rad[axis])
                                             : 0;
        if (!(fabs(geometry->scale[axis] - 1) <= MOST_SLOPE && turn <= MOST_SLOPE))
            return REFUSE(error, "not-an-error",
                          "the measured %spositions move %.4g times as far as the targets%s, which "
                          "is no positioning error; check the columns and --error-unit",
                          axis_prefix(survey, axis), geometry->scale[axis],
                          turn > MOST_SLOPE ? " and in another direction" : "");
    }
    return true;
}

static bool check_coverage(const MapFit *fit, Error *error) {
    const Survey *survey = fit->result->survey;
    const TableLimits *limits = &fit->options->limits;
    for (size_t axis = 0; axis < survey->axes; axis++) {
        double low = survey->low[axis], high = survey->high[axis], span = high - low;
        double home = correction_home(&fit->options->in_force, axis);
        if (low < limits->low[axis] - span / 2 || high > limits->high[axis] + span / 2)
            return FAIL(error,
                        "the %stargets run from %.6g to %.6g, far outside the stage's travel of "
                        "%.6g to %.6g; check the stage, and give its unit with --unit",
                        axis_prefix(survey, axis), low, high, limits->low[axis],
                        limits->high[axis]);
        if (fmax(home, limits->high[axis]) - fmin(home, limits->low[axis]) > MOST_SPANS * span ||
            fabs(home - low) > MOST_SPANS * span)
            return FAIL(error,
                        "the %stravel and HomePreset reach over %.0f times as far as the targets; "
                        "a table needs real limits",
                        axis_prefix(survey, axis), MOST_SPANS);
        double slack = UNMEASURED_SHARE * span;
        if (limits->low[axis] < low - slack || limits->high[axis] > high + slack)
            findings_add(fit->findings, SEVERITY_WARNING, "travel-not-measured",
                         "The %stargets cover %.6g to %.6g of a travel from %.6g to %.6g. Beyond "
                         "them only the linear part of the error is extrapolated.",
                         axis_prefix(survey, axis), low, high, limits->low[axis],
                         limits->high[axis]);
        else if (isnan(limits->low[axis] + limits->high[axis]) && axis == 0)
            findings_add(fit->findings, SEVERITY_WARNING, "travel-unknown",
                         "The travel is not known, and the controller rejects a table that does "
                         "not cover it. Give --config, or --set MinimumTargetPosition, "
                         "MaximumTargetPosition and HomePreset.");
        if (home < low - slack || home > high + slack)
            findings_add(fit->findings, SEVERITY_NOTE, "home-not-measured",
                         "The %shome position, %.6g, lies outside the targets. Distances between "
                         "targets are corrected; an offset from home may remain.",
                         axis_prefix(survey, axis), home);
    }
    return true;
}

static double choose_noise(const MapFit *fit, double from_repeats) {
    const Survey *survey = fit->result->survey;
    double noise = isnan(fit->options->noise) ? from_repeats : fit->options->noise;
    if (!isnan(noise) || survey->stations.count >= LEAST_TO_FIND_NOISE * survey->axes)
        return noise;
    findings_add(fit->findings, SEVERITY_WARNING, "noise-unknown",
                 "So few targets, hardly repeated, cannot tell noise from error: no reading is "
                 "smoothed. Repeat the runs, or give --noise.");
    return 0;
}

static void measure_backlash(const MapFit *fit) {
    MapCalibration *result = fit->result;
    double std, play = survey_play(result->survey, fit->sound, &std);
    result->backlash = isnan(std) ? NAN : result->in_force.stage.backlash + play;
    result->reverses = fabs(result->backlash) > BACKLASH_ERRORS * std + 1e-12;
}

// Backlash leaves the error that the table would remove; the table leaves half the backlash.
static bool backlash_wins(const MapFit *fit) {
    MapCalibration *result = fit->result;
    const Survey *survey = result->survey;
    const Compensation *mapped = &result->mapped.stage;
    if (fit->options->preference != PREFER_BETTER || survey->moving)
        return fit->options->preference == PREFER_BACKLASH;
    double *entries = NEW(fit->arena, double, survey->stations.count);
    for (size_t i = 0; i < survey->stations.count; i++)
        entries[i] = mapping_at(&mapped->mapping,
                                &(double){survey->stations.items[i].target[0] - mapped->home});
    return result->reverses &&
           result->backlash / 2 >
               BACKLASH_ADVANTAGE * array_deviation(entries, survey->stations.count) + 1e-12;
}

static void explain_backlash(const MapFit *fit, bool chosen) {
    double backlash = fit->result->backlash;
    if (chosen)
        findings_add(fit->findings, SEVERITY_NOTE, "backlash-chosen",
                     "Backlash is set and no table: the controller does not take both. It acts "
                     "only after PositionerBacklashEnable, and rules out trajectories and jogging. "
                     "--prefer table writes the table.");
    else if (fit->result->reverses && backlash > 0)
        findings_add(fit->findings, SEVERITY_NOTE, "backlash-left",
                     "A backlash of %s is left, as the controller takes none together with a "
                     "table; the table lies midway between the directions. See --prefer.",
                     amount(fit, backlash));
    else if (fit->result->reverses)
        findings_add(fit->findings, SEVERITY_WARNING, "backlash-negative",
                     "On reversal the stage goes %s too far, which Backlash cannot correct. Play "
                     "makes it fall short: check the directions and the deviations' sign.",
                     amount(fit, -backlash));
}

// Over all runs that were left out in turn, the tables' own errors cancel, and the means look too
// good. So E and M are those of one such run at a time, averaged.
static void keep_means_honest(const MapFit *fit, Iso230 *predicted) {
    const Survey *survey = fit->result->survey;
    double *figures[] = {&predicted->both.systematic, &predicted->mean_range,
                         &predicted->way[WAY_UP].systematic, &predicted->way[WAY_DOWN].systematic};
    LIST(double) found[COUNT_OF(figures)] = {0};
    double *deviation = NEW(fit->arena, double, survey->readings.count);
    for (size_t cycle = 0; cycle < min_size(survey->cycles, MOST_RUNS_AVERAGED); cycle++) {
        for (size_t i = 0; i < survey->readings.count; i++)
            deviation[i] = survey->passes.items[survey->readings.items[i].pass].cycle == cycle
                               ? fit->result->after.deviation[0][i]
                               : NAN;
        Iso230 run = iso230_of(fit->arena, survey, deviation);
        if (isnan(run.reversal) != isnan(predicted->reversal))
            continue; // one of its passes is bad or missing
        const double values[] = {run.both.systematic, run.mean_range, run.way[WAY_UP].systematic,
                                 run.way[WAY_DOWN].systematic};
        for (size_t k = 0; k < COUNT_OF(figures); k++)
            if (!isnan(values[k]))
                LIST_PUSH(fit->arena, &found[k], values[k]);
    }
    for (size_t k = 0; k < COUNT_OF(figures); k++)
        *figures[k] = array_mean(found[k].items, found[k].count);
}

// Runs that share no targets, such as two halves of the travel or visits to a reference point,
// cannot predict each other.
static HoldOut choose_hold_out(const MapFit *fit) {
    const Survey *survey = fit->result->survey;
    size_t repeated = 0;
    for (const Station *it = survey->stations.items;
         it < survey->stations.items + survey->stations.count; it++) {
        size_t first = SIZE_MAX, last = 0;
        for (size_t i = it->first; i < it->end; i++) {
            size_t cycle = survey->passes.items[survey->readings.items[i].pass].cycle;
            first = fit->sound[i] ? min_size(first, cycle) : first;
            last = fit->sound[i] ? max_size(last, cycle) : last;
        }
        repeated += first < last;
    }
    return 2 * repeated >= survey->stations.count ? LEAVE_RUNS_OUT : LEAVE_TARGETS_OUT;
}

// A table that does no better than the planes has fitted noise, so only the planes are kept. For
// one axis that leaves no table, unless one was asked for or is in force. True when it is kept.
static bool try_table(const MapFit *fit, CorrectionRecipe *recipe) {
    MapCalibration *result = fit->result;
    result->after = deviations_predicted(fit->arena, recipe, result->hold_out);
    if (result->exact || table_beats_planes(recipe, &result->field, &result->after))
        return true;
    field_drop_rest(fit->arena, &result->field);
    recipe->field.flat = true;
    result->mapped = correction_design(fit->arena, result->survey, &result->field, recipe->in_force,
                                       &recipe->limits);
    recipe->tableless = result->survey->axes == 1 && !recipe->in_force->stage.mapping.axes &&
                        fit->options->preference != PREFER_TABLE;
    return false;
}

// `tried` says that `after` is already of this recipe.
static void predict(const MapFit *fit, const CorrectionRecipe *recipe, bool tried) {
    MapCalibration *result = fit->result;
    const Survey *survey = result->survey;
    bool repeated = result->hold_out == LEAVE_RUNS_OUT;
    result->before = deviations_measured(fit->arena, survey, fit->sound);
    if (!tried)
        result->after = deviations_predicted(fit->arena, recipe, result->hold_out);
    result->between_rms = repeated ? deviations_predicted(fit->arena, recipe, LEAVE_TARGETS_OUT).rms
                                   : result->after.rms;
    result->gains = result->exact ||
                    correction_gains(survey, &result->before, &result->after,
                                     !recipe->backlash && result->in_force.stage.backlash == 0);
    if (survey->axes > 1)
        return;
    result->measured =
        iso230_of(fit->arena, survey, deviations_measured(fit->arena, survey, NULL).deviation[0]);
    result->sound = iso230_of(fit->arena, survey, result->before.deviation[0]);
    result->predicted = iso230_of(fit->arena, survey, result->after.deviation[0]);
    if (repeated)
        keep_means_honest(fit, &result->predicted);
}

static void judge_prediction(const MapFit *fit, bool table_kept) {
    const MapCalibration *result = fit->result;
    const char *remedy =
        result->hold_out == LEAVE_RUNS_OUT
            ? "What remains does not repeat from run to run."
            : "What remains is noise, or changes faster than the targets follow: "
              "repeat the runs to tell which, or give --noise 0 if they are exact.";
    if (!result->gains)
        findings_add(fit->findings, SEVERITY_WARNING, "no-gain", "%s, so none was written. %s",
                     result->after.count
                         ? "No correction lowers the error of readings left out of the fit"
                         : "The readings are too few to test a correction on",
                     remedy);
    else if (!table_kept)
        findings_add(fit->findings, SEVERITY_NOTE, "linear-only",
                     "Only the linear part of the error is corrected: on readings left out of the "
                     "fit, following the rest gains nothing. %s",
                     remedy);
    double noise = result->hold_out == LEAVE_RUNS_OUT ? result->after.rms : INFINITY;
    if (result->gains &&
        result->between_rms > fmax(SPARSE_RATIO * noise, SPARSE_SHARE * result->before.rms))
        findings_add(fit->findings, SEVERITY_WARNING, "targets-too-sparse",
                     "The error changes faster than the targets follow: one that is left out is "
                     "missed by %s RMS. The prediction holds at the targets only; measure more "
                     "of them.",
                     amount(fit, result->between_rms));
    if (result->after.rms > LITTLE_GAIN * result->before.rms && result->before.rms > 0)
        findings_add(fit->findings, SEVERITY_WARNING, "little-gain",
                     "Readings left out of the fit gain little or nothing: %s RMS before, %s "
                     "after. What remains does not repeat, or needs closer targets.",
                     amount(fit, result->before.rms), amount(fit, result->after.rms));
}

static void handle_rotation(const MapFit *fit, Survey *survey) {
    const Geometry *geometry = &fit->result->geometry;
    double largest = array_peak(geometry->rotation_rad, geometry->pairs);
    if (fit->options->remove_rotation)
        geometry_remove_rotation(geometry, survey);
    else if (largest > NOTABLE_ROTATION_RAD)
        findings_add(fit->findings, SEVERITY_NOTE, "rotation-mapped",
                     "The tables include a rotation of %.3g°. If that is only how the plate or the "
                     "instrument lay, give --remove-rotation.",
                     largest * 180 / PI);
}

// A table also needs nodes at home and at the ends of the travel.
static size_t nodes_to_reserve(const Survey *survey, const MapFitOptions *options) {
    size_t most = 0;
    for (size_t axis = 0; axis < survey->axes; axis++) {
        double home = correction_home(&options->in_force, axis);
        size_t needed = (size_t)(home != survey->low[axis] && home != survey->high[axis]) +
                        (options->limits.low[axis] < survey->low[axis]) +
                        (options->limits.high[axis] > survey->high[axis]);
        most = max_size(most, needed);
    }
    return most;
}

bool map_calibrate(Arena *arena, Survey *survey, const MapFitOptions *options,
                   MapCalibration *result, Findings *findings, Error *error) {
    *result = (MapCalibration){.survey = survey, .in_force = options->in_force, .backlash = NAN};
    result->exact = options->noise == 0;
    MapFit fit = {arena, options, result, findings, NULL};
    if (!check_geometry(survey, &result->geometry, error) || !check_coverage(&fit, error))
        return false;
    double noise = choose_noise(&fit, survey_screen(survey, options->keep_all, findings));
    if (!check_geometry(survey, &result->geometry, error))
        return false;
    fit.sound = survey_sound_readings(arena, survey);
    handle_rotation(&fit, survey);
    if (!survey_is_plausible(survey, options->large_errors, findings, error))
        return false;
    result->sign = sign_check(survey, &options->in_force, options->flipped, findings);
    size_t most_nodes = options->limits.most_lines - nodes_to_reserve(survey, options);
    CorrectionRecipe recipe = {survey, &options->in_force, options->limits,
                               .field = {noise, .most_nodes = most_nodes}};
    if (!recipe_follow(arena, &recipe, fit.sound, &result->field, &result->mapped))
        return refuse_layout(error);
    recipe.field.like = &result->field;
    result->hold_out = choose_hold_out(&fit);
    bool table_kept = try_table(&fit, &recipe);
    measure_backlash(&fit);
    recipe.backlash = survey->axes == 1 && backlash_wins(&fit);
    if (recipe.backlash && isnan(result->backlash))
        return REFUSE(error, "one-direction",
                      "backlash shows only between the two directions; approach the same targets "
                      "from both sides");
    result->proposal = recipe.backlash ? recipe_with_backlash(&recipe, fit.sound, &result->mapped)
                                       : result->mapped;
    if (recipe.tableless)
        result->proposal.stage.mapping = (Mapping){0};
    predict(&fit, &recipe, table_kept && !recipe.backlash);
    if (result->gains || result->backlash < 0)
        explain_backlash(&fit, recipe.backlash && result->gains);
    judge_prediction(&fit, table_kept || recipe.backlash);
    return true;
}

Mapping map_reversal(Arena *arena, const MapCalibration *result) {
    Mapping reversal = field_reversal(arena, result->survey, field_noise(&result->field));
    double *own = NEW(arena, double, reversal.count[0]);
    for (size_t i = 0; i < reversal.count[0] && !isnan(result->backlash); i++)
        own[i] = reversal.error[i] + result->in_force.stage.backlash;
    reversal.error = own;
    return reversal;
}
