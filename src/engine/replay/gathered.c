#include "engine/replay/gathered.h"

#include "base/numeric.h"
#include "engine/laws/biquad.h"
#include "engine/replay/evidence.h"
#include "engine/replay/rounding.h"

enum { FEWEST_ROWS = 8, CUTOFF_DIGITS = 6 };
// Of a signal's peak: what double-precision arithmetic in another order may differ by.
static const double ARITHMETIC = 1e-9;

static double difference_at(const double *x, size_t k, int order, double period_s) {
    double step = k > 0 ? x[k] - x[k - 1] : 0, last_step = k > 1 ? x[k - 1] - x[k - 2] : 0;
    return order == 1 ? step / period_s : (step - last_step) / square(period_s);
}

// Continues `rate`, which is given before cycle `first`.
static void filter_from(double *rate, const double *position, size_t first, size_t cycles,
                        int order, const Biquad *filter, double period_s) {
    double last = difference_at(position, first - 1, order, period_s);
    for (size_t k = first; k < cycles; k++) {
        double now = difference_at(position, k, order, period_s);
        double next = filter->b0 * now + filter->b1 * last - filter->a1 * rate[k - 1];
        rate[k] = fabs(next) < 1e-150 ? 0 : next; // short of the slow subnormal numbers
        last = now;
    }
}

double *gathered_rate(Arena *arena, const double *position, size_t cycles, int order,
                      double cutoff_hz, double period_s) {
    double *rate = NEW(arena, double, cycles);
    Biquad filter = biquad_lowpass(cutoff_hz, period_s);
    filter_from(rate, position, 1, cycles, order, &filter, period_s);
    return rate;
}

double relative_residual(double difference_rms, double recorded_rms) {
    return recorded_rms > 0 ? difference_rms / recorded_rms : difference_rms > 0;
}

// Sets the residual and the departure; true when no row differs by more than `allowed`.
static bool compare(SignalReplay *signal, double allowed) {
    double sum = 0;
    signal->departure = signal->rows;
    for (size_t i = signal->rows; i-- > 0;) {
        double difference = signal->replayed[i] - signal->recorded[i];
        sum += square(difference);
        if (!(fabs(difference) <= allowed))
            signal->departure = i;
    }
    signal->residual = relative_residual(sqrt(sum / (double)signal->rows),
                                         array_rms(signal->recorded, signal->rows));
    return signal->departure == signal->rows;
}

typedef struct {
    Arena *arena;
    const Axis *axis;
    Stage *stage;
    size_t divisor;
    Rounding rounding;
} Context;

static double last_place(const Context *context, const double *signal) {
    size_t rows = context->axis->rows;
    return rounding_step(context->rounding, signal, rows) + 1e-15 * array_peak(signal, rows);
}

static SignalReplay replay_error(const Context *context) {
    const Axis *axis = context->axis;
    const double *setpoint = axis->signal[ROLE_SETPOINT], *position = axis->signal[ROLE_POSITION];
    double *error = NEW(context->arena, double, axis->rows);
    for (size_t i = 0; i < axis->rows; i++)
        error[i] = setpoint[i] - position[i];
    SignalReplay signal = {ROLE_ERROR, "FollowingError", .rows = axis->rows,
                           .recorded = axis->signal[ROLE_ERROR], .replayed = error};
    double rounding = last_place(context, setpoint) + last_place(context, position) +
                      last_place(context, signal.recorded);
    if (compare(&signal, rounding))
        return signal;
    double count = fmax(array_grid_step(position, axis->rows),
                        stage_number_or(context->stage, "EncoderResolution", NAN));
    signal.outcome =
        compare(&signal, 1.01 * count + rounding) ? SIGNAL_WITHIN_COUNT : SIGNAL_MISMATCH;
    return signal;
}

