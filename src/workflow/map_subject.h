// What `map` works on: the runs, and the positioner or group that made them.
#pragma once

#include "workflow/map.h"

typedef struct {
    Survey survey;
    CorrectionPlace place;
    Correction in_force;
    TableLimits limits;
} MapSubject;

bool map_subject_load(Job *job, const MapRequest *request, MapSubject *subject);
