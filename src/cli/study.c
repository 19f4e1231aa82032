#include "cli/study.h"

#include "report/present/analyze.h"

#include <string.h>

AnalysisOptions call_analysis_options(Call *call) {
    return (AnalysisOptions){call_number(call, "window"), call_number(call, "exposure")};
}

static void check_exposure(Call *call, const Analysis *analysis) {
    bool scanned = false;
    for (size_t i = 0; i < analysis->axis_count; i++)
        scanned |= isfinite(analysis->axes[i].scan.average_peak);
    if (!call_given(call, "exposure"))
        job_setting(call->job, (Setting){"exposure", cell_number(analysis->axes[0].exposure_s), "s",
                                         "default"});
    else if (!scanned)
        findings_add(call->job->findings, SEVERITY_WARNING, "exposure-unusable",
                     "--exposure gives no figures: it needs a following error and a time base, and "
                     "must span two rows or more yet fit in a stretch at constant velocity.");
}

bool call_analyze(Call *call, const Capture *capture, Stage *const *stages) {
    Analysis *analysis = NEW(call->job->arena, Analysis, 1);
    if (!analyze_capture(call->job->arena, capture, stages, call_analysis_options(call), analysis,
                         &call->job->error))
        return false;
    present_analysis(call->document, analysis, !call_given(call, "no-report"));
    check_exposure(call, analysis);
    call->job->negative |= call->job->verdict == VERDICT_BAD;
    return true;
}

static bool is_configured(const Config *config, const char *name) {
    for (size_t i = 0; i < config->positioners.count; i++)
        if (text_same(config->positioners.items[i].name, name))
            return true;
    return false;
}

// A gathering may hold positioners that the configuration lacks: those go without one.
static bool load_stages(Call *call, const Capture *capture, Stage **stages) {
    const Config *config = job_config(call->job);
    if (!config)
        return false;
    size_t known = 0;
    for (size_t i = 0; i < capture->axes.count; i++)
        known += is_configured(config, capture->axes.items[i].name);
    for (size_t i = 0; i < capture->axes.count; i++) {
        const char *name = capture->axes.items[i].name;
        if (known && !is_configured(config, name))
            findings_add(call->job->findings, SEVERITY_NOTE, "not-configured",
                         "%s is not in the configuration, and is analysed without one.", name);
        else if (!(stages[i] = job_stage(call->job, name)))
            return false;
    }
    return true;
}

static void ask_for_columns(Call *call, const Capture *capture, const Axis *axis) {
    const Finding *cause = findings_find(call->job->findings, "names-do-not-match");
    if (cause)
        (void)FAIL(&call->job->error,
                   "%s: the names do not match the %zu columns; say which is which with --column "
                   "position=N and --column setpoint=N (numbers from 1)%s",
                   capture->name, capture->columns.count,
                   capture->period_s > 0 ? ""
                                         : ", and give --period SECONDS if rows are evenly spaced");
    else
        (void)job_need(call->job, capture, axis, ROLE_POSITION);
}

const Capture *call_axes(Call *call, const char *path, Stage ***stages) {
    const Capture *whole = job_capture(call->job, path);
    if (!whole)
        return NULL;
    const Axis *chosen = NULL;
    if (call_given(call, "positioner") && !(chosen = job_axis(call->job, whole, ROLE_POSITION)))
        return NULL;
    Capture *capture = arena_copy(call->job->arena, whole, 1, sizeof *whole);
    memset(&capture->axes, 0, sizeof capture->axes);
    for (const Axis *axis = whole->axes.items; axis < whole->axes.items + whole->axes.count; axis++)
        if ((!chosen || axis == chosen) && axis_can_be_analysed(axis))
            LIST_PUSH(call->job->arena, &capture->axes, *axis);
    if (capture->axes.count == 0) {
        ask_for_columns(call, whole, chosen ? chosen : &whole->axes.items[0]);
        return NULL;
    }
    *stages = NEW(call->job->arena, Stage *, capture->axes.count);
    return load_stages(call, capture, *stages) ? capture : NULL;
}
