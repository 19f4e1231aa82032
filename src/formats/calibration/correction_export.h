// A correction for other controllers. Neither has a linear correction of its own, so it is folded
// into the table.
#pragma once

#include "base/text.h"
#include "calibrate/correction.h"

// A COMP_FILE of type 0: lines of nominal, forward and reverse position, from which LinuxCNC adds
// nominal less that position to each command. It takes the backlash together with the table:
// `reversal` is reverse less forward, against the commanded position.
void linuxcnc_comp_write(Text *text, const Compensation *mapped, const Mapping *reversal);

// Commands that set the error map of each axis, from A on: evenly spaced over the raw encoder
// position, in counts, and added to the feedback. Fails when counts do not fit in 32 bits.
// `counts_per_unit` has a value for each axis.
bool agito_map_write(Text *text, const Correction *mapped, const double *counts_per_unit,
                     Error *error);
