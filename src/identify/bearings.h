// The bearings of a stage that was excited at standstill, and the motion that the same output would
// have caused without them: that of the stage while it slides.
#pragma once

#include "identify/hysteresis.h"
#include "identify/rigid_body.h"

enum { SLIDERS = 6 };

// The friction as an acceleration: how much of each of the transforms in Bearings it is made of.
typedef struct {
    double dahl, slope;
    double lead; // of the rate of D[x]
    double sliders[SLIDERS];
} BearingForce;

// What a fit left of the carriage's equation at a bin, its right side, x and D[x], over the noise.
typedef struct {
    double complex residual, force, position, dahl;
} Leftover;

#define LEFTOVER_BELOW_HZ 80.0

typedef struct {
    Shake shake;
    Carriage carriage;
    BearingForce force;
    // The transform of D[x] for a presliding of `anchor`, and its derivative by the logarithm of
    // that.
    double anchor;
    double complex *dahl, *slope;
    const double complex *sliders[SLIDERS];
    // From bearing_fit, under Dahl's law; until then NO_ESTIMATE.
    Estimate inertia, drag_per_s, stiffness_per_s2, coulomb, presliding;
    bool dahl_holds; // else the sliders are in use, and the drag is only what the data proves
    Leftover *left;  // under Dahl's law, by bin; 0 outside the shake's bands
    bool frame_mode; // the guide's lowest mode is proven, and no remnant of their spring
} Bearings;

// What the carriage's forces come to, as a linear body with a spring and a damper beside it.
typedef struct {
    double drag_per_s, stiffness_per_s2; // of the stage while it slides
    double drag_doubt_per_s;             // a standard error
    double bearing_drag_per_s, bearing_stiffness_per_s2;
} Sliding;

Bearings *bearings_new(Arena *arena, const Shake *shake, Carriage carriage);
// NULL when the capture shows none.
Bearings *bearings_find(Arena *arena, const Experiment *experiment);
// Forms `dahl` and `slope` anew. They serve within BEARINGS_LINEAR_SHIFT of log(presliding).
void bearings_anchor(Bearings *bearings, double presliding);
#define BEARINGS_LINEAR_SHIFT 0.04
Sliding bearings_sliding(const Bearings *bearings);
// Of their spring with the inertia.
double bearings_resonance_hz(const Bearings *bearings);
// Below it, what is taken out is too rough to leave the sliding stage.
double bearings_lowest_hz(const Bearings *bearings);
// The position without the bearings' forces, in shake.fourier->count rows.
const double *bearings_sliding_position(Arena *arena, const Bearings *bearings);
