// The path of a group: how far the tool strays from it, whatever the lag along it.
#pragma once

#include "analyze/analysis.h"

// Fills analysis->paths from its axes.
void find_paths(Arena *arena, Analysis *analysis);
