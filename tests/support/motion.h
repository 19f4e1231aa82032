// What the tests of motion share.
#pragma once

#include "base/capture.h"
#include "formats/motion/trajectory_file.h"
#include "support/support.h"

// Plans a file of this name and text, which must succeed.
Trajectory *planned(const char *name, const char *text, TrajectoryOptions options);
// The message with which it must fail.
const char *rejection(const char *name, const char *text, TrajectoryOptions options);
// The message of a trajectory's finding, or NULL.
const char *remark(const Trajectory *trajectory, const char *id);
// The number of a fact that it must have.
double fact_number(const Trajectory *trajectory, const char *key);
// A table that must read; 0 for the period that it states.
const Capture *table_from(const char *path, double period_s);
