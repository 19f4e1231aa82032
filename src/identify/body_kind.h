// The kind of body, from the data: an inertia, an inertia on a spring, or stiff.
//
// A stiff body with a first mode that has no zero is an inertia on a spring by another name. It is
// called so when the spring is soft, and the measurement mostly shows the mass.
#pragma once

#include "identify/measurement.h"
#include "identify/model.h"

// Whether the lowest points leave this kind possible. At least one is.
bool body_is_possible(const Measurement *measurement, Body body);
// Where the lowest points show a soft spring to resonate; 0 where they show none.
double body_spring_hz(const Measurement *measurement);
// Gives the model the name that suits it; the response stays the same. True when that changed it.
bool body_rename(const Measurement *measurement, Model *model);
// The same stage as an inertia on a spring, where one of its modes may be standing in for that.
bool body_rival(const Measurement *measurement, const Model *model, Model *rival);