// The filter's unknown state is taken from the first rows of the recording itself.
static const double *replay_rate(const Context *context, const SignalReplay *signal, int order,
                                 double cutoff_hz) {
    Arena scratch = {0};
    size_t divisor = context->divisor, cycles = (signal->rows - 1) * divisor + 1;
    double period_s = context->axis->period_s / (double)divisor;
    const double *position =
        evidence_upsample(&scratch, axis_position(&scratch, context->axis), signal->rows, divisor);
    size_t given = (size_t)order * divisor + 1;
    double *fine = NEW(&scratch, double, cycles), *rate = NEW(context->arena, double, signal->rows);
    for (size_t k = 0; k < given; k += divisor)
        fine[k] = signal->recorded[k / divisor];
    Biquad filter = biquad_lowpass(cutoff_hz, period_s);
    filter_from(fine, position, given, cycles, order, &filter, period_s);
    for (size_t i = 0; i < signal->rows; i++)
        rate[i] = fine[i * divisor];
    arena_free(&scratch);
    return rate;
}

// y[n] - y[n-1] = K/(1+K) (u[n] + u[n-1] - 2 y[n-1]) is linear in one unknown.
static double fit_cutoff_hz(const Context *context, const double *rate, int order) {
    const double *position = axis_position(context->arena, context->axis);
    double period_s = context->axis->period_s, along = 0, length = 0;
    for (size_t k = (size_t)order + 1; k < context->axis->rows; k++) {
        double pull = difference_at(position, k, order, period_s) +
                      difference_at(position, k - 1, order, period_s) - 2 * rate[k - 1];
        along += pull * (rate[k] - rate[k - 1]);
        length += pull * pull;
    }
    double share = along / length;
    return share > 0 && share < 1 ? atan(share / (1 - share)) / (PI * period_s) : 0;
}

static SignalReplay replay_filtered(const Context *context, SignalReplay signal, int order) {
    const Axis *axis = context->axis;
    signal.rows = evidence_rows(axis, context->divisor);
    signal.recorded = axis->signal[signal.role];
    signal.cutoff_hz = stage_number(context->stage, signal.cutoff_key);
    signal.replayed = replay_rate(context, &signal, order, signal.cutoff_hz);
    if (context->divisor > 1) {
        compare(&signal, INFINITY);
        signal.outcome = SIGNAL_APPROXIMATE;
        return signal;
    }
    double position_step = last_place(context, axis_position(context->arena, axis));
    double allowed = 2 * order * position_step / pow(axis->period_s, order) +
                     2 * last_place(context, signal.recorded) +
                     ARITHMETIC * array_peak(signal.recorded, signal.rows);
    if (compare(&signal, allowed))
        return signal;
    signal.outcome = SIGNAL_MISMATCH;
    double fitted_hz = fit_cutoff_hz(context, signal.recorded, order);
    const double rivals_hz[] = {0, round_to_digits(fitted_hz, CUTOFF_DIGITS), fitted_hz};
    for (size_t i = 0; i < COUNT_OF(rivals_hz) && signal.outcome == SIGNAL_MISMATCH; i++) {
        SignalReplay other = signal;
        other.replayed = replay_rate(context, &signal, order, rivals_hz[i]);
        if (!compare(&other, allowed))
            continue;
        // With no cut-off configured there is nothing to contradict: the fitted one is replayed.
        if (!stage_has(context->stage, signal.cutoff_key))
            signal = other;
        signal.outcome = SIGNAL_OTHER_CUTOFF;
        signal.fitted_hz = rivals_hz[i];
    }
    return signal;
}

size_t replay_derived_signals(Arena *arena, const Axis *axis, Stage *stage, size_t divisor,
                              SignalReplay signals[DERIVED_SIGNALS]) {
    static const SignalReplay RATES[] = {
        {ROLE_VELOCITY, "CurrentVelocity", .cutoff_key = "CurrentVelocityCutOffFrequency"},
        {ROLE_ACCELERATION, "CurrentAcceleration",
         .cutoff_key = "CurrentAccelerationCutOffFrequency"},
    };
    const double *const *has = axis->signal;
    Context context = {arena, axis, stage, divisor, rounding_of(axis)};
    size_t count = 0;
    if (has[ROLE_ERROR] && has[ROLE_SETPOINT] && has[ROLE_POSITION])
        signals[count++] = replay_error(&context);
    bool located = has[ROLE_POSITION] || (has[ROLE_ERROR] && has[ROLE_SETPOINT]);
    for (int i = 0; i < 2 && located && divisor > 0 && axis->rows >= FEWEST_ROWS; i++)
        if (has[RATES[i].role])
            signals[count++] = replay_filtered(&context, RATES[i], i + 1);
    return count;
}
