// The figures by which one run of an axis is held against another.
#pragma once

#include "analyze/analysis.h"

// Less is better, but for the minimum-variance index.
typedef enum {
    SCORE_RMS,
    SCORE_PEAK,
    SCORE_OVERSHOOT,
    SCORE_SETTLING,
    SCORE_RIPPLE,
    SCORE_JITTER,
    SCORE_IAE,
    SCORE_ITAE,
    SCORE_EFFORT,
    SCORE_VARIANCE_INDEX,
    SCORE_COUNT
} Score;

// What the axis was asked to do.
typedef enum {
    TASK_MOVES,
    TASK_TRAVEL,
    TASK_SPEED,
    TASK_MOVING_S,
    TASK_DURATION_S,
    TASK_PERIOD_S,
    TASK_COUNT
} TaskFigure;

typedef struct {
    const char *word;  // on the command line
    const char *key;   // in a run of result.json
    const char *label; // for people
    const char *unit;  // "%s" stands for the position unit
} FigureName;

extern const FigureName SCORE_NAMES[SCORE_COUNT];
extern const FigureName TASK_NAMES[TASK_COUNT];

// Results carry this as `measures_version`. Version 1, which has no such key, took settling tails
// for jitter, split moves in whole counts, and believed every row.
enum { MEASURES_VERSION = 2 };

// A figure that the capture does not give is NaN.
typedef struct {
    const char *name; // tells the runs of one benchmark apart
    const char *file, *positioner, *unit;
    double score[SCORE_COUNT], task[TASK_COUNT];
    double encoder_step, window, settled_moves;
    double settled_time_s;    // the longest among the moves that settle
    bool mended;              // rows or columns of its capture were left out
    bool outdated;            // measured by version 1
    const AxisAnalysis *axis; // NULL for a run read from a baseline
} Performance;

// For an axis with a following error. `delay_rows` is the loop's delay, from 1.
Performance performance_of(const AxisAnalysis *axis, const char *file, size_t delay_rows);

// Measures the settling anew.
void performance_set_window(Performance *run, double window);

// Harris's index: the variance that no feedback with this delay could remove, over the variance
// that there is. The first is what is left when x is predicted `delay_rows` ahead from its past.
double minimum_variance_index(const double *x, const Spans *spans, size_t delay_rows);

// The unit of a figure, for a run with that unit of position.
const char *figure_unit(Arena *arena, const FigureName *name, const char *position_unit);
