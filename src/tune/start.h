// Random tunings to start descents from.
#pragma once

#include "base/random.h"
#include "tune/descent.h"

// A filter on one of the plant's modes, or anywhere: a wide notch serves as a lag, a lead or a
// low-pass.
void start_draw_filter(const DesignSpace *space, const KnownPlant *known, size_t filter,
                       Random *random, Knobs *knobs);
// Puts both notches on the place of this one, as a narrow and a wide half: two shallow notches bear
// another form better than one deep one. False unless both are notches that tuning owns.
bool start_split_notch(const DesignSpace *space, size_t filter, Random *random, Knobs *knobs);
// Gains for the filters in `knobs`, at a random crossover that is lowered until the loop is stable
// and not far beyond its limits. The merit is INFINITY when none is.
Iterate start_draw_gains(Descent *descent, const MeritFunction *merit_function,
                         const KnownPlant *known, Random *random, Knobs knobs);
// One try at a high crossover. A loop that crosses over above a resonance is often unstable at
// every lower gain, so lowering would never find it.
Iterate start_boldly(Descent *descent, const MeritFunction *merit_function, const KnownPlant *known,
                     Random *random, Knobs knobs);
// A stable start by lowering the gains that `knobs` has.
Iterate start_lower_gains(Descent *descent, const MeritFunction *merit_function, Knobs knobs);
