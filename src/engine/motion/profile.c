#include "engine/motion/profile.h"

#include "base/numeric.h"
#include "engine/laws/law.h"

static const double ASSUMED_TICK_CYCLES = 4;
// What nearly all of Newport's stages are delivered with.
static const double ASSUMED_SHORTEST_JERK_S = 0.005, ASSUMED_LONGEST_JERK_S = 0.05;

static bool positive(Stage *stage, const char *key, double last_resort, double *number,
                     Error *error) {
    stage_number_or(stage, key, last_resort);
    if (!stage_require(stage, key, number, error))
        return false;
    return *number > 0 ||
           FAIL(error, "%s: %s must be above 0, not %g", stage_where(stage, key), key, *number);
}

// Looks without marking: the corrector matters here only as a sign of the controller.
static const Law *law_of(const Stage *stage) {
    const StageValue *type = stage_find(stage, "CorrectorType");
    return type ? law_find(type->text) : NULL;
}

double fixed_servo_period(const Stage *stage) {
    const Law *law = law_of(stage);
    return law ? law->fixed_period_s : 0;
}

ProfileKind usual_profile(const Stage *stage) {
    const Law *law = law_of(stage);
    return law && law->trapezoid_moves ? PROFILE_TRAPEZOID : PROFILE_SGAMMA;
}

bool servo_period(Stage *stage, double *period_s, Error *error) {
    double fixed_s = fixed_servo_period(stage);
    return positive(stage, "CorrectorISRPeriod", fixed_s > 0 ? fixed_s : DEFAULT_SERVO_PERIOD_S,
                    period_s, error);
}

bool profiler_tick(Stage *stage, double *tick_s, Error *error) {
    double period_s = 0, cycles = 0;
    if (!servo_period(stage, &period_s, error) ||
        !positive(stage, "ProfileGeneratorISRRatio", ASSUMED_TICK_CYCLES, &cycles, error))
        return false;
    *tick_s = period_s * cycles;
    return true;
}

// A jerk time that is assumed gives way to one that was given.
static bool read_jerk_times(Stage *stage, Profile *profile, Error *error) {
    const char *least = "MinimumJerkTime", *most = "MaximumJerkTime";
    double shortest = ASSUMED_SHORTEST_JERK_S, longest = ASSUMED_LONGEST_JERK_S;
    if (stage_has(stage, most))
        shortest = fmin(shortest, stage_number(stage, most));
    if (stage_has(stage, least))
        longest = fmax(longest, stage_number(stage, least));
    stage_number_or(stage, least, shortest);
    stage_number_or(stage, most, longest);
    if (!stage_require(stage, least, &profile->shortest_jerk_s, error) ||
        !stage_require(stage, most, &profile->longest_jerk_s, error))
        return false;
    if (profile->shortest_jerk_s < 0 || profile->shortest_jerk_s > profile->longest_jerk_s)
        return FAIL(error, "%s: %s is %g s; it must lie between 0 and %s, which is %g s",
                    stage_where(stage, least), least, profile->shortest_jerk_s, most,
                    profile->longest_jerk_s);
    return true;
}

static bool given_or_maximum(Stage *stage, const char *key, const char *option, double *number,
                             Error *error) {
    if (*number > 0)
        return true;
    if (!stage_text(stage, key))
        return FAIL(error, "the move needs --%s, or %s from --config or --set", option, key);
    return positive(stage, key, NAN, number, error);
}

// Another controller's own key, where it has one, unless only the XPS's was given.
static const char *first_key(const Stage *stage, const char *own, const char *xps) {
    return own && (stage_has(stage, own) || !stage_has(stage, xps)) ? own : xps;
}

bool profile_from_stage(Stage *stage, Profile *profile, Error *error) {
    const Law *law = law_of(stage);
    const char *velocity = first_key(stage, law ? law->velocity_key : NULL, "MaximumVelocity");
    const char *acceleration =
        first_key(stage, law ? law->acceleration_key : NULL, "MaximumAcceleration");
    if (!given_or_maximum(stage, velocity, "velocity", &profile->velocity, error) ||
        !given_or_maximum(stage, acceleration, "acceleration", &profile->acceleration, error))
        return false;
    return profile->kind == PROFILE_TRAPEZOID || (read_jerk_times(stage, profile, error) &&
                                                  profiler_tick(stage, &profile->tick_s, error));
}

