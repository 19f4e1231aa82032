// The pulses that the XPS's PCO hardware makes from one axis's position: position compare and the
// time flasher. The motion is cut into stretches over which the axis does not turn back, so each
// crossing is counted exactly, however fine the step.
#include "engine/motion/pulses.h"

#include "base/numeric.h"
#include "base/solve.h"
#include "engine/motion/extent.h"
#include "engine/motion/profile.h"

#include <string.h>

enum { FIFO_PULSES = 4096, BASIC_DIVISIONS = 256, EXTENDED_DIVISIONS = 65536 };
static const double FIFO_LAG_S = 200e-9, TRANSFER_LAG_S = 625e-9;
static const double FLASHER_GRID_S = 5e-9, FLASHER_LEAST_S = 50e-9, FLASHER_MOST_S = 21.47483648;
// In steps: a motion that ends this near a pulse's place fires it.
static const double STEP_SLACK = 1e-6;
static const double MOST_STEPS = 1e12;

typedef struct {
    Trajectory *trajectory;
    size_t axis;
    PulseSetting window;
    Pulses *pulses;
    size_t piece;
    double t, position; // at the start of the stretch
    double end_t, sign; // of the stretch
    double origin;      // the edge by which the window was entered, from which steps count
    bool moved;
} Sweep;

static Slope position_at(double t, void *context) {
    const Sweep *sweep = context;
    Kinematics state = piece_at(sweep->trajectory, sweep->piece, sweep->axis, t);
    return (Slope){sweep->sign * state.position, sweep->sign * state.velocity};
}

// Steps count in the direction of the stretch.
static double time_of_step(Sweep *sweep, double step, double guess) {
    double level = sweep->sign * sweep->origin + step * sweep->window.step;
    return solve_rising(position_at, sweep, level, sweep->t, sweep->end_t, guess);
}

static double steps_to(const Sweep *sweep, double position) {
    return sweep->sign * (position - sweep->origin) / sweep->window.step;
}

static void fire(Sweep *sweep, double first, double count) {
    Pulses *pulses = sweep->pulses;
    double start_s = sweep->trajectory->pieces.items[sweep->piece].start_s, t = sweep->t;
    size_t listed = (size_t)fmin(count, (double)(PULSES_MAX_LISTED - pulses->times_s.count));
    for (size_t i = 0; i < listed; i++) {
        t = time_of_step(sweep, first + (double)i, t);
        pulses_add(sweep->trajectory->arena, pulses, start_s + t);
    }
    double rest = count - (double)listed;
    double probes = fmax(2, PULSES_RATE_PROBES / sqrt((double)sweep->trajectory->pieces.count));
    double stride = ceil(rest / probes);
    for (size_t i = 0; (double)i * stride + 1 < rest; i++) {
        double step = first + (double)listed + (double)i * stride;
        t = time_of_step(sweep, step, t);
        pulses->shortest_s = fmin(pulses->shortest_s, time_of_step(sweep, step + 1, t) - t);
    }
    pulses->count += rest;
}

// A place that the stretch starts on has fired already, unless the motion starts there.
static void sweep_to(void *context, double t) {
    Sweep *sweep = context;
    const PulseSetting *window = &sweep->window;
    double position = piece_at(sweep->trajectory, sweep->piece, sweep->axis, t).position;
    double slack = STEP_SLACK * window->step;
    if (position != sweep->position) {
        sweep->sign = sign_of(position - sweep->position);
        sweep->end_t = t;
        if (sweep->position < window->from - slack)
            sweep->origin = window->from;
        if (sweep->position > window->to + (sweep->moved ? slack : -slack))
            sweep->origin = window->to;
        double edges[] = {steps_to(sweep, window->from), steps_to(sweep, window->to)};
        double behind = steps_to(sweep, sweep->position) + (sweep->moved ? 1 : -1) * STEP_SLACK;
        double first = fmax(floor(behind) + 1, ceil(fmin(edges[0], edges[1]) - STEP_SLACK));
        double last = floor(fmin(steps_to(sweep, position), fmax(edges[0], edges[1])) + STEP_SLACK);
        if (last >= first)
            fire(sweep, first, last - first + 1);
        sweep->moved = true;
    }
    sweep->t = t;
    sweep->position = position;
}

static void sweep_all(Trajectory *trajectory, size_t axis, PulseSetting window, Pulses *pulses) {
    Sweep sweep = {
        trajectory,           axis, window, pulses, .position = trajectory->axes[axis].start,
        .origin = window.from};
    for (; sweep.piece < trajectory->pieces.count; sweep.piece++) {
        sweep.t = 0;
        piece_turning_points(trajectory, sweep.piece, axis, OF_POSITION, sweep_to, &sweep);
        sweep_to(&sweep, trajectory->pieces.items[sweep.piece].duration_s);
    }
}

// 0 when it is not known.
double pulses_trigger_resolution(Stage *stage, bool extended) {
    const char *type = stage_text(stage, "EncoderType");
    bool analog = type ? strcasestr(type, "Analog") != NULL : stage_has(stage, "EncoderScalePitch");
    if (!analog)
        return encoder_resolution(stage);
    double pitch = stage_number(stage, "EncoderScalePitch");
    return pitch > 0 ? pitch / (extended ? EXTENDED_DIVISIONS : BASIC_DIVISIONS) : 0;
}

