// A single real zero with a real pole, (1 + i b1 f) / (1 + i f/fp), in the place of a mode. It
// holds its damping at 1 and b2 at 0. A Plant has it as a double pole, one of which is cancelled.
#pragma once

#include "identify/model.h"

static inline bool is_real_zero(const Model *model, size_t mode) {
    return model->free[mode_at(mode, MODE_B1)] && !model->free[mode_at(mode, MODE_B2)];
}