static double length_of(const Trajectory *trajectory, const double *distances) {
    double squares = 0;
    for (size_t axis = 0; axis < trajectory->axis_count; axis++)
        squares += square(distances[axis]);
    return sqrt(squares);
}

bool profile_for_axes(const Trajectory *trajectory, const double *distances, Profile *profile,
                      Error *error) {
    Profile joint = {.kind = profile->kind, .velocity = INFINITY, .acceleration = INFINITY};
    double length = length_of(trajectory, distances);
    for (size_t axis = 0; axis < trajectory->axis_count; axis++) {
        Profile own = *profile;
        if (!profile_from_stage(trajectory->axes[axis].stage, &own, error))
            return false;
        joint.tick_s = own.tick_s;
        if (distances[axis] == 0 && length > 0)
            continue;
        double stretch = length > 0 ? length / fabs(distances[axis]) : 1;
        joint.velocity = fmin(joint.velocity, own.velocity * stretch);
        joint.acceleration = fmin(joint.acceleration, own.acceleration * stretch);
        joint.shortest_jerk_s = fmax(joint.shortest_jerk_s, own.shortest_jerk_s);
        joint.longest_jerk_s = fmax(joint.longest_jerk_s, own.longest_jerk_s);
    }
    if (profile->velocity > 0)
        joint.velocity = profile->velocity;
    if (profile->acceleration > 0)
        joint.acceleration = profile->acceleration;
    *profile = joint;
    return true;
}

double encoder_resolution(Stage *stage) {
    double step = stage_number(stage, "EncoderResolution");
    if (!(step > 0) && stage_has(stage, "EncoderInterpolationFactor"))
        step = stage_number(stage, "EncoderScalePitch") /
               stage_number(stage, "EncoderInterpolationFactor");
    return step > 0 && isfinite(step) ? step : 0;
}

static MovePlan plan_trapezoid(const Profile *profile, double distance) {
    double velocity = fmin(profile->velocity, sqrt(distance * profile->acceleration));
    double ramp_s = velocity / profile->acceleration;
    return (MovePlan){.accelerating_s = ramp_s,
                      .cruising_s =
                          velocity < profile->velocity ? 0 : fmax(0, distance / velocity - ramp_s),
                      .velocity = velocity,
                      .acceleration = profile->acceleration};
}

// The jerk time T shrinks until the move, of distance 2 a T^2, just reaches the acceleration. That
// gives the one recorded move its 28.8 ms.
static double ideal_jerk_s(const Profile *profile, double distance) {
    return sqrt(distance / (2 * profile->acceleration));
}

// An even number, since the jerk rises for half of them.
static double jerk_ticks(const Profile *profile, double distance) {
    double tick_s = profile->tick_s;
    return 2 * fmax(1, clamp(round(ideal_jerk_s(profile, distance) / 2 / tick_s),
                             whole_periods(profile->shortest_jerk_s / 2, tick_s),
                             whole_periods(profile->longest_jerk_s / 2, tick_s)));
}

// In ticks, with j the jerk time: the peak velocity is the distance over `span`, the peak
// acceleration is that over `rise`, and the move lasts span + rise + j. The shortest move in whole
// ticks has rise >= j, span >= rise + j, and both peaks within their limits. But the rounding of a
// shortened jerk time goes into the acceleration: the recorded move has 602.8 for 600.
static MovePlan plan_sgamma(const Profile *profile, double distance) {
    double tick_s = profile->tick_s;
    double jerk = jerk_ticks(profile, distance);
    double least_product = distance / profile->acceleration / square(tick_s);
    if (ideal_jerk_s(profile, distance) < profile->longest_jerk_s)
        least_product = fmin(least_product, 2 * square(jerk));
    double span = fmax(whole_periods(distance / profile->velocity, tick_s),
                       whole_periods(jerk / 2 + sqrt(square(jerk / 2) + least_product), 1));
    span = fmax(span, 2 * jerk);
    double rise = clamp(whole_periods(least_product, span), jerk, span - jerk);
    double velocity = distance / (span * tick_s);
    return (MovePlan){.jerk_s = jerk * tick_s,
                      .accelerating_s = (rise - jerk) * tick_s,
                      .cruising_s = (span - rise - jerk) * tick_s,
                      .velocity = velocity,
                      .acceleration = velocity / (rise * tick_s)};
}

