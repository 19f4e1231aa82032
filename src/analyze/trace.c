// Fills in what was not recorded, and finds out how noisy the rest is: a setpoint in whole counts
// must be differenced over more rows than an exact one.
#include "analyze/trace.h"

#include "base/numeric.h"
enum { PROBES = 2048, GRID_ROWS = 8192, GRID_TRIES = 8, MAX_REACH = 512 };
enum { FEW_COUNTS = 5, LEAST_FLICKERS = 10 };
static const double FILE_ROUNDING = 4e-12;      // of a value written with 13 digits
static const double VELOCITY_NOISE = 0.004;     // of the peak, that a difference may have
static const double ACCELERATION_NOISE = 0.02;  // likewise
static const double FINEST_RESOLUTION = 1e-8;   // of the travel, for data with no noise at all
static const double JUMP_SHARE = 0.01;          // "noise" above this share of the travel is steps
static const double JUMP_ENCODER_STEPS = 20;    // and so is "noise" of this many encoder steps
static const double NORMAL_MEDIAN_ABS = 0.6745; // the median of |x| for unit normal x

static size_t probe_stride(size_t count) {
    return count / PROBES | 1;
}

// A fourth difference removes smooth motion, and multiplies the variance of white noise by 70.
double roughness(const double *x, size_t count) {
    double sizes[2 * PROBES];
    size_t found = 0;
    for (size_t i = 0; i + 4 < count && found < COUNT_OF(sizes); i += probe_stride(count)) {
        double size = fabs(x[i] - 4 * x[i + 1] + 6 * x[i + 2] - 4 * x[i + 3] + x[i + 4]);
        if (size > 4 * FILE_ROUNDING * fabs(x[i]))
            sizes[found++] = size;
    }
    return found ? array_quantile(sizes, found, 0.5) / NORMAL_MEDIAN_ABS / sqrt(70) : 0;
}

// The finest grid among a few stretches of the record.
static double grid_step(const double *x, size_t count) {
    double finest = INFINITY;
    size_t stride = max_size(GRID_ROWS, count / GRID_TRIES);
    for (size_t first = 0; first < count; first += stride) {
        double step = array_grid_step(x + first, min_size(GRID_ROWS, count - first));
        if (step > 0)
            finest = fmin(finest, step);
    }
    return isfinite(finest) ? finest : 0;
}

// Counts that were scaled and then printed with few digits lie on two grids. The coarse one shows
// in changes of a few counts, which go up and down by one from row to row.
static double rounded_count(const double *x, size_t count) {
    double least = INFINITY, sum = 0, counts = 0;
    for (size_t i = 1; i < count; i++)
        if (x[i] != x[i - 1] && fabs(x[i] - x[i - 1]) < least)
            least = fabs(x[i] - x[i - 1]);
    size_t small = 0, off_grid = 0, flickers = 0;
    for (size_t i = 2; i < count; i++) {
        double change = fabs(x[i] - x[i - 1]), steps = change / least;
        if (!(steps > 0 && steps < FEW_COUNTS))
            continue;
        small++;
        off_grid += fabs(steps - rint(steps)) > 0.05 * rint(steps) + 0.05;
        flickers += fabs(fabs(x[i] - 2 * x[i - 1] + x[i - 2]) / least - 1) < 0.1;
        sum += change;
        counts += rint(steps);
    }
    return flickers >= LEAST_FLICKERS && 50 * off_grid <= small ? sum / counts : 0;
}

double count_size(const double *x, size_t count) {
    double fine = grid_step(x, count), coarse = rounded_count(x, count);
    return coarse > 2 * fine ? round_to_digits(coarse, 4) : fine;
}

// The setpoint but for a constant, where only its velocity was recorded.
static const double *integrated(Arena *arena, const Trace *trace) {
    double *x = NEW(arena, double, trace->rows);
    for (size_t i = 1; i < trace->rows; i++)
        x[i] = x[i - 1] + trace->period_s * (trace->velocity[i - 1] + trace->velocity[i]) / 2;
    return x;
}

static double peak_speed(const Trace *trace) {
    double peak = 0;
    for (size_t i = 0; i < trace->rows; i++) {
        double speed = fabs(trace_velocity(trace, i));
        peak = speed > peak ? speed : peak;
    }
    return peak;
}

double trace_velocity_noise(const Trace *trace) {
    if (trace->velocity)
        return 0;
    return trace->guide_noise / (sqrt(2) * (double)trace->velocity_reach * trace->tick);
}

