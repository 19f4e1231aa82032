// The figures of a planned motion: its path coloured by speed, its axes against time with their
// limits, its outputs and its pulses.
#include "report/present/trajectory.h"

#include "base/numeric.h"
#include "engine/motion/axis_units.h"

enum { PLOTTED_POINTS = 20000, MOST_MARKED = 400, SIGNALS = 3 };
// A limit farther away than this share of the motion's own range would flatten the curves.
static const double LIMIT_REACH = 0.3;

// Both ends of every piece are among the points, so steps and corners show as they are.
typedef struct {
    size_t count;
    double *time_s, *speed;
    double *signal[TRAJECTORY_MAX_AXES][SIGNALS]; // by Derivative
} Samples;

typedef struct {
    Document *document;
    const Trajectory *trajectory;
    const Verification *verification;
    Samples samples;
} Plot;

static size_t points_for(const Trajectory *trajectory, size_t piece) {
    double share = trajectory->pieces.items[piece].duration_s / trajectory->duration_s;
    double few_pieces = PLOTTED_POINTS / (double)(trajectory->pieces.count + PLOTTED_POINTS / 50.0);
    return 2 + (size_t)fmax(PLOTTED_POINTS * share, few_pieces);
}

static void take_sample(const Trajectory *trajectory, size_t piece, double t, Samples *samples) {
    size_t at = samples->count++;
    double squares = 0;
    for (size_t axis = 0; axis < trajectory->axis_count; axis++) {
        Kinematics state = piece_judged_at(trajectory, piece, axis, t);
        samples->signal[axis][OF_POSITION][at] = state.position;
        samples->signal[axis][OF_VELOCITY][at] = state.velocity;
        samples->signal[axis][OF_ACCELERATION][at] = state.acceleration;
        squares += square(trajectory->axes[axis].to_path * state.velocity);
    }
    samples->time_s[at] = trajectory->pieces.items[piece].start_s + t;
    samples->speed[at] = sqrt(squares);
}

static Samples sample(Arena *arena, const Trajectory *trajectory) {
    size_t total = 0;
    for (size_t piece = 0; piece < trajectory->pieces.count; piece++)
        total += points_for(trajectory, piece);
    Samples samples = {.time_s = NEW(arena, double, total), .speed = NEW(arena, double, total)};
    for (size_t axis = 0; axis < trajectory->axis_count; axis++)
        for (size_t signal = 0; signal < SIGNALS; signal++)
            samples.signal[axis][signal] = NEW(arena, double, total);
    for (size_t piece = 0; piece < trajectory->pieces.count; piece++) {
        size_t points = points_for(trajectory, piece);
        double step_s = trajectory->pieces.items[piece].duration_s / (double)(points - 1);
        for (size_t i = 0; i < points; i++)
            take_sample(trajectory, piece, (double)i * step_s, &samples);
    }
    return samples;
}

static const char *label(const Plot *plot, const char *name, const char *unit) {
    return text_format(plot->document->arena, "%s (%s)", name,
                       trajectory_unit(plot->trajectory, unit));
}

static const char *axis_label(const Plot *plot, size_t axis) {
    return label(plot, plot->trajectory->axes[axis].name,
                 trajectory_axis_unit(plot->trajectory, axis));
}

static double travel_of(const Plot *plot, size_t axis) {
    Range range = plot->verification->extents[axis].position;
    return range.high.value - range.low.value;
}

// Points on a path at the given instants.
static void mark_on_path(const Plot *plot, Figure *figure, const size_t *axes,
                         const double *times_s, Series series) {
    double *x = NEW(figure->arena, double, series.count),
           *y = NEW(figure->arena, double, series.count);
    for (size_t i = 0; i < series.count; i++) {
        x[i] = trajectory_at(plot->trajectory, axes[0], times_s[i]).position;
        y[i] = trajectory_at(plot->trajectory, axes[1], times_s[i]).position;
    }
    series.x = x;
    series.y = y;
    if (series.count > 0)
        figure_series(figure, series);
}

