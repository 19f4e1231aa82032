// Advice on a feedforward is tried on the fitted loop before it is given.
#pragma once

#include "analyze/analysis.h"

// Adds the error expected to such diagnoses, and a value where the configured gains were seen to
// fit.
void try_advice(Arena *arena, AxisAnalysis *axis);
