// The job of `map`: accuracy figures and mapping tables from interferometer or comparator runs.
#pragma once

#include "calibrate/map.h"
#include "formats/calibration/correction_files.h"
#include "workflow/job.h"

typedef struct {
    Argument error_unit, unit, flip_sign, directions, targets, measured, deviations; // of the runs
    Argument group, uncompensated;                            // of what made them
    Argument prefer, lines, noise, keep_all, remove_rotation; // of the fit
    Argument large_errors, name;
    Words exports;
} MapRequest;

typedef struct {
    const char *runs_name; // of the first file; NULL until all are read
    bool fitted;           // the rest is valid
    MapCalibration calibration;
    CorrectionFiles files;
    Words loading;          // the steps that put them into a controller
    bool withheld;          // nothing is proposed: it gains nothing, or the sign is wrong
    const Unit *error_unit; // in which people read the errors
} MapResult;

// `result` is valid after a refusal too.
bool workflow_map(Job *job, const MapRequest *request, MapResult *result);
