// The parts of a servo cycle that live beside their calls.
#pragma once

#include "engine/controller/controller.h"

void gathering_step(Controller *controller);
