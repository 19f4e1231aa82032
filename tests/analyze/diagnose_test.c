// Each fault is planted with the simulator in stages drawn at random, and must be found.
// STAGELAB_SEEDS=100 draws that many of each, and prints the counts that docs/analysis.md quotes.
#include "engine/laws/law.h"
#include "support/planted.h"
#include "support/support.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { USUAL_SEEDS = 4, FIRST_SEED = 101 };
enum { WITH_CONFIG, WITH_OUTPUT, WITH_POSITIONS_ONLY, VIEWS };
static const AnalysisOptions DEFAULTS = {.window = NAN, .exposure_s = NAN};

typedef struct {
    size_t seeds, found[VIEWS], others[VIEWS]; // stages with the fault named; with another warning
    size_t mismatches;                         // with the true configuration
    double worst; // relative error of the figure that goes with it, given the configuration
} Tally;

typedef double Figure(const AxisAnalysis *axis, const Diagnosis *diagnosis);

static Tally plant_many(int fault, Figure *figure) {
    const char *wanted = getenv("STAGELAB_SEEDS");
    Tally tally = {.seeds = wanted ? strtoul(wanted, NULL, 10) : USUAL_SEEDS};
    for (size_t seed = FIRST_SEED; seed < FIRST_SEED + tally.seeds; seed++) {
        Planted planted = plant_fault(test_arena(), fault, seed);
        for (int view = 0; view < VIEWS; view++) {
            if (view == WITH_POSITIONS_ONLY)
                planted.capture.axes.items[0].signal[ROLE_OUTPUT] = NULL;
            const AxisAnalysis *axis =
                analysed(&planted.capture, view == WITH_CONFIG ? planted.stage : NULL, DEFAULTS);
            if (axis->motion.moves.count != 4)
                check_failed(planted.story, __FILE__, __LINE__);
            const Diagnosis *found = diagnosis_of(axis, (Fault)fault);
            bool other = false;
            for (size_t i = 0; i < axis->diagnoses.count; i++)
                other |= &axis->diagnoses.items[i] != found &&
                         axis->diagnoses.items[i].severity > SEVERITY_NOTE;
            other |= axis->mismatch != NULL;
            if (axis->mismatch)
                fprintf(stderr, "%s: %s\n", planted.story, axis->mismatch);
            tally.mismatches += axis->mismatch != NULL;
            tally.found[view] += found != NULL;
            tally.others[view] += other;
            if (found && figure && view == WITH_CONFIG)
                tally.worst = fmax(tally.worst, fabs(figure(axis, found) / planted.truth - 1));
        }
        arena_free(test_arena());
    }
    CHECK(tally.mismatches <= tally.seeds / 25);
    if (wanted)
        fprintf(stderr, "%s: found %zu %zu %zu, others %zu %zu %zu, of %zu; figure within %.3f\n",
                fault == HEALTHY ? "healthy" : fault_id((Fault)fault), tally.found[0],
                tally.found[1], tally.found[2], tally.others[0], tally.others[1], tally.others[2],
                tally.seeds, tally.worst);
    return tally;
}

// A few draws leave too slight a trace of their fault.
static void check_found(Fault fault, Figure *figure, double tolerance) {
    Tally tally = plant_many((int)fault, figure);
    for (int view = 0; view < VIEWS; view++)
        CHECK(4 * tally.found[view] >= 3 * tally.seeds);
    CHECK_NEAR(tally.worst, 0, tolerance);
}

static double proposed(const AxisAnalysis *axis, const Diagnosis *diagnosis) {
    (void)axis;
    return diagnosis->proposed;
}

static double strongest_frequency(const AxisAnalysis *axis, const Diagnosis *diagnosis) {
    PeakKind kind = diagnosis->fault == FAULT_MAINS ? PEAK_MAINS : PEAK_RESONANCE;
    for (size_t i = 0; i < axis->peaks.count; i++)
        if (axis->peaks.items[i].kind == kind)
            return axis->peaks.items[i].frequency_hz;
    return axis->ringing.frequency_hz;
}

static double strongest_period(const AxisAnalysis *axis, const Diagnosis *diagnosis) {
    PeakKind kind = diagnosis->fault == FAULT_COGGING ? PEAK_COGGING : PEAK_INTERPOLATION;
    for (size_t i = 0; i < axis->peaks.count; i++)
        if (axis->peaks.items[i].kind == kind)
            return axis->peaks.items[i].period;
    return 0;
}

Test(diagnose, a_healthy_stage_raises_none) {
    Tally tally = plant_many(HEALTHY, NULL);
    CHECK(tally.others[WITH_CONFIG] <= tally.seeds / 50);
    CHECK(tally.others[WITH_OUTPUT] <= tally.seeds / 20);
}

