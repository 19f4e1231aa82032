// What must be said of a model: where it misses, which modes are inferred, and which may be absent.
#pragma once

#include "identify/identification.h"

void identification_judge(const Identification *identification, Findings *findings);
