// An identified plant with the standard errors of its parameters, and what must be said of it.
#pragma once

#include "identify/line_response.h"
#include "identify/mode_evidence.h"
#include "identify/plant_set.h"
#include "identify/rigid_body.h"
#include "identify/trust.h"

typedef struct {
    Estimate frequency_hz, damping, zero_hz, zero_damping;
} ModeEstimate;

typedef struct {
    KnownPlant known;
    Instrument instrument;
    RigidBody body; // inertia and viscous as in the plant; the rest from the motion in time
    Estimate gain, spring, lag_hz, delay_s;
    ModeEstimate modes[PLANT_MAX_MODES];
    LineSummary periodic;
    UnseenModes unseen;
    double validation; // see validation_residual
    Departure departure;
    double output_peak;          // in the capture; 0 for a table
    NotchFormSet excluded_forms; // by replaying the capture
    bool friction_removed;       // from the measurement, so that its drag is the least sure part
    bool spring_in_doubt;        // it was seen only at standstill, and may be the bearings'
    const double *noise_std, *fit_std; // of the points and the model, before sliding_add_doubt
    const char *moves;                 // the capture that was joined to this one; else NULL
} Identification;

// Fills the plant, the measurement and the estimates. Numbers are rounded as plant.json has them,
// so that tuning from the capture and from the file are one computation.
void identification_fill(Arena *arena, const Measurement *measurement, const Choice *choice,
                         Identification *identification);
// For moves that give a rigid body and no response worth a model. The measurement is set already.
void identification_fill_rigid(Arena *arena, const RigidBody *body, double period_s,
                               Identification *identification);
// What is stored of a plant, with no standard errors.
Identification identification_of_known(const KnownPlant *known);
