// When the XPS calls a move finished: at the end of its profile, or once the sliding means of the
// error and the velocity have stayed inside their windows for the checking time.
#pragma once

#include "engine/stage.h"

// All 0 is the mode Theoretical.
typedef struct {
    bool windowed;
    double position_threshold, velocity_threshold;
    double checking_time_s, mean_period_s, timeout_s;
} MotionDone;

bool motion_done_from_stage(Stage *stage, MotionDone *rule, Error *error);

typedef struct {
    size_t cycles, profile_end; // the second is the first cycle at rest on the target
    double period_s;
    const double *error, *position;
} Arrival;

// The time from the first cycle; NaN when the timeout or the signals end first.
double motion_done_time(const MotionDone *rule, const Arrival *arrival);
