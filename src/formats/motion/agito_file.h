// Agito user programs: messages such as `ACNCAPushType,16908287` and `AMotionMode=11`.
#pragma once

#include "engine/programs/agito_program.h"
#include "formats/motion/trajectory_file.h"

extern const TrajectoryFormat FORMAT_AGITO;

// Keeps the messages that bear on a CNC motion. Other keywords, and the noise of a program that
// was copied from a scanned page, are passed over and named in the findings.
bool agito_file_read(Arena *arena, const Lines *lines, AgitoProgram *program, Findings *findings,
                     Error *error);
