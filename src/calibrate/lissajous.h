// Fits the ellipse of a raw capture, and sorts its samples into sound and faulty ones.
#pragma once

#include "base/findings.h"
#include "calibrate/ellipse.h"

typedef enum {
    SAMPLE_SOUND,
    SAMPLE_DROPOUT, // missing, or far inside the figure
    SAMPLE_SPIKE,   // far outside it
    SAMPLE_CLIPPED,
    SAMPLE_STATES
} SampleState;

typedef struct {
    EllipseFit fit;
    SampleState *state; // of each sample
    size_t count[SAMPLE_STATES];
    double arc_deg; // of the period, less the widest gap between sound samples
} Lissajous;

// Names the faults in `findings`. Refuses samples that draw no ring, or too little of one.
bool lissajous_fit(Arena *arena, Quadrature samples, Lissajous *figure, Findings *findings,
                   Error *error);
