// What can spoil a capture, each named with the excitation that would do better.
#pragma once

#include "identify/experiment.h"
#include "identify/local_polynomial.h"

// A sentence with the call to make, for `factor` times this capture's excitation.
const char *better_excitation(Arena *arena, const TestConditions *given,
                              const Experiment *experiment, double factor);

// Saturation, stiction, and a stage that barely moved. False when the capture is beyond use.
bool check_signals(Arena *arena, const TestConditions *given, const Experiment *experiment,
                   Findings *findings, Error *error);
// For a capture thinned by a divisor: false when what drove the stage has folded down.
bool check_aliasing(Arena *arena, const TestConditions *given, const Experiment *experiment,
                    const Spectra *spectra, Findings *findings, Error *error);
// Always false: nothing but noise drove the loop.
bool refuse_unexcited(Arena *arena, const TestConditions *given, const Experiment *experiment,
                      Error *error);

// Marks the rows in runs of 5 ms or more over which a signal stays within `tolerance`, and
// returns their share.
double mark_standstill(const double *signal, size_t rows, double period_s, double tolerance,
                       bool *marks);
