// Between trajectories and frames, in both directions.
#include "engine/programs/stream.h"

#include "base/numeric.h"
#include "engine/motion/setpoints.h"

enum { LEAST_PROBES = 4 };

// The error between two frames is probed at least this often, and where the plan has a joint.
static const double PROBE_S = 0.25e-3;

static double frame_time_s(const Playing *playing, size_t frame) {
    return (double)frame / playing->rate_hz;
}

static double position_of(const Stream *stream, const Playing *playing, size_t frame, size_t axis) {
    return (double)stream->ticks[frame * stream->channel_count + axis] /
           playing->ticks_per_unit[axis];
}

// Where a plan steps at this very instant, the position before the step.
static double arrival_at(const Trajectory *trajectory, size_t axis, double time_s) {
    return trajectory_at(trajectory, axis, nextafter(time_s, -INFINITY)).position;
}

bool stream_sample(const Trajectory *trajectory, const Playing *playing, Stream *stream,
                   Error *error) {
    double frames = whole_periods(trajectory->duration_s, 1 / playing->rate_hz) + 1;
    if (!(frames <= STREAM_MAX_FRAMES))
        return FAIL(error, "%s: %.6g s at %g Hz are more than the limit of %d frames; lower --rate",
                    trajectory->name, trajectory->duration_s, playing->rate_hz, STREAM_MAX_FRAMES);
    size_t axes = trajectory->axis_count;
    *stream = (Stream){axes, (size_t)frames,
                       .ticks = NEW(trajectory->arena, int64_t, (size_t)frames * axes)};
    for (size_t frame = 0; frame < stream->frame_count; frame++) {
        double time_s = frame + 1 < stream->frame_count ? frame_time_s(playing, frame) : INFINITY;
        for (size_t axis = 0; axis < axes; axis++) {
            double position = arrival_at(trajectory, axis, time_s);
            double ticks = round(position * playing->ticks_per_unit[axis]);
            if (!(fabs(ticks) <= STREAM_MAX_TICKS))
                return FAIL(error, "%s: %s reaches %g, too far for exact picometres; check --unit",
                            trajectory->name, trajectory->axes[axis].name, position);
            stream->ticks[frame * axes + axis] = (int64_t)ticks;
        }
    }
    return true;
}

// The error at one instant on the way to a frame.
static void probe(const Trajectory *trajectory, const Stream *stream, const Playing *playing,
                  size_t frame, double time_s, StreamError *worst) {
    double share = playing->interpolated ? time_s * playing->rate_hz - (double)(frame - 1) : 1;
    double chord[TRAJECTORY_MAX_AXES], meant[TRAJECTORY_MAX_AXES], along = 0, chord_squared = 0;
    for (size_t axis = 0; axis < stream->channel_count; axis++) {
        double from = position_of(stream, playing, frame - 1, axis);
        double to_path = trajectory->axes[axis].to_path;
        chord[axis] = to_path * (position_of(stream, playing, frame, axis) - from);
        meant[axis] = to_path * (trajectory_at(trajectory, axis, time_s).position - from);
        along += meant[axis] * chord[axis];
        chord_squared += square(chord[axis]);
    }
    double nearest = chord_squared > 0 ? clamp(along / chord_squared, 0, 1) : 0;
    double late_squared = 0, aside_squared = 0;
    for (size_t axis = 0; axis < stream->channel_count; axis++) {
        late_squared += square(meant[axis] - share * chord[axis]);
        aside_squared += square(meant[axis] - nearest * chord[axis]);
    }
    if (sqrt(late_squared) > worst->distance) {
        worst->distance = sqrt(late_squared);
        worst->time_s = time_s;
    }
    worst->contour = fmax(worst->contour, sqrt(aside_squared));
}

StreamError stream_error(const Trajectory *trajectory, const Stream *stream,
                         const Playing *playing) {
    if (isnan(trajectory->axes[0].to_path))
        return (StreamError){NAN, NAN, NAN};
    StreamError worst = {0};
    double period_s = 1 / playing->rate_hz;
    double probe_s = fmax(PROBE_S, trajectory->duration_s / STREAM_MAX_FRAMES);
    size_t probes = LEAST_PROBES * (size_t)fmax(1, whole_periods(period_s, LEAST_PROBES * probe_s));
    size_t piece = 0;
    for (size_t frame = 1; frame < stream->frame_count; frame++) {
        double from_s = frame_time_s(playing, frame - 1), to_s = frame_time_s(playing, frame);
        for (size_t i = 0; i < probes; i++)
            probe(trajectory, stream, playing, frame,
                  from_s + period_s * (double)i / (double)probes, &worst);
        for (; piece < trajectory->pieces.count && trajectory->pieces.items[piece].start_s < to_s;
             piece++)
            probe(trajectory, stream, playing, frame, trajectory->pieces.items[piece].start_s,
                  &worst);
    }
    if (stream->channel_count == 1)
        worst.contour = NAN;
    return worst;
}

void stream_play(const Stream *stream, const Playing *playing, Trajectory *trajectory) {
    trajectory->framed = trajectory->absolute = true;
    for (size_t axis = 0; axis < stream->channel_count; axis++)
        trajectory->axes[axis].start = position_of(stream, playing, 0, axis);
    for (size_t frame = 1; frame < stream->frame_count; frame++) {
        Quintic curves[TRAJECTORY_MAX_AXES];
        for (size_t axis = 0; axis < stream->channel_count; axis++) {
            double from = position_of(stream, playing, frame - 1, axis);
            double to = position_of(stream, playing, frame, axis);
            curves[axis] = playing->interpolated ? (Quintic){{from, (to - from) * playing->rate_hz}}
                                                 : (Quintic){{to}};
        }
        trajectory_add(trajectory, (Place){.element = frame + 1}, 1 / playing->rate_hz, curves,
                       NULL);
        trajectory->duration_s = frame_time_s(playing, frame); // a running sum would drift
        if (!playing->interpolated)
            trajectory_end_move(trajectory);
    }
}

// A chord leaves a parabola by an eighth of the second difference; a stair, by its whole step.
StreamError stream_error_estimate(const Trajectory *trajectory, const Stream *stream,
                                  const Playing *playing) {
    if (isnan(trajectory->axes[0].to_path))
        return (StreamError){NAN, NAN, NAN};
    StreamError worst = {.contour = NAN};
    for (size_t frame = 1; frame + playing->interpolated < stream->frame_count; frame++) {
        double squares = 0;
        for (size_t axis = 0; axis < stream->channel_count; axis++) {
            double here = position_of(stream, playing, frame, axis);
            double step = here - position_of(stream, playing, frame - 1, axis);
            if (playing->interpolated)
                step = (position_of(stream, playing, frame + 1, axis) - here - step) / 8;
            squares += square(trajectory->axes[axis].to_path * step);
        }
        if (sqrt(squares) > worst.distance) {
            worst.distance = sqrt(squares);
            worst.time_s = frame_time_s(playing, frame);
        }
    }
    return worst;
}
