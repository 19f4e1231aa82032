// The tables of a tuning: old and new values, margins, crossovers, and what holds it back.
#include "report/present/tune.h"

#include "base/numeric.h"
#include "engine/parameters/parameters.h"
#include "report/present/loading.h"
#include "report/present/notch_form.h"
#include "report/present/tune_figures.h"

#include <string.h>

enum { RANK_GAIN, RANK_FILTER, RANK_OTHER, RANKS };
enum { BEFORE, AFTER, GENTLE, MANUAL, VARIANTS };
static const char *const PATHS[VARIANTS] = {"before", "after", "gentle", "manual_rule"};
static const char *const LABELS[VARIANTS] = {"Before", "Proposed", "Gentle step", "Manual's rule"};

static const Variant *variant_at(const Tuning *tuning, size_t index) {
    const Variant *variants[VARIANTS] = {&tuning->before, &tuning->after, &tuning->gentle,
                                         &tuning->manual};
    return variants[index];
}

// One column for the labels, one for each variant that exists, and one for the units.
static Table *comparison_table(Document *document, const Tuning *tuning, Show show,
                               const char *title, const char *first) {
    Field fields[VARIANTS + 2] = {{.label = first}, [VARIANTS + 1] = {.label = "Unit"}};
    for (size_t i = 0; i < VARIANTS; i++)
        fields[i + 1].label = variant_at(tuning, i)->exists ? LABELS[i] : NULL;
    return document_grid(document, show, title, fields, COUNT_OF(fields));
}

// The gains come first, then the filters, then any other key.
static size_t rank_of_value(const Law *law, size_t place) {
    for (size_t i = 0; i < KNOB_FILTERS; i++)
        if (text_same(structure_of(law)->keys[i], law->keys[place]))
            return RANK_GAIN;
    return law_is_filter_value(law, place) ? RANK_FILTER : RANK_OTHER;
}

static const char *unit_of_key(const char *key) {
    const Parameter *parameter = parameter_find(key);
    return parameter && strcmp(parameter->unit, "Hz") == 0 ? "Hz" : "";
}

static bool is_feedforward_key(const char *key) {
    return strncmp(key, "KFeedForward", strlen("KFeedForward")) == 0 ||
           text_same(key, "Friction") || text_same(key, "FRP") || text_same(key, "FRN");
}

static void add_value_row(Table *table, const TuneResult *result, size_t index) {
    static const char *const PREFIXES[VARIANTS] = {"before.", "", "gentle.", "manual_rule."};
    const Corrector *present = &result->problem->present;
    const char *key = present->law->keys[index];
    table_cell(table, cell_text(key));
    for (size_t i = 0; i < VARIANTS; i++) {
        const Variant *variant = variant_at(result->tuning, i);
        bool shown = variant->exists && (i != AFTER || tuning_has_proposal(result->tuning));
        Cell cell = cell_precise(shown ? variant->assessment.corrector.values[index] : NAN, 7);
        cell.emphasis = i == AFTER && cell.number != present->values[index];
        table_cell_at(table, cell, "%sparameters.%s", PREFIXES[i], key);
    }
    table_cell(table, cell_text(unit_of_key(key)));
}

// People see the rows in which something changes; result.json has every key that tuning sets.
static void add_values(Document *document, const TuneResult *result) {
    const Corrector *present = &result->problem->present;
    const Tuning *tuning = result->tuning;
    Table *shown = comparison_table(document, result->tuning, SHOW_SUMMARY, "Values", "Key");
    Table *hidden = comparison_table(document, result->tuning, SHOW_JSON_ONLY, NULL, "Key");
    for (size_t rank = 0; rank < RANKS; rank++)
        for (size_t k = 0; present->law->keys[k]; k++) {
            const char *key = present->law->keys[k];
            if (rank_of_value(present->law, k) != rank)
                continue;
            bool tuned = rank != RANK_OTHER, changes = false;
            for (size_t i = AFTER; i <= GENTLE; i++)
                changes |=
                    variant_at(tuning, i)->exists &&
                    variant_at(tuning, i)->assessment.corrector.values[k] != present->values[k];
            if (changes || (tuned && present->values[k] != 0))
                add_value_row(shown, result, k);
            else if (tuned || (is_feedforward_key(key) && stage_has(result->loaded.stage, key)))
                add_value_row(hidden, result, k);
        }
}

