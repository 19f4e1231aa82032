// What `map` works on: the runs, and the positioner or group that made them.
#pragma once

#include "calibrate/map.h"
#include "cli/call.h"
#include "formats/calibration/correction_files.h"

typedef struct {
    Survey survey;
    CorrectionPlace place;
    Correction in_force;
    TableLimits limits;
} MapSubject;

bool call_map_subject(Call *call, MapSubject *subject);
