#include "workflow/tune_scripts.h"

#include "formats/config/xcd_commands.h"

#include <string.h>

typedef LIST(XcdValue) XcdValues;

// A value that the tuner chose is sent unless the controller is known to have it.
static bool must_be_sent(const TunedStage *tuned, const Corrector *corrector, size_t place) {
    const Corrector *old = &tuned->loaded->corrector;
    const Variant *after = &tuned->tuning->after, *gentle = &tuned->tuning->gentle;
    const StageValue *value = stage_find(tuned->loaded->stage, corrector->law->keys[place]);
    return (value && value->origin == ORIGIN_OPTION) ||
           (key_standing(tuned, place) == KEY_CHOSEN && !old_value_is_known(tuned, place)) ||
           after->assessment.corrector.values[place] != old->values[place] ||
           (gentle->exists && gentle->assessment.corrector.values[place] != old->values[place]);
}

static bool can_go_back(const TunedStage *tuned) {
    const Corrector *old = &tuned->loaded->corrector;
    for (size_t i = 0; old->law->keys[i]; i++)
        if (must_be_sent(tuned, old, i) && !old_value_is_known(tuned, i))
            return false;
    return true;
}

// The tuning's values, then the other variables of --set: those go back to the user's file's.
static XcdValues values_to_send(const TunedStage *tuned, const Corrector *corrector, bool back) {
    Arena *arena = tuned->job->arena;
    const Stage *stage = tuned->loaded->stage;
    XcdValues values = {0};
    for (size_t i = 0; corrector->law->keys[i]; i++)
        if (must_be_sent(tuned, corrector, i))
            LIST_PUSH(arena, &values, (XcdValue){corrector->law->keys[i], corrector->values[i]});
    for (const StageValue *it = stage->values.items; it < stage->values.items + stage->values.count;
         it++) {
        const char *text = back ? overridden_value(tuned, it->key) : it->text;
        double number = 0;
        if (it->origin == ORIGIN_OPTION && law_key_index(corrector->law, it->key) < 0 &&
            xcd_variable_id(it->key) >= 0 && text && text_to_number(text, &number))
            LIST_PUSH(arena, &values, (XcdValue){it->key, number});
    }
    return values;
}

// A script of assignments reads as an INI file. The switches are only comments in it.
static bool read_script(Job *job, const Text *script, const Corrector *meant, Corrector *set) {
    Ini ini;
    const Source *source = source_from_memory(job->arena, "apply.xms", script->bytes, script->size);
    if (!ini_read(job->arena, source, &ini, &job->error))
        return false;
    for (size_t i = 0; set->law->keys[i]; i++) {
        const IniEntry *entry = ini_entry(ini_section(&ini, ""), set->law->keys[i]);
        if (xcd_variable_id(set->law->keys[i]) < 0)
            set->values[i] = meant->values[i];
        else if (entry)
            text_to_number(entry->value, &set->values[i]);
    }
    return true;
}

bool add_xcd_scripts(const TunedStage *tuned, const Corrector *corrector, Delivery *delivery,
                     Corrector *set) {
    Arena *arena = tuned->job->arena;
    XcdValues forth = values_to_send(tuned, corrector, false);
    Text script = {.arena = arena}, frames = {.arena = arena}, revert = {.arena = arena};
    xcd_write_script(&script, forth.items, forth.count);
    delivery_add_file(delivery, "apply.xms", &script);
    xcd_write_frames(&frames, forth.items, forth.count);
    delivery_add_file(delivery, "frames.txt", &frames);
    if (can_go_back(tuned)) {
        XcdValues back = values_to_send(tuned, &tuned->loaded->corrector, true);
        xcd_write_script(&revert, back.items, back.count);
        delivery_add_file(delivery, "revert.xms", &revert);
    }
    return read_script(tuned->job, &script, corrector, set);
}

static void add_typed(const TunedStage *tuned, const char *title, const Variant *variant,
                      Loading *loading) {
    Text script = {.arena = tuned->job->arena};
    XcdValues values = values_to_send(tuned, &variant->assessment.corrector, false);
    xcd_write_script(&script, values.items, values.count);
    LIST_PUSH(script.arena, &loading->typed, (TypedCalls){title, script.bytes});
}

void explain_xcd_scripts(const TunedStage *tuned, Loading *loading) {
    Job *job = tuned->job;
    const Corrector *old = &tuned->loaded->corrector,
                    *proposal = &tuned->tuning->after.assessment.corrector;
    for (size_t i = 0; old->law->keys[i]; i++)
        if (strstr(old->law->keys[i], "Enable") && proposal->values[i] > old->values[i])
            findings_add(job->findings, SEVERITY_WARNING, "enable-biquad",
                         "The proposal needs %s, a bit of the configuration word that neither the "
                         "script nor the frames set. Set it by hand before you enable the motor.",
                         old->law->keys[i]);
    if (!can_go_back(tuned)) {
        findings_add(job->findings, SEVERITY_WARNING, "present-unknown",
                     "The present values are not all known, so there is no script to go back.");
        LIST_PUSH(job->arena, &loading->steps, "Save the controller's present parameters.");
    }
    if (tuned->tuning->gentle.exists && tuned->tuning->outcome != TUNING_KEPT) {
        LIST_PUSH(job->arena, &loading->steps,
                  "With the motor disabled, run gentle/apply.xms or send the frames in "
                  "gentle/frames.txt. Then try a move.");
        add_typed(tuned, "The gentle step", &tuned->tuning->gentle, loading);
    }
    LIST_PUSH(job->arena, &loading->steps,
              "With the motor disabled, run apply.xms or send the frames in frames.txt.");
    if (can_go_back(tuned))
        LIST_PUSH(job->arena, &loading->steps, "To go back, disable the motor and run revert.xms.");
    add_typed(tuned, "The proposal", &tuned->tuning->after, loading);
    loading->typing = "The scripts hold these lines.";
}
