#include "workflow/delivery_check.h"

#include "engine/parameters/parameters.h"

enum { MOST_NAMED = 3 };

static bool same_or_none(const char *a, const char *b) {
    return a == b || text_same(a, b);
}

static bool is_about_missing_keys(const Problem *problem) {
    return word_matches("missing-key|incomplete", problem->id);
}

static bool lacks_keys(const CheckReport *report, const char *section) {
    for (size_t i = 0; i < report->problems.count; i++)
        if (is_about_missing_keys(&report->problems.items[i]) &&
            same_or_none(report->problems.items[i].section, section))
            return true;
    return false;
}

static bool has_error(const CheckReport *report, const Problem *error) {
    for (size_t i = 0; i < report->problems.count; i++) {
        const Problem *it = &report->problems.items[i];
        if (it->severity == SEVERITY_ERROR && text_same(it->id, error->id) &&
            same_or_none(it->section, error->section) && same_or_none(it->key, error->key))
            return true;
    }
    return false;
}

static bool lies_at_delivered_value(const Delivery *delivery, const Problem *problem) {
    for (size_t i = 0; i < delivery->values.count && problem->key; i++) {
        const DeliveredValue *value = &delivery->values.items[i];
        if (value->source <= VALUE_OVERRIDE &&
            text_same(value->change.key, parameter_key(problem->key)) &&
            (!problem->section || text_same(value->change.section, problem->section)))
            return true;
    }
    return false;
}

// The rules for a whole file do not hold for a part of one.
static bool is_for_want_of_the_rest(const Delivery *delivery, const CheckReport *before,
                                    const Problem *problem) {
    if (text_same(problem->id, "missing-key"))
        return problem->stage ? !delivery->original.stages || lacks_keys(before, problem->section)
                              : !delivery->original.system;
    return !problem->stage && !delivery->original.system &&
           !lies_at_delivered_value(delivery, problem);
}

static CheckReport problems_before(Delivery *delivery) {
    Arena *arena = delivery->job->arena;
    Sources sources = {.arena = arena};
    CheckedConfig before = config_check_start(arena, delivery->original);
    before.input.only_stage = delivery->checked.input.only_stage;
    before.input.options = delivery->checked.input.options;
    Error ignored; // there may be no file at all
    return config_check(&sources, &before, &ignored) ? before.result : (CheckReport){0};
}

static const char *overrides_in_words(const Delivery *delivery, bool only_replacing) {
    Arena *arena = delivery->job->arena;
    Words words = {0};
    for (size_t i = 0; i < delivery->values.count; i++) {
        const DeliveredValue *value = &delivery->values.items[i];
        if (value->source == VALUE_OVERRIDE && (!only_replacing || value->replaces))
            LIST_PUSH(arena, &words,
                      text_format(arena, "%s = %s", value->change.key, value->change.value));
    }
    return words.count ? words_joined(arena, words, "and") : NULL;
}

static bool stop(Delivery *delivery, const char *problem) {
    const char *overrides = overrides_in_words(delivery, false);
    if (!overrides)
        return delivery_mismatch(delivery, problem);
    return FAIL(&delivery->job->error,
                "with %.400s from --set, check rejects the files, so none is written: %.1000s",
                overrides, problem);
}

static bool judge_errors(Delivery *delivery) {
    Job *job = delivery->job;
    Findings *findings = delivery->quiet ? NULL : job->findings;
    const CheckReport *after = &delivery->checked.result, before = problems_before(delivery);
    Text inherited = {.arena = job->arena};
    size_t count = 0;
    for (size_t i = 0; i < after->problems.count; i++) {
        const Problem *problem = &after->problems.items[i];
        if (problem->severity != SEVERITY_ERROR)
            continue;
        const char *text = problem_text(job->arena, problem);
        bool ours = lies_at_delivered_value(delivery, problem), old = has_error(&before, problem);
        if (delivery->loop_is_measured && text_same(problem->id, "unstable-loop") &&
            text_same(problem->section, delivery_section(delivery->stages.items[0])))
            findings_add(findings, SEVERITY_WARNING, "unlike-ideal-stage",
                         "check will reject these gains, which suit the plant as given but not an "
                         "ideal stage. See that the plant is this stage's and that the driver's "
                         "scaling is right: %s",
                         text);
        else if (old && !ours && count++ < MOST_NAMED)
            text_printf(&inherited, " %s: %s.", problem_place(job->arena, problem), text);
        else if ((ours || !old) && !is_for_want_of_the_rest(delivery, &before, problem))
            return stop(delivery, text);
    }
    if (count)
        findings_add(findings, SEVERITY_WARNING, "configuration-errors",
                     "Your configuration had %zu error%s before, which stagelab check lists and "
                     "which the new files keep.%s",
                     count, count == 1 ? "" : "s", inherited.bytes);
    return true;
}

bool delivery_check(Delivery *delivery) {
    Job *job = delivery->job;
    const CheckReport *report = &delivery->checked.result;
    if (!delivery_read_back(delivery) ||
        !config_check(&delivery->sources, &delivery->checked, &job->error) ||
        (report->errors && !judge_errors(delivery)))
        return false;
    for (size_t i = 0; i < delivery->stages.count; i++)
        delivery->configs[CONFIG_STAGES].incomplete |=
            lacks_keys(report, delivery_section(delivery->stages.items[i]));
    const char *replacing = overrides_in_words(delivery, true);
    if (replacing && !delivery->quiet)
        findings_add(job->findings, SEVERITY_WARNING, "overrides-written",
                     "The files also hold %s from --set, in place of your configuration's values. "
                     "Load them only if the controller is to have that.",
                     replacing);
    return true;
}
