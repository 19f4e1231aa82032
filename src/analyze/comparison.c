#include "analyze/comparison.h"

#include "base/text.h"

#include <string.h>

static const double COMPARABLE = 0.1;  // motions that differ by more are other motions
static const double SETTLING_ROWS = 2; // of slack
static const double SAME_FIGURE = 1e-9;

double compared_figure(const Performance *run, Score score) {
    return score == SCORE_SETTLING ? run->settled_time_s : run->score[score];
}

static double badness(const Performance *run, Score by) {
    double value = compared_figure(run, by);
    return isnan(value) ? INFINITY : by == SCORE_VARIANCE_INDEX ? -value : value;
}

// The settling time is that of the moves that settle, so how many do comes first.
static bool is_better(const Performance *a, const Performance *b, Score by) {
    double lead = a->settled_moves * b->task[TASK_MOVES] - b->settled_moves * a->task[TASK_MOVES];
    return by == SCORE_SETTLING && lead != 0 ? lead > 0 : badness(a, by) < badness(b, by);
}

void rank_runs(Runs *runs, Score by) {
    for (size_t i = 1; i < runs->count; i++) {
        Performance run = runs->items[i];
        size_t place = i;
        for (; place > 0 && is_better(&run, &runs->items[place - 1], by); place--)
            runs->items[place] = runs->items[place - 1];
        runs->items[place] = run;
    }
}

static bool differs(double a, double b) {
    return fabs(a - b) > COMPARABLE * fmax(fabs(a), fabs(b));
}

// "" when the two were asked to do the same.
static const char *differences(Arena *arena, const Performance *run, const Performance *other) {
    Text text = {.arena = arena};
    if (strcmp(run->unit, other->unit) != 0 && strcmp(run->unit, "units") != 0 &&
        strcmp(other->unit, "units") != 0)
        text_printf(&text, "the unit is %s against %s", run->unit, other->unit);
    for (TaskFigure i = 0; i < TASK_COUNT; i++)
        if (differs(run->task[i], other->task[i]))
            text_printf(&text, "%s%s is %.4g against %.4g", text.size ? ", " : "",
                        TASK_NAMES[i].word, run->task[i], other->task[i]);
    if (run->axis && other->axis && run->axis->trace.excited != other->axis->trace.excited)
        text_printf(&text, "%sonly one is under excitation", text.size ? ", " : "");
    return text_string(&text);
}

static bool warn_if_different(const Performance *run, const Performance *other, const char *whom,
                              Findings *findings) {
    const char *how = differences(findings->arena, run, other);
    if (how[0])
        findings_add(findings, SEVERITY_WARNING, "not-comparable",
                     "The motion of %s is not comparable with that of %s: %s.", run->name, whom,
                     how);
    return how[0] != '\0';
}

bool check_comparable(const Runs *runs, Findings *findings) {
    bool differ = false;
    for (size_t i = 1; i < runs->count; i++)
        differ |=
            warn_if_different(&runs->items[i], &runs->items[0], runs->items[0].name, findings);
    return !differ;
}

// The run of the same name; else the same positioner's, in a file of the same name or the best;
// else the only one.
static const Performance *counterpart(const Performance *run, const Runs *runs,
                                      const Runs *baseline) {
    const Performance *found = runs->count == 1 && baseline->count == 1 ? baseline->items : NULL;
    int closest = 0;
    for (const Performance *old = baseline->items; old < baseline->items + baseline->count; old++) {
        int likeness =
            1 + (strcmp(old->file, run->file) == 0) + (strcmp(old->name, run->name) == 0);
        if (text_same(old->positioner, run->positioner) && likeness > closest) {
            closest = likeness;
            found = old;
        }
    }
    return found;
}

// What counts and rows alone could make of a difference.
static double slack(const Performance *old, Score score) {
    double step = fmax(old->encoder_step, 0), jitter = fmax(old->score[SCORE_JITTER], 0);
    switch (score) {
    case SCORE_PEAK:
    case SCORE_OVERSHOOT:
        return step + jitter;
    case SCORE_RMS:
    case SCORE_JITTER:
        return step / 4;
    case SCORE_IAE:
        return fmax(step / 4 * old->task[TASK_DURATION_S], 0);
    case SCORE_SETTLING:
        return fmax(SETTLING_ROWS * old->task[TASK_PERIOD_S], 0);
    default:
        return 0;
    }
}

