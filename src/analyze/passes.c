#include "analyze/passes.h"

enum { LEAST_PASS_ROWS = 64, MOST_SAMPLES = 1 << 16, MOST_PASSES = 16 };
static const double SLOWEST = 0.3;     // of a move's peak speed: slower rows are left out
static const double LIKE_SPEED = 0.03; // moves of one group differ by no more
static const double SEGMENT = 0.95;    // of a group's first pass; a later one may be that short

typedef struct {
    Span rows;
    double length, speed;
    double stride; // the furthest travel in a row
} Pass;

// The cruise where that is most of the way; else the ramps too, whose changing speed tells more.
static Pass pass_of(const Trace *trace, const Motion *motion, const Move *move, Span span) {
    Span rows = move_longest_cruise(motion, move);
    const double *x = trace->guide;
    if (!span_rows(rows) || fabs(x[rows.end - 1] - x[rows.first]) < fabs(move->distance) / 2)
        rows = (Span){move->start, move->stop};
    rows = span_within(rows, span);
    double slowest = SLOWEST * move->peak_speed;
    while (span_rows(rows) && fabs(trace_velocity(trace, rows.first)) < slowest)
        rows.first++;
    while (span_rows(rows) && fabs(trace_velocity(trace, rows.end - 1)) < slowest)
        rows.end--;
    if (span_rows(rows) < LEAST_PASS_ROWS)
        return (Pass){0};
    Pass pass = {rows, fabs(x[rows.end - 1] - x[rows.first]), 0, 0};
    size_t base = span_rows(rows) / 16;
    for (size_t row = rows.first; row + base < rows.end; row += base / 2)
        pass.stride = fmax(pass.stride, fabs(x[row + base] - x[row]) / (double)base);
    pass.speed = pass.stride / trace->tick;
    return pass;
}

static PassGroup *group_for(Arena *arena, const Trace *trace, Passes *passes, const Pass *pass) {
    for (size_t i = 0; i < passes->count; i++) {
        PassGroup *group = &passes->groups[i];
        if (fabs(pass->speed / group->speed - 1) < LIKE_SPEED &&
            pass->length >= SEGMENT * group->length && pass->length < 2 * group->length)
            return group;
    }
    double samples = fmin(SEGMENT * pass->length / pass->stride, MOST_SAMPLES);
    if (passes->count == MOST_PASS_GROUPS || !(samples >= LEAST_PASS_ROWS / 2.0))
        return NULL;
    size_t rows = min_size((size_t)(SEGMENT * (double)span_rows(pass->rows)), MOST_SAMPLES);
    passes->groups[passes->count] = (PassGroup){
        .speed = pass->speed,
        .length = pass->length,
        .over_position = spectrum_new(arena, fourier_fast_count((size_t)samples), pass->stride),
        .over_time = spectrum_new(arena, fourier_fast_count(rows), trace->tick)};
    return &passes->groups[passes->count++];
}

// Catmull-Rom between y[1] and y[2]: a straight line would blunt a short period.
static double cubic(const double *y, double t) {
    return y[1] + t / 2 *
                      (y[2] - y[0] +
                       t * (2 * y[0] - 5 * y[1] + 4 * y[2] - y[3] +
                            t * (3 * (y[1] - y[2]) + y[3] - y[0])));
}

// `x` and `y` start at the pass's first row.
static void add_over_position(PassGroup *group, const double *x, const double *y, size_t rows) {
    Arena scratch = {0};
    double spacing =
        1 / (group->over_position.bin_width * (double)group->over_position.fourier->count);
    double direction = sign_of(x[rows - 1] - x[0]), *even = NEW(&scratch, double, 2 * rows);
    size_t count = 0;
    for (size_t row = 1; row + 2 < rows; row++) {
        double from = direction * (x[row] - x[1]), to = direction * (x[row + 1] - x[1]);
        for (; count < 2 * rows && (double)count * spacing < to; count++)
            even[count] = cubic(y + row - 1, ((double)count * spacing - from) / (to - from));
    }
    spectrum_add(&group->over_position, even, count);
    arena_free(&scratch);
}

Passes study_passes(Arena *arena, const Trace *trace, const Motion *motion, Span span,
                    const double *signal) {
    Passes passes = {0};
    for (size_t i = 0; trace->error && i < motion->moves.count; i++) {
        Pass pass = pass_of(trace, motion, &motion->moves.items[i], span);
        PassGroup *group = pass.length > 0 ? group_for(arena, trace, &passes, &pass) : NULL;
        if (!group)
            continue;
        const Move *move = &motion->moves.items[i];
        group->rows += span_rows(span_within((Span){move->start, move->stop}, span));
        if (group->over_time.averages >= MOST_PASSES)
            continue;
        const double *y = signal + (pass.rows.first - span.first);
        add_over_position(group, trace->guide + pass.rows.first, y, span_rows(pass.rows));
        spectrum_add(&group->over_time, y, span_rows(pass.rows));
    }
    return passes;
}
