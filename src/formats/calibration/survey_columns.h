// What the readers of surveys share: from a file's columns to targets and deviations in the
// survey's unit, and from rows to passes.
#pragma once

#include "formats/calibration/survey_file.h"

extern const char TARGET_WORDS[], MEASURED_WORDS[], DEVIATION_WORDS[];

#define SAME_TARGET 1e-4 // of the span
#define BESIDE_STEPS 0.1 // of the next step, for a target right beside another

// What a column of readings holds; HOLDS_EITHER when its name does not say.
typedef enum { HOLDS_POSITION, HOLDS_DEVIATION, HOLDS_EITHER } Holds;

// The rows of one column of readings for each axis.
typedef struct {
    const char *file;
    size_t count;
    const double *target[MAPPING_MAX_AXES], *deviation[MAPPING_MAX_AXES];
    const double *spread;    // may be NULL
    const double *direction; // +1 or -1; NULL to go by the order of the rows
    const double *run;       // NULL to count the visits to each target
} SurveyRows;

// Fixes the survey's axes and unit with the first file, and holds later ones to them. `hint` is a
// column of readings, whose unit tells an angle from a length.
bool survey_begin_file(SurveyReader *reader, const char *file, size_t axes, const Column *target,
                       const Column *hint);
// These give NULL on failure.
const double *survey_targets(SurveyReader *reader, const SurveyRows *rows, const Column *column);
const double *survey_deviations(SurveyReader *reader, const SurveyRows *rows, size_t axis,
                                const Column *column, Holds holds);
const double *survey_spreads(SurveyReader *reader, const SurveyRows *rows, const Column *column);

// The range of those that are numbers.
double survey_span(const double *target, size_t count);
// With each rest as one row. `*usual_stay` gets the number of rows that most targets have in a row.
SurveyRows survey_without_rests(Arena *arena, SurveyReader *reader, const SurveyRows *rows,
                                size_t *usual_stay);
bool survey_add_rows(SurveyReader *reader, const SurveyRows *rows);
// For samples of one axis in time: makes readings of its rests or, if it has few, of short
// stretches of its moves. `setpoint` may be NULL.
bool survey_add_sweep(SurveyReader *reader, const SurveyRows *samples, const double *setpoint);

// `*found` says whether the table has targets for several axes; if not, nothing is read.
bool survey_read_grid(SurveyReader *reader, const MeasuredTable *table, bool *found);
