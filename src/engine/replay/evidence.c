#include "engine/replay/evidence.h"

#include "base/numeric.h"

enum { MOST_INTERPOLATED_CYCLES = 4000000, LARGEST_DIVISOR = 100000 };
// The XPS profiler runs once in this many servo cycles, unless system.ref was changed.
enum { PROFILER_RATIO = 4 };
// A stage at rest shows rounding residues in its setpoint velocity, below this part of the peak.
static const double RESIDUE = 1e-11;

size_t evidence_divisor(const Axis *axis, double servo_period_s) {
    double ratio = axis->period_s / servo_period_s, whole = round(ratio);
    bool fits = whole >= 1 && whole <= LARGEST_DIVISOR && fabs(ratio - whole) < 1e-3 * whole &&
                fabs(ratio - whole) < 0.1;
    return fits ? (size_t)whole : 0;
}

size_t evidence_rows(const Axis *axis, size_t divisor) {
    return divisor > 1 ? min_size(axis->rows, MOST_INTERPOLATED_CYCLES / divisor) : axis->rows;
}

// Through four rows, written in differences so that a constant stays exactly constant.
static double cubic_between(double before, double from, double to, double after, double t) {
    double step = to - from, bend_from = step - (from - before), bend_to = after - to - step;
    return from + t * step - t * (1 - t) * ((2 - t) * bend_from + (1 + t) * bend_to) / 6;
}

const double *evidence_upsample(Arena *arena, const double *signal, size_t rows, size_t divisor) {
    if (!signal || divisor == 1)
        return signal;
    double *fine = NEW(arena, double, (rows - 1) * divisor + 1);
    for (size_t i = 0; i + 1 < rows; i++) {
        double from = signal[i], to = signal[i + 1];
        double before = i > 0 ? signal[i - 1] : 2 * from - to;
        double after = i + 2 < rows ? signal[i + 2] : 2 * to - from;
        bool stands = from == to && (before == from || after == to);
        for (size_t j = 0; j < divisor; j++)
            fine[i * divisor + j] =
                stands ? from : cubic_between(before, from, to, after, (double)j / (double)divisor);
    }
    fine[(rows - 1) * divisor] = signal[rows - 1];
    return fine;
}

static const double *without_residues(Arena *arena, const double *velocity, size_t rows) {
    if (!velocity)
        return NULL;
    double smallest = RESIDUE * fmax(1, array_peak(velocity, rows));
    double *clean = NULL;
    for (size_t i = 0; i < rows; i++) {
        if (velocity[i] != 0 && fabs(velocity[i]) < smallest) {
            clean = clean ? clean : arena_copy(arena, velocity, rows, sizeof *velocity);
            clean[i] = 0;
        }
    }
    return clean ? clean : velocity;
}

Evidence evidence_of(Arena *arena, const Axis *axis, size_t divisor) {
    size_t rows = evidence_rows(axis, divisor);
    const double *velocity = without_residues(arena, axis->signal[ROLE_SETPOINT_VELOCITY], rows);
    const double *acceleration = axis->signal[ROLE_SETPOINT_ACCELERATION];
    Recording inputs = {
        .cycles = (rows - 1) * divisor + 1,
        .error = evidence_upsample(arena, axis_error(arena, axis), rows, divisor),
        .setpoint = evidence_upsample(arena, axis_setpoint(arena, axis), rows, divisor),
        .velocity = evidence_upsample(arena, velocity, rows, divisor),
        .acceleration = evidence_upsample(arena, acceleration, rows, divisor),
        .excitation = evidence_upsample(arena, axis->signal[ROLE_EXCITATION], rows, divisor)};
    return (Evidence){inputs, rows, divisor, axis->signal[ROLE_OUTPUT]};
}

bool evidence_setpoint_moves(const Evidence *evidence) {
    const Recording *in = &evidence->inputs;
    return array_varies(in->setpoint, in->cycles) || array_varies(in->velocity, in->cycles);
}

typedef struct {
    size_t back, ahead; // cycles
} Span;

static const double *slope_of(Arena *arena, const double *signal, size_t cycles, Span span,
                              double period_s) {
    if (!signal)
        return NULL;
    double *slope = NEW(arena, double, cycles);
    for (size_t k = 0; k < cycles; k++) {
        size_t from = k - min_size(k, span.back), to = min_size(k + span.ahead, cycles - 1);
        if (to == from) {
            from = k - min_size(k, 1);
            to = min_size(from + 1, cycles - 1);
        }
        slope[k] = to > from ? (signal[to] - signal[from]) / ((double)(to - from) * period_s) : 0;
    }
    return slope;
}

// The profiler's interpolated velocity is exactly the slope of its position over the last tick.
void evidence_infer_rates(Arena *arena, Evidence *evidence, Rates rates, double period_s) {
    static const Span SPANS[RATES_COUNT][3] = {
        [RATES_PROFILER] = {{PROFILER_RATIO, 0}, {PROFILER_RATIO / 2, PROFILER_RATIO / 2}, {1, 0}},
        [RATES_CENTRED] = {{1, 1}, {1, 1}, {1, 1}},
        [RATES_BACKWARD] = {{1, 0}, {1, 0}, {1, 0}},
        [RATES_FORWARD] = {{0, 1}, {0, 1}, {0, 1}},
    };
    Recording *in = &evidence->inputs;
    if (!in->velocity)
        in->velocity = slope_of(arena, in->setpoint, in->cycles, SPANS[rates][0], period_s);
    if (!in->acceleration)
        in->acceleration = slope_of(arena, in->velocity, in->cycles, SPANS[rates][1], period_s);
    if (!in->jerk)
        in->jerk = slope_of(arena, in->acceleration, in->cycles, SPANS[rates][2], period_s);
}

void evidence_infer_target(Arena *arena, Evidence *evidence, TargetGuess guess) {
    Recording *in = &evidence->inputs;
    if (in->target || !in->setpoint || !in->velocity || guess == TARGET_SETPOINT)
        return;
    double *target = NEW(arena, double, in->cycles);
    size_t last = in->cycles - 1;
    double next_rest = target[last] = in->setpoint[last];
    for (size_t k = last; k-- > 0;) {
        bool rests = in->velocity[k] == 0;
        bool leaves = guess == TARGET_NEXT_REST_EARLY && in->velocity[k + 1] != 0;
        target[k] = rests && !leaves ? in->setpoint[k] : next_rest;
        next_rest = rests ? in->setpoint[k] : next_rest;
    }
    in->target = target;
}

static const double *later(const double *signal, size_t by) {
    return signal ? signal + by : NULL;
}

Evidence evidence_window(const Evidence *evidence, size_t first, size_t rows) {
    rows = min_size(rows, evidence->rows);
    first = min_size(first, evidence->rows - rows);
    const Recording *in = &evidence->inputs;
    size_t skipped = first * evidence->divisor;
    Recording inputs = {.cycles = (rows - 1) * evidence->divisor + 1,
                        .error = in->error + skipped,
                        .setpoint = later(in->setpoint, skipped),
                        .velocity = later(in->velocity, skipped),
                        .acceleration = later(in->acceleration, skipped),
                        .jerk = later(in->jerk, skipped),
                        .target = later(in->target, skipped),
                        .excitation = later(in->excitation, skipped)};
    return (Evidence){inputs, rows, evidence->divisor, evidence->output + first};
}
