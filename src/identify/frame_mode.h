// A faint resonance of the frame, where the points of the response are too coarse to show it.
#pragma once

#include "identify/bearings.h"

// Looks in what the last bearing_fit, with this guide, left of each bin. False when none stands
// out.
bool frame_mode_find(const Bearings *bearings, const Plant *guide, Mode *mode);
