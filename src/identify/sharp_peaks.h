// A resonance narrower than a band of the local polynomial method: one point cannot tell its
// frequency from its damping, and leans on the guide. Around it the points are measured closer.
#pragma once

#include "identify/local_polynomial.h"

// `coarse` is the local polynomial estimate with this guide.
Frf sharp_peaks_resolve(Arena *arena, const Spectra *spectra, const Plant *guide,
                        const Frf *coarse);
