// Accuracy tests as instruments and people save them. Each reader adds one file to a survey.
#pragma once

#include "base/findings.h"
#include "calibrate/survey.h"
#include "formats/calibration/measurement.h"
#include "formats/source.h"

// For runs whose file does not say which way they went.
typedef enum { DIRECTIONS_UNSTATED, DIRECTIONS_FORWARD, DIRECTIONS_ALTERNATE } Directions;

typedef struct {
    Survey *survey;         // its unit is taken from the first file unless it is set beforehand
    const Unit *error_unit; // of readings whose column has none; may be NULL
    bool flip_sign;
    Directions directions;
    // The columns of each axis of a grid, with commas between; NULL to go by their names.
    const char *targets, *measured, *deviations;
    ColumnUses *columns; // gets those that were read; may be NULL
    Findings *findings;
    Error *error;
} SurveyReader;

// Long or one-column-a-run tables, means and deviations by target, sweeps with a reference, and
// points in two or three axes.
bool survey_read_table(SurveyReader *reader, const MeasuredTable *table);

bool renishaw_recognise(const Source *source);
bool renishaw_read(SurveyReader *reader, const Source *source);
