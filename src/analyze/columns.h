// Holds the columns of one axis against each other, and leaves out the one that does not fit.
#pragma once

#include "base/capture.h"
#include "base/findings.h"

// The error against setpoint less position. Where single rows disagree and not a whole column, they
// are marked in `shifted`, which has a flag for each row. `who` starts each message.
void check_error_column(Axis *axis, const char *who, bool *shifted, Findings *findings);
// A recorded velocity against the travel from row to row.
void check_velocity_column(Axis *axis, const char *who, Findings *findings);
