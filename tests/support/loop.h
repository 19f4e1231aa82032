// Correctors, plants and captures for the tests of the engine.
#pragma once

#include "base/capture.h"
#include "engine/simulation.h"

// A stage from "KEY=VALUE KEY=VALUE ...", where a later key replaces an earlier one.
Stage *stage_from_words(const char *words);
// Likewise, at a servo period of 100 us unless the law has its own.
Corrector corrector_from_words(const char *words);
// Rows `first`, `first + divisor` and so on of a simulation, with all that a replay can use.
Axis axis_of_simulation(const Simulation *simulation, size_t first, size_t divisor);
// An SGamma move after 20 ms at rest.
Setpoints test_move(double distance, double period_s);
Simulation simulated(const Scenario *scenario);
