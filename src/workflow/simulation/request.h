// What to simulate, and what to gather of it.
#pragma once

#include "workflow/motion/request.h"
#include "workflow/study/study.h"

typedef struct {
    Words plants;        // paths: one, or one for each axis
    Argument trajectory; // a path
    MotionRequest motion;
    Argument excite, settle_s, seed;
    Argument gather, divisor;
    StudyRequest study;
} SimulateRequest;
