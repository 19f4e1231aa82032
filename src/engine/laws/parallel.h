// Builds the transfer function of a law whose terms are added together.
#pragma once

#include "engine/transfer.h"

// Adds (top[0] + top[1]/z + top[2]/z^2) / (1 - pole/z) to a section of order 2 at most.
void section_add_term(Section *sum, const double top[3], double pole);
