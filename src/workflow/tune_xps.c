#include "workflow/tune_scripts.h"

#include "tune/assessment.h"

// With the output limit, the keys that shape the loop and that no call of a script sets.
#define LOOP_KEYS "DeadBandThreshold|EncoderResolution|EncoderScalePitch|EncoderInterpolationFactor"

static void mark_keys(const TunedStage *tuned, XpsPlan *plan) {
    const Stage *stage = tuned->loaded->stage;
    const Law *law = tuned->loaded->corrector.law;
    plan->old_known = tuned->loaded->gains_known;
    for (XpsPart part = 0; part < XPS_PARTS; part++)
        for (const char *const *key = xps_call(law, part)->keys; *key; key++) {
            size_t place = (size_t)law_key_index(law, *key);
            KeyStanding standing = key_standing(tuned, place);
            plan->assumed[place] = standing == KEY_ASSUMED;
            plan->own[place] = standing == KEY_ASSUMED || standing == KEY_FREE;
            plan->old_known &= old_value_is_known(tuned, place) || text_same(*key, XPS_JERK_KEY);
        }
    plan->jerk = stage_has(stage, XPS_JERK_KEY)   ? JERK_PRESENT
                 : stage->name && plan->old_known ? JERK_UNLIKELY
                                                  : JERK_LIKELY;
    for (const StageValue *it = stage->values.items; it < stage->values.items + stage->values.count;
         it++)
        if ((word_matches(LOOP_KEYS, it->key) || text_same(it->key, law->limit_key)) &&
            overridden_value(tuned, it->key))
            LIST_PUSH(tuned->job->arena, &plan->requirements, (XpsRequirement){it->key, it->text});
}

const XpsPlan *plan_xps_scripts(const TunedStage *tuned) {
    const Tuning *tuning = tuned->tuning;
    const char *positioner = tuned->loaded->stage->positioner;
    if (!xps_call(tuned->loaded->corrector.law, XPS_GAINS) ||
        overridden_value(tuned, "CorrectorType"))
        return NULL;
    XpsPlan *plan = NEW(tuned->job->arena, XpsPlan, 1);
    plan->positioner = positioner ? positioner : "GROUP.POSITIONER";
    mark_keys(tuned, plan);
    Corrector tunings[CHANGEOVER_MAX_TUNINGS];
    size_t count = 0;
    if (plan->old_known) {
        plan->names[count] = "old";
        tunings[count++] = tuned->loaded->corrector;
    }
    if (tuning->gentle.exists) {
        plan->names[count] = "gentle";
        tunings[count++] = tuning->gentle.assessment.corrector;
    }
    plan->names[count] = "proposed";
    tunings[count++] = tuning->after.assessment.corrector;
    plan->changeover = changeover_plan(&tuning->plants, &tuning->limits, tunings, count);
    for (size_t i = count; i < plan->changeover.corrector_count; i++)
        plan->names[i] = text_format(tuned->job->arena, "bridge%zu", i - count + 1);
    return plan;
}

static XpsScript applying(const XpsPlan *plan, bool gentle) {
    return (XpsScript){gentle ? "Sets the gentle first step." : "Sets the proposed tuning.",
                       .goal = plan->changeover.tuning_count - (gentle ? 2 : 1)};
}

// The old notches have run on this controller, so a rival form that would make them unstable is
// not its form.
static XpsScript reverting(const TunedStage *tuned) {
    return (XpsScript){
        "Sets the tuning that was in force before.", .way_back = true,
        .unstable = !(outermost_pole(&tuned->tuning->plants, &tuned->loaded->corrector, 0) < 1)};
}

static bool add_script(Delivery *delivery, const char *name, const XpsPlan *plan, XpsScript script,
                       Corrector *set) {
    Text text = {.arena = delivery->job->arena};
    xps_script_write(&text, plan, &script);
    delivery_add_file(delivery, name, &text);
    return xps_script_read(text.arena, text.bytes, set) || delivery_mismatch(delivery, name);
}

bool add_xps_scripts(const TunedStage *tuned, const XpsPlan *plan, bool gentle, Delivery *delivery,
                     Corrector *set) {
    if (!add_script(delivery, "apply.tcl", plan, applying(plan, gentle), set))
        return false;
    Corrector back = tuned->loaded->corrector;
    return !plan->old_known || (add_script(delivery, "revert.tcl", plan, reverting(tuned), &back) &&
                                (correctors_agree(&back, &tuned->loaded->corrector, 1e-9) ||
                                 delivery_mismatch(delivery, "revert.tcl")));
}

static void add_typed(Arena *arena, Loading *loading, const char *title, const XpsPlan *plan,
                      const LoopState *from, size_t goal) {
    Text calls = {.arena = arena};
    xps_write_calls(&calls, plan, from, goal);
    if (calls.size)
        LIST_PUSH(arena, &loading->typed, (TypedCalls){title, calls.bytes});
}

