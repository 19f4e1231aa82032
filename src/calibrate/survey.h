// An accuracy test of one, two or three axes, whatever file it came from: the stage was sent to
// targets, in passes, and an instrument read how far from each it stood.
#pragma once

#include "base/arena.h"
#include "base/error.h"
#include "base/units.h"
#include "engine/compensation/mapping.h"

enum { SURVEY_MOST_PASSES = 2000, SURVEY_MOST_READINGS = 2000000, SURVEY_MOST_STATIONS = 40000 };

typedef enum { WAY_UP, WAY_DOWN, WAYS } Way;

typedef struct {
    const char *file;
    double run; // as the file numbers it
    Way way;
    size_t file_index;
    size_t cycle; // how many passes went the same way before it
    bool bad;
} Pass;

typedef struct {
    double target[MAPPING_MAX_AXES];
    double deviation[MAPPING_MAX_AXES]; // measured less target
    double spread; // in a summarised survey, the standard deviation behind this mean, or NaN
    size_t pass;
    bool outlier;
} SurveyReading;

// The readings at one target.
typedef struct {
    double target[MAPPING_MAX_AXES];
    size_t first, end;
} Station;

typedef struct {
    Arena *arena;
    size_t axes;
    const Unit *unit; // of targets and deviations
    bool summarised;  // each reading is the mean of runs that are not given
    bool moving;      // read on the fly, where a delay looks like backlash
    size_t files;     // read so far
    LIST(Pass) passes;
    LIST(SurveyReading) readings;
    // Set by survey_index:
    LIST(Station) stations; // in rising order
    size_t cycles;
    double low[MAPPING_MAX_AXES], high[MAPPING_MAX_AXES]; // of the targets
} Survey;

// Adds a reading to the pass of the present file with this run and way. One that is not finite
// is skipped.
bool survey_add(Survey *survey, Pass pass, SurveyReading reading, Error *error);
// Groups the readings by target. Refuses a survey too small to map, or too large.
bool survey_index(Survey *survey, Error *error);

Way survey_way(const Survey *survey, size_t reading);
// Neither an outlier nor part of a bad run.
bool survey_is_sound(const Survey *survey, size_t reading);
// That, for each reading.
bool *survey_sound_readings(Arena *arena, const Survey *survey);
// "the backward pass of run 1", with the file where there are several.
const char *survey_pass_name(const Survey *survey, size_t pass);
// "12.5" or "(10, 20)".
const char *survey_target_name(const Survey *survey, const double *target);
