#include "report/present_simulate.h"

#include "base/numeric.h"
#include "tune/poles.h"

static const char *position_unit(const SimulatedAxis *axis) {
    const StageValue *unit = stage_find(axis->stage, "Unit");
    return unit ? unit->text : "units";
}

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
    findings_add(&document->findings, SEVERITY_ERROR, id, "%s", message);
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

const char *present_simulation(Document *document, const SimulatedAxis *axes, size_t count,
                               const double *contour) {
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
    if (!contour) {
        document_key(document, cell_text(NULL), "contour_error");
        return verdict;
    }
    const char *unit = position_unit(&axes[0]);
    table = document_values(document, SHOW_SUMMARY, "Distance from the path", "contour_error");
    table_value(table, (Field){"peak", "Peak contour error", unit},
                cell_number(array_peak(contour, axes[0].run.cycles)));
    table_value(table, (Field){"rms", "RMS contour error", unit},
                cell_number(array_rms(contour, axes[0].run.cycles)));
    return verdict;
}

// With the distance from the path in colour, since the path itself shows no error of micrometres.
void plot_contour(Document *document, const SimulatedAxis *axes, const double *contour) {
    Arena *arena = document->arena;
    const char *unit = position_unit(&axes[0]);
    size_t cycles = axes[0].run.cycles;
    Figure *figure = document_figure(
        document, "The path", (Scale){.label = text_format(arena, "%s (%s)", axes[0].name, unit)});
    figure->equal_scales = true;
    figure->caption = "Where the stage goes, coloured by its distance from the planned path.";
    figure_panel(figure, (Scale){.label = text_format(arena, "%s (%s)", axes[1].name, unit)});
    const char *label = text_format(arena, "Contour error (%s)", unit);
    figure_series(figure, (Series){label, SERIES_SHADED, COLOUR_AUTO, cycles, axes[0].run.position,
                                   axes[1].run.position, contour});

    double *time_s = NEW(arena, double, cycles);
    for (size_t k = 0; k < cycles; k++)
        time_s[k] = (double)k * axes[0].run.period_s;
    figure = document_figure(document, "Contour error", (Scale){.label = "Time (s)"});
    figure->caption =
        "A lag that all axes share does not count here: it leaves the stage on the path.";
    figure_panel(figure, (Scale){.label = label});
    figure_series(figure, (Series){NULL, SERIES_LINE, COLOUR_MAIN, cycles, time_s, contour, NULL});
}
