// Telling a periodic drive, such as a multisine or a repeated sweep, and the lines that it excites.
#pragma once

#include "identify/local_polynomial.h"

typedef struct {
    size_t periods;         // whole ones in the transform; 0 when the drive was not seen to repeat
    size_t first_row, rows; // of those periods
    size_t count;           // 0 when the drive has no lines
    size_t *bins;           // rising
} ExcitedLines;

// `whole` is the transform of all the signals.
ExcitedLines periodic_lines(Arena *arena, const Signals *signals, const Spectra *whole);
// The transform that the lines are bins of, for a drive that repeats.
Spectra periodic_spectra(Arena *arena, const Signals *signals, const ExcitedLines *lines);
