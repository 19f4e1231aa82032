// SmarAct MCS2 streams as a trajectory format: read and checked, or written from any trajectory.
#pragma once

#include "formats/motion/trajectory_file.h"

extern const TrajectoryFormat FORMAT_MCS2;
