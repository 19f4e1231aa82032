#include "workflow/study/soundness.h"

#include "analyze/analysis.h"
#include "analyze/columns.h"
#include "analyze/rows.h"

static const char *who_is(Job *job, const Capture *capture, const Axis *axis) {
    return capture->axes.count > 1 ? text_format(job->arena, "%s: ", axis->name) : "";
}

static bool stands_still(const Axis *axis) {
    return !array_varies(axis->signal[ROLE_SETPOINT], axis->rows) &&
           !array_varies(axis->signal[ROLE_POSITION], axis->rows) &&
           !array_varies(axis->signal[ROLE_ERROR], axis->rows);
}

// An encoder that is read shows at least a count of error during a move.
static void check_feedback(Job *job, const Capture *capture, const Axis *axis, Findings *findings) {
    const double *error = axis_error(job->arena, axis), *position = axis->signal[ROLE_POSITION];
    if (!error || !array_varies(axis_setpoint(job->arena, axis), axis->rows))
        return;
    if (array_peak(error, axis->rows) == 0)
        findings_add(
            findings, SEVERITY_WARNING, "no-feedback",
            "%sThe error is exactly 0 in every row of a move, so the position is a copy of the "
            "setpoint, as on a stage with no encoder. It says nothing of how the stage moved.",
            who_is(job, capture, axis));
    else if (position && !array_varies(position, axis->rows))
        findings_add(findings, SEVERITY_WARNING, "no-feedback",
                     "%sThe setpoint moves and the position never does: the motor is off or "
                     "blocked, or the encoder is not read.",
                     who_is(job, capture, axis));
}

static bool check_signals(Job *job, const Capture *capture, Findings *findings) {
    bool still = capture->rows >= LEAST_ANALYSED_ROWS, zero = true;
    for (const Axis *axis = capture->axes.items; axis < capture->axes.items + capture->axes.count;
         axis++) {
        check_feedback(job, capture, axis, findings);
        still = still && stands_still(axis);
        const double *error = still ? axis_error(job->arena, axis) : NULL;
        zero = zero && (!error || error[0] == 0);
    }
    if (still && zero)
        return REFUSE(&job->error, "no-signal",
                      "%s: nothing changes from row to row and there is no error, so it says "
                      "nothing of the stage; gather during a move, with the loop closed",
                      capture->name);
    if (still)
        findings_add(findings, SEVERITY_WARNING, "no-signal",
                     "Nothing changes from row to row: the stage is off or stuck, or the same row "
                     "was saved each time.");
    return true;
}

bool check_soundness(Job *job, Capture *capture, bool named, const char **doubt) {
    Findings found = {.arena = job->arena};
    Axis *axes = capture->axes.items;
    bool *shifted = NEW(job->arena, bool, capture->rows);
    for (size_t i = 0; i < capture->axes.count; i++)
        check_error_column(&axes[i], who_is(job, capture, &axes[i]), shifted, &found);
    bool usable = mend_rows(capture, shifted, &found, &job->error);
    for (size_t i = 0; usable && i < capture->axes.count; i++)
        check_velocity_column(&axes[i], who_is(job, capture, &axes[i]), &found);
    *doubt = findings_count(&found, SEVERITY_WARNING)
                 ? "The capture contradicts itself in places, which are left out: see the warnings."
                 : NULL;
    size_t before = found.count;
    usable = usable && check_signals(job, capture, &found);
    if (found.count > before)
        *doubt = "The capture does not show a working loop: see the warnings.";
    for (const Finding *one = found.items; one && one < found.items + found.count; one++)
        findings_add(job->findings, one->severity, one->id, "%s%s%s", named ? capture->name : "",
                     named ? ": " : "", one->message);
    return usable;
}
