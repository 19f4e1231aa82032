#include "workflow/study/axes.h"

#include "analyze/analysis.h"
#include "workflow/load.h"
#include "workflow/study/soundness.h"

#include <string.h>

static bool is_configured(const Config *config, const char *name) {
    for (size_t i = 0; i < config->positioners.count; i++)
        if (text_same(config->positioners.items[i].name, name))
            return true;
    return false;
}

// A gathering may hold positioners that the configuration lacks: those go without one.
static bool load_stages(Job *job, const Capture *capture, Stage **stages) {
    const Config *config = job_config(job);
    if (!config)
        return false;
    size_t known = 0;
    for (size_t i = 0; i < capture->axes.count; i++)
        known += is_configured(config, capture->axes.items[i].name);
    for (size_t i = 0; i < capture->axes.count; i++) {
        const char *name = capture->axes.items[i].name;
        if (known && !is_configured(config, name))
            findings_add(job->findings, SEVERITY_NOTE, "not-configured",
                         "%s is not in the configuration, and is analysed without one.", name);
        else if (!(stages[i] = job_stage(job, name)))
            return false;
    }
    return true;
}

static void ask_for_columns(Job *job, const Capture *capture, const Axis *axis) {
    if (capture->names_mismatch)
        (void)FAIL(&job->error,
                   "%s: the names do not match the %zu columns; say which is which with --column "
                   "position=N and --column setpoint=N (numbers from 1)%s",
                   capture->name, capture->columns.count,
                   capture->period_s > 0 ? ""
                                         : ", and give --period SECONDS if rows are evenly spaced");
    else
        (void)job_need(job, capture, axis, ROLE_POSITION);
}

bool study_load(Job *job, const char *path, bool named, LoadedCapture *loaded) {
    *loaded = (LoadedCapture){0};
    const Capture *whole = job_capture(job, path);
    if (!whole)
        return false;
    const Axis *chosen = NULL;
    if (job->options.positioner.given && !(chosen = job_axis(job, whole, ROLE_POSITION)))
        return false;
    Capture *capture = arena_copy(job->arena, whole, 1, sizeof *whole);
    memset(&capture->axes, 0, sizeof capture->axes);
    for (const Axis *axis = whole->axes.items; axis < whole->axes.items + whole->axes.count; axis++)
        if ((!chosen || axis == chosen) && axis_can_be_analysed(axis))
            LIST_PUSH(job->arena, &capture->axes, *axis);
    if (capture->axes.count == 0) {
        ask_for_columns(job, whole, chosen ? chosen : &whole->axes.items[0]);
        return false;
    }
    *loaded = (LoadedCapture){capture, NEW(job->arena, Stage *, capture->axes.count), NULL};
    return load_stages(job, capture, loaded->stages) &&
           check_soundness(job, capture, named, &loaded->doubt);
}
