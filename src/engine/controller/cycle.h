// The parts of a servo cycle that live beside their calls.
#pragma once

#include "engine/controller/controller.h"

void gathering_step(Controller *controller);
void events_step(Controller *controller);
void trajectory_step(Controller *controller, LiveGroup *group);
void compare_step(Controller *controller, LiveAxis *axis);
