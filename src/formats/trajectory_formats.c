// The table of trajectory formats.
#include "formats/trajectory_file.h"

const TrajectoryFormat *const TRAJECTORY_FORMATS[] = {
    NULL,
};
