#include "workflow/benchmark.h"

#include "formats/decode.h"
#include "formats/jobs/baseline_file.h"
#include "formats/system.h"
#include "workflow/option_lengths.h"
#include "workflow/study/axes.h"

#include <string.h>

static const double DEFAULT_TOLERANCE = 0.1;

static Score score_named(const char *word) {
    Score score = 0;
    while (score < SCORE_COUNT && !text_same(SCORE_NAMES[score].word, word))
        score++;
    return score;
}

static const char *score_words(Arena *arena) {
    Text words = {.arena = arena};
    for (Score score = 0; score < SCORE_COUNT; score++)
        text_printf(&words, "%s%s", score ? "|" : "", SCORE_NAMES[score].word);
    return words.bytes;
}

// "0.1", "10%" or "peak=0.2". The index is checked only when it is named.
static bool read_tolerance(Job *job, const char *text, double *named, double *general) {
    const char *equals = strchr(text, '='), *amount = equals ? equals + 1 : text;
    Score score = equals ? score_named(text_slice(job->arena, text, (size_t)(equals - text))) : 0;
    size_t digits = strcspn(amount, "%");
    double fraction = INFINITY;
    if (score == SCORE_COUNT || strlen(amount + digits) > 1 ||
        (!text_same(amount, "off") &&
         !(text_to_number(text_slice(job->arena, amount, digits), &fraction) && fraction >= 0)))
        return FAIL(&job->error,
                    "--tolerance takes 0.1, 10%% or off, alone or after MEASURE=, not \"%s\"; the "
                    "measures are %s",
                    text, score_words(job->arena));
    *(equals ? &named[score] : general) = amount[digits] ? fraction / 100 : fraction;
    return true;
}

static bool read_tolerances(Job *job, const BenchmarkRequest *request, double *tolerances) {
    double general = DEFAULT_TOLERANCE;
    for (Score i = 0; i < SCORE_COUNT; i++)
        tolerances[i] = NAN;
    for (size_t i = 0; i < request->tolerances.count; i++)
        if (!read_tolerance(job, request->tolerances.items[i], tolerances, &general))
            return false;
    for (Score i = 0; i < SCORE_COUNT; i++) {
        if (isnan(tolerances[i]) && i != SCORE_VARIANCE_INDEX)
            tolerances[i] = general;
        tolerances[i] = isfinite(tolerances[i]) ? tolerances[i] : NAN;
        job_setting(job, (Setting){text_format(job->arena, "tolerance_%s", SCORE_NAMES[i].word),
                                   cell_number(tolerances[i]), NULL,
                                   request->tolerances.count ? "option" : "default"});
    }
    return true;
}

// Every gathering is called Gathering.dat: namesakes are told apart by their folder, or by number.
static const char *capture_label(Job *job, size_t index, const char *name) {
    const char *path = job->inputs.items[index], *file = system_file_name(path), *folder = file;
    for (folder -= folder > path; folder > path && folder[-1] != '/';)
        folder--;
    size_t namesakes = 0, twins = 0;
    for (size_t i = 0; i < job->inputs.count; i++) {
        const char *other = job->inputs.items[i];
        namesakes += strcmp(system_file_name(other), file) == 0;
        twins += strlen(other) >= strlen(folder) &&
                 strcmp(strchr(other, '\0') - strlen(folder), folder) == 0;
    }
    if (namesakes == 1)
        return name;
    return twins == 1 ? decode_name(job->arena, folder)
                      : text_format(job->arena, "%s (%zu)", name, index + 1);
}

// Where something moves, the axes that only stand by are no runs. Nor is one with no error at
// all, which has no encoder and would always win.
static bool add_runs(Job *job, const BenchmarkRequest *request, size_t index, Runs *runs) {
    LoadedCapture loaded;
    Analysis analysis;
    AnalysisOptions options = {.exposure_s = NAN};
    if (!study_load(job, job->inputs.items[index], true, &loaded) ||
        !option_capture_length(job, &request->window, loaded.capture, loaded.stages,
                               &options.window) ||
        !analyze_capture(job->arena, loaded.capture, loaded.stages, options, &analysis,
                         &job->error))
        return false;
    const Capture *capture = loaded.capture;
    size_t moving = 0, first = runs->count;
    for (size_t i = 0; i < analysis.axis_count; i++)
        moving += analysis.axes[i].trace.error && analysis.axes[i].motion.moves.count;
    for (const AxisAnalysis *axis = analysis.axes; axis < analysis.axes + analysis.axis_count;
         axis++) {
        if (!(axis->error.peak > 0) || (moving && !axis->motion.moves.count))
            continue;
        Performance run =
            performance_of(axis, capture->name, (size_t)job_number(job, &request->delay_rows));
        run.mended = loaded.doubt != NULL;
        LIST_PUSH(job->arena, runs, run);
    }
    const char *label = capture_label(job, index, capture->name);
    for (size_t i = first; i < runs->count; i++)
        runs->items[i].name = runs->count - first == 1 ? label
                                                       : text_format(job->arena, "%s %s", label,
                                                                     runs->items[i].positioner);
    return runs->count > first ||
           REFUSE(&job->error, "no-following-error",
                  "%s holds no following error; gather FollowingError, or SetpointPosition beside "
                  "CurrentPosition",
                  capture->name);
}

