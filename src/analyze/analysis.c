#include "analyze/analysis.h"

#include "analyze/diagnose.h"
#include "analyze/mismatch.h"
#include "analyze/path.h"

static const double WINDOW_STEPS = 5;      // encoder steps, or deviations of noise if that is more
static const double WINDOW_OF_MOVE = 1e-4; // of the longest move, for data with no encoder step
static const double DEFAULT_EXPOSURE_S = 0.01;
static const double RING_OF_PEAK = 0.1; // a ring matters from this share of the peak error

bool axis_can_be_analysed(const Axis *axis) {
    return axis->signal[ROLE_POSITION] || axis->signal[ROLE_ERROR];
}

static const char *position_unit(const Axis *axis, const Facts *facts) {
    static const Role ROLES[] = {ROLE_ERROR, ROLE_POSITION, ROLE_SETPOINT};
    for (size_t i = 0; i < COUNT_OF(ROLES); i++)
        if (axis->unit[ROLES[i]])
            return axis->unit[ROLES[i]];
    return facts->unit ? facts->unit : "units";
}

static void choose_window(AxisAnalysis *axis, double given) {
    const Trace *trace = &axis->trace;
    axis->window = given > 0 ? given : axis->facts.window;
    axis->window_origin = given > 0 ? "option" : "MotionDonePositionThreshold";
    if (axis->window > 0)
        return;
    axis->window = WINDOW_STEPS * trace->resolution;
    axis->window_origin = trace->step >= trace->noise ? "5 encoder steps" : "5 times the noise";
    for (size_t i = 0; trace->step == 0 && i < axis->motion.moves.count; i++) {
        double part = WINDOW_OF_MOVE * fabs(axis->motion.moves.items[i].distance);
        if (part > axis->window) {
            axis->window = part;
            axis->window_origin = "0.01 % of the longest move";
        }
    }
}

static void measure(Arena *arena, AxisAnalysis *axis, AnalysisOptions options) {
    const Trace *trace = &axis->trace;
    axis->motion = find_moves(arena, trace);
    choose_window(axis, options.window);
    axis->moves = NEW(arena, MoveMeasures, axis->motion.moves.count);
    for (size_t i = 0; i < axis->motion.moves.count; i++)
        axis->moves[i] =
            measure_move(trace, &axis->motion, &axis->motion.moves.items[i], axis->window);
    axis->rest = measure_rest(arena, trace, &axis->motion);
    axis->exposure_s = options.exposure_s > 0 ? options.exposure_s : DEFAULT_EXPOSURE_S;
    axis->scanned = axis->motion.cruises;
    if (axis->scanned.count == 0 && options.exposure_s > 0)
        LIST_PUSH(arena, &axis->scanned, (Span){0, trace->rows});
    axis->scan = measure_scan(trace, &axis->scanned, axis->exposure_s, NULL, NULL);
}

static Span studied_rows(const AxisAnalysis *axis, size_t most) {
    size_t rows = min_size(axis->trace.rows, most);
    size_t first = axis->error.peak_row - min_size(axis->error.peak_row, rows / 2);
    first = min_size(first, axis->trace.rows - rows);
    return (Span){first, first + rows};
}

static void find_peaks(Arena *arena, AxisAnalysis *axis) {
    const Trace *trace = &axis->trace;
    PeakContext context = {.trace = trace,
                           .facts = &axis->facts,
                           .spectra = &axis->spectra,
                           .unit = axis->unit,
                           .rows = span_rows(axis->studied),
                           .error_rms = trace->error
                                            ? error_rms(error_sum(trace->error, axis->studied))
                                            : axis->rest.jitter_rms,
                           .jitter_rms = axis->rest.jitter_rms,
                           .ringing = axis->ringing,
                           .hunting = axis->hunting};
    for (size_t i = 0; i < axis->rest.quiet.count; i++)
        context.rest_rows += span_rows(span_within(axis->rest.quiet.items[i], axis->studied));
    axis->peaks = name_peaks(arena, &context);
}

