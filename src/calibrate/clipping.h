// Finds the first ellipse of a capture that may be clipped, and the samples that clipping spoilt.
#pragma once

#include "base/text.h"
#include "calibrate/lissajous.h"

// Sets the figure's fit, marks its clipped samples, and lists in `levels` where the signals are cut
// off. `present` are the samples that are not missing. False when the samples draw no ring.
bool clipping_search(Arena *arena, Quadrature samples, Quadrature present, Lissajous *figure,
                     Text *levels);
