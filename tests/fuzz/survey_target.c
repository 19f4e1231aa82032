#include "fuzz/survey_target.h"

#include "calibrate/map.h"
#include "formats/calibration/survey_file.h"
#include "formats/table/table.h"

#include <math.h>

enum { MOST_MAPPED = 12, LINES = 9 };

static bool read_survey(Arena *arena, const Source *source, Survey *survey, Error *error) {
    SurveyReader reader = {.survey = survey, .error = error};
    if (renishaw_recognise(source))
        return renishaw_read(&reader, source);
    Capture capture;
    return table_read(arena, source, &(TableOptions){0}, &capture, NULL, error) &&
           survey_read_table(&reader, &(MeasuredTable){arena, &capture, capture.axes.items, {0}});
}

bool fuzz_survey(Arena *arena, const Source *source, Error *error) {
    Survey survey = {.arena = arena};
    if (!read_survey(arena, source, &survey, error) || !survey_index(&survey, error))
        return false;
    if (survey.stations.count > MOST_MAPPED)
        return true;
    MapFitOptions request = {.in_force = {.axes = survey.axes, .group.axes = survey.axes},
                             .limits = {{NAN, NAN, NAN}, {NAN, NAN, NAN}, LINES},
                             .noise = NAN};
    MapCalibration result;
    if (!map_calibrate(arena, &survey, &request, &result, NULL, error))
        return false;
    const Mapping *table = correction_table(&result.mapped, 0);
    PROMISE(table->axes == survey.axes && table->count[0] <= LINES);
    return true;
}
