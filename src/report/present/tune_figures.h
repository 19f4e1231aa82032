// The loop before and after: Bode, Nyquist, sensitivity, a disturbance and a move.
#pragma once

#include "report/document.h"
#include "workflow/tune.h"

void present_tune_figures(Document *document, const TuneResult *result);
