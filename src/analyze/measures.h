// The figures of a move, a rest and a scan. One that the data does not give is NaN.
#pragma once

#include "analyze/line.h"
#include "analyze/moves.h"

typedef struct {
    size_t rows, peak_row;
    double peak, squares, absolutes;
} ErrorSum;

ErrorSum error_sum(const double *error, Span span);

static inline double error_rms(ErrorSum sum) {
    return sum.rows ? sqrt(sum.squares / (double)sum.rows) : NAN;
}

static inline double error_peak(ErrorSum sum) {
    return sum.rows ? sum.peak : NAN;
}

typedef struct {
    double peak, rms, settling_s;
} MoveSummary;

// For one simulated move: the error over all its rows, and the time from `stop_row`, where the
// setpoint arrives, until the error stays within `window`. That is NaN when it does not.
MoveSummary summarize_move(const double *error, size_t rows, size_t stop_row, double period_s,
                           double window);

typedef enum {
    PHASE_ACCELERATION,
    PHASE_CRUISE,
    PHASE_DECELERATION,
    PHASE_SETTLING, // from the setpoint's arrival to the next move
    PHASE_COUNT
} Phase;

typedef struct {
    ErrorSum phase[PHASE_COUNT], whole;
    double overshoot;       // past the target; 0 for none
    double settling_s;      // from the setpoint's arrival
    double velocity_ripple; // RMS over the mean velocity, in the longest cruise
} MoveMeasures;

MoveMeasures measure_move(const Trace *trace, const Motion *motion, const Move *move,
                          double window);

typedef struct {
    size_t settled, unsettled; // a move with no rest after it is neither
    double worst_s;            // not known while a move is unsettled
    double of_settled_s;       // the longest of those that are known
} Settling;

Settling settling_of(const Trace *trace, const Motion *motion, double window);

typedef struct {
    Spans quiet; // before the first move, and the ends of the other rests
    size_t rows;
    size_t tails; // rests that are left out, since their move has not died away
    double jitter_rms, jitter_peak_to_peak; // about each stretch's own straight line
    double drift_per_s;                     // of the position, in the longest stretch
    double mean_error;
} RestMeasures;

RestMeasures measure_rest(Arena *arena, const Trace *trace, const Motion *motion);

typedef struct {
    size_t window_rows;
    double average_peak;   // the moving average of the error displaces an image
    double deviation_peak; // its moving standard deviation blurs it
} ScanMeasures;

// Over windows that lie within `spans`. `average` and `deviation` may be NULL; else they get each
// window's figures at its middle row.
ScanMeasures measure_scan(const Trace *trace, const Spans *spans, double exposure_s,
                          double *average, double *deviation);

typedef struct {
    double mean, deviation, least, most;
} SpacingMeasures;

// Of the distance that the stage covers from row to row, for a trace with a guide.
SpacingMeasures measure_spacing(const Trace *trace);
