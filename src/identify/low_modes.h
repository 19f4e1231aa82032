// Modes of an inertial body whose pole or zero lies below the trusted band.
#pragma once

#include "identify/model_order.h"

// Drops them, or makes a spring of them, unless the band cannot do without. True when it did.
bool low_modes_drop(const Measurement *measurement, Choice *choice);
