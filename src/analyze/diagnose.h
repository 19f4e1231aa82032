// From measurements to faults. A new diagnosis is a Fault, its row in remedies.c, and a function
// in diagnose.c.
#pragma once

#include "analyze/analysis.h"

// Fills axis->diagnoses from all that comes before them.
void diagnose(Arena *arena, AxisAnalysis *axis);
