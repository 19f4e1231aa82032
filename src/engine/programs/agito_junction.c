// Corners and velocity jumps. With a the change of direction, an arc of radius R passes the
// junction at R (1/cos(a/2) - 1); clothoids of length L need 2 a v^2 / L in their middle.
#include "engine/programs/agito_junction.h"

#include "base/numeric.h"

static const double SHARPEST_CORNER_DEG = 160;
// Keeps an angle or a speed that equals its limit from passing it through rounding.
static const double ROUNDING = 1e-9;

static bool lower_end_speed(AgitoSegment *segment, double actual_limit) {
    double nominal_limit = actual_limit / segment->factor;
    if (segment->end_speed <= nominal_limit * (1 + ROUNDING))
        return false;
    segment->end_speed = nominal_limit;
    return true;
}

static double corner_length(const AgitoCornerRules *rules, double angle, double speed) {
    if (rules->shape == AGITO_CLOTHOIDS)
        return 2 * angle * square(speed) / rules->size;
    return angle * (rules->by_error ? rules->size / (1 / cos(angle / 2) - 1) : rules->size);
}

static AgitoCornerState shape_corner(AgitoSegment *before, AgitoSegment *corner,
                                     AgitoSegment *after, const AgitoCornerRules *rules) {
    if (before->end_speed == 0)
        return AGITO_CORNER_AT_REST;
    if (before->curve.length == 0 || after->curve.length == 0)
        return AGITO_CORNER_NO_ROOM;
    AgitoCurve curve = {.shape = rules->shape,
                        .plane = {corner->axes.axis[0], corner->axes.axis[1]}};
    curve.turn_rad = agito_turn_between(&before->curve, &after->curve, curve.plane);
    corner->curve.turn_rad = curve.turn_rad;
    double angle_deg = fabs(curve.turn_rad) * 180 / PI;
    if (angle_deg <= rules->least_angle_deg + ROUNDING)
        return AGITO_CORNER_TOO_FLAT;
    if (angle_deg > SHARPEST_CORNER_DEG + ROUNDING)
        return AGITO_CORNER_TOO_SHARP;
    curve.length = corner_length(rules, fabs(curve.turn_rad), before->end_speed);
    if (!agito_corner_insert(&before->curve, &after->curve, &curve, &corner->deviation))
        return AGITO_CORNER_NO_ROOM;
    corner->curve = curve;
    return AGITO_CORNER_MADE;
}

bool agito_fill_corner(AgitoSegment *before, AgitoSegment *corner, AgitoSegment *after,
                       const AgitoCornerRules *rules) {
    corner->corner = shape_corner(before, corner, after, rules);
    if (corner->corner != AGITO_CORNER_MADE)
        return false;
    bool lowered = false;
    if (rules->limit_speed) {
        double bend[2];
        agito_corner_peak_bend(&corner->curve, bend);
        for (int i = 0; i < 2; i++)
            lowered |= lower_end_speed(
                before, sqrt(rules->max_acceleration[corner->axes.axis[i]] / bend[i]));
    }
    corner->speed = corner->end_speed = before->end_speed;
    corner->factor = before->factor;
    return lowered;
}

bool agito_limit_jump(AgitoSegment *before, const AgitoSegment *after, const double *max_jump) {
    bool lowered = false;
    for (int axis = 0; axis < AGITO_AXES; axis++) {
        double change = fabs(after->curve.direction[axis] - before->curve.direction[axis]);
        if (change > ROUNDING)
            lowered |= lower_end_speed(before, max_jump[axis] / change);
    }
    return lowered;
}