typedef struct {
    Field field;
    size_t offset; // of a double in Variant
    int digits;
} Measure;

#define OF(member) offsetof(Variant, member)

static void add_measure(Table *table, const Tuning *tuning, const Measure *measure, double factor) {
    table_cell(table, cell_text(measure->field.label));
    for (size_t i = 0; i < VARIANTS; i++) {
        const Variant *variant = variant_at(tuning, i);
        double value = NAN;
        if (variant->exists)
            memcpy(&value, (const char *)variant + measure->offset, sizeof value);
        table_cell_at(table, cell_precise(factor * value, measure->digits), "%s.%s", PATHS[i],
                      measure->field.key);
    }
    table_cell(table, cell_text(measure->field.unit ? measure->field.unit : ""));
}

static void add_flag(Table *table, const Tuning *tuning, Field field, size_t offset) {
    table_cell(table, cell_text(field.label));
    for (size_t i = 0; i < VARIANTS; i++) {
        const Variant *variant = variant_at(tuning, i);
        bool flag = *(const bool *)((const char *)variant + offset);
        table_cell_at(table, variant->exists ? cell_flag(flag) : cell_text(NULL), "%s.%s", PATHS[i],
                      field.key);
    }
    table_cell(table, cell_text(""));
}

static void add_margins(Document *document, const TuneResult *result) {
    const char *error_unit =
        text_format(document->arena, "%s·√s per %s", result->loaded.units.position,
                    result->loaded.units.output);
    const Measure measures[] = {
        {{"crossover_hz", "Crossover", "Hz"}, OF(assessment.margins.crossover_hz), 3},
        {{"phase_margin_deg", "Phase margin", "°"}, OF(assessment.margins.phase_margin_deg), 3},
        {{"gain_margin_up_db", "Gain margin, up", "dB"},
         OF(assessment.margins.gain_margin_up_db),
         3},
        {{"gain_margin_down_db", "Gain margin, down", "dB"},
         OF(assessment.margins.gain_margin_down_db),
         3},
        {{"ms", "Peak of |S|", NULL}, OF(assessment.margins.ms), 3},
        {{"mt", "Peak of |T|", NULL}, OF(assessment.margins.mt), 3},
        {{"disturbance_error", "Disturbance error", error_unit}, OF(assessment.error), 3},
    };
    Table *table = comparison_table(document, result->tuning, SHOW_SUMMARY, "Margins", "Measure");
    add_flag(table, result->tuning, (Field){"stable", "Stable", NULL},
             OF(assessment.margins.stable));
    for (size_t i = 0; i < COUNT_OF(measures); i++)
        add_measure(table, result->tuning, &measures[i], 1);
}

static void add_robustness(Document *document, const TuneResult *result) {
    const TuningProblem *problem = result->problem;
    const char *under_drift =
        text_format(document->arena, "Highest peak with the modes %g %% off", 100 * problem->drift);
    const Measure measures[] = {
        {{"drift_peak", under_drift, NULL}, OF(assessment.peak), 3},
        {{"notch_form_peak", "Highest peak if the notches have another form", NULL},
         OF(assessment.rival_peak),
         3},
        {{"stuck_peak", "Highest peak while the bearings are stuck", NULL},
         OF(assessment.stuck_peak),
         3},
        {{"filter_gain", "Least gain of the filters up to the crossover (0.5 is -6 dB)", NULL},
         OF(assessment.filter_gain),
         3},
        {{"measured_peak", "Highest peak on the measured points, noise included", NULL},
         OF(assessment.measured_peak),
         3},
        {{"pole_radius", "Outermost closed-loop pole (stable below 1)", NULL},
         OF(assessment.margins.pole_radius),
         6},
        {{"held_mode_hz", "Lowest resonance above 0 dB", "Hz"}, OF(assessment.held_mode_hz), 4},
    };
    Table *table = comparison_table(document, result->tuning, SHOW_REPORT, "Robustness", "Measure");
    add_flag(table, result->tuning,
             (Field){"stable_under_drift", "Stable on every plant, under drift", NULL},
             OF(assessment.stable));
    add_flag(table, result->tuning,
             (Field){"stable_under_wide_drift", "Stable with the modes 10 % off", NULL},
             OF(assessment.stable_under_wide_drift));
    add_flag(table, result->tuning, (Field){"recovers_from_knock", "Comes back from a knock", NULL},
             OF(assessment.recovers));
    for (size_t i = 0; i < COUNT_OF(measures); i++)
        add_measure(table, result->tuning, &measures[i], 1);
    add_flag(table, result->tuning,
             (Field){"needs_notch_form", "Unstable if the notches have another form", NULL},
             OF(assessment.needs_notch_form));
    bool known = isfinite(result->tuning->limits.noise_gain);
    add_measure(table, result->tuning,
                &(Measure){{"noise_percent", "RMS output from encoder noise", "% of the limit"},
                           OF(assessment.noise_gain),
                           2},
                known ? 100 * problem->position_noise / problem->output_limit : NAN);
}