double pulses_on_grid(double value, double grid) {
    return grid > 0 && fabs(remainder(value, grid)) > STEP_SLACK * grid ? round(value / grid) * grid
                                                                        : value;
}

static void note_rounding(Trajectory *trajectory, PulseSetting asked, PulseSetting used,
                          double grid) {
    if (used.from != asked.from || used.to != asked.to || used.step != asked.step)
        findings_add(&trajectory->findings, SEVERITY_WARNING, "pulse-setting-rounded",
                     "The hardware works in steps of %.7g, so the pulses run from %.10g to %.10g "
                     "every %.10g.",
                     grid, used.from, used.to, used.step);
}

static void check_width(Trajectory *trajectory, const Pulses *pulses, double width_s) {
    if (pulses->shortest_s <= width_s)
        findings_add(&trajectory->findings, SEVERITY_WARNING, "pulses-merge",
                     "Pulses come every %.4g us but last %.4g us, so they run together. Set a "
                     "shorter PCOPulseWidth, and give it with --pulse-width.",
                     pulses->shortest_s * 1e6, width_s * 1e6);
}

static bool check_window(PulseSetting setting, Error *error) {
    return (setting.to > setting.from && setting.step > 0) ||
           FAIL(error,
                "pulses need a window from a lower to a higher position and a step above 0, "
                "not %g to %g every %g",
                setting.from, setting.to, setting.step);
}

bool pulses_by_position(Trajectory *trajectory, PulseOutput output, PulseSetting setting,
                        Pulses *pulses, Error *error) {
    if (!check_window(setting, error))
        return false;
    double grid = pulses_trigger_resolution(trajectory->axes[output.axis].stage, output.extended);
    PulseSetting used = {pulses_on_grid(setting.from, grid), pulses_on_grid(setting.to, grid),
                         pulses_on_grid(fmax(setting.step, grid), grid)};
    if (!((used.to - used.from) / used.step <= MOST_STEPS))
        return FAIL(error, "the window holds more than the limit of %g steps", MOST_STEPS);
    note_rounding(trajectory, setting, used, grid);
    if (fabs(remainder(used.to - used.from, used.step)) > STEP_SLACK * used.step)
        findings_add(&trajectory->findings, SEVERITY_NOTE, "pulse-window",
                     "The window is not a whole number of steps wide, so the pulses fall in other "
                     "places when it is entered from above than from below.");

    *pulses = (Pulses){.kind = "position compare", .shortest_s = INFINITY, .step = used.step};
    sweep_all(trajectory, output.axis, used, pulses);
    pulses->allowed_s = pulses->count < FIFO_PULSES ? FIFO_LAG_S : TRANSFER_LAG_S;
    pulses_judge(trajectory, pulses);
    check_width(trajectory, pulses, output.width_s);
    return true;
}

static void flash(Arena *arena, Pulses *pulses, double from_s, double to_s) {
    double count = floor((to_s - from_s) / pulses->step + STEP_SLACK) + 1;
    size_t listed = (size_t)fmin(count, (double)(PULSES_MAX_LISTED - pulses->times_s.count));
    for (size_t i = 0; i < listed; i++)
        pulses_add(arena, pulses, from_s + (double)i * pulses->step);
    pulses->count += count - (double)listed;
}

bool pulses_by_flasher(Trajectory *trajectory, PulseOutput output, PulseSetting setting,
                       Pulses *pulses, Error *error) {
    if (!check_window(setting, error))
        return false;
    if (setting.step > FLASHER_MOST_S)
        return FAIL(error, "the time flasher's longest interval is %.10g s", FLASHER_MOST_S);
    double clock_hz = stage_number(trajectory->axes[output.axis].stage, "TimeFlasherBaseFrequency");
    double grid_s = clock_hz > 0 ? 1 / clock_hz : FLASHER_GRID_S;
    PulseSetting used = setting;
    used.step = pulses_on_grid(setting.step, grid_s) == setting.step && setting.step >= grid_s
                    ? setting.step
                    : ceil(setting.step / grid_s) * grid_s;
    note_rounding(trajectory, setting, used, grid_s);

    // With one step as wide as the window, position compare fires at its edges.
    Pulses edges = {0};
    sweep_all(trajectory, output.axis, (PulseSetting){used.from, used.to, used.to - used.from},
              &edges);
    *pulses = (Pulses){.kind = "time flasher", .allowed_s = FLASHER_LEAST_S, .step = used.step};
    double from_s = 0;
    for (size_t i = 0; i <= edges.times_s.count; i++) {
        double to_s = i < edges.times_s.count ? edges.times_s.items[i] : trajectory->duration_s;
        double position = trajectory_at(trajectory, output.axis, (from_s + to_s) / 2).position;
        if (to_s > from_s && position > used.from && position < used.to)
            flash(trajectory->arena, pulses, from_s, to_s);
        from_s = to_s;
    }
    pulses->shortest_s = used.step;
    pulses_judge(trajectory, pulses);
    check_width(trajectory, pulses, output.width_s);
    return true;
}