MovePlan profile_plan(const Profile *profile, double distance) {
    if (distance == 0)
        return (MovePlan){0};
    MovePlan plan = profile->kind == PROFILE_SGAMMA ? plan_sgamma(profile, fabs(distance))
                                                    : plan_trapezoid(profile, fabs(distance));
    plan.duration_s = 4 * plan.jerk_s + 2 * plan.accelerating_s + plan.cruising_s;
    return plan;
}

double sgamma_exact_distance(const Profile *profile, double distance) {
    double ticks = whole_periods(fabs(distance) / profile->velocity, profile->tick_s);
    return copysign(ticks * profile->tick_s * profile->velocity, distance);
}

// A stretch of constant snap. The jerk is triangular, so the acceleration ramps in two parabolas.
typedef struct {
    double duration_s, acceleration, jerk, snap;
} Phase;

enum { RAMP_PHASES = 5, MOVE_PHASES = 2 * RAMP_PHASES + 1 };

static void lay_out_ramp(const MovePlan *plan, double sign, Phase *phases) {
    double half_s = plan->jerk_s / 2;
    double peak = sign * plan->acceleration;
    double jerk = half_s > 0 ? peak / half_s : 0;
    double snap = half_s > 0 ? jerk / half_s : 0;
    phases[0] = (Phase){half_s, 0, 0, snap};
    phases[1] = (Phase){half_s, peak / 2, jerk, -snap};
    phases[2] = (Phase){plan->accelerating_s, peak, 0, 0};
    phases[3] = (Phase){half_s, peak, 0, -snap};
    phases[4] = (Phase){half_s, peak / 2, -jerk, snap};
}

void trajectory_add_move(Trajectory *trajectory, Place place, const Profile *profile,
                         const double *distances) {
    double origin[TRAJECTORY_MAX_AXES], direction[TRAJECTORY_MAX_AXES];
    double length = length_of(trajectory, distances);
    if (length == 0)
        return;
    for (size_t axis = 0; axis < trajectory->axis_count; axis++) {
        origin[axis] = trajectory_end(trajectory, axis);
        direction[axis] = distances[axis] / length;
    }

    MovePlan plan = profile_plan(profile, length);
    Phase phases[MOVE_PHASES] = {[RAMP_PHASES] = {.duration_s = plan.cruising_s}};
    lay_out_ramp(&plan, 1, phases);
    lay_out_ramp(&plan, -1, phases + RAMP_PHASES + 1);
    Kinematics state = {0};
    for (const Phase *phase = phases; phase < phases + MOVE_PHASES; phase++) {
        state.acceleration = phase->acceleration;
        state.jerk = phase->jerk;
        Quintic distance = quintic_from(state, phase->snap);
        trajectory_add_line(trajectory, place, phase->duration_s, origin, direction, &distance);
        state = quintic_kinematics(&distance, phase->duration_s);
    }
    trajectory_end_move(trajectory);
    if (profile->kind == PROFILE_SGAMMA) {
        trajectory->ticks = TICKS_SMOOTH;
        trajectory->tick_s = profile->tick_s;
    }
}

bool setpoints_of_move(Arena *arena, const Profile *profile, double distance, Sampling sampling,
                       Setpoints *setpoints, Error *error) {
    Trajectory *trajectory = trajectory_new(arena, "the move", "move");
    trajectory_add_axis(trajectory, "axis");
    trajectory_add_move(trajectory, (Place){0}, profile, &distance);
    return setpoints_sample(arena, trajectory, 0, sampling, setpoints, error);
}
