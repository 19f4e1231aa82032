// The figures of `map`.
#pragma once

#include "calibrate/map.h"
#include "report/document.h"

// Shared by the presenter's tables and its figures.
typedef struct {
    Document *document;
    const MapCalibration *result;
    const char *unit; // in which errors are shown
    double scale;     // from the survey's unit to that
    bool withheld;    // as in MapResult
} MapView;

void present_map_figures(const MapView *view);
