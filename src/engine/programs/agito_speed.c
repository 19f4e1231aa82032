// Speed profiles with a start and an end speed. A ramp over dv takes dv/a + a/j, or 2 sqrt(dv/j)
// when it never reaches a, and is symmetric, so it covers its mean speed times its time.
#include "engine/programs/agito_speed.h"

#include <math.h>
#include <stdbool.h>

enum { HALVINGS = 80 };

// A length that is short by this fraction is rounding, not a segment that is too short.
static const double SLACK = 1e-12;

typedef struct {
    double jerk_s, steady_s, acceleration; // the last is the peak, with its sign
} Ramp;

// The speeds that a profile passes through.
enum { START, TOP, END, SPEEDS };

static Ramp ramp_between(double from, double to, const AgitoDynamics *dynamics) {
    double change = fabs(to - from);
    if (change == 0)
        return (Ramp){0};
    double limit = to > from ? dynamics->acceleration : dynamics->deceleration;
    double peak = fmin(limit, sqrt(change * dynamics->jerk));
    double jerk_s = peak / dynamics->jerk;
    double steady_s = peak < limit ? 0 : fmax(change / peak - jerk_s, 0);
    return (Ramp){jerk_s, steady_s, copysign(peak, to - from)};
}

static double ramp_length(double from, double to, const AgitoDynamics *dynamics) {
    Ramp ramp = ramp_between(from, to, dynamics);
    return (from + to) / 2 * (2 * ramp.jerk_s + ramp.steady_s);
}

static double both_ramps(const double *speeds, const AgitoDynamics *dynamics) {
    return ramp_length(speeds[START], speeds[TOP], dynamics) +
           ramp_length(speeds[TOP], speeds[END], dynamics);
}

// Moves `speeds`, which fit into the length, as far towards `wanted` as still fits.
static void approach(double *speeds, const double *wanted, double length,
                     const AgitoDynamics *dynamics) {
    double too_far[SPEEDS] = {wanted[START], wanted[TOP], wanted[END]};
    for (int halving = 0; halving < HALVINGS; halving++) {
        double trial[SPEEDS];
        for (int i = 0; i < SPEEDS; i++)
            trial[i] = halving == 0 ? wanted[i] : (speeds[i] + too_far[i]) / 2;
        bool fits = both_ramps(trial, dynamics) <= length * (halving == 0 ? 1 + SLACK : 1);
        for (int i = 0; i < SPEEDS; i++)
            (fits ? speeds : too_far)[i] = trial[i];
        if (fits && halving == 0)
            return;
    }
}

static void add_phase(AgitoSpeed *plan, double duration_s, double acceleration, double jerk) {
    if (!(duration_s > 0))
        return;
    Kinematics start = {.velocity = plan->start_speed};
    if (plan->count) {
        const AgitoPhase *last = &plan->phases[plan->count - 1];
        start = quintic_kinematics(&last->distance, last->duration_s);
    }
    start.acceleration = acceleration;
    start.jerk = jerk;
    plan->phases[plan->count++] = (AgitoPhase){duration_s, quintic_from(start, 0)};
    plan->duration_s += duration_s;
}

static void add_ramp(AgitoSpeed *plan, double from, double to, const AgitoDynamics *dynamics) {
    Ramp ramp = ramp_between(from, to, dynamics);
    double jerk = copysign(dynamics->jerk, ramp.acceleration);
    add_phase(plan, ramp.jerk_s, 0, jerk);
    add_phase(plan, ramp.steady_s, ramp.acceleration, 0);
    add_phase(plan, ramp.jerk_s, ramp.acceleration, -jerk);
}

AgitoSpeed agito_speed_plan(double length, double start_speed, double speed, double end_speed,
                            const AgitoDynamics *dynamics) {
    // From a constant speed, which always fits, first to the two ends and then to the top.
    double low = fmin(start_speed, end_speed), high = fmax(start_speed, end_speed);
    double speeds[SPEEDS] = {low, low, low};
    double one_ramp[SPEEDS] = {start_speed, speed >= high ? high : low, end_speed};
    approach(speeds, one_ramp, length, dynamics);
    if (speeds[START] == start_speed && speeds[END] == end_speed)
        approach(speeds, (double[]){start_speed, speed, end_speed}, length, dynamics);

    AgitoSpeed plan = {.start_speed = speeds[START],
                       .top_speed = fmax(speeds[TOP], fmax(speeds[START], speeds[END])),
                       .end_speed = speeds[END]};
    double cruise = length - both_ramps(speeds, dynamics);
    add_ramp(&plan, speeds[START], speeds[TOP], dynamics);
    if (cruise > SLACK * length && speeds[TOP] > 0)
        add_phase(&plan, cruise / speeds[TOP], 0, 0);
    add_ramp(&plan, speeds[TOP], speeds[END], dynamics);
    return plan;
}
