// What holds a tuning back: the limits that it presses against, by cause.
#pragma once

#include "tune/descent.h"

enum { MOST_OBSTACLES = PLANT_MAX_MODES + 9 };

typedef enum {
    OBSTACLE_LAG,         // delay and lag take the phase near the crossover
    OBSTACLE_MODE,        // a resonance
    OBSTACLE_NOISE,       // the limit on the output's noise
    OBSTACLE_BAND,        // the end of the trusted band
    OBSTACLE_UNCERTAINTY, // of the measurement, inside the band
    OBSTACLE_NOTCH_FORM,  // that the firmware's form is not known
    OBSTACLE_FILTER_LOSS, // the limit on what the filters take below the crossover
    OBSTACLE_BEARINGS,    // their spring at standstill
    OBSTACLE_KNOCK,
} ObstacleKind;

typedef struct {
    ObstacleKind kind;
    double frequency_hz; // NaN for the noise
    double share;        // of the gain in error that loosening all limits alike would bring
} Obstacle;

// For knobs at an optimum of the merit function. Fills `obstacles`, the largest share first.
size_t obstacles_of(Descent *descent, const MeritFunction *merit_function, const Knobs *knobs,
                    Obstacle *obstacles);
const char *obstacle_in_words(Arena *arena, const Obstacle *obstacle);
