// stagelab benchmark: ranks captures, and checks them against an earlier result.
#include "report/present/benchmark.h"
#include "cli/options.h"
#include "cli/study.h"
#include "formats/decode.h"
#include "formats/jobs/baseline_file.h"

#include <string.h>

enum { MOST_CAPTURES = 200 };
static const double DEFAULT_TOLERANCE = 0.1;

static Score score_named(const char *word) {
    Score score = 0;
    while (score < SCORE_COUNT && !text_same(SCORE_NAMES[score].word, word))
        score++;
    return score;
}

// "0.1", "10%" or "peak=0.2". The index is checked only when it is named.
static bool read_tolerance(Call *call, const char *text, double *named, double *general) {
    const char *equals = strchr(text, '='), *amount = equals ? equals + 1 : text;
    Score score =
        equals ? score_named(text_slice(call->job->arena, text, (size_t)(equals - text))) : 0;
    size_t digits = strcspn(amount, "%");
    double fraction = INFINITY;
    if (score == SCORE_COUNT || strlen(amount + digits) > 1 ||
        (!text_same(amount, "off") &&
         !(text_to_number(text_slice(call->job->arena, amount, digits), &fraction) &&
           fraction >= 0)))
        return FAIL(&call->job->error,
                    "--tolerance takes 0.1, 10%% or off, alone or after MEASURE=, not \"%s\"; the "
                    "measures are %s",
                    text, option_find(call->command, "by")->choices);
    *(equals ? &named[score] : general) = amount[digits] ? fraction / 100 : fraction;
    return true;
}

static bool read_tolerances(Call *call, double *tolerances) {
    double general = DEFAULT_TOLERANCE;
    for (Score i = 0; i < SCORE_COUNT; i++)
        tolerances[i] = NAN;
    const char *text = NULL;
    for (size_t i = 0; (text = call_nth(call, "tolerance", i)); i++)
        if (!read_tolerance(call, text, tolerances, &general))
            return false;
    for (Score i = 0; i < SCORE_COUNT; i++) {
        if (isnan(tolerances[i]) && i != SCORE_VARIANCE_INDEX)
            tolerances[i] = general;
        tolerances[i] = isfinite(tolerances[i]) ? tolerances[i] : NAN;
        job_setting(call->job,
                    (Setting){text_format(call->job->arena, "tolerance_%s", SCORE_NAMES[i].word),
                              cell_number(tolerances[i]), NULL,
                              call_given(call, "tolerance") ? "option" : "default"});
    }
    return true;
}

// Every gathering is called Gathering.dat: namesakes are told apart by their folder, or by number.
static const char *capture_label(Call *call, size_t index, const char *name) {
    const char *path = call->job->inputs.items[index], *file = basename(path), *folder = file;
    for (folder -= folder > path; folder > path && folder[-1] != '/';)
        folder--;
    size_t namesakes = 0, twins = 0;
    for (size_t i = 0; i < call->job->inputs.count; i++) {
        const char *other = call->job->inputs.items[i];
        namesakes += strcmp(basename(other), file) == 0;
        twins += strlen(other) >= strlen(folder) &&
                 strcmp(strchr(other, '\0') - strlen(folder), folder) == 0;
    }
    if (namesakes == 1)
        return name;
    return twins == 1 ? decode_name(call->job->arena, folder)
                      : text_format(call->job->arena, "%s (%zu)", name, index + 1);
}

// Where something moves, the axes that only stand by are no runs.
static bool add_runs(Call *call, size_t index, Runs *runs) {
    Stage **stages = NULL;
    const Capture *capture = call_axes(call, call->job->inputs.items[index], &stages);
    Analysis analysis;
    AnalysisOptions options = {call_number(call, "window"), NAN};
    if (!capture ||
        !analyze_capture(call->job->arena, capture, stages, options, &analysis, &call->job->error))
        return false;
    size_t moving = 0, first = runs->count;
    for (size_t i = 0; i < analysis.axis_count; i++)
        moving += analysis.axes[i].trace.error && analysis.axes[i].motion.moves.count;
    for (const AxisAnalysis *axis = analysis.axes; axis < analysis.axes + analysis.axis_count;
         axis++)
        if (axis->trace.error && (!moving || axis->motion.moves.count))
            LIST_PUSH(call->job->arena, runs,
                      performance_of(axis, capture->name, (size_t)call_number(call, "delay")));
    const char *label = capture_label(call, index, capture->name);
    for (size_t i = first; i < runs->count; i++)
        runs->items[i].name =
            runs->count - first == 1
                ? label
                : text_format(call->job->arena, "%s %s", label, runs->items[i].positioner);
    return runs->count > first ||
           REFUSE(&call->job->error, "no-following-error",
                  "%s holds no following error; gather FollowingError, or SetpointPosition beside "
                  "CurrentPosition",
                  capture->name);
}

