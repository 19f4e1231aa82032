#include "calibrate/geometry.h"

#include "base/numeric.h"

bool geometry_of(const Survey *survey, Geometry *geometry) {
    size_t axes = survey->axes;
    Arena scratch = {0};
    Plane plane[MAPPING_MAX_AXES] = {0};
    bool spans = true;
    for (size_t axis = 0; axis < axes; axis++) {
        Cloud cloud =
            cloud_of_survey(&scratch, survey, axis, survey_sound_readings(&scratch, survey));
        spans &= cloud_flatten(&cloud, &plane[axis]);
        plane[axis].slope[axis] += 1; // from here on it gives the position, not the error
    }
    arena_free(&scratch);
    *geometry = (Geometry){.axes = axes, .pairs = axes * (axes - 1) / 2};
    for (size_t axis = 0; axis < axes; axis++) {
        geometry->offset[axis] = plane[axis].offset;
        geometry->scale[axis] = sqrt(square(plane[0].slope[axis]) + square(plane[1].slope[axis]) +
                                     square(plane[2].slope[axis]));
    }
    geometry->mean_scale = array_mean(geometry->scale, axes);
    for (size_t first = 0; first < geometry->pairs; first++) {
        size_t second = geometry_partner(first);
        double first_turn = atan2(plane[second].slope[first], plane[first].slope[first]);
        double second_turn = atan2(-plane[first].slope[second], plane[second].slope[second]);
        geometry->rotation_rad[first] = (first_turn + second_turn) / 2;
        geometry->squareness_rad[first] = second_turn - first_turn;
    }
    return spans;
}

void geometry_remove_rotation(const Geometry *geometry, Survey *survey) {
    for (size_t first = 0; first < geometry->pairs; first++) {
        size_t second = geometry_partner(first);
        double sine = sin(geometry->rotation_rad[first]);
        double shrink = cos(geometry->rotation_rad[first]) - 1;
        for (size_t i = 0; i < survey->readings.count; i++) {
            SurveyReading *reading = &survey->readings.items[i];
            double x = reading->target[first] + reading->deviation[first];
            double y = reading->target[second] + reading->deviation[second];
            reading->deviation[first] += shrink * x + sine * y;
            reading->deviation[second] += shrink * y - sine * x;
        }
    }
}