static void study(Arena *arena, AxisAnalysis *axis, size_t most_rows, bool known_configuration) {
    const Trace *trace = &axis->trace;
    axis->studied = studied_rows(axis, most_rows);
    axis->effort = study_effort(trace, &axis->motion, axis->studied);
    fit_tested_loop(arena, axis, known_configuration);
    axis->spectra = measure_spectra(arena, trace, &axis->motion, &axis->rest.quiet, axis->studied,
                                    axis->tracking.residual);
    if (!trace->excited) {
        double least = fmax(2 * WINDOW_STEPS * trace->step, RING_OF_PEAK * axis->error.peak);
        axis->ringing = find_ringing(trace, &axis->motion, least);
        axis->hunting = find_hunting(trace, &axis->motion, axis->studied);
        keep_one_name(&axis->ringing, &axis->hunting);
    }
    find_peaks(arena, axis);
    diagnose(arena, axis);
}

// False when the numbers are too large to square.
static bool analyze_axis(Arena *arena, const Axis *source, AnalysisOptions options,
                         size_t most_rows, AxisAnalysis *axis) {
    axis->name = source->name;
    axis->unit = position_unit(source, &axis->facts);
    axis->output_has_unit = source->unit[ROLE_OUTPUT] != NULL;
    axis->output_unit = source->unit[ROLE_OUTPUT] ? source->unit[ROLE_OUTPUT] : "output units";
    axis->trace = trace_of(arena, source, axis->facts.encoder_step);
    if (axis->trace.error)
        axis->error = error_sum(axis->trace.error, (Span){0, source->rows});
    if (!isfinite(axis->error.squares + square(axis->trace.peak_speed) +
                  square(axis->trace.resolution)))
        return false;
    measure(arena, axis, options);
    study(arena, axis, most_rows, options.known_configuration);
    return true;
}

bool analyze_capture(Arena *arena, const Capture *capture, Stage *const *stages,
                     AnalysisOptions options, Analysis *analysis, Error *error) {
    *analysis = (Analysis){capture, .axes = NEW(arena, AxisAnalysis, capture->axes.count)};
    if (capture->rows < LEAST_ANALYSED_ROWS)
        return REFUSE(error, "too-few-rows",
                      "%s has only %zu rows; gather a whole move and the rest after it",
                      capture->name, capture->rows);
    struct {
        const Axis *source;
        Arena *arena; // each thread needs its own
        bool done;
    } *jobs = arena_alloc(arena, capture->axes.count, sizeof *jobs);
    size_t count = 0;
    for (size_t i = 0; i < capture->axes.count; i++) {
        if (!axis_can_be_analysed(&capture->axes.items[i]))
            continue;
        analysis->axes[count].facts = facts_of(stages ? stages[i] : NULL, capture);
        jobs[count].source = &capture->axes.items[i];
        jobs[count++].arena = arena_child(arena);
    }
    if (count == 0)
        return REFUSE(error, "no-position",
                      "%s holds no position and no following error; gather SetpointPosition and "
                      "FollowingError",
                      capture->name);
    analysis->axis_count = count;
#pragma omp parallel for schedule(dynamic) if (count > 1)
    for (size_t i = 0; i < count; i++)
        jobs[i].done =
            analyze_axis(jobs[i].arena, jobs[i].source, options,
                         max_size(STUDIED_ROWS / count, STUDIED_ROWS / 16), &analysis->axes[i]);
    for (size_t i = 0; i < count; i++)
        if (!jobs[i].done)
            return FAIL(error, "%s: %s has values that are not finite or far too large",
                        capture->name, analysis->axes[i].name);
    find_paths(arena, analysis);
    return true;
}

WorstMove worst_move(const AxisAnalysis *axis) {
    WorstMove worst = {NAN, NAN, settling_of(&axis->trace, &axis->motion, axis->window)};
    for (size_t i = 0; i < axis->motion.moves.count; i++) {
        const MoveMeasures *move = &axis->moves[i];
        worst.overshoot = fmax(worst.overshoot, move->overshoot);
        worst.velocity_ripple = fmax(worst.velocity_ripple, move->velocity_ripple);
    }
    return worst;
}
