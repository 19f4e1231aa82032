// The table of trajectory formats.
#include "formats/trajectory_file.h"

#include "formats/xps_trajectory.h"

const TrajectoryFormat *const TRAJECTORY_FORMATS[] = {
    &FORMAT_PVT,      // Newport XPS
    &FORMAT_PT,       // Newport XPS
    &FORMAT_LINE_ARC, // Newport XPS
    &FORMAT_SPLINE,   // Newport XPS
    NULL,
};