static void explain_typing(const TunedStage *tuned, const XpsPlan *plan, bool gentle_first,
                           Loading *loading) {
    Arena *arena = tuned->job->arena;
    const LoopState *tunings = plan->changeover.tunings, *old = plan->old_known ? tunings : NULL;
    size_t last = plan->changeover.tuning_count - 1;
    if (gentle_first)
        add_typed(arena, loading, "From the old tuning to the gentle step", plan, old, last - 1);
    add_typed(arena, loading,
              gentle_first ? "From the gentle step to the proposal"
                           : "From the old tuning to the proposal",
              plan, gentle_first ? &tunings[last - 1] : old, last);
    if (old && !reverting(tuned).unstable) {
        if (gentle_first)
            add_typed(arena, loading, "From the gentle step back", plan, &tunings[last - 1], 0);
        add_typed(arena, loading, "From the proposal back", plan, &tunings[last], 0);
    }
    loading->typing = text_format(
        arena,
        "The same calls can be typed on the terminal page, with the group ready. Each list holds "
        "only from the tuning that it names. Keep its order, and stop at any error.%s",
        old ? ""
            : " Note down what the first two calls return, and put those values in place of the "
              "names. An XPS-C8 has no KFeedForwardJerk: leave that last argument out.");
}

static void explain_disabling(const TunedStage *tuned, const XpsPlan *plan, Words *steps) {
    Job *job = tuned->job;
    Words names = {0};
    XpsScript gentle = applying(plan, true), proposal = applying(plan, false);
    XpsScript back = plan->old_known ? reverting(tuned) : proposal;
    if (tuned->tuning->gentle.exists && xps_script_disables(plan, &gentle))
        LIST_PUSH(job->arena, &names, "gentle/apply.tcl");
    if (xps_script_disables(plan, &proposal))
        LIST_PUSH(job->arena, &names, "apply.tcl");
    if (plan->old_known && xps_script_disables(plan, &back))
        LIST_PUSH(job->arena, &names, "revert.tcl");
    if (!names.count)
        return;
    const char *step = text_format(
        job->arena, "Support a vertical load: %s may disable the whole group, since %s.",
        words_joined(job->arena, names, "and"),
        !plan->old_known ? "the running tuning is not fully known"
        : back.unstable  ? "the old tuning is not stable on this plant"
                         : "no order of the calls keeps the loop stable");
    LIST_PUSH(job->arena, steps, step);
    if (plan->old_known)
        findings_add(job->findings, SEVERITY_WARNING, "unstable-between-calls", "%s", step);
}

static void explain_conditions(const TunedStage *tuned, const XpsPlan *plan, Words *steps) {
    Arena *arena = tuned->job->arena;
    const Corrector *proposal = &tuned->tuning->after.assessment.corrector;
    Words conditions = {0};
    for (size_t i = 0; proposal->law->keys[i]; i++)
        if (plan->assumed[i])
            LIST_PUSH(arena, &conditions,
                      text_format(arena, "%s = %g", proposal->law->keys[i], proposal->values[i]));
    for (size_t i = 0; i < plan->requirements.count; i++)
        LIST_PUSH(arena, &conditions,
                  text_format(arena, "%s = %s", plan->requirements.items[i].key,
                              plan->requirements.items[i].value));
    if (conditions.count)
        LIST_PUSH(arena, steps,
                  text_format(arena,
                              "The tuning holds only if the controller has %s. The scripts check "
                              "that, and change nothing where it does not.",
                              words_joined(arena, conditions, "and")));
}

void explain_xps_scripts(const TunedStage *tuned, const XpsPlan *plan, Loading *loading) {
    Job *job = tuned->job;
    Words *steps = &loading->steps;
    bool gentle_first = tuned->tuning->gentle.exists && tuned->tuning->outcome != TUNING_KEPT;
    if (!tuned->loaded->stage->positioner)
        findings_add(job->findings, SEVERITY_NOTE, "positioner-unknown",
                     "The scripts say GROUP.POSITIONER in place of its name: give --positioner "
                     "GROUP.NAME.");
    if (!plan->old_known)
        findings_add(job->findings, SEVERITY_WARNING, "present-unknown",
                     "The present tuning is not fully known, so the scripts read it from the "
                     "controller and save it there, and disable the group for the change: support "
                     "a vertical load. Give --config to avoid that.");
    explain_disabling(tuned, plan, steps);
    explain_conditions(tuned, plan, steps);
    if (gentle_first)
        LIST_PUSH(job->arena, steps,
                  "With the group ready, run gentle/apply.tcl on the controller and read its "
                  "report. Then try a move.");
    LIST_PUSH(
        job->arena, steps,
        "Run apply.tcl, read its report, and try a move. The values last until the next reboot.");
    LIST_PUSH(job->arena, steps,
              plan->old_known ? "To go back at any point, run revert.tcl."
                              : "To go back, run the script in which the first run saved the old "
                                "tuning. Its report gives the name.");
    explain_typing(tuned, plan, gentle_first, loading);
}
