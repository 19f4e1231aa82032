#include "engine/motion/group_motion.h"

#include "engine/motion/moves.h"

typedef struct {
    double shown[TRAJECTORY_MAX_AXES];   // where the user takes each axis to be
    double reached[TRAJECTORY_MAX_AXES]; // where its profiler is
    double shift[TRAJECTORY_MAX_AXES];
    LIST(const double *) distances;
} Replan;

// Hysteresis makes two moves of one; an axis that needs only one waits during the second.
static void replan_move(const Trajectory *moves, size_t piece, const Compensation *compensations,
                        Replan *plan) {
    double *legs[2] = {NEW(moves->arena, double, moves->axis_count),
                       NEW(moves->arena, double, moves->axis_count)};
    bool two = false;
    for (size_t axis = 0; axis < moves->axis_count; axis++) {
        double to = piece_at(moves, piece, axis, moves->pieces.items[piece].duration_s).position;
        CompensatedMove move =
            compensation_move(&compensations[axis], plan->shown[axis], to, &plan->shift[axis]);
        for (size_t leg = 0; leg < COUNT_OF(legs) && leg < move.count; leg++) {
            legs[leg][axis] = move.target[leg] - plan->reached[axis];
            plan->reached[axis] = move.target[leg];
        }
        plan->shown[axis] = to;
        two |= move.count > 1;
    }
    LIST_PUSH(moves->arena, &plan->distances, legs[0]);
    if (two)
        LIST_PUSH(moves->arena, &plan->distances, legs[1]);
}

Trajectory *group_compensated_moves(const Trajectory *moves, Profile profile,
                                    const Compensation *compensations, Error *error) {
    Trajectory *compensated = trajectory_new(moves->arena, moves->name, moves->type);
    compensated->path_unit = moves->path_unit;
    compensated->absolute = moves->absolute;
    Replan plan = {0};
    for (size_t axis = 0; axis < moves->axis_count; axis++) {
        *trajectory_add_axis(compensated, NULL) = moves->axes[axis];
        plan.shown[axis] = plan.reached[axis] = moves->axes[axis].start;
    }
    for (size_t piece = 0; piece < moves->pieces.count; piece++)
        if (moves->pieces.items[piece].ends_move || piece + 1 == moves->pieces.count)
            replan_move(moves, piece, compensations, &plan);
    return moves_plan(compensated, profile, plan.distances.items, plan.distances.count, error)
               ? compensated
               : NULL;
}

// The tables' slopes are parts in a thousand at most, so the rates are left as they are.
static void map_setpoints(const GroupCompensation *group, const Setpoints *setpoints) {
    for (size_t k = 0; k < setpoints[0].cycles; k++) {
        double point[MAPPING_MAX_AXES], target[MAPPING_MAX_AXES];
        for (size_t axis = 0; axis < group->axes; axis++) {
            point[axis] = setpoints[axis].position[k];
            target[axis] = setpoints[axis].target[k];
        }
        group_compensation_apply(group, point);
        group_compensation_apply(group, target);
        for (size_t axis = 0; axis < group->axes; axis++) {
            setpoints[axis].position[k] = point[axis];
            setpoints[axis].target[k] = target[axis];
        }
    }
}

// The jerk is never gathered. As the slope of the acceleration, a replay can find it again.
static void jerk_from_acceleration(const Setpoints *setpoints) {
    for (size_t k = 1; k < setpoints->cycles; k++)
        setpoints->jerk[k] =
            (setpoints->acceleration[k] - setpoints->acceleration[k - 1]) / setpoints->period_s;
}

bool group_setpoints(Arena *arena, const Trajectory *trajectory, const GroupCompensation *group,
                     Sampling sampling, Setpoints *setpoints, Error *error) {
    for (size_t axis = 0; axis < trajectory->axis_count; axis++) {
        if (!setpoints_sample(arena, trajectory, axis, sampling, &setpoints[axis], error))
            return false;
        if (trajectory->ticks == TICKS_SMOOTH)
            jerk_from_acceleration(&setpoints[axis]);
    }
    if (group->axes == trajectory->axis_count && group_compensation_is_active(group))
        map_setpoints(group, setpoints);
    return true;
}
