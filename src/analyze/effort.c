#include "analyze/effort.h"

#include "base/regression.h"

enum { PROBES = 4096 };
enum { BY_DIRECTION, BY_VELOCITY, BY_ACCELERATION, BY_NOTHING, BY_COUNT };
// An XPS puts out velocities and accelerations in the stage's own units, so their factor is near 1.
static const double VELOCITY_MATCH = 0.2, ACCELERATION_MATCH = 0.5;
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

Effort study_effort(const Trace *trace, const Motion *motion, Span span) {
    Arena scratch = {0};
    Regression *regression = regression_new(&scratch, BY_COUNT);
    size_t stride = span_rows(span) / PROBES | 1;
    for (size_t i = 0; trace->output && i < motion->moves.count; i++) {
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
    Effort effort = {NAN, LOOP_UNKNOWN};
    if (regression_solve(regression, &fit))
        effort = (Effort){fit.value[BY_DIRECTION], drive_of(&fit)};
    arena_free(&scratch);
    return effort;
}