// Settling times compare only in one window: the baseline's, else the widest of the runs.
static void share_window(Call *call, Runs *runs, const Runs *baseline) {
    double widest = 0;
    for (size_t i = 0; i < runs->count; i++)
        widest = fmax(widest, runs->items[i].window);
    for (size_t i = 0; i < runs->count; i++) {
        double old = baseline_window(&runs->items[i], runs, baseline);
        performance_set_window(&runs->items[i], old > 0 ? old : widest);
        if (i == 0)
            job_setting(call->job,
                        (Setting){"window", cell_number(old > 0 ? old : widest), NULL,
                                  old > 0 ? "baseline" : "the widest default of the runs"});
    }
}

static bool read_baseline(Call *call, Runs *baseline, double *tolerances) {
    const char *path = call_text(call, "baseline");
    if (!path)
        return !call_given(call, "tolerance") ||
               FAIL(&call->job->error, "--tolerance needs --baseline");
    const Source *source = source_open(&call->job->sources, path, &call->job->error);
    return source && baseline_read(call->job->arena, source, baseline, &call->job->error) &&
           read_tolerances(call, tolerances);
}

static bool run(Call *call) {
    Runs runs = {0}, baseline = {0};
    double tolerances[SCORE_COUNT];
    call->document->title = "Benchmark";
    if (!read_baseline(call, &baseline, tolerances))
        return false;
    for (size_t i = 0; i < call->job->inputs.count; i++)
        if (!add_runs(call, i, &runs))
            return false;
    if (!call_given(call, "window"))
        share_window(call, &runs, &baseline);
    Score by = score_named(call_text(call, "by"));
    rank_runs(&runs, by);
    if (isnan(runs.items[0].score[by]))
        return REFUSE(&call->job->error, "no-such-figure",
                      "no capture gives \"%s\"; rank --by another measure, or gather the output, a "
                      "cruise and a rest after each move",
                      SCORE_NAMES[by].word);
    check_comparable(&runs, call->job->findings);
    BaselineCheck check = {0};
    if (baseline.count)
        check = check_baseline(call->job->arena, &runs, &baseline, tolerances, call->job->findings);
    if (baseline.count && !check.matched)
        return FAIL(&call->job->error,
                    "the baseline has none of these positioners; it starts with %s",
                    baseline.items[0].positioner);
    present_benchmark(call->document, &runs, by, baseline.count ? &check : NULL,
                      !call_given(call, "no-report"));
    call->job->negative = check.setbacks.count > 0;
    return true;
}

const Command COMMAND_BENCHMARK = {
    .name = "benchmark",
    .rank = 40,
    .summary = "Rank captures, and catch regressions against a baseline",
    .inputs = "CAPTURE...",
    .least_inputs = 1,
    .most_inputs = MOST_CAPTURES,
    .description =
        "Ranks runs (before and after, or axis against axis) on the measures of analyze, and on "
        "IAE, ITAE, effort and the minimum-variance index. It warns when the motions are not "
        "comparable. With --baseline it exits 1 when a measure has grown beyond its tolerance.",
    .options =
        (const Option[]){
            {"by", OPTION_TEXT, "MEASURE", "The measure to rank by", "rms",
             .choices = "rms|peak|overshoot|settling|ripple|jitter|iae|itae|effort|variance-index"},
            {"baseline", OPTION_PATH, "result.json",
             .help = "An earlier result of benchmark or analyze"},
            {"tolerance", OPTION_TEXT, "[MEASURE=]FRACTION",
             .help = "How much worse than the baseline is allowed: 0.1 (the default), 10% or off",
             .repeatable = true},
            {"delay", OPTION_INTEGER, "ROWS", "The loop's delay, for the minimum-variance index",
             "1", .low = 1, .high = 1000},
            WINDOW_OPTION,
            {0}},
    .examples = (const char *const[]){"stagelab benchmark datasets/moves/Gathering.dat -o accepted",
                                      "stagelab benchmark datasets/moves/Gathering.dat --baseline "
                                      "accepted/result.json --tolerance 5%",
                                      NULL},
    .run = run,
};