static void add_move(Document *document, const TuneResult *result) {
    const TestMove *move = result->problem->move;
    const char *unit = result->loaded.units.position;
    if (!move)
        return;
    const char *settling = text_format(document->arena, "Settling into ±%g %s", move->window, unit);
    const Measure measures[] = {
        {{"move.peak_error", "Peak following error", unit}, OF(move.summary.peak), 3},
        {{"move.rms_error", "RMS following error", unit}, OF(move.summary.rms), 3},
        {{"move.settling_s", settling, "s"}, OF(move.summary.settling_s), 3},
        {{"move.peak_output", "Peak output", result->loaded.units.output}, OF(move.output_peak), 3},
    };
    const char *title =
        text_format(document->arena, "A simulated move of %g %s", move->distance, unit);
    Table *table =
        comparison_table(document, result->tuning,
                         result->problem->settle ? SHOW_SUMMARY : SHOW_REPORT, title, "Measure");
    for (size_t i = 0; i < COUNT_OF(measures); i++)
        add_measure(table, result->tuning, &measures[i], 1);
    add_flag(table, result->tuning, (Field){"move.trips_limit", "Trips a limit", NULL},
             OF(move.tripped));
}

// Both lists are in result.json even when they are empty.
static void start_crossing_lists(Document *document, const char *variant) {
    static const char *const LISTS[] = {"crossovers", "phase_crossovers"};
    for (size_t i = 0; i < COUNT_OF(LISTS); i++)
        document_records(document, SHOW_JSON_ONLY, NULL,
                         text_format(document->arena, "%s.%s", variant, LISTS[i]), &(Field){0}, 1);
}

static void add_crossings(Document *document, const Tuning *tuning) {
    static const Field FIELDS[] = {{.label = "Tuning"},
                                   {.label = "The loop crosses"},
                                   {NULL, "Frequency", "Hz"},
                                   {.label = "Margin"},
                                   {.label = "Unit"}};
    static const double OF_INTEREST_DB = 40;
    Table *table =
        document_grid(document, SHOW_REPORT, "Every crossover", FIELDS, COUNT_OF(FIELDS));
    for (size_t v = BEFORE; v <= GENTLE; v++) {
        const Margins *margins = &variant_at(tuning, v)->assessment.margins;
        start_crossing_lists(document, PATHS[v]);
        for (size_t i = 0, listed = 0; i < margins->crossover_count + margins->phase_crossing_count;
             i++) {
            bool unity = i < margins->crossover_count;
            const Crossing *crossing =
                unity ? &margins->crossovers[i]
                      : &margins->phase_crossings[i - margins->crossover_count];
            if (!unity && fabs(crossing->margin) > OF_INTEREST_DB)
                continue;
            const char *path =
                text_format(document->arena, "%s.%s[%zu]", PATHS[v],
                            unity ? "crossovers" : "phase_crossovers", unity ? i : listed++);
            table_cell(table, cell_text(LABELS[v]));
            table_cell(table, cell_text(unity ? "0 dB" : "-180°"));
            table_cell_at(table, cell_number(crossing->frequency_hz), "%s.frequency_hz", path);
            table_cell_at(table, cell_precise(crossing->margin, 3), "%s.%s", path,
                          unity ? "phase_margin_deg" : "gain_margin_db");
            table_cell(table, cell_text(unity ? "° of phase" : "dB of gain"));
        }
    }
}