static void plot_path(const Plot *plot, const size_t *axes, const Pulses *pulses) {
    const Trajectory *trajectory = plot->trajectory;
    const Samples *samples = &plot->samples;
    Figure *figure =
        document_figure(plot->document, "Path", (Scale){.label = axis_label(plot, axes[0])});
    figure->equal_scales = trajectory->geometric && same_unit(trajectory->axes[axes[0]].unit,
                                                              trajectory->axes[axes[1]].unit);
    bool has_speed = !isnan(samples->speed[0]);
    figure->caption = has_speed ? "The colour is the speed of all axes together."
                                : "The axes measure different things, so the path has no speed.";
    figure_panel(figure, (Scale){.label = axis_label(plot, axes[1])});
    const double *x = samples->signal[axes[0]][OF_POSITION],
                 *y = samples->signal[axes[1]][OF_POSITION];
    figure_series(figure, has_speed ? (Series){label(plot, "Speed", "path/s"), SERIES_SHADED,
                                               COLOUR_AUTO, samples->count, x, y, samples->speed}
                                    : (Series){.count = samples->count, .x = x, .y = y});
    figure_mark(figure, (Mark){.kind = MARK_POINT, .label = "start", .x = x[0], .y = y[0]});
    if (pulses && pulses->count <= MOST_MARKED)
        mark_on_path(
            plot, figure, axes, pulses->times_s.items,
            (Series){"pulses", SERIES_POINTS, COLOUR_MUTED, .count = pulses->times_s.count});
    double times_s[MOST_MARKED];
    size_t broken = min_size(plot->verification->violations.count, MOST_MARKED);
    for (size_t i = 0; i < broken; i++)
        times_s[i] = plot->verification->violations.items[i].time_s;
    mark_on_path(plot, figure, axes, times_s,
                 (Series){"a limit is broken", SERIES_POINTS, COLOUR_RIVAL, .count = broken});
}

// The first axis that moves, against the second and the third.
static void plot_paths(const Plot *plot, const Pulses *pulses) {
    size_t moving[TRAJECTORY_MAX_AXES], count = 0;
    for (size_t axis = 0; axis < plot->trajectory->axis_count; axis++)
        if (travel_of(plot, axis) > 0)
            moving[count++] = axis;
    for (size_t other = 1; other < min_size(count, 3); other++)
        plot_path(plot, (size_t[]){moving[0], moving[other]}, pulses);
}

static void mark_limit(Figure *figure, const char *name, double limit, double low, double high) {
    double reach = LIMIT_REACH * (high - low);
    if (!(limit >= low - reach && limit <= high + reach))
        return;
    const Panel *panel = figure->panels.items[figure->panels.count - 1];
    for (size_t i = 0; i < panel->marks.count; i++)
        if (panel->marks.items[i].y == limit) {
            panel->marks.items[i].label = "limit"; // of several axes
            return;
        }
    figure_mark(figure, (Mark){.kind = MARK_HORIZONTAL, .label = name, .y = limit});
}

static void mark_limits(const Plot *plot, Figure *figure, size_t axis, Derivative signal) {
    const Trajectory *trajectory = plot->trajectory;
    const AxisLimits *limits = &trajectory->axes[axis].limits;
    const double *values = plot->samples.signal[axis][signal];
    double low = array_min(values, plot->samples.count),
           high = array_max(values, plot->samples.count);
    double most = signal == OF_VELOCITY ? limits->velocity : limits->acceleration;
    bool shared =
        trajectory->axis_count == 1 || trajectory->axes[0].stage == trajectory->axes[1].stage;
    const char *name =
        shared ? "limit" : text_format(figure->arena, "limit of %s", trajectory->axes[axis].name);
    mark_limit(figure, name, signal == OF_POSITION ? limits->high : most, low, high);
    if (signal == OF_POSITION || low < -LIMIT_SLACK * high)
        mark_limit(figure, name, signal == OF_POSITION ? limits->low : -most, low, high);
}