// Settling times compare only in one window: the baseline's, else the widest of the runs.
static void share_window(Job *job, Runs *runs, const Runs *baseline) {
    double widest = 0;
    for (size_t i = 0; i < runs->count; i++)
        widest = fmax(widest, runs->items[i].window);
    for (size_t i = 0; i < runs->count; i++) {
        double old = baseline_window(&runs->items[i], runs, baseline);
        performance_set_window(&runs->items[i], old > 0 ? old : widest);
        if (i == 0)
            job_setting(job, (Setting){"window", cell_number(old > 0 ? old : widest), NULL,
                                       old > 0 ? "baseline" : "the widest default of the runs"});
    }
}

static bool read_baseline(Job *job, const BenchmarkRequest *request, Runs *baseline,
                          double *tolerances) {
    const char *path = job_text(job, &request->baseline);
    if (!path)
        return !request->tolerances.count || FAIL(&job->error, "--tolerance needs --baseline");
    const Source *source = source_open(&job->sources, path, &job->error);
    return source && baseline_read(job->arena, source, baseline, &job->error) &&
           read_tolerances(job, request, tolerances);
}

// One finding for each run that got worse, and one where fewer of its moves settle.
static void add_regressions(Job *job, const BaselineCheck *check) {
    for (size_t i = 0; i < check->setbacks.count; i++) {
        const Setback *setback = &check->setbacks.items[i];
        double now = compared_figure(setback->run, setback->score);
        if (setback->score == SCORE_SETTLING && !(now > setback->allowed))
            findings_add(job->findings, SEVERITY_ERROR, "regression",
                         "%s: %.0f of %.0f moves settle; in the baseline %.0f of %.0f did.",
                         setback->run->name, setback->run->settled_moves,
                         setback->run->task[TASK_MOVES], setback->baseline->settled_moves,
                         setback->baseline->task[TASK_MOVES]);
        else if (i == 0 || setback[-1].run != setback->run)
            findings_add(job->findings, SEVERITY_ERROR, "regression",
                         "%s is worse than its baseline: \"%s\" went from %.4g to %.4g.",
                         setback->run->name, SCORE_NAMES[setback->score].word,
                         compared_figure(setback->baseline, setback->score), now);
        if (setback->redefined)
            findings_add(
                job->findings, SEVERITY_WARNING, "figure-corrected",
                "%s: \"%s\" may only seem worse, since the earlier stagelab that made the baseline "
                "measured it in another way. Make the baseline again from its capture.",
                setback->run->name, SCORE_NAMES[setback->score].word);
    }
}

static void add_verdict(Job *job, const Runs *runs, Score by, const BaselineCheck *check,
                        bool comparable) {
    const Performance *best = &runs->items[0];
    Text text = {.arena = job->arena};
    size_t setbacks = check ? check->setbacks.count : 0;
    size_t redefined = 0;
    for (size_t i = 0; i < setbacks; i++)
        redefined += check->setbacks.items[i].redefined;
    if (setbacks)
        text_printf(
            &text, "%zu regression%s against the baseline%s. ", setbacks, setbacks > 1 ? "s" : "",
            redefined ? text_format(job->arena,
                                    ", %zu in a figure that has been corrected since it was made",
                                    redefined)
                      : "");
    else if (check)
        text_printf(&text, "No regression against the baseline. ");
    const FigureName *name = &SCORE_NAMES[by];
    text_printf(&text, "%s of %s: %.3g %s", name->label, best->name, compared_figure(best, by),
                figure_unit(job->arena, name, best->unit));
    if (isnan(best->score[by]))
        text_printf(&text, " for the %.0f of %.0f moves that settle", best->settled_moves,
                    best->task[TASK_MOVES]);
    if (runs->count > 1)
        text_printf(&text, ", the best of %zu runs", runs->count);
    if (runs->count > 1 && isfinite(best[1].score[by]))
        text_printf(&text, "; the next has %.3g", best[1].score[by]);
    text_printf(&text, ".%s",
                comparable ? "" : " The motions differ, so this is not a fair comparison.");
    job_verdict(job,
                setbacks                                          ? VERDICT_BAD
                : findings_count(job->findings, SEVERITY_WARNING) ? VERDICT_CAUTION
                                                                  : VERDICT_GOOD,
                "%s", text.bytes);
}

bool workflow_benchmark(Job *job, const BenchmarkRequest *request, BenchmarkResult *result) {
    *result = (BenchmarkResult){0};
    Runs runs = {0}, baseline = {0};
    double tolerances[SCORE_COUNT];
    if (!read_baseline(job, request, &baseline, tolerances))
        return false;
    for (size_t i = 0; i < job->inputs.count; i++)
        if (!add_runs(job, request, i, &runs))
            return false;
    if (!request->window.given)
        share_window(job, &runs, &baseline);
    Score by = score_named(job_text(job, &request->by));
    rank_runs(&runs, by);
    if (isnan(compared_figure(&runs.items[0], by)))
        return REFUSE(&job->error, "no-such-figure",
                      "no capture gives \"%s\"; rank --by another measure, or gather the output, a "
                      "cruise and a rest after each move",
                      SCORE_NAMES[by].word);
    bool comparable = check_comparable(&runs, job->findings);
    BaselineCheck check = {0};
    if (baseline.count)
        check = check_baseline(job->arena, &runs, &baseline, tolerances, job->findings);
    if (baseline.count && !check.matched)
        return FAIL(&job->error, "the baseline has none of these positioners; it starts with %s",
                    baseline.items[0].positioner);
    add_regressions(job, &check);
    add_verdict(job, &runs, by, baseline.count ? &check : NULL,
                comparable && !check.motions_differ);
    job->negative = check.setbacks.count > 0;
    *result = (BenchmarkResult){runs, check};
    return true;
}
