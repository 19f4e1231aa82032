#include "engine/compensation/compensation.h"

#include <string.h>

// Undoing a table is a fixed-point iteration that gains a factor of the table's slope each round.
// Real slopes are under 1e-2, so it ends after a few.
enum { MOST_ROUNDS = 60 };

static double scale_of(const Compensation *compensation) {
    return 1 + compensation->linear_ppm / 1e6;
}

bool compensation_moves_encoder(const Compensation *compensation) {
    return compensation->linear_ppm != 0 || compensation->mapping.axes > 0;
}

double compensation_to_encoder(const Compensation *compensation, double position) {
    if (!compensation_moves_encoder(compensation))
        return position;
    double from_home = position - compensation->home;
    double corrected = from_home - mapping_at(&compensation->mapping, &from_home);
    return compensation->home + corrected / scale_of(compensation);
}

double compensation_from_encoder(const Compensation *compensation, double encoder) {
    if (!compensation_moves_encoder(compensation))
        return encoder;
    double corrected = (encoder - compensation->home) * scale_of(compensation);
    double from_home = corrected;
    for (int round = 0; round < MOST_ROUNDS; round++) {
        double next = corrected + mapping_at(&compensation->mapping, &from_home);
        if (next == from_home)
            break;
        from_home = next;
    }
    return compensation->home + from_home;
}

double compensation_backlash_shift(const Compensation *compensation, double direction) {
    return direction < 0 ? -compensation->backlash : 0;
}

CompensatedMove compensation_move(const Compensation *compensation, double from, double to,
                                  double *shift) {
    if (to != from)
        *shift = compensation_backlash_shift(compensation, to - from);
    double target = to + *shift;
    if (to > from && compensation->hysteresis != 0)
        return (CompensatedMove){2, {target + compensation->hysteresis, target}};
    return (CompensatedMove){1, {target}};
}

bool group_compensation_is_active(const GroupCompensation *group) {
    for (size_t series = 0; series < GROUP_MAX_SERIES; series++)
        for (size_t axis = 0; axis < group->axes; axis++)
            if (group->mapping[series][axis].axes > 0)
                return true;
    return false;
}

void group_compensation_apply(const GroupCompensation *group, double *point) {
    for (size_t series = 0; series < GROUP_MAX_SERIES; series++) {
        double from_home[MAPPING_MAX_AXES] = {0};
        for (size_t axis = 0; axis < group->axes; axis++)
            from_home[axis] = point[axis] - group->home[axis];
        for (size_t axis = 0; axis < group->axes; axis++)
            point[axis] -= mapping_at(&group->mapping[series][axis], from_home);
    }
}

void group_compensation_undo(const GroupCompensation *group, double *point) {
    double wanted[MAPPING_MAX_AXES], reached[MAPPING_MAX_AXES];
    memcpy(wanted, point, group->axes * sizeof *point);
    bool moved = true;
    for (int round = 0; moved && round < MOST_ROUNDS; round++) {
        memcpy(reached, point, group->axes * sizeof *point);
        group_compensation_apply(group, reached);
        moved = false;
        for (size_t axis = 0; axis < group->axes; axis++) {
            moved |= reached[axis] != wanted[axis];
            point[axis] += wanted[axis] - reached[axis];
        }
    }
}
