#include "workflow/simulation/outcome.h"

#include "base/numeric.h"
#include "engine/motion/axis_units.h"
#include "engine/motion/contour.h"
#include "loop/poles.h"

#include <string.h>

// For small signals. An open loop has no stability of its own to judge.
static Stability stability_of(const SimulatedAxis *axis) {
    Transfer feedback;
    axis->corrector.law->feedback(&axis->corrector, &feedback);
    if (transfer_response(&feedback, 1) == 0)
        return STABILITY_OPEN_LOOP;
    Arena scratch = {0};
    ClosedLoopPoles poles = closed_loop_poles(&scratch, &axis->plant, &feedback);
    bool stable = poles_are_stable(&poles);
    arena_free(&scratch);
    return stable ? STABILITY_STABLE : STABILITY_UNSTABLE;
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

static const char *report_failure(Job *job, const char *id, const char *message) {
    findings_add(job->findings, SEVERITY_ERROR, id, "%s", message);
    return message;
}

static const char *failure_of(Job *job, const SimulatedAxis *axis, bool unstable, bool stopped) {
    Arena *arena = job->arena;
    const Simulation *run = &axis->run;
    const char *failure = NULL;
    if (unstable)
        failure = report_failure(
            job, "unstable",
            text_format(arena, "The loop of %s is unstable on this plant. Do not load these gains.",
                        axis->name));
    if (run->fatal)
        return report_failure(
            job, "fatal-following-error",
            text_format(arena,
                        "%s passes its fatal following error of %g at %.4g s, where the controller "
                        "would cut the motor.",
                        axis->name, axis->scenario.fatal_error, end_time_s(run)));
    if (run->diverged)
        return report_failure(
            job, "diverged",
            text_format(arena,
                        "The error of %s grows without bound; the run was stopped at %.4g s.",
                        axis->name, end_time_s(run)));
    if (!stopped && timed_out(axis))
        return report_failure(
            job, "motion-done-timeout",
            text_format(arena,
                        "%s does not stay in its MotionDone window within the timeout of %g s.",
                        axis->name, axis->scenario.motion_done.timeout_s));
    return failure;
}

// The analysis finds the contour error of two or three positioners of one group and one unit.
static bool analysis_has_path(const SimulatedAxis *axes, size_t count) {
    size_t group_length = strcspn(axes[0].name, ".") + 1;
    for (size_t i = 1; i < count; i++)
        if (strncmp(axes[i].name, axes[0].name, group_length) != 0)
            return false;
    return count <= 3;
}

static const double *scaled(Arena *arena, const double *values, size_t count, double factor) {
    if (factor == 1)
        return values;
    double *copy = NEW(arena, double, count);
    for (size_t k = 0; k < count; k++)
        copy[k] = factor * values[k];
    return copy;
}

static void measure_contour(Arena *arena, const SimulationSetup *setup,
                            SimulationOutcome *outcome) {
    const double *planned[TRAJECTORY_MAX_AXES], *reached[TRAJECTORY_MAX_AXES];
    size_t cycles = setup->axes[0].run.cycles;
    for (size_t i = 0; i < setup->count; i++) {
        double to_path = setup->trajectory->axes[i].to_path;
        if (isnan(to_path))
            return;
        planned[i] = scaled(arena, setup->axes[i].run.setpoints.position, cycles, to_path);
        reached[i] = scaled(arena, setup->axes[i].run.position, cycles, to_path);
    }
    outcome->contour_unit = setup->trajectory->path_unit ? setup->trajectory->path_unit : "units";
    const double *contour = contour_error(arena, planned, reached, setup->count, cycles);
    outcome->has_contour = true;
    outcome->contour_peak = array_peak(contour, cycles);
    outcome->contour_rms = array_rms(contour, cycles);
}

static AxisOutcome axis_outcome(const SimulatedAxis *axis) {
    const Simulation *run = &axis->run;
    double peak = array_peak(run->output, run->cycles), limit = axis->corrector.limit;
    double end = run->position[run->cycles - 1];
    return (AxisOutcome){.name = axis->name,
                         .stability = stability_of(axis),
                         .peak_output = peak,
                         .peak_output_percent = isfinite(limit) ? 100 * peak / limit : NAN,
                         .saturated_s = (double)run->saturated_cycles * run->period_s,
                         .motion_done_s = run->profile_end > 0 ? run->motion_done_s : NAN,
                         .fatal_error_s = run->fatal ? end_time_s(run) : NAN,
                         .end_position = end,
                         .end_encoder = compensation_to_encoder(&axis->compensation, end)};
}

SimulationOutcome simulation_outcome(Job *job, const SimulationSetup *setup) {
    const SimulatedAxis *axes = setup->axes;
    SimulationOutcome outcome = {.count = setup->count,
                                 .axes = NEW(job->arena, AxisOutcome, setup->count)};
    bool stopped = false;
    for (size_t i = 0; i < setup->count; i++)
        stopped |= axes[i].run.fatal || axes[i].run.diverged;
    for (size_t i = 0; i < setup->count; i++) {
        outcome.axes[i] = axis_outcome(&axes[i]);
        const char *failure =
            failure_of(job, &axes[i], outcome.axes[i].stability == STABILITY_UNSTABLE, stopped);
        outcome.failure = outcome.failure ? outcome.failure : failure;
    }
    if (setup->trajectory &&
        (!analysis_has_path(axes, setup->count) || trajectory_mixes_units(setup->trajectory)))
        measure_contour(job->arena, setup, &outcome);
    return outcome;
}
