// Runs held against each other, and against a baseline.
#pragma once

#include "analyze/performance.h"

typedef LIST(Performance) Runs;

// What runs are compared by: the score, but for settling the time of the moves that do settle,
// since how many do is compared first.
double compared_figure(const Performance *run, Score score);

// Best first; a run without the figure comes last, and equal runs keep their order.
void rank_runs(Runs *runs, Score by);

// Adds a warning for each run whose motion differs from the first one's. True when none does.
bool check_comparable(const Runs *runs, Findings *findings);

typedef struct {
    const Performance *run, *baseline;
    Score score;
    double allowed; // the worst value that would have passed
    bool redefined; // the baseline measured it in another way, so it may be no real change
} Setback;

typedef struct {
    size_t matched;      // runs that have a counterpart in the baseline
    bool motions_differ; // between some run and its counterpart
    LIST(Setback) setbacks;
} BaselineCheck;

// `tolerances` has a fraction for each score, or NaN to leave it unchecked.
BaselineCheck check_baseline(Arena *arena, const Runs *runs, const Runs *baseline,
                             const double *tolerances, Findings *findings);
// The settling window of a run's counterpart; NaN when it has none.
double baseline_window(const Performance *run, const Runs *runs, const Runs *baseline);