Test(diagnose, positions_alone_do_not_blame_a_velocity_drive_for_its_lag) {
    size_t notes = 0;
    for (size_t seed = FIRST_SEED; notes == 0 && seed < FIRST_SEED + 50; seed++) {
        Planted planted = plant_fault(test_arena(), HEALTHY, seed);
        planted.capture.axes.items[0].signal[ROLE_OUTPUT] = NULL;
        const Diagnosis *lag =
            diagnosis_of(analysed(&planted.capture, NULL, DEFAULTS), FAULT_ACCELERATION);
        if (!lag)
            continue;
        CHECK_CONTAINS(lag->advice, "normal where the driver takes a velocity command");
        notes += lag->severity == SEVERITY_NOTE;
    }
    CHECK(notes > 0);
}

Test(diagnose, wrong_acceleration_feedforward_with_its_right_value) {
    check_found(FAULT_ACCELERATION, proposed, 0.1);
}

Test(diagnose, drag_or_wrong_velocity_feedforward) {
    check_found(FAULT_VELOCITY, proposed, 0.05);
}

Test(diagnose, friction) {
    check_found(FAULT_DIRECTION, proposed, 0.4);
}

Test(diagnose, ringing_of_a_rocking_frame) {
    check_found(FAULT_RINGING, strongest_frequency, 0.15);
}

Test(diagnose, hunting) {
    check_found(FAULT_HUNTING, NULL, 0);
}

Test(diagnose, saturation) {
    check_found(FAULT_SATURATION, NULL, 0);
}

Test(diagnose, backlash) {
    check_found(FAULT_BACKLASH, NULL, 0);
}

Test(diagnose, mains_hum) {
    check_found(FAULT_MAINS, strongest_frequency, 0.02);
}

Test(diagnose, cogging) {
    check_found(FAULT_COGGING, strongest_period, 0.02);
}

Test(diagnose, interpolation_error) {
    check_found(FAULT_INTERPOLATION, strongest_period, 0.02);
}

Test(diagnose, nearness_to_the_fatal_error_is_graded) {
    Planted planted = plant_fault(test_arena(), FAULT_ACCELERATION, 1);
    double peak = analysed(&planted.capture, planted.stage, DEFAULTS)->error.peak;
    stage_set_number(planted.stage, "FatalFollowingError", 2.1 * peak);
    CHECK(!diagnosis_of(analysed(&planted.capture, planted.stage, DEFAULTS), FAULT_FATAL));
    stage_set_number(planted.stage, "FatalFollowingError", 1.25 * peak);
    const Diagnosis *near =
        diagnosis_of(analysed(&planted.capture, planted.stage, DEFAULTS), FAULT_FATAL);
    CHECK(near && near->severity == SEVERITY_WARNING);
    CHECK_CONTAINS(near->evidence, "80 %");
    stage_set_number(planted.stage, "FatalFollowingError", 0.9 * peak);
    CHECK(analysed(&planted.capture, planted.stage, DEFAULTS)->diagnoses.items[0].severity ==
          SEVERITY_ERROR);
}

Test(diagnose, every_fault_has_an_id_and_advice_for_every_loop) {
    for (Fault fault = 0; fault < FAULT_KINDS; fault++)
        for (LoopKind kind = 0; kind < LOOP_KINDS; kind++)
            CHECK(fault_id(fault) && fault_name(fault) &&
                  fault_remedy(test_arena(), fault, kind, true).advice);
}

static bool is_key_of_some_law(const char *word) {
    for (size_t i = 0; law_at(i); i++)
        if (law_key_index(law_at(i), word) >= 0 ||
            (law_at(i)->limit_key && strcmp(law_at(i)->limit_key, word) == 0))
            return true;
    return false;
}

static void check_names_only_keys_of(const Law *law, const char *text) {
    for (const char *at = text; at && *at; at += *at != '\0') {
        const char *word = text_slice(test_arena(), at, strcspn(at, " ,.;:()"));
        at += strlen(word);
        bool own =
            law_key_index(law, word) >= 0 || (law->limit_key && strcmp(law->limit_key, word) == 0);
        if (strcmp(word, "adjust") == 0 || (!own && word[0] < 'a' && is_key_of_some_law(word)))
            check_failed(text_format(test_arena(), "%s: %s", law->name, text), __FILE__, __LINE__);
    }
}

Test(diagnose, advice_names_only_keys_that_the_corrector_has) {
    for (size_t i = 0; law_at(i); i++) {
        Stage stage = {.arena = test_arena()};
        stage_set(&stage, "CorrectorType", law_at(i)->name);
        Facts facts = facts_of(&stage, NULL);
        for (Fault fault = 0; fault < FAULT_KINDS; fault++) {
            Remedy remedy =
                fault_remedy(test_arena(), fault, facts.known_open ? LOOP_OPEN : facts.kind, true);
            check_names_only_keys_of(law_at(i), remedy.keys);
            check_names_only_keys_of(law_at(i), remedy.advice);
        }
    }
}
