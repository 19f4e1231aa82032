// Where an axis is marked, and with which numbers.
#pragma once

#include "report/plot/range.h"

enum { TICK_FONT = 12 };

typedef struct {
    double value;
    const char *label; // NULL for a minor tick
} Tick;

typedef struct {
    LIST(Tick) ticks;
    double step;       // between the ticks of a linear axis
    const char *title; // the axis's label, with any offset that was taken from the numbers
} PlotTicks;

// For an axis `length` pixels long. Labels on a `level` axis stand side by side and need more room.
PlotTicks ticks_of(Arena *arena, PlotRange range, const char *label, double length, bool level);
// The width of the widest label, in pixels.
double ticks_width(const PlotTicks *ticks);
