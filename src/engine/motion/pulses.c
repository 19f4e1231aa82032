// What all pulses share, and the trajectory pulses of the servo loop. Position compare and the time
// flasher are in pulses_compare.c.
#include "engine/motion/pulses.h"

#include "base/numeric.h"
#include "base/solve.h"
#include "engine/motion/axis_units.h"
#include "engine/motion/verify.h"

// In steps: an end this near a pulse includes it.
static const double STEP_SLACK = 1e-6;

void pulses_add(Arena *arena, Pulses *pulses, double time_s) {
    size_t listed = pulses->times_s.count;
    pulses->count++;
    if (listed == PULSES_MAX_LISTED)
        return;
    if (listed > 0)
        pulses->shortest_s = fmin(pulses->shortest_s, time_s - pulses->times_s.items[listed - 1]);
    LIST_PUSH(arena, &pulses->times_s, time_s);
}

void pulses_judge(Trajectory *trajectory, const Pulses *pulses) {
    Findings *findings = &trajectory->findings;
    if (pulses->count == 0)
        findings_add(findings, SEVERITY_WARNING, "no-pulses",
                     "No pulse fires: the motion does not reach the range of the %s.%s",
                     pulses->kind,
                     trajectory->absolute ? "" : " It was taken to start at 0; see --start.");
    if (pulses->count > (double)pulses->times_s.count)
        findings_add(findings, SEVERITY_NOTE, "pulses-not-all-listed",
                     "Only the first %zu of %.0f pulses are listed.", pulses->times_s.count,
                     pulses->count);
    if (pulses->shortest_s < pulses->allowed_s * (1 - LIMIT_SLACK))
        findings_add(findings, SEVERITY_ERROR, "pulse-rate",
                     "The %s would fire at up to %.6g Hz, but the hardware can do %.6g Hz, so "
                     "pulses will be lost. Make the step at least %.4g times as large.",
                     pulses->kind, 1 / pulses->shortest_s, 1 / pulses->allowed_s,
                     pulses->allowed_s / pulses->shortest_s);
}

Pulses pulses_of_program(const Trajectory *trajectory) {
    Pulses pulses = {.kind = "program's position compare", .shortest_s = INFINITY, .step = NAN};
    for (size_t i = 0; i < trajectory->pulse_times_s.count; i++)
        pulses_add(trajectory->arena, &pulses, trajectory->pulse_times_s.items[i]);
    return pulses;
}

// The loop looks once a cycle: each pulse moves to the nearest. Their rate was judged before that.
static void move_to_cycles(Trajectory *trajectory, Pulses *pulses, double period_s) {
    double largest_s = 0;
    for (size_t i = 0; i < pulses->times_s.count; i++) {
        double *time_s = &pulses->times_s.items[i];
        double cycle_s = round(*time_s / period_s) * period_s;
        largest_s = fmax(largest_s, fabs(cycle_s - *time_s));
        *time_s = cycle_s;
    }
    if (largest_s > STEP_SLACK * period_s)
        findings_add(&trajectory->findings, SEVERITY_NOTE, "pulse-jitter",
                     "Trajectory pulses fire on servo cycles, here up to %.3g us early or late. "
                     "The list gives the times and places at which they do.",
                     largest_s * 1e6);
}

// Goes along the path and never back.
typedef struct {
    const Trajectory *trajectory;
    size_t piece;
    double before, length; // of the path up to the piece, and of the piece
    double t;              // into the piece, at the last pulse
} PathCursor;

static Slope length_at(double t, void *context) {
    const PathCursor *cursor = context;
    return (Slope){piece_length(cursor->trajectory, cursor->piece, t),
                   piece_speed(cursor->trajectory, cursor->piece, t)};
}

