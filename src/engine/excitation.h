// The four test signals of PositionerExcitationSignalSet, which are added to the output.
#pragma once

#include "base/arena.h"
#include "base/error.h"

// Numbered as the controller numbers them.
typedef enum { EXCITE_SINE, EXCITE_STEP, EXCITE_NOISE, EXCITE_BINARY } ExcitationMode;

typedef struct {
    ExcitationMode mode;
    double frequency_hz, amplitude, duration_s;
} Excitation;

// Fails for a setting that the controller would reject. `limit` is that of the output.
bool excitation_check(const Excitation *excitation, double limit, double period_s, Error *error);
// One value a cycle, and 0 after the duration.
double *excitation_signal(Arena *arena, const Excitation *excitation, double period_s,
                          size_t cycles, unsigned long seed);
