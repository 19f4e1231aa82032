// The seven points of tune's promise (docs/tuning.md), checked on the true stage.
#pragma once

#include "rig/stage.h"

static const double RIG_DRIFT = 0.03, RIG_FAR_DRIFT = 0.1, RIG_RIVAL_PEAK = 3, RIG_NOISE = 0.02;
static const double RIG_NOTCH_LOSS_DB = 6.0206; // half the gain
static const double RIG_KNOCK_REMAINS = 0.2;
// What the peaks of a tuning that was made from a measurement may exceed their limits by.
static const double RIG_ALLOWANCE = 0.1;

typedef struct {
    RigStage stage;
    RigPlant standstill; // with the spring and damper that the bearings show in the capture
    RigPlant stuck;      // with the bearings' whole stiffness, and none of their loss
    bool form_known;     // a capture has confirmed it, so the promise speaks of no other
} RigTruth;

// The form under which the promise is kept in full.
static inline RigForm rig_own_form(const RigTruth *truth) {
    return truth->form_known ? truth->stage.form : RIG_ASSUMED;
}

// Reads truth.json and, for a stage with friction, the positions in excitation.dat.
bool rig_truth_read(const char *folder, RigTruth *truth);
// The same with the positions of another gathering, in its second column.
bool rig_truth_under(const char *folder, const char *gathering, RigTruth *truth);

typedef struct {
    unsigned broken;   // bit N is set where point N breaks; 1 to 5 speak of the sliding stage
    double error;      // on the sliding stage
    double peak;       // under drift; this and the next three are the worst, sliding or standing
    double rival_peak; // under the other five notch forms
    double notch_loss_db;
    double noise;         // RMS output over the limit
    double knock_remains; // the error from 0.9 to 1 s over its peak
} RigVerdict;

RigVerdict rig_judge(const RigTruth *truth, const RigTuning *tuning, double peak, double allowance);
// The same with no allowance, ending at the first breach. The error, or infinity for a breach.
double rig_kept_error(const RigTruth *truth, const RigTuning *tuning, double peak);
double rig_knock_remains(const RigStage *stage, const RigTuning *tuning);

typedef struct {
    char text[200];
} RigLine;

RigLine rig_verdict_line(const RigVerdict *verdict);
