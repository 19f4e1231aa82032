// Shows a simulation: the analysis of its capture, and how each loop fared.
#pragma once

#include "report/document.h"
#include "workflow/simulate.h"

void present_simulate(Document *document, const SimulateResult *result, bool drawn);
