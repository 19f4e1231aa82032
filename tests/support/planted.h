// Random simulated stages, healthy or with one fault, for testing the diagnoses.
#pragma once

#include "analyze/analysis.h"

enum { HEALTHY = FAULT_KINDS }; // in place of a Fault

typedef struct {
    Capture capture;
    Stage *stage;
    double truth;      // the planted frequency, period or play, or the right feedforward
    const char *story; // what was drawn, for a failing test
} Planted;

// The seed draws the kind of drive, the gains, the moves, the noise, the divisor and the columns.
Planted plant_fault(Arena *arena, int fault, unsigned long seed);

// A capture of one axis from arrays, any of which may be NULL.
Capture capture_of(Arena *arena, size_t rows, double period_s, const double *setpoint,
                   const double *error);
// Fails the test unless the capture can be analysed. `stage` may be NULL.
const AxisAnalysis *analysed(const Capture *capture, Stage *stage, AnalysisOptions options);
// NULL when the axis does not have it.
const Diagnosis *diagnosis_of(const AxisAnalysis *axis, Fault fault);
