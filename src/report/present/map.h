// The results of `map`, as a document.
#pragma once

#include "calibrate/map.h"
#include "formats/calibration/correction_files.h"
#include "report/document.h"

void present_map(Document *document, const MapResult *result, const CorrectionFiles *files);

// Shared by the presenter's tables and its figures.
typedef struct {
    Document *document;
    const MapResult *result;
    const char *unit; // in which errors are shown
    double scale;     // from the survey's unit to that
} MapView;

void present_map_figures(const MapView *view);
