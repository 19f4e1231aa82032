// The profiler and the state machine of the simulated XPS: what starts, steps and ends a motion.
#pragma once

#include "engine/controller/controller.h"

// A key's value, as a call has left it or else as configured; NaN for none.
double axis_value(LiveAxis *axis, const char *key);
void axis_keep(Controller *controller, LiveAxis *axis, const char *key, double value);
// The nearest position that the encoder can read.
double axis_rounded(const LiveAxis *axis, double position);
// Adds to every position that the controller displays. Nothing moves.
void axis_shift(LiveAxis *axis, double distance);

// The bits of PositionerHardwareStatusGet for the home switch and the two ends of run.
unsigned axis_switches(const LiveAxis *axis);

// Begins a run, and forgets the last one and its memory.
void axis_start(LiveAxis *axis, AxisRun run);
// Begins one axis of a plan that starts where the axis stands.
bool axis_start_plan(Controller *controller, LiveAxis *axis, const Trajectory *plan, size_t place,
                     Error *error);
// Begins a straight move of these axes. `profiles` has one for each.
bool axes_start_move(Controller *controller, LiveAxis *axes, size_t count, const double *targets,
                     const Profile *profiles, Error *error);
// Slows down to rest, and ends the motion with this code.
void axis_stop(LiveAxis *axis, double deceleration, int outcome);
// The setpoints of the next cycle.
void axis_advance(Controller *controller, LiveAxis *axis);

// `next` follows once all axes are at rest; -1 for a state that lasts.
void group_enter(Controller *controller, LiveGroup *group, int state, int next);
// Cuts the motors at once, and ends any motion with this code.
void group_cut(Controller *controller, LiveGroup *group, int state, int code, const char *cause);
// Brakes to rest first.
void group_brake(Controller *controller, LiveGroup *group, int code, const char *cause);
// Takes the next state, if it is due.
void group_advance(Controller *controller, LiveGroup *group);
