// Frequency responses as curves for a figure.
#pragma once

#include "identify/plant_set.h"
#include "report/figure.h"

typedef struct {
    size_t count;
    double *hz, *db, *degrees, *re, *im;
} BodeCurve;

// Frequencies from low_hz to high_hz, dense around the plant's modes. The curve is still empty.
BodeCurve bode_new(Arena *arena, const Plant *plant, double low_hz, double high_hz);
// Empty, at the frequencies of another curve.
BodeCurve bode_like(Arena *arena, size_t count, double *hz);
// Fill the points in order: the phase is kept continuous, and starts between -315 and 45 degrees.
void bode_set(BodeCurve *curve, size_t index, double complex response);
// The turn of a phase that is nearest to `near_degrees`.
double bode_phase_near(double complex response, double near_degrees);
// The frequency axis for a plant: its measured range, or five decades below half the servo rate.
Scale bode_axis(const KnownPlant *known);
// Shades what lies outside the trusted band in the newest panel.
void bode_mark_band(Figure *figure, const KnownPlant *known, const char *label);