static bool is_setback(const Setback *setback) {
    const Performance *run = setback->run, *old = setback->baseline;
    if (setback->score == SCORE_VARIANCE_INDEX)
        return run->score[SCORE_VARIANCE_INDEX] < setback->allowed;
    if (setback->score == SCORE_SETTLING && old->settled_moves > 0 &&
        run->settled_moves * old->task[TASK_MOVES] < old->settled_moves * run->task[TASK_MOVES])
        return true;
    return compared_figure(run, setback->score) > setback->allowed;
}

static bool is_redefined(const Performance *run, const Performance *old, Score score) {
    bool by_move = score == SCORE_OVERSHOOT || score == SCORE_SETTLING || score == SCORE_RIPPLE ||
                   score == SCORE_ITAE;
    return old->outdated &&
           (run->mended || score == SCORE_JITTER || score == SCORE_VARIANCE_INDEX ||
            (by_move && run->task[TASK_MOVES] != old->task[TASK_MOVES]));
}

// Two recordings do not share these to nine digits.
static bool is_same_recording(const Performance *run, const Performance *old) {
    return fabs(run->score[SCORE_PEAK] / old->score[SCORE_PEAK] - 1) < SAME_FIGURE &&
           (fabs(run->score[SCORE_RMS] / old->score[SCORE_RMS] - 1) < SAME_FIGURE ||
            (run->mended && strcmp(run->file, old->file) == 0));
}

static void add_setback(Arena *arena, Setback setback, BaselineCheck *check, Findings *findings) {
    const Performance *run = setback.run, *old = setback.baseline;
    if (!setback.redefined || !is_same_recording(run, old))
        LIST_PUSH(arena, &check->setbacks, setback);
    else
        findings_add(findings, SEVERITY_NOTE, "figure-corrected",
                     "%s: \"%s\" is %.4g, not the baseline's %.4g. That is a correction and no "
                     "regression: the recording is the same, and an earlier stagelab measured it.",
                     run->name, SCORE_NAMES[setback.score].word,
                     compared_figure(run, setback.score), compared_figure(old, setback.score));
}

static void check_run(Arena *arena, const Performance *run, const Performance *old,
                      const double *tolerances, BaselineCheck *check, Findings *findings) {
    for (Score score = 0; score < SCORE_COUNT; score++) {
        if (isnan(tolerances[score]) || isnan(compared_figure(old, score)))
            continue;
        double factor = 1 + (score == SCORE_VARIANCE_INDEX ? -1 : 1) * tolerances[score];
        Setback setback = {run, old, score,
                           factor * compared_figure(old, score) + slack(old, score),
                           is_redefined(run, old, score)};
        bool other_window = score == SCORE_SETTLING && fabs(run->window / old->window - 1) > 1e-6;
        if (!other_window && is_setback(&setback))
            add_setback(arena, setback, check, findings);
        else if (other_window || isnan(compared_figure(run, score)))
            findings_add(findings, SEVERITY_WARNING, "not-checked",
                         "%s: \"%s\" is not checked: %s.", run->name, SCORE_NAMES[score].word,
                         other_window ? "the baseline has another window"
                                      : "this capture does not give it");
    }
}

BaselineCheck check_baseline(Arena *arena, const Runs *runs, const Runs *baseline,
                             const double *tolerances, Findings *findings) {
    BaselineCheck check = {0};
    for (const Performance *run = runs->items; run < runs->items + runs->count; run++) {
        const Performance *old = counterpart(run, runs, baseline);
        if (!old) {
            findings_add(findings, SEVERITY_WARNING, "not-in-baseline",
                         "The baseline has no run of %s, so %s is not checked.", run->positioner,
                         run->name);
            continue;
        }
        check.matched++;
        check.motions_differ |= warn_if_different(run, old, "its baseline", findings);
        check_run(arena, run, old, tolerances, &check, findings);
        if (old->outdated && !findings_find(findings, "baseline-outdated"))
            findings_add(
                findings, SEVERITY_NOTE, "baseline-outdated",
                "An earlier stagelab made the baseline. Its jitter may include settling tails, "
                "which would hide a real rise: make the baseline again from its capture.");
    }
    return check;
}

double baseline_window(const Performance *run, const Runs *runs, const Runs *baseline) {
    const Performance *old = counterpart(run, runs, baseline);
    return old ? old->window : NAN;
}
