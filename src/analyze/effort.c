#include "analyze/effort.h"

#include "base/regression.h"

enum { PROBES = 4096 };
enum { BY_DIRECTION, BY_VELOCITY, BY_ACCELERATION, BY_NOTHING, BY_COUNT };
// An XPS puts out velocities and accelerations in the stage's own units, so their factor is near 1.
static const double POSITION_MATCH = 0.3, VELOCITY_MATCH = 0.2, ACCELERATION_MATCH = 0.5;
static const double UNEXPLAINED_FEEDBACK = 0.1, GAIN_DOUBT = 0.15;
static const double LONGEST_DRIVER_LAG_S = 0.02;

static LoopKind drive_of(const RegressionFit *fit) {
    const double *value = fit->value, *std = fit->std;
    if (fabs(value[BY_VELOCITY] - 1) + std[BY_VELOCITY] < VELOCITY_MATCH &&
        fabs(value[BY_ACCELERATION]) < LONGEST_DRIVER_LAG_S)
        return LOOP_VELOCITY;
    if (fabs(value[BY_ACCELERATION] - 1) + std[BY_ACCELERATION] < ACCELERATION_MATCH)
        return LOOP_ACCELERATION;
    return LOOP_UNKNOWN;
}

// Fits output = KP e + KI (sum of e) T + differences of e + feedforward. It counts only when the
// feedback terms explain nearly all that the feedforward leaves.
static void fit_gains(Arena *arena, const Trace *trace, const Motion *motion, Span span,
                      Effort *effort) {
    enum {
        JERK = BY_COUNT, // a notch delays the feedforward
        INTEGRAL,
        PROPORTIONAL,
        DIFFERENCE,
        DIFFERENCES = 3,
        TERMS = DIFFERENCE + DIFFERENCES
    };
    const double *e = trace->error;
    // Rates worked out from the setpoint are a little off in time, and that would pass for
    // feedback.
    if (!e || trace->period_s == 0 || !trace->velocity || !trace->acceleration)
        return;
    Regression *with = regression_new(arena, TERMS), *without = regression_new(arena, INTEGRAL);
    size_t stride = span_rows(span) / PROBES | 1;
    const Move *move = motion->moves.items, *last = move + motion->moves.count - 1;
    double integral = 0;
    for (size_t row = span.first + DIFFERENCES; row + stride <= span.end; row += stride) {
        while (move < last && row >= move->next)
            move++;
        double direction = row > move->start && row < move->stop ? sign_of(move->distance) : 0;
        double terms[TERMS] = {direction,
                               trace_velocity(trace, row),
                               trace_acceleration(trace, row),
                               1,
                               trace->acceleration[row] - trace->acceleration[row - 1],
                               integral,
                               e[row]};
        for (size_t i = 0; i < DIFFERENCES; i++)
            terms[DIFFERENCE + i] = e[row - i] - e[row - i - 1];
        regression_add(with, terms, trace->output[row]);
        regression_add(without, terms, trace->output[row]);
        integral += array_mean(e + row, stride) * (double)stride * trace->period_s;
    }
    RegressionFit pid, rest;
    if (!regression_solve(with, &pid) || !regression_solve(without, &rest) ||
        pid.residual_squares > UNEXPLAINED_FEEDBACK * rest.residual_squares ||
        !(pid.std[PROPORTIONAL] < GAIN_DOUBT * pid.value[PROPORTIONAL]) ||
        !(pid.std[INTEGRAL] < GAIN_DOUBT * pid.value[INTEGRAL]))
        return;
    effort->kp = pid.value[PROPORTIONAL];
    effort->integral_per_s = pid.value[INTEGRAL] / effort->kp;
}

static bool commands_position(const Trace *trace, Span span) {
    if (!trace->setpoint)
        return false;
    double low = INFINITY, high = -INFINITY, apart = 0;
    for (size_t row = span.first; row < span.end; row += span_rows(span) / PROBES | 1) {
        low = fmin(low, trace->setpoint[row]);
        high = fmax(high, trace->setpoint[row]);
        apart = fmax(apart, fabs(trace->output[row] - trace->setpoint[row]));
    }
    return apart < POSITION_MATCH * (high - low);
}

Effort study_effort(const Trace *trace, const Motion *motion, Span span) {
    if (!trace->output)
        return (Effort){NAN, LOOP_UNKNOWN, NAN, NAN};
    if (commands_position(trace, span))
        return (Effort){NAN, LOOP_POSITION, NAN, NAN};
    Arena scratch = {0};
    Regression *regression = regression_new(&scratch, BY_COUNT);
    size_t stride = span_rows(span) / PROBES | 1;
    for (size_t i = 0; i < motion->moves.count; i++) {
        const Move *move = &motion->moves.items[i];
        size_t margin = (move->stop - move->start) / 8; // the stage may stick at either end
        Span rows = span_within((Span){move->start + margin, move->stop - margin / 2}, span);
        for (size_t row = rows.first; row < rows.end; row += stride)
            regression_add(regression,
                           (double[BY_COUNT]){sign_of(move->distance), trace_velocity(trace, row),
                                              trace_acceleration(trace, row), 1},
                           trace->output[row]);
    }
    RegressionFit fit;
    Effort effort = {NAN, LOOP_UNKNOWN, NAN, NAN};
    if (regression_solve(regression, &fit)) {
        effort.coulomb = fit.value[BY_DIRECTION];
        effort.drive = drive_of(&fit);
        fit_gains(&scratch, trace, motion, span, &effort);
    }
    arena_free(&scratch);
    return effort;
}
