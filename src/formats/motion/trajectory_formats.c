// The table of trajectory formats.
#include "formats/motion/trajectory_file.h"

#include "formats/motion/agito_file.h"
#include "formats/motion/mcs2_file.h"
#include "formats/motion/xms_file.h"
#include "formats/motion/xps_trajectory.h"

const TrajectoryFormat *const TRAJECTORY_FORMATS[] = {
    &FORMAT_PVT,      // Newport XPS
    &FORMAT_PT,       // Newport XPS
    &FORMAT_LINE_ARC, // Newport XPS
    &FORMAT_SPLINE,   // Newport XPS
    &FORMAT_AGITO,    // Agito CNC mode
    &FORMAT_MCS2,     // SmarAct MCS2
    &FORMAT_XMS,      // Nanomotion XCD
    NULL,
};
