// Keeps count of the trigger pulses that a simulated controller puts out.
#pragma once

#include "engine/controller/controller.h"

// Evenly spaced pulses within one servo cycle.
typedef struct {
    double count, time_s, interval_s, position, spacing;
} PulseBurst;

// `name` is the positioner's or the group's own string.
const PulseTrain *pulse_train_add(Controller *controller, const char *name, PulseBurst burst);
