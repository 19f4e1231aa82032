// The files that show a planned motion: its setpoints as a gathering, and its pulses as a table.
#pragma once

#include "base/text.h"
#include "engine/motion/pulses.h"

// Thirty times what a controller can gather, and about 400 MB.
#define SETPOINTS_MAX_VALUES 3e7

// How many numbers the gathering has with rows this far apart.
double setpoints_file_values(const Trajectory *trajectory, double period_s);
// Position, velocity and acceleration of each axis, then the outputs.
bool setpoints_file_write(Text *text, const Trajectory *trajectory, double period_s, Error *error);
// The number and time of each pulse, and where each axis is.
void pulses_file_write(Text *text, const Trajectory *trajectory, const Pulses *pulses);
