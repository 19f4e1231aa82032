#include "engine/motion/moves.h"

#include "base/numeric.h"

// Of a move: a smaller change of its end is not worth a word.
static const double NOTABLE_ROUNDING = 1e-6;
// Of an encoder step: a target this near one is on it, and keeps its digits.
static const double ON_STEP = 1e-6;

static const TrajectoryFact PHASES[] = {
    {"distance", "Distance", .unit = "path"},
    {"duration_s", "Time", .unit = "s"},
    {"acceleration_s", "Speeding up", .unit = "s"},
    {"constant_velocity_s", "Steady", .unit = "s"},
    {"deceleration_s", "Slowing", .unit = "s"},
    {"jerk_time_s", "Jerk time", .unit = "s"},
    {"velocity", "Velocity", .unit = "path/s"},
    {"exact_velocity_distance", NULL, .unit = "path"},
};

static double nearest_step(Trajectory *trajectory, size_t axis, double target, double distance) {
    double step = encoder_resolution(trajectory->axes[axis].stage);
    double reached = step > 0 ? round(target / step) * step : target;
    if (fabs(reached - target) <= ON_STEP * step)
        return target;
    if (fabs(reached - target) > NOTABLE_ROUNDING * fabs(distance) &&
        !findings_find(&trajectory->findings, "target-rounded"))
        findings_add(&trajectory->findings, SEVERITY_NOTE, "target-rounded",
                     "The target %.10g of %s lies between encoder steps of %g, so the move ends "
                     "at %.10g. The target keeps its digits for the next move.",
                     target, trajectory->axes[axis].name, step, reached);
    return reached;
}

static void note_jerk_time(Trajectory *trajectory, const Profile *profile, double length) {
    Stage *stage = trajectory->axes[0].stage;
    Findings *findings = &trajectory->findings;
    if (findings_find(findings, "jerk-time-assumed"))
        return;
    Profile shortest = *profile, longest = *profile;
    shortest.longest_jerk_s = profile->shortest_jerk_s;
    longest.shortest_jerk_s = profile->longest_jerk_s;
    MovePlan plan = profile_plan(profile, length), slowest = profile_plan(&longest, length);
    if (!stage_has(stage, "MaximumJerkTime"))
        findings_add(findings, SEVERITY_WARNING, "jerk-time-assumed",
                     "The jerk times were taken as %g and %g s. Give --config, or --set "
                     "MinimumJerkTime and MaximumJerkTime.",
                     profile->shortest_jerk_s, profile->longest_jerk_s);
    else if (plan.jerk_s < slowest.jerk_s)
        findings_add(findings, SEVERITY_NOTE, "jerk-time-assumed",
                     "For a short move the controller shortens the jerk time by a rule that is not "
                     "published; %.4g s is our estimate. The move lasts between %.4g and %.4g s.",
                     plan.jerk_s, profile_plan(&shortest, length).duration_s, slowest.duration_s);
}

// A move is planned on the bare numbers, as a controller does; `to_path` gives them a unit.
static void add_phases(Arena *arena, FactTable *table, const Profile *profile, double distance,
                       double to_path) {
    MovePlan plan = profile_plan(profile, distance);
    double ramp_s = 2 * plan.jerk_s + plan.accelerating_s;
    bool adjusted = profile->kind == PROFILE_SGAMMA && plan.cruising_s > 0;
    const double row[COUNT_OF(PHASES)] = {
        to_path * distance,
        plan.duration_s,
        ramp_s,
        plan.cruising_s,
        ramp_s,
        plan.jerk_s,
        to_path * plan.velocity,
        adjusted ? to_path * sgamma_exact_distance(profile, distance) : NAN};
    for (size_t i = 0; i < COUNT_OF(row); i++)
        LIST_PUSH(arena, &table->numbers, row[i]);
}

bool moves_plan(Trajectory *trajectory, Profile profile, const double *const *distances,
                size_t count, Error *error) {
    FactTable table = {"Moves", "moves", COUNT_OF(PHASES), PHASES, {0}};
    double targets[TRAJECTORY_MAX_AXES] = {0}, ends[TRAJECTORY_MAX_AXES] = {0};
    for (size_t axis = 0; axis < trajectory->axis_count; axis++)
        targets[axis] = ends[axis] = trajectory_end(trajectory, axis);
    for (size_t i = 0; i < count; i++) {
        double steps[TRAJECTORY_MAX_AXES] = {0}, squares = 0, path_squares = 0;
        for (size_t axis = 0; axis < trajectory->axis_count; axis++) {
            targets[axis] += distances[i][axis];
            double end = nearest_step(trajectory, axis, targets[axis], distances[i][axis]);
            steps[axis] = end - ends[axis];
            ends[axis] = end;
            squares += square(steps[axis]);
            path_squares += square(trajectory->axes[axis].to_path * steps[axis]);
        }
        if (!isfinite(squares))
            return FAIL(error, "move %zu is too long to plan", i + 1);
        Profile joint = profile;
        if (!profile_for_axes(trajectory, steps, &joint, error))
            return false;
        trajectory_add_move(trajectory, (Place){.element = count > 1 ? i + 1 : 0}, &joint, steps);
        add_phases(trajectory->arena, &table, &joint,
                   trajectory->axis_count == 1 ? steps[0] : sqrt(squares),
                   squares > 0 ? sqrt(path_squares / squares) : 1);
        if (profile.kind == PROFILE_SGAMMA)
            note_jerk_time(trajectory, &joint, sqrt(squares));
    }
    trajectory->geometric = true;
    LIST_PUSH(trajectory->arena, &trajectory->tables, table);
    return true;
}
