#include "engine/motion/jog.h"

#include "base/numeric.h"
#include "engine/laws/biquad.h"
#include "engine/motion/setpoints.h"
#include "engine/motion/verify.h"

static const double ADC_FULL_SCALE_V = 10;

// The velocity of one axis on its way to the one commanded.
typedef struct {
    double velocity, acceleration, ticks_left;
} Ramp;

// A ramp lasts whole ticks, so its acceleration may be a little under the one allowed.
static void aim(Ramp *ramp, double velocity, double acceleration, double tick_s) {
    double change = velocity - ramp->velocity;
    ramp->ticks_left = whole_periods(fabs(change) / acceleration, tick_s);
    ramp->acceleration = ramp->ticks_left > 0 ? change / (ramp->ticks_left * tick_s) : 0;
}

// Goes on for so many ticks; with INFINITY, until the last ramp has ended.
static void run_ramps(Trajectory *trajectory, Place place, Ramp *ramps, double ticks) {
    while (ticks > 0) {
        double stretch = ticks;
        for (size_t axis = 0; axis < trajectory->axis_count; axis++)
            if (ramps[axis].ticks_left > 0)
                stretch = fmin(stretch, ramps[axis].ticks_left);
        if (isinf(stretch))
            return;
        double duration_s = stretch * trajectory->tick_s;
        Quintic curves[TRAJECTORY_MAX_AXES];
        for (size_t axis = 0; axis < trajectory->axis_count; axis++) {
            Ramp *ramp = &ramps[axis];
            double acceleration = ramp->ticks_left > 0 ? ramp->acceleration : 0;
            curves[axis] =
                (Quintic){{trajectory_end(trajectory, axis), ramp->velocity, acceleration / 2}};
            ramp->velocity += acceleration * duration_s;
            ramp->ticks_left -= stretch;
        }
        trajectory_add(trajectory, place, duration_s, curves, NULL);
        ticks -= stretch;
    }
}

void trajectory_add_jog(Trajectory *trajectory, const JogStep *steps, size_t count,
                        const double *accelerations, double tick_s) {
    trajectory->ticks = TICKS_HELD;
    trajectory->tick_s = tick_s;
    Ramp ramps[TRAJECTORY_MAX_AXES] = {0};
    for (size_t i = 0; i <= count; i++) {
        for (size_t axis = 0; axis < trajectory->axis_count; axis++)
            aim(&ramps[axis], i < count ? steps[i].velocity[axis] : 0, accelerations[axis], tick_s);
        run_ramps(trajectory, (Place){.element = i + 1}, ramps,
                  i < count ? whole_periods(steps[i].duration_s, tick_s) : INFINITY);
    }
}

static void check_limit(Trajectory *trajectory, size_t axis, const char *key, double peak) {
    double limit = stage_number(trajectory->axes[axis].stage, key);
    if (peak > limit * (1 + LIMIT_SLACK))
        findings_add(&trajectory->findings, SEVERITY_WARNING, "jog-limit",
                     "%s jogs at up to %.7g, above its %s of %.7g; firmware that applies this key "
                     "will reject the command.",
                     trajectory->axes[axis].name, peak, key, limit);
}

void jog_check_limits(Trajectory *trajectory) {
    for (size_t axis = 0; axis < trajectory->axis_count; axis++) {
        AxisExtent extent = trajectory_extent(trajectory, axis);
        check_limit(trajectory, axis, "JogMaximumVelocity", extent.velocity.value);
        check_limit(trajectory, axis, "JogMaximumAcceleration", extent.acceleration.value);
    }
}

double tracking_demand(const AnalogTracking *tracking, double volts) {
    double input = volts - tracking->offset_v;
    if (tracking->mode == TRACK_POSITION)
        return input * tracking->scale;
    double share = fmax(0, fabs(input) - tracking->dead_band_v) / ADC_FULL_SCALE_V;
    return sign_of(input) * pow(share, tracking->order) * tracking->scale * ADC_FULL_SCALE_V;
}

// The highest velocity w at the next tick from which the axis can still stop on the demand:
// gap - T (v + w) / 2 = w^2 / (2 A) + T w / 2.
double tracking_approach_velocity(const AnalogTracking *tracking, double gap, double velocity) {
    double room = gap - tracking->tick_s * velocity / 2;
    double step = tracking->acceleration * tracking->tick_s;
    return copysign(sqrt(square(step) + 2 * tracking->acceleration * fabs(room)) - step, room);
}

static double volts_at(const double *volts, size_t count, double row) {
    size_t before = min_size((size_t)row, count - 1), after = min_size(before + 1, count - 1);
    return volts[before] + (row - (double)before) * (volts[after] - volts[before]);
}

bool trajectory_add_tracking(Trajectory *trajectory, const AnalogTracking *tracking,
                             const double *volts, size_t count, double period_s, Error *error) {
    double tick_s = tracking->tick_s, ticks = whole_periods((double)(count - 1) * period_s, tick_s);
    if (!(ticks <= TRAJECTORY_MAX_PIECES))
        return FAIL(error, "%s: tracking is limited to %g s of signal", trajectory->name,
                    TRAJECTORY_MAX_PIECES * tick_s);
    trajectory->ticks = TICKS_HELD;
    trajectory->tick_s = tick_s;
    Biquad filter = biquad_lowpass(tracking->cutoff_hz, tick_s);
    double memory[2], start = trajectory_end(trajectory, 0), step = tracking->acceleration * tick_s;
    biquad_hold(&filter, memory, volts[0]);

    Ramp ramps[TRAJECTORY_MAX_AXES] = {0}, *ramp = &ramps[0];
    for (size_t tick = 0; tick < (size_t)ticks; tick++) {
        double input = volts_at(volts, count, (double)tick * tick_s / period_s);
        double wanted = tracking_demand(tracking, biquad_step(&filter, memory, input));
        if (tracking->mode == TRACK_POSITION)
            wanted = tracking_approach_velocity(
                tracking, start + wanted - trajectory_end(trajectory, 0), ramp->velocity);
        wanted = clamp(wanted, -tracking->velocity, tracking->velocity);
        ramp->acceleration = clamp(wanted - ramp->velocity, -step, step) / tick_s;
        ramp->ticks_left = 1;
        run_ramps(trajectory, (Place){0}, ramps, 1);
    }
    aim(ramp, 0, tracking->acceleration, tick_s);
    run_ramps(trajectory, (Place){0}, ramps, INFINITY);
    return true;
}

Trajectory *trajectory_slave(const Trajectory *master, size_t axis, double ratio) {
    Trajectory *slave = trajectory_new(master->arena, master->name, master->type);
    slave->period_s = master->period_s;
    slave->ticks = master->ticks;
    slave->tick_s = master->tick_s;
    trajectory_add_axis(slave, "Slave");
    for (size_t i = 0; i < master->pieces.count; i++) {
        const Piece *piece = &master->pieces.items[i];
        Quintic curve =
            quintic_scaled(piece_curve(master, i, axis), ratio, -ratio * master->axes[axis].start);
        Arc arc = {0};
        if (piece_turns(piece, axis))
            arc = (Arc){piece->arc->cos_axis != axis,
                        piece->arc->sin_axis != axis,
                        {ratio * piece->arc->radius[0], ratio * piece->arc->radius[1]},
                        piece->arc->angle_rad};
        trajectory_add(slave, piece->place, piece->duration_s, &curve,
                       piece_turns(piece, axis) ? &arc : NULL);
        if (piece->ends_move)
            trajectory_end_move(slave);
    }
    return slave;
}