static double time_at_length(PathCursor *cursor, double length) {
    const Trajectory *trajectory = cursor->trajectory;
    const Piece *piece = &trajectory->pieces.items[cursor->piece];
    while (length > cursor->before + cursor->length &&
           cursor->piece + 1 < trajectory->pieces.count) {
        cursor->before += cursor->length;
        piece = &trajectory->pieces.items[++cursor->piece];
        cursor->length = piece_length(trajectory, cursor->piece, piece->duration_s);
        cursor->t = 0;
    }
    cursor->t = solve_rising(length_at, cursor, length - cursor->before, cursor->t,
                             piece->duration_s, cursor->t);
    return piece->start_s + cursor->t;
}

bool pulses_by_length(Trajectory *trajectory, double period_s, PulseSetting setting, Pulses *pulses,
                      Error *error) {
    if (setting.from < 0 || setting.to < setting.from || setting.step <= 0)
        return FAIL(error, "pulses along a path need a start length from 0, an end length no "
                           "smaller, and a step above 0");
    if (trajectory_mixes_units(trajectory))
        return FAIL(error, "pulses along a path need axes that share one unit");
    *pulses = (Pulses){.kind = "trajectory pulses",
                       .shortest_s = INFINITY,
                       .allowed_s = period_s,
                       .step = setting.step};
    double span = fmin(setting.to, trajectory_length(trajectory)) - setting.from;
    double count =
        trajectory->pieces.count ? fmax(0, floor(span / setting.step + STEP_SLACK) + 1) : 0;
    PathCursor cursor = {.trajectory = trajectory};
    if (count > 0)
        cursor.length = piece_length(trajectory, 0, trajectory->pieces.items[0].duration_s);
    for (size_t i = 0; i < (size_t)fmin(count, PULSES_MAX_LISTED); i++)
        pulses_add(trajectory->arena, pulses,
                   time_at_length(&cursor, setting.from + (double)i * setting.step));
    // The rate of the rest, from pairs of pulses spread over them.
    double rest = count - pulses->count, stride = fmax(2, ceil(rest / PULSES_RATE_PROBES));
    for (size_t i = 0; (double)i * stride + 1 < rest; i++) {
        double length = setting.from + (pulses->count + (double)i * stride) * setting.step;
        double first_s = time_at_length(&cursor, length);
        pulses->shortest_s =
            fmin(pulses->shortest_s, time_at_length(&cursor, length + setting.step) - first_s);
    }
    pulses->count = count;
    pulses_judge(trajectory, pulses);
    move_to_cycles(trajectory, pulses, period_s);
    return true;
}

bool pulses_by_elements(Trajectory *trajectory, double period_s, PulseSetting setting,
                        Pulses *pulses, Error *error) {
    // Over several executions the elements count on, as each piece is one.
    double elements = (double)trajectory->pieces.count;
    if (setting.from < 1 || setting.to < setting.from || setting.to > elements ||
        setting.from != floor(setting.from) || setting.to != floor(setting.to) || setting.step <= 0)
        return FAIL(error,
                    "pulses on %s need a first and a last element from 1 to %.0f, and a time "
                    "above 0",
                    trajectory->name, elements);
    *pulses = (Pulses){.kind = "trajectory pulses",
                       .shortest_s = INFINITY,
                       .allowed_s = period_s,
                       .step = setting.step};
    const Piece *first = &trajectory->pieces.items[(size_t)setting.from - 1];
    const Piece *last = &trajectory->pieces.items[(size_t)setting.to - 1];
    double span_s = last->start_s + last->duration_s - first->start_s;
    double count = floor(span_s / setting.step + STEP_SLACK) + 1;
    for (size_t i = 0; i < (size_t)fmin(count, PULSES_MAX_LISTED); i++)
        pulses_add(trajectory->arena, pulses, first->start_s + (double)i * setting.step);
    pulses->count = count;
    pulses->shortest_s = setting.step;
    pulses_judge(trajectory, pulses);
    move_to_cycles(trajectory, pulses, period_s);
    return true;
}
