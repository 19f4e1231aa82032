// Each axis has its own unit. A distance over several axes is in the largest of their units, and
// does not exist where they measure different things.
#pragma once

#include "engine/motion/trajectory.h"

// The Unit of a stage if it is a length or an angle that we know, else NULL.
const char *stage_physical_unit(Stage *stage);
// Equal, however they are spelled. NULL, for a unit that is not known, equals only itself.
bool same_unit(const char *a, const char *b);
// Call it once the axes have their units: sets `to_path` of each, and `path_unit`.
void trajectory_relate_units(Trajectory *trajectory);
bool trajectory_mixes_units(const Trajectory *trajectory);
// The unit that all axes share; NULL where they differ or it is not known.
const char *trajectory_shared_unit(const Trajectory *trajectory);
