#include "report/present/simulate.h"

#include "base/numeric.h"
#include "engine/motion/contour.h"
#include "loop/poles.h"

#include <string.h>

// For small signals. An open loop has no stability of its own to judge.
static Cell stability_of(const SimulatedAxis *axis) {
    Transfer feedback;
    axis->corrector.law->feedback(&axis->corrector, &feedback);
    if (transfer_response(&feedback, 1) == 0)
        return cell_text(NULL);
    Arena scratch = {0};
    ClosedLoopPoles poles = closed_loop_poles(&scratch, &axis->plant, &feedback);
    Cell stable = cell_flag(poles_are_stable(&poles));
    arena_free(&scratch);
    return stable;
}

static double end_time_s(const Simulation *run) {
    return (double)(run->cycles - 1) * run->period_s;
}

// A run that was ended before the timeout has not failed.
static bool timed_out(const SimulatedAxis *axis) {
    const Simulation *run = &axis->run;
    const MotionDone *rule = &axis->scenario.motion_done;
    double rested_s = ((double)run->cycles - (double)run->profile_end) * run->period_s;
    return rule->windowed && isnan(run->motion_done_s) && rested_s >= rule->timeout_s;
}

static const char *report_failure(Document *document, const char *id, const char *message) {
    findings_add(document->job->findings, SEVERITY_ERROR, id, "%s", message);
    return message;
}

static const char *failure_of(Document *document, const SimulatedAxis *axis, bool unstable,
                              bool stopped) {
    Arena *arena = document->arena;
    const Simulation *run = &axis->run;
    const char *failure = NULL;
    if (unstable)
        failure = report_failure(
            document, "unstable",
            text_format(arena, "The loop of %s is unstable on this plant. Do not load these gains.",
                        axis->name));
    if (run->fatal)
        return report_failure(
            document, "fatal-following-error",
            text_format(arena,
                        "%s passes its fatal following error of %g at %.4g s, where the controller "
                        "would cut the motor.",
                        axis->name, axis->scenario.fatal_error, end_time_s(run)));
    if (run->diverged)
        return report_failure(
            document, "diverged",
            text_format(arena,
                        "The error of %s grows without bound; the run was stopped at %.4g s.",
                        axis->name, end_time_s(run)));
    if (!stopped && timed_out(axis))
        return report_failure(
            document, "motion-done-timeout",
            text_format(arena,
                        "%s does not stay in its MotionDone window within the timeout of %g s.",
                        axis->name, axis->scenario.motion_done.timeout_s));
    return failure;
}

static void add_axis(Table *table, const SimulatedAxis *axis, Cell stable) {
    const Simulation *run = &axis->run;
    double peak = array_peak(run->output, run->cycles), limit = axis->corrector.limit;
    double end = run->position[run->cycles - 1];
    table_record(table, (Cell[]){cell_text(axis->name), stable,
                                 cell_precise(isfinite(limit) ? 100 * peak / limit : NAN, 3),
                                 cell_number((double)run->saturated_cycles * run->period_s),
                                 cell_precise(run->profile_end > 0 ? run->motion_done_s : NAN, 5),
                                 cell_number(peak), cell_number(run->fatal ? end_time_s(run) : NAN),
                                 cell_number(end),
                                 cell_number(compensation_to_encoder(&axis->compensation, end))});
}

// The analysis finds the contour error of two or three positioners of one group.
static bool analysis_has_path(const SimulatedAxis *axes, size_t count) {
    size_t group_length = strcspn(axes[0].name, ".") + 1;
    for (size_t i = 1; i < count; i++)
        if (strncmp(axes[i].name, axes[0].name, group_length) != 0)
            return false;
    return count <= 3;
}

static void show_contour(Document *document, const SimulatedAxis *axes, size_t count) {
    const double *planned[TRAJECTORY_MAX_AXES], *reached[TRAJECTORY_MAX_AXES];
    for (size_t i = 0; i < count; i++) {
        planned[i] = axes[i].run.setpoints.position;
        reached[i] = axes[i].run.position;
    }
    size_t cycles = axes[0].run.cycles;
    const double *contour = contour_error(document->arena, planned, reached, count, cycles);
    Table *table =
        document_values(document, SHOW_SUMMARY, "Distance from the path", "contour_error");
    table_value(table, (Field){"peak", "Peak contour error", "units"},
                cell_number(array_peak(contour, cycles)));
    table_value(table, (Field){"rms", "RMS contour error", "units"},
                cell_number(array_rms(contour, cycles)));
}

const char *present_simulation(Document *document, const SimulatedAxis *axes, size_t count) {
    static const Field FIELDS[] = {{"name", "Positioner", NULL},
                                   {"stable", "Stable", NULL},
                                   {"peak_output_percent", "Peak output", "% of limit"},
                                   {"saturated_s", "At the limit", "s"},
                                   {"motion_done_s", "Motion done", "s"},
                                   {.key = "peak_output"},
                                   {.key = "fatal_error_s"},
                                   {.key = "end_position"},
                                   {.key = "end_encoder"}};
    Table *table = document_records(document, SHOW_SUMMARY, "The simulated loop", "simulation",
                                    FIELDS, COUNT_OF(FIELDS));
    bool stopped = false;
    for (size_t i = 0; i < count; i++)
        stopped |= axes[i].run.fatal || axes[i].run.diverged;
    const char *verdict = NULL;
    for (size_t i = 0; i < count; i++) {
        Cell stable = stability_of(&axes[i]);
        add_axis(table, &axes[i], stable);
        const char *failure =
            failure_of(document, &axes[i], stable.kind == CELL_FLAG && stable.number == 0, stopped);
        verdict = verdict ? verdict : failure;
    }
    if (!analysis_has_path(axes, count))
        show_contour(document, axes, count);
    return verdict;
}
