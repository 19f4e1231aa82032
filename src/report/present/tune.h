// The result of `tune`.
#pragma once

#include "report/present/plant.h"
#include "workflow/tune.h"

void present_tune(Document *document, const TuneResult *result);
