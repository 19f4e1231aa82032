// The four kinds of trajectory file that an XPS runs.
#pragma once

#include "engine/motion/path.h"
#include "formats/motion/trajectory_file.h"

extern const TrajectoryFormat FORMAT_PVT, FORMAT_PT, FORMAT_SPLINE, FORMAT_LINE_ARC;

// How the options ask for a path to be run.
PathRun path_run_of(const TrajectoryOptions *options);
// The `write` of PVT and of PT.
bool pvt_write(Trajectory *trajectory, const TrajectoryOptions *options, ExportedFiles *files,
               Error *error);
bool pt_write(Trajectory *trajectory, const TrajectoryOptions *options, ExportedFiles *files,
              Error *error);
