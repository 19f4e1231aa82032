#include "workflow/tune_values.h"

#include "tune/knobs.h"

#include <math.h>

#define FEEDFORWARD_KEYS "KFeedForward*|Friction|CompensationGain*|FRP|FRN|ZFF"

const char *overridden_value(const TunedStage *tuned, const char *key) {
    const Stage *stage = tuned->loaded->stage;
    const StageValue *value = stage_find(stage, key);
    const IniEntry *entry =
        stage->name ? ini_entry(ini_section(tuned->job->config->stages, stage->name), key) : NULL;
    double given = 0, filed = 0;
    if (!value || value->origin != ORIGIN_OPTION || !entry || !entry->value[0])
        return NULL;
    bool same = text_to_number(value->text, &given) && text_to_number(entry->value, &filed)
                    ? given == filed
                    : text_same(value->text, entry->value);
    return same ? NULL : entry->value;
}

bool old_value_is_known(const TunedStage *tuned, size_t place) {
    return stage_has(tuned->loaded->stage, tuned->loaded->corrector.law->keys[place]) &&
           !overridden_value(tuned, "CorrectorType");
}

static bool is_knob(const Law *law, size_t place) {
    const char *const *keys = structure_of(law)->keys;
    for (size_t i = 0; i < KNOB_FILTERS; i++)
        if (text_same(keys[i], law->keys[place]))
            return true;
    return law_is_filter_value(law, place);
}

const char *idling_switch(const Corrector *corrector, size_t place) {
    const Law *law = corrector->law;
    for (const Filter *it = law->filters; it < law->filters + LAW_MAX_FILTERS; it++)
        if (place > it->first && place < it->first + filter_value_count(it->kind) &&
            corrector->values[it->first] == 0)
            return law->keys[it->first];
    return NULL;
}

KeyStanding key_standing(const TunedStage *tuned, size_t place) {
    const Corrector *old = &tuned->loaded->corrector;
    const Variant *after = &tuned->tuning->after, *gentle = &tuned->tuning->gentle;
    const char *key = old->law->keys[place];
    bool idle = key_is_kept(tuned->problem->kept, idling_switch(old, place));
    // Under another CorrectorType the controller has no values of its own to keep.
    if (after->assessment.corrector.values[place] != old->values[place] ||
        (gentle->exists && gentle->assessment.corrector.values[place] != old->values[place]) ||
        (is_knob(old->law, place) && !idle && !key_is_kept(tuned->problem->kept, key)) ||
        overridden_value(tuned, "CorrectorType"))
        return KEY_CHOSEN;
    if (stage_has(tuned->loaded->stage, key))
        return KEY_GIVEN;
    return idle || word_matches(FEEDFORWARD_KEYS, key) ? KEY_FREE : KEY_ASSUMED;
}

bool correctors_agree(const Corrector *a, const Corrector *b, double tolerance) {
    bool same = a->law == b->law && a->conventions == b->conventions && a->limit == b->limit &&
                fabs(a->period_s - b->period_s) <= tolerance * b->period_s;
    for (size_t i = 0; same && a->law->keys[i]; i++)
        same = fabs(a->values[i] - b->values[i]) <= tolerance * fabs(b->values[i]);
    return same;
}
