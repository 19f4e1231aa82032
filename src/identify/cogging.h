// The period of a force that depends on position.
#pragma once

#include <stddef.h>

// The spatial period at which `force` has most power, over at least three periods of travel and
// four samples a period; 0 when there is none. `fundamental`, if above 0, is a period that is
// expected: a result near it or one of its harmonics becomes exactly that.
double cogging_period(const double *position, const double *force, size_t count,
                      double fundamental);
