// From an accuracy test to the compensation that the XPS should load, with what it will leave.
#pragma once

#include "calibrate/geometry.h"
#include "calibrate/iso230.h"
#include "calibrate/prediction.h"
#include "calibrate/sign_check.h"

// The controller takes a table or a backlash, never both.
typedef enum { PREFER_BETTER, PREFER_TABLE, PREFER_BACKLASH } Preference;

typedef struct {
    Correction in_force; // during the test; it also gives the home position
    TableLimits limits;
    Preference preference;
    double noise; // of one reading; NaN to find it
    bool keep_all, remove_rotation;
    bool large_errors; // the user vouches for an error that no stage should have
    bool flipped;      // the user had the deviations' sign reversed
} MapFitOptions;

typedef struct {
    const Survey *survey;
    Correction in_force;
    Correction proposal;
    Correction mapped; // the same with its table, even where backlash was chosen
    double backlash;   // as measured, with that in force; NaN from one direction
    bool reverses;     // beyond doubt
    bool exact;        // the user says that another run would read the same, so none is tested
    bool gains;        // on the readings left out; if not, the proposal is not to be loaded
    ErrorField field;
    Geometry geometry;
    SignVerdict sign;

    Deviations before, after; // of the sound readings; `after` from those left out
    HoldOut hold_out;
    double between_rms; // as after.rms, at targets left out
    // For one axis: from all readings, from the sound ones, and from `after`.
    Iso230 measured, sound, predicted;
} MapCalibration;

// The stage's own reversal at each target of one axis, as without any Backlash.
Mapping map_reversal(Arena *arena, const MapCalibration *result);
// Marks the survey's bad runs and outliers on the way.
bool map_calibrate(Arena *arena, Survey *survey, const MapFitOptions *options,
                   MapCalibration *result, Findings *findings, Error *error);
