#include "workflow/tune_files.h"

#include "workflow/calibration.h"
#include "workflow/delivery_check.h"
#include "workflow/tune_scripts.h"

#include <math.h>

// These change what the output does to the stage, so the plant would no longer be the one given.
#define PLANT_KEYS "Scaling*|MotorDriverInterface|Driver*"

static const double SINGLE_PRECISION = 1e-6; // of an XCD's variables
static const double FIGURES_WITHIN = 1e-3;   // what that precision may do to a peak
static const double LIMITS_WITHIN = 0.02;    // as for a present tuning that is kept
enum { DRIFT_STEPS = 1 };

static bool is_xcd(const TunedStage *tuned) {
    return text_same(tuned->loaded->corrector.law->name, "XCD");
}

static bool plant_stays_the_same(const TunedStage *tuned) {
    const Stage *stage = tuned->loaded->stage;
    for (const StageValue *it = stage->values.items; it < stage->values.items + stage->values.count;
         it++)
        if (word_matches(PLANT_KEYS, it->key) && overridden_value(tuned, it->key))
            return FAIL(&tuned->job->error,
                        "--set %s=%s: the configuration has %s, and another value makes another "
                        "plant. Give the configuration under which the stage was measured; to "
                        "change the value, load it first and capture again",
                        it->key, it->text, overridden_value(tuned, it->key));
    return true;
}

static const char *text_of_value(Arena *arena, const char *key, double value) {
    if (text_same(key, "ClosedLoopStatus"))
        return value != 0 ? "Closed" : "Opened";
    return text_format(arena, "%.12g", value);
}

// A value that stays as it was given keeps its spelling, and comes with the stage's others.
static bool set_values(const TunedStage *tuned, const Corrector *corrector, Delivery *delivery) {
    const Stage *stage = tuned->loaded->stage;
    const char *section = delivery_section(stage);
    const StageValue *type = stage_find(stage, "CorrectorType");
    delivery_set(delivery, CONFIG_STAGES, (IniChange){section, type->key, corrector->law->name},
                 type->origin == ORIGIN_OPTION ? VALUE_OVERRIDE
                 : type->origin == ORIGIN_FILE ? VALUE_GIVEN
                                               : VALUE_ASSUMED);
    for (size_t i = 0; corrector->law->keys[i]; i++) {
        const char *key = corrector->law->keys[i];
        KeyStanding standing = key_standing(tuned, i);
        bool stays = corrector->values[i] == tuned->loaded->corrector.values[i];
        IniChange change = {section, key,
                            text_of_value(tuned->job->arena, key, corrector->values[i])};
        if (standing != KEY_FREE && !(stays && stage_has(stage, key)))
            delivery_set(delivery, CONFIG_STAGES, change,
                         standing == KEY_ASSUMED                ? VALUE_ASSUMED
                         : stays && idling_switch(corrector, i) ? VALUE_GIVEN
                                                                : VALUE_RESULT);
    }
    return delivery_add_stage(delivery, stage);
}

static bool is_near(double a, double b) {
    return a == b || fabs(a - b) <= FIGURES_WITHIN * fabs(b);
}

// `scripted` is what the scripts set.
static bool assess_again(const TunedStage *tuned, const Assessment *reported,
                         const Corrector *scripted, Delivery *delivery) {
    const Tuning *tuning = tuned->tuning;
    Stage *stage = delivery_stage(delivery, tuned->loaded->stage);
    Corrector filed;
    if (!stage || !corrector_from_stage(stage, &filed, &tuned->job->error))
        return false;
    if (!correctors_agree(&filed, &reported->corrector, SINGLE_PRECISION))
        return delivery_mismatch(delivery, "stages.ini gives other values than were proved");
    if (scripted && !correctors_agree(scripted, &filed, SINGLE_PRECISION))
        return delivery_mismatch(delivery, "the script sets other values than stages.ini has");
    Assessment again =
        assess(&tuning->plants, scripted ? scripted : &filed, &tuning->limits, DRIFT_STEPS);
    Clause broken = broken_clause(&again, &tuning->limits, LIMITS_WITHIN);
    if (broken != CLAUSE_NONE)
        return delivery_mismatch(delivery, clause_in_words(broken));
    return is_near(again.margins.ms, reported->margins.ms) ||
           delivery_mismatch(delivery, "the loop has other margins than were reported");
}

