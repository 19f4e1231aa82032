// What a simulation knows beyond what an analysis of its capture finds.
#pragma once

#include "workflow/simulation/setup.h"

typedef enum { STABILITY_OPEN_LOOP, STABILITY_STABLE, STABILITY_UNSTABLE } Stability;

// A figure that does not exist is NaN.
typedef struct {
    const char *name;
    Stability stability;
    double peak_output, peak_output_percent; // the second of the output's limit
    double saturated_s, motion_done_s, fatal_error_s;
    double end_position, end_encoder;
} AxisOutcome;

typedef struct {
    size_t count;
    AxisOutcome *axes;
    bool has_contour; // for axes in which the analysis sees no path
    double contour_peak, contour_rms;
    const char *contour_unit;
    const char *failure; // the verdict on a run that failed, else NULL
} SimulationOutcome;

// Judges the runs, and adds a finding for each way in which one failed.
SimulationOutcome simulation_outcome(Job *job, const SimulationSetup *setup);
