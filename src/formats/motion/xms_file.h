// Nanomotion XMS scripts: one statement a line, `//` comments, blocks closed by `end`.
#pragma once

#include "engine/programs/xms_script.h"
#include "formats/motion/trajectory_file.h"

extern const TrajectoryFormat FORMAT_XMS;

// Fails at the first mistake of syntax, with its line.
bool xms_file_read(Arena *arena, const Lines *lines, XmsScript *script, Findings *findings,
                   Error *error);
