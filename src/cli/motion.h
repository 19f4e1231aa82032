// The options that describe a motion, for `trajectory` and `simulate`.
#pragma once

#include "cli/call.h"
#include "workflow/motion/plan.h"

// Rows for a command's table of options.
// clang-format off
#define MOTION_OPTIONS \
    {"move", OPTION_TEXT, "D[,D...]", .repeatable = true, \
     .help = "A relative move, one distance an axis; repeat it for a series"}, \
    {"profile", OPTION_TEXT, "NAME", .choices = "sgamma|trapezoid", \
     .help = "Of a move (default: the controller's own, which on an XPS is sgamma)"}, \
    {"jog", OPTION_TEXT, "SECONDS,V[,V...]", .repeatable = true, \
     .help = "Jog for a time, one velocity an axis; repeat it for a series"}, \
    {"track-position", OPTION_TEXT, "OFFSET,SCALE", \
     .help = "The file is a voltage that the position follows"}, \
    {"track-velocity", OPTION_TEXT, "OFFSET,SCALE[,DEADBAND[,ORDER]]", \
     .help = "The file is a voltage that the velocity follows"}, \
    {"type", OPTION_TEXT, "TYPE", .help = "The type of the file, where it does not show", \
     .choices = "pvt|pt|linearc|spline|agito|mcs2|xms"}, \
    {"velocity", OPTION_LENGTH, "UNITS/S", .low = 0, .high = 1e15, \
     .help = "Of a move, or along a path (default: the stage's maximum)"}, \
    {"acceleration", OPTION_LENGTH, "UNITS/S^2", .low = 0, .high = 1e15, \
     .help = "Of a move, a jog, or along a path (default: the stage's maximum)"}, \
    {"executions", OPTION_INTEGER, "N", .low = 1, .high = 1e6, \
     .help = "Run an XPS file this many times without stopping"}, \
    {"start", OPTION_TEXT, "P[,P...]", .help = "Where the axes stand at the start (default 0)"}, \
    {"group", OPTION_TEXT, "NAME[,NAME...]", \
     .help = "The group, or the positioners in order, where the configuration leaves a choice"}, \
    {"slave", OPTION_NUMBER, "RATIO", .low = -1e6, .high = 1e6, \
     .help = "Take the motion of a slave that is geared to this one"}, \
    {"slave-positioner", OPTION_TEXT, "GROUP.NAME", \
     .help = "The slave's positioner (default: a stage like the master's)"}, \
    {"axis", OPTION_TEXT, "NAME", \
     .help = "The master, or the axis that fires pulses, by name or number from 1"}, \
    {"unit", OPTION_TEXT, "UNIT", .help = "Of position, where nothing else says: mm, deg, ..."}, \
    {"rate", OPTION_NUMBER, "HZ", .low = 1e-3, .high = 1e6, \
     .help = "Frames of a stream, or exported elements, a second"}, \
    {"interpolation", OPTION_TEXT, "on|off", .choices = "on|off", \
     .help = "Between the frames of an MCS2 stream (default on)"}, \
    {"clock", OPTION_NUMBER, "HZ", .low = 1e-3, .high = 1e6, \
     .help = "The external clock that an MCS2 stream keeps in step with"}, \
    {"time-limit", OPTION_NUMBER, "SECONDS", .low = 1e-3, .high = 900, \
     .help = "Stop an XMS script that has not ended by then (default 120)"}, \
    {"assume", OPTION_TEXT, "NAME=VALUE", .repeatable = true, \
     .help = "For an XMS script: a variable or input, NegativeStop, PositiveStop or Index"}
// clang-format on

MotionRequest call_motion_request(const Call *call);
