// The options of a motion, freed of their units before it is planned.
#pragma once

#include "workflow/motion/request.h"

// Rewrites --move, --jog, --start, --velocity and --acceleration in the units of the axes. `path`
// is the motion's file, or NULL.
bool motion_to_bare(Job *job, MotionRequest *request, const char *path);