double trace_acceleration(const Trace *trace, size_t row) {
    if (trace->acceleration)
        return trace->acceleration[row];
    if (trace->period_s == 0)
        return 0;
    size_t reach = min_size(trace->acceleration_reach, min_size(row, trace->rows - 1 - row));
    if (reach == 0)
        return 0;
    double seconds = (double)reach * trace->period_s;
    if (trace->velocity)
        return (trace->velocity[row + reach] - trace->velocity[row - reach]) / (2 * seconds);
    const double *x = trace->guide + row;
    return (x[reach] - 2 * x[0] + *(x - reach)) / square(seconds);
}

double trace_time(const Trace *trace, size_t row) {
    if (trace->period_s > 0)
        return (double)row * trace->period_s;
    return trace->time ? trace->time[row] - trace->time[0] : NAN;
}

double trace_duration(const Trace *trace, Span span) {
    if (trace->period_s > 0)
        return (double)span_rows(span) * trace->period_s;
    return trace_time(trace, span.end) - trace_time(trace, span.first);
}

static bool acceleration_is_noisy(const Trace *trace) {
    size_t reach = trace->acceleration_reach;
    double peak = 0;
    for (size_t i = reach; i + reach < trace->rows; i += probe_stride(trace->rows))
        peak = fmax(peak, fabs(trace_acceleration(trace, i)));
    return sqrt(6) * trace->guide_noise / square((double)reach * trace->tick) >
           ACCELERATION_NOISE * peak;
}

static void choose_reaches(Trace *trace) {
    size_t most = min_size(MAX_REACH, trace->rows / 64);
    trace->peak_speed = peak_speed(trace);
    while (trace->velocity_reach < most &&
           trace_velocity_noise(trace) > VELOCITY_NOISE * trace->peak_speed) {
        double excess = trace_velocity_noise(trace) / (VELOCITY_NOISE * trace->peak_speed);
        trace->velocity_reach =
            (size_t)fmin(ceil(fmax(excess, 2) * (double)trace->velocity_reach), (double)most);
        trace->peak_speed = peak_speed(trace);
    }
    while (!trace->velocity && !trace->acceleration && trace->period_s > 0 &&
           2 * trace->acceleration_reach <= most && acceleration_is_noisy(trace))
        trace->acceleration_reach *= 2;
}

static void study_guide(Trace *trace) {
    double low = trace->guide[0], high = low;
    for (size_t i = 0; i < trace->rows; i++) {
        low = trace->guide[i] < low ? trace->guide[i] : low;
        high = trace->guide[i] > high ? trace->guide[i] : high;
    }
    trace->guide_rounding = FILE_ROUNDING * fmax(fabs(low), fabs(high));
    trace->guide_noise = roughness(trace->guide, trace->rows);
    trace->resolution = fmax(trace->resolution, FINEST_RESOLUTION * (high - low));
    trace->resolution = fmax(trace->resolution, trace->guide_rounding);
    bool jumps = trace->guide_noise > JUMP_SHARE * (high - low) ||
                 (trace->step > 0 && trace->guide_noise > JUMP_ENCODER_STEPS * trace->step);
    trace->counted = trace->guide_noise > trace->step / 8 && trace->guide_noise < trace->step;
    if (trace->setpoint && jumps && !trace->counted &&
        high - low > JUMP_ENCODER_STEPS * trace->resolution)
        trace->guide_noise = 0;
    choose_reaches(trace);
}

Trace trace_of(Arena *arena, const Axis *axis, double encoder_step) {
    Trace trace = {.rows = axis->rows,
                   .period_s = axis->period_s,
                   .tick = axis->period_s > 0 ? axis->period_s : 1,
                   .time = axis->signal[ROLE_TIME],
                   .setpoint = axis_setpoint(arena, axis),
                   .position = axis->signal[ROLE_POSITION],
                   .error = axis_error(arena, axis),
                   .output = axis->signal[ROLE_OUTPUT],
                   .velocity = axis->signal[ROLE_SETPOINT_VELOCITY],
                   .acceleration = axis->signal[ROLE_SETPOINT_ACCELERATION],
                   .excited = array_varies(axis->signal[ROLE_EXCITATION], axis->rows),
                   .velocity_reach = 1,
                   .acceleration_reach = 1};
    if (!trace.setpoint && trace.error && trace.velocity && trace.period_s > 0)
        trace.setpoint = integrated(arena, &trace);
    trace.guide = trace.setpoint ? trace.setpoint : trace.position;
    trace.deviation = trace.error ? trace.error : trace.position;
    if (trace.deviation) {
        const double *counted = trace.position ? trace.position : trace.error;
        trace.step = encoder_step > 0 ? encoder_step : count_size(counted, trace.rows);
        trace.noise = roughness(trace.deviation, trace.rows);
        trace.resolution = fmax(trace.step, trace.noise);
    }
    if (trace.guide)
        study_guide(&trace);
    return trace;
}
