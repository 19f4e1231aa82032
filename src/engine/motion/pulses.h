// When the XPS fires trigger pulses along a planned motion, and whether its hardware can keep up.
// Each function adds what it finds to the trajectory's findings.
#pragma once

#include "engine/motion/trajectory.h"

// Beyond those that are listed, the rate is found from so many pairs of pulses a stretch.
enum { PULSES_MAX_LISTED = 1000000, PULSES_RATE_PROBES = 1000 };

typedef struct {
    const char *kind;     // in words
    double count;         // all of them
    LIST(double) times_s; // the first PULSES_MAX_LISTED
    double shortest_s;    // between two pulses; INFINITY with fewer than two
    double allowed_s;     // the least that the hardware can do; 0 when not known
    double step;          // of distance or time, as the controller rounds it
} Pulses;

// From `from` to `to`, a pulse every `step`.
typedef struct {
    double from, to, step;
} PulseSetting;

typedef struct {
    size_t axis;
    bool extended;  // the extended PCO, which divides an analog encoder's pitch more finely
    double width_s; // of a pulse
} PulseOutput;

// The step of position that the compare hardware can tell; 0 when it is not known.
double pulses_trigger_resolution(Stage *stage, bool extended);
// The nearest multiple of `grid`, unless that is 0.
double pulses_on_grid(double value, double grid);

// Position compare: a pulse on entering a window of positions, then at every step of position.
bool pulses_by_position(Trajectory *trajectory, PulseOutput output, PulseSetting setting,
                        Pulses *pulses, Error *error);
// The time flasher: a pulse on entering the window, then at every step of time until it is left.
bool pulses_by_flasher(Trajectory *trajectory, PulseOutput output, PulseSetting setting,
                       Pulses *pulses, Error *error);

// Trajectory pulses fire on servo cycles of `period_s`.

// Of a line-arc trajectory, or any other path: by length along it.
bool pulses_by_length(Trajectory *trajectory, double period_s, PulseSetting setting, Pulses *pulses,
                      Error *error);
// Of PVT and PT: by time, from the start of one element to the end of another.
bool pulses_by_elements(Trajectory *trajectory, double period_s, PulseSetting setting,
                        Pulses *pulses, Error *error);

// Those that a program asks for itself.
Pulses pulses_of_program(const Trajectory *trajectory);
// Counts a pulse, and lists it while there is room.
void pulses_add(Arena *arena, Pulses *pulses, double time_s);
// Says so where there are none, where not all are listed, and where they come too fast.
void pulses_judge(Trajectory *trajectory, const Pulses *pulses);
