// A SmarAct MCS2 trajectory stream: frames of absolute targets, played at a fixed rate. The
// controller checks none of them, so all checking is done here.
#pragma once

#include "engine/motion/trajectory.h"

#include <stdint.h>

enum { STREAM_MAX_FRAMES = TRAJECTORY_MAX_PIECES };

// The largest position that a double holds exactly: 9 km, or 25,000 turns.
#define STREAM_MAX_TICKS 0x1p53

// A tick is a picometre or a nanodegree.
typedef struct {
    size_t channel_count, frame_count;
    uint8_t channels[TRAJECTORY_MAX_AXES];
    int64_t *ticks; // by frames
} Stream;

typedef struct {
    double rate_hz;
    bool interpolated;                          // else each target is stepped to and held
    double ticks_per_unit[TRAJECTORY_MAX_AXES]; // of each axis
} Playing;

// How far what is played departs from what was meant, in the path's unit; NaN without one.
typedef struct {
    double distance; // at the same instant
    double time_s;
    double contour; // from the line between two frames, however early or late; NaN if not known
} StreamError;

// Frames from the start of a trajectory to its end. Each is rounded by itself, so nothing adds up.
// The channels are left to the caller.
bool stream_sample(const Trajectory *trajectory, const Playing *playing, Stream *stream,
                   Error *error);
StreamError stream_error(const Trajectory *trajectory, const Stream *stream,
                         const Playing *playing);

// Adds a piece for each frame after the first, to a trajectory that has an axis for each channel.
void stream_play(const Stream *stream, const Playing *playing, Trajectory *trajectory);
// The error from a smooth path through the frames, where the intended one is not known.
StreamError stream_error_estimate(const Trajectory *trajectory, const Stream *stream,
                                  const Playing *playing);

// Each adds its findings to the trajectory. `clock_hz` is 0, and `start` NULL, when not known.
void stream_check_rate(const Playing *playing, double clock_hz, Trajectory *trajectory);
void stream_check_start(const Playing *playing, const double *start, Trajectory *trajectory);
// Widens the limits by what rounding to ticks can add, and holds the steps from and to rest to
// them. trajectory_verify does so for all between.
void stream_check_ends(const Playing *playing, Trajectory *trajectory);
