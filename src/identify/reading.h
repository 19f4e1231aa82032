// One capture being read: its experiment, its spectra, and the response measured so far.
#pragma once

#include "identify/bearings.h"
#include "identify/line_response.h"
#include "identify/model_order.h"
#include "identify/rigid_body.h"

typedef struct {
    Arena *arena;
    const TestConditions *given;
    Experiment experiment; // its first candidate is the instrument in use
    Spectra spectra;
    ExcitedLines lines; // none unless the drive is periodic
    LineSummary periodic;
    LocalEstimate estimate;
    Measurement measurement;
    RigidBody body;
    double chatter;       // the friction that turns with the excitation and was taken out; else 0
    Bearings *bearings;   // NULL unless the spectra are of the position without their forces
    bool spring_examined; // set from the start, no bearings are looked for
} Reading;

static inline Instrument reading_instrument(const Reading *reading) {
    return reading->experiment.candidates[0].kind;
}

// Measures the response with each candidate in turn, until one gives a trusted band.
bool reading_start(Reading *reading);
// Measures again, guided by a model. The last measurement stays unless this one has a trusted band.
void reading_repeat(Reading *reading, const Plant *guide);
// True when a spring in the guide turns out to be the bearings'. The next repeat is without them.
bool reading_examine_spring(Reading *reading, const Plant *guide);
// Under excitation: takes cogging and friction from the output. True when that changed it.
bool reading_remove_forces(Reading *reading, const Plant *guide);

// The friction that turns with the excitation, over the output's deviation.
double reading_friction_weight(const Reading *reading);
#define WEIGHTY_FRICTION 0.1
