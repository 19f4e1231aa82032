// Keys that a section lacks. One that its kind cannot run without is an error. The rest make one
// warning, since an excerpt that serves for tuning or simulation need not have them.
#include "configure/check/checker.h"
#include "engine/compensation/mapping_rules.h"

// Some firmware has InitializationAcceleration in place of the level.
static bool may_be_absent(const Checker *checker, NeededKey key) {
    return key.need == NEED_CUSTOMARY || (text_same(key.key, "InitializationAccelerationLevel") &&
                                          checker_text(checker, "InitializationAcceleration"));
}

void check_missing_keys(Checker *checker) {
    Arena scratch = {0};
    NeededKeys needed = stage_needed_keys(&scratch, checker->keys);
    Words lacking = {0};
    for (size_t i = 0; i < needed.count; i++) {
        NeededKey key = needed.items[i];
        if (checker_text(checker, key.key) || may_be_absent(checker, key))
            continue;
        if (key.need == NEED_ESSENTIAL)
            flag(checker, SEVERITY_ERROR, "missing-key", parameter_key(key.key),
                 "is missing or empty, and %s = %.80s needs it; add it to the section", key.chosen,
                 checker_text(checker, key.chosen));
        else
            LIST_PUSH(&scratch, &lacking, key.key);
    }
    if (lacking.count > 0)
        flag(checker, SEVERITY_WARNING, "incomplete", NULL,
             "lacks %s, which the manual asks of such a stage; add %s before a controller boots "
             "from this file",
             words_joined(&scratch, lacking, "and"), lacking.count == 1 ? "it" : "them");
    arena_free(&scratch);
}

void check_mapping_keys(Checker *checker, const char *prefix, size_t axes) {
    const char *name_key = text_format(checker->arena, "%sFileName", prefix);
    if (!checker_text(checker, name_key))
        return;
    for (size_t i = 0; i <= axes; i++) {
        const char *key = text_format(checker->arena, "%s%s", prefix,
                                      i < axes ? mapping_count_key(axes, i) : "MaxPositionError");
        if (!checker_text(checker, key))
            flag(checker, SEVERITY_ERROR, "missing-key", key,
                 "is missing or empty, and %s needs it: the controller compares it with the file",
                 name_key);
    }
}
