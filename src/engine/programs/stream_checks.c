// What the MCS2 takes on trust: the rate, the place where a stream starts, and how it starts and
// ends.
#include "engine/programs/stream.h"

#include "base/numeric.h"

static const double SLOWEST_RATE_HZ = 10, FASTEST_RATE_HZ = 1000;
static const double WHOLE_RATIO_SLACK = 1e-9;
// A nanometre: what a position that was read from the stage and typed in is good for.
static const double HARMLESS_JUMP_TICKS = 1000;
// Rounding three frames changes their second difference by up to this.
static const double ROUNDING_TICKS = 2;
// Without a limit, an end is abrupt when it asks for this many times the acceleration elsewhere.
static const double ABRUPT_RATIO = 2;

void stream_check_rate(const Playing *playing, double clock_hz, Trajectory *trajectory) {
    double rate_hz = playing->rate_hz;
    if (rate_hz < SLOWEST_RATE_HZ || rate_hz > FASTEST_RATE_HZ || rate_hz != floor(rate_hz))
        findings_add(&trajectory->findings, SEVERITY_ERROR, "stream-rate",
                     "A stream rate of %g Hz cannot be set: it must be a whole number from %g to "
                     "%g Hz.",
                     rate_hz, SLOWEST_RATE_HZ, FASTEST_RATE_HZ);
    if (!(clock_hz > 0))
        return;
    double ratio = rate_hz / clock_hz;
    if (fabs(ratio - round(ratio)) > WHOLE_RATIO_SLACK * ratio)
        findings_add(&trajectory->findings, SEVERITY_ERROR, "clock-ratio",
                     "The stream rate of %g Hz is %.6g times the external clock of %g Hz. To stay "
                     "in step it must be a whole multiple, such as %g Hz.",
                     rate_hz, ratio, clock_hz, fmax(1, floor(ratio)) * clock_hz);
}

void stream_check_start(const Playing *playing, const double *start, Trajectory *trajectory) {
    for (size_t i = 0; i < trajectory->axis_count; i++) {
        const TrajectoryAxis *axis = &trajectory->axes[i];
        double jump = fabs(axis->start - (start ? start[i] : 0));
        if (jump * playing->ticks_per_unit[i] <= HARMLESS_JUMP_TICKS)
            continue;
        if (start)
            findings_add(&trajectory->findings, SEVERITY_ERROR, "start-jump",
                         "%s stands at %.10g but its first frame is %.10g: it would jump by %.6g. "
                         "Move it there before the stream starts.",
                         axis->name, start[i], axis->start, jump);
        else
            findings_add(&trajectory->findings, SEVERITY_WARNING, "start-jump",
                         "The first frame of %s is %.10g, and it jumps there from wherever it "
                         "stands. Move it there first; --start checks this.",
                         axis->name, axis->start);
    }
}

static void check_end(const Playing *playing, Trajectory *trajectory, size_t index, bool last,
                      double peak_elsewhere) {
    const TrajectoryAxis *axis = &trajectory->axes[index];
    size_t piece = last ? trajectory->pieces.count - 1 : 0;
    double velocity = fabs(piece_judged_at(trajectory, piece, index, 0).velocity);
    double needed = velocity * playing->rate_hz;
    bool limited = isfinite(axis->limits.acceleration);
    double rounding = ROUNDING_TICKS * square(playing->rate_hz) / playing->ticks_per_unit[index];
    if (needed <= (limited ? axis->limits.acceleration : ABRUPT_RATIO * peak_elsewhere + rounding))
        return;
    findings_add(&trajectory->findings, limited ? SEVERITY_ERROR : SEVERITY_WARNING,
                 last ? "abrupt-end" : "abrupt-start",
                 "%s %s %.6g %s/s within one frame. That takes an acceleration of %.4g, against "
                 "%s %.4g: add a ramp.",
                 axis->name, last ? "stops from" : "goes from rest to", velocity, axis->unit,
                 needed, limited ? "a limit of" : "a peak elsewhere of",
                 limited ? axis->limits.acceleration : peak_elsewhere);
}

void stream_check_ends(const Playing *playing, Trajectory *trajectory) {
    for (size_t axis = 0; axis < trajectory->axis_count && trajectory->pieces.count; axis++) {
        // A plan that just keeps its limits must still keep them once it is rounded to ticks.
        AxisLimits *limits = &trajectory->axes[axis].limits;
        double tick_per_frame = playing->rate_hz / playing->ticks_per_unit[axis];
        limits->velocity += tick_per_frame;
        limits->acceleration += ROUNDING_TICKS * tick_per_frame * playing->rate_hz;

        double peak = 0;
        for (size_t piece = 1; piece < trajectory->pieces.count; piece++)
            peak = fmax(peak, fabs(piece_judged_at(trajectory, piece, axis, 0).acceleration));
        check_end(playing, trajectory, axis, false, peak);
        check_end(playing, trajectory, axis, true, peak);
    }
}
