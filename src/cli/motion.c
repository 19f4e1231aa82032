#include "cli/motion.h"

MotionRequest call_motion_request(const Call *call) {
    return (MotionRequest){
        .moves = call_words(call, "move"),
        .profile = call_argument(call, "profile"),
        .jogs = call_words(call, "jog"),
        .track_position = call_argument(call, "track-position"),
        .track_velocity = call_argument(call, "track-velocity"),
        .type = call_argument(call, "type"),
        .velocity = call_argument(call, "velocity"),
        .acceleration = call_argument(call, "acceleration"),
        .executions = call_argument(call, "executions"),
        .start = call_argument(call, "start"),
        .group = call_argument(call, "group"),
        .slave = call_argument(call, "slave"),
        .slave_positioner = call_argument(call, "slave-positioner"),
        .axis = call_argument(call, "axis"),
        .unit = call_argument(call, "unit"),
        .rate_hz = call_argument(call, "rate"),
        .interpolation = call_argument(call, "interpolation"),
        .clock_hz = call_argument(call, "clock"),
        .time_limit_s = call_argument(call, "time-limit"),
        .assumptions = call_words(call, "assume"),
        .export_type = call_argument(call, "export"),
        .channels = call_argument(call, "channels"),
    };
}
