// What the controller does where a line follows a line: it fills in a pushed corner, or else slows
// down so that no axis's velocity jumps by too much.
#pragma once

#include "engine/programs/agito_fifo.h"

// Both return true when they lowered the end speed of `before`.
bool agito_fill_corner(AgitoSegment *before, AgitoSegment *corner, AgitoSegment *after,
                       const AgitoCornerRules *rules);
bool agito_limit_jump(AgitoSegment *before, const AgitoSegment *after, const double *max_jump);