static Delivery *deliver(const TunedStage *tuned, const XpsPlan *plan, bool gentle) {
    const Assessment *reported =
        gentle ? &tuned->tuning->gentle.assessment : &tuned->tuning->after.assessment;
    Delivery *delivery = delivery_new(tuned->job, gentle ? "gentle/" : "");
    delivery->excerpt_names[CONFIG_STAGES] = "stages.ini";
    if (!xps_call(reported->corrector.law, XPS_GAINS))
        delivery->excerpt_use = "it is for stagelab's --config, and no controller loads it";
    delivery->loop_is_measured = true;
    delivery->quiet = gentle;
    // An XCD's script sets what changes, and an XPS's all that its calls take.
    Corrector scripted = plan ? reported->corrector : tuned->loaded->corrector;
    if (!set_values(tuned, &reported->corrector, delivery) ||
        (plan && !add_xps_scripts(tuned, plan, gentle, delivery, &scripted)) ||
        (is_xcd(tuned) && !add_xcd_scripts(tuned, &reported->corrector, delivery, &scripted)) ||
        !delivery_check(delivery) ||
        !assess_again(tuned, reported, plan || is_xcd(tuned) ? &scripted : NULL, delivery))
        return NULL;
    delivery_hand_over(delivery);
    return delivery;
}

static void explain_period(const TunedStage *tuned, Words *steps) {
    const StageValue *period = stage_find(tuned->loaded->stage, "CorrectorISRPeriod");
    if (period->origin != ORIGIN_FILE)
        LIST_PUSH(tuned->job->arena, steps,
                  text_format(tuned->job->arena,
                              "See that the controller's CorrectorISRPeriod is %g s, as %s: the "
                              "tuning holds for no other.",
                              tuned->loaded->period_s,
                              period->origin == ORIGIN_OPTION ? "--set says" : "was assumed"));
}

static void explain_change_of_type(const TunedStage *tuned, const Delivery *gentle, Words *steps) {
    Job *job = tuned->job;
    findings_add(job->findings, SEVERITY_WARNING, "corrector-type-changed",
                 "CorrectorType changes from %s to %s, which takes a reboot, so there are no "
                 "scripts. Never type these gains in under the old type. Your way back is a copy "
                 "of the present configuration.",
                 overridden_value(tuned, "CorrectorType"), tuned->loaded->corrector.law->name);
    LIST_PUSH(job->arena, steps,
              "Support a vertical load: a new CorrectorType takes a reboot, and no script can set "
              "it.");
    if (!gentle)
        return;
    delivery_steps(gentle, steps);
    LIST_PUSH(job->arena, steps, "Try a move. Go on only if that is sound.");
}

static void explain_physical_units(Job *job, Words *steps) {
    findings_add(job->findings, SEVERITY_WARNING, "gain-scale-unpublished",
                 "The values are in physical units. The firmware's integer scale is not "
                 "published, so they cannot be typed in as they are: scale them by the ratio "
                 "between your present settings and the gains that \"stagelab replay\" fits to "
                 "a capture.");
    LIST_PUSH(job->arena, steps, "Note down the present settings, and disable the motor.");
    LIST_PUSH(job->arena, steps,
              "Scale the values in stages.ini, which is an excerpt in physical units for --config, "
              "and enter them.");
}

bool write_tuning_files(Job *job, const LoadedPlants *loaded, const TuningProblem *problem,
                        const Tuning *tuning, Loading *loading) {
    const TunedStage tuned = {job, loaded, problem, tuning};
    if (!plant_stays_the_same(&tuned))
        return false;
    const XpsPlan *plan = plan_xps_scripts(&tuned);
    const Delivery *proposal = deliver(&tuned, plan, false);
    const Delivery *gentle = proposal && tuning->gentle.exists ? deliver(&tuned, plan, true) : NULL;
    if (!proposal || (tuning->gentle.exists && !gentle))
        return false;
    if (is_xcd(&tuned)) {
        explain_xcd_scripts(&tuned, loading);
        if (proposal->configs[CONFIG_STAGES].excerpt)
            LIST_PUSH(job->arena, &loading->steps,
                      "To simulate or tune again, give --config stages.ini, which is an excerpt "
                      "and not for the controller.");
    } else if (!xps_call(loaded->corrector.law, XPS_GAINS)) {
        explain_physical_units(job, &loading->steps);
    } else {
        job_warn_of_sharing(job, loaded->stage);
        explain_period(&tuned, &loading->steps);
        if (plan)
            explain_xps_scripts(&tuned, plan, loading);
        else
            explain_change_of_type(&tuned, gentle, &loading->steps);
        delivery_steps(proposal, &loading->steps);
    }
    return true;
}