// Those in the unit of the axis `lead`.
static void plot_axes(const Plot *plot, size_t lead) {
    static const char *const names[SIGNALS] = {"Position", "Velocity", "Acceleration"};
    static const char *const per_time[SIGNALS] = {"", "/s", "/s^2"};
    const Trajectory *trajectory = plot->trajectory;
    const char *unit = trajectory_axis_unit(trajectory, lead);
    const char *title = trajectory_mixes_units(trajectory)
                            ? text_format(plot->document->arena, "Axes in %s against time", unit)
                            : "Axes against time";
    Figure *figure = document_figure(plot->document, title, (Scale){.label = "Time (s)"});
    figure->caption = "A limit is drawn where the motion comes near it. A step in the acceleration "
                      "is a jolt that can make the stage ring.";
    for (Derivative signal = 0; signal <= OF_ACCELERATION; signal++) {
        figure_panel(figure, (Scale){.label = text_format(figure->arena, "%s (%s%s)", names[signal],
                                                          unit, per_time[signal])});
        for (size_t axis = lead; axis < trajectory->axis_count; axis++) {
            if (!same_unit(trajectory->axes[axis].unit, trajectory->axes[lead].unit))
                continue;
            figure_series(
                figure,
                (Series){.label = signal == OF_POSITION ? trajectory->axes[axis].name : NULL,
                         .count = plot->samples.count,
                         .x = plot->samples.time_s,
                         .y = plot->samples.signal[axis][signal]});
            mark_limits(plot, figure, axis, signal);
        }
    }
}

static void plot_outputs(const Plot *plot) {
    Figure *figure = document_figure(plot->document, "Outputs", (Scale){.label = "Time (s)"});
    figure->caption = "Each output is taken to start at 0.";
    for (size_t i = 0; i < plot->trajectory->outputs.count; i++) {
        const TrajectoryOutput *output = &plot->trajectory->outputs.items[i];
        double *values = NEW(figure->arena, double, plot->samples.count);
        for (size_t at = 0; at < plot->samples.count; at++)
            values[at] = trajectory_output_at(output, plot->samples.time_s[at]).position;
        figure_panel(figure,
                     (Scale){.label = label(plot, output->name, output->digital ? "value" : "V")});
        figure_series(
            figure, (Series){.count = plot->samples.count, .x = plot->samples.time_s, .y = values});
    }
}

static void plot_pulse_rate(const Plot *plot, const Pulses *pulses) {
    Figure *figure = document_figure(plot->document, "Pulse rate", (Scale){.label = "Time (s)"});
    figure->caption = "One over the time since the pulse before.";
    const double *times_s = pulses->times_s.items;
    size_t count = pulses->times_s.count - 1;
    double *rates_hz = NEW(figure->arena, double, count);
    for (size_t i = 0; i < count; i++)
        rates_hz[i] = 1 / fmax(times_s[i + 1] - times_s[i], pulses->shortest_s);
    double highest = array_max(rates_hz, count);
    figure_panel(figure, (Scale){.label = "Rate (Hz)", .high = 1.1 * highest});
    figure_series(figure, (Series){.style = count <= MOST_MARKED ? SERIES_POINTS : SERIES_LINE,
                                   .count = count,
                                   .x = times_s + 1,
                                   .y = rates_hz});
    if (1 / pulses->allowed_s <= highest)
        figure_mark(figure, (Mark){.kind = MARK_HORIZONTAL,
                                   .label = "the hardware's limit",
                                   .y = 1 / pulses->allowed_s});
}

void plot_trajectory(Document *document, const Trajectory *trajectory,
                     const Verification *verification, const Pulses *pulses) {
    if (trajectory->pieces.count == 0)
        return;
    Plot plot = {document, trajectory, verification, sample(document->arena, trajectory)};
    plot_paths(&plot, pulses);
    for (size_t axis = 0; axis < trajectory->axis_count; axis++) {
        size_t lead = 0;
        while (!same_unit(trajectory->axes[lead].unit, trajectory->axes[axis].unit))
            lead++;
        if (lead == axis)
            plot_axes(&plot, lead);
    }
    if (trajectory->outputs.count > 0)
        plot_outputs(&plot);
    if (pulses && pulses->times_s.count > 1)
        plot_pulse_rate(&plot, pulses);
}