static void add_obstacles(Document *document, const Design *best) {
    static const char *const KINDS[] = {"delay-and-lag", "mode",        "noise",
                                        "trusted-band",  "uncertainty", "notch-form",
                                        "filter-loss",   "bearings",    "knock"};
    static const Field FIELDS[] = {{"kind", NULL, NULL},
                                   {"frequency_hz", NULL, NULL},
                                   {NULL, "Limited by", NULL},
                                   {"share_percent", "Share", "%"},
                                   {NULL, "What would help", NULL}};
    static const char *const REMEDIES[] = {
        "A faster driver loop or servo rate",
        "Stiffer or better damped mechanics, or a lighter load",
        "A finer encoder, or a higher --noise",
        "A capture with stronger or wider excitation",
        "A capture with stronger excitation",
        "Load the gentle step, capture with its notch on, and tune again",
        "Stiffer or better damped mechanics",
        "Bearings with less preload or friction",
        "Stiffer or better damped mechanics"};
    Table *table = document_records(document, SHOW_REPORT, "What limits the bandwidth",
                                    "limited_by", FIELDS, COUNT_OF(FIELDS));
    for (const Obstacle *it = best->obstacles; it < best->obstacles + best->obstacle_count; it++)
        table_record(table, (Cell[]){cell_text(KINDS[it->kind]), cell_number(it->frequency_hz),
                                     cell_text(obstacle_in_words(document->arena, it)),
                                     cell_integer(100 * it->share), cell_text(REMEDIES[it->kind])});
}

static void add_advice(Document *document, const TuneAdvice *advice) {
    Arena *arena = document->arena;
    bool any = !isnan(advice->scaling_factor) || !isnan(advice->mode_hz);
    Table *table = document_values(document, any ? SHOW_REPORT : SHOW_JSON_ONLY,
                                   "Further values, not written", "advice");
    table_value(
        table,
        (Field){"scaling_factor", "Motion per command, where the driver's scaling says 1", NULL},
        cell_number(advice->scaling_factor));
    if (isfinite(advice->scaling))
        table_value(table,
                    (Field){advice->scaling_key,
                            text_format(arena, "%s that makes it 1 (then capture and tune again)",
                                        advice->scaling_key),
                            NULL},
                    cell_number(advice->scaling));
    for (size_t i = 0; i < COUNT_OF(advice->jerk_keys) && isfinite(advice->mode_hz); i++)
        table_value(table,
                    (Field){advice->jerk_keys[i],
                            text_format(arena, "%s that does not excite the mode at %.4g Hz",
                                        advice->jerk_keys[i], advice->mode_hz),
                            "s"},
                    cell_number(advice->jerk_times_s[i]));
}

static void add_loading(Document *document, const TuneResult *result) {
    const Loading *loading = &result->loading;
    present_loading(document, loading->steps);
    document_paragraph(document, SHOW_REPORT,
                       "All figures here are computed from a model: nothing was tried on the "
                       "controller. Keep the stage at rest, with the emergency stop in reach.");
    if (loading->typed.count)
        document_paragraph(document, SHOW_REPORT, "%s", loading->typing);
    for (size_t i = 0; i < loading->typed.count; i++) {
        document_paragraph(document, SHOW_REPORT, "%s:", loading->typed.items[i].title);
        document_code(document, SHOW_REPORT, loading->typed.items[i].calls);
    }
}

void present_tune(Document *document, const TuneResult *result) {
    static const char *const OUTCOMES[] = {"proposed", "keep",        "softened",
                                           "rejected", "unsupported", "none"};
    document->title = "Servo tuning";
    document->subject = result->loaded.subject;
    present_notch_form(document, &result->loaded.notch);
    if (!result->tuning) {
        present_failed_measurement(document, &result->loaded.refused, result->loaded.units);
        return;
    }
    document_key(document, cell_text(OUTCOMES[result->tuning->outcome]), "outcome");
    add_values(document, result);
    add_margins(document, result);
    if (result->tuning->best.found && result->tuning->best.obstacle_count > 0)
        document_paragraph(document, SHOW_SUMMARY, "The bandwidth is limited most by %s.",
                           obstacle_in_words(document->arena, &result->tuning->best.obstacles[0]));
    document_place_findings(document);
    present_plant_tables(document, SHOW_REPORT, "plant.", result->problem->plants,
                         result->problem->plant_count, result->loaded.units);
    present_tune_figures(document, result);
    add_move(document, result);
    document_heading(document, "Limits");
    add_obstacles(document, &result->tuning->best);
    add_robustness(document, result);
    add_crossings(document, result->tuning);
    add_advice(document, &result->advice);
    if (tuning_has_proposal(result->tuning))
        add_loading(document, result);
}
