// The figures of ISO 230-2 for one axis. With m and s the mean and the sample deviation at a
// target in one direction, and Bi = m_up - m_down:
//
//   B = max |Bi|      R = the largest of 2 s_up + 2 s_down + |Bi|, 4 s_up and 4 s_down
//   E = the range of all m      M = the range of (m_up + m_down) / 2
//   A = max(m + 2 s) - min(m - 2 s)
//
// A figure that the runs cannot give is NaN: A and R from a single run, B from one direction.
#pragma once

#include "calibrate/survey.h"

typedef struct {
    double accuracy, repeatability, systematic; // A, R, E
} Iso230Figures;

typedef struct {
    Iso230Figures both, way[WAYS];
    double reversal, mean_reversal, mean_range; // B, the mean of Bi, M
    size_t count;                               // of targets
    double *target, *mean[WAYS], *std[WAYS];
} Iso230;

// `deviation` has a value for each of the survey's readings; NaN leaves a reading out.
Iso230 iso230_of(Arena *arena, const Survey *survey, const double *deviation);
