// Newport does not publish the corrector's difference equations. Where ours are assumed, these are
// the other forms that a firmware might use. They travel as words in the stage key "Conventions".
#pragma once

#include "base/arena.h"
#include "base/error.h"

typedef enum {
    CONVENTION_TRAPEZOID_INTEGRAL = 1 << 0,
    CONVENTION_LATE_INTEGRAL = 1 << 1,
    CONVENTION_KI_AFTER_SUM = 1 << 2,
    CONVENTION_EXPONENTIAL_DERIVATIVE = 1 << 3,
    CONVENTION_EULER_DERIVATIVE = 1 << 4,
    CONVENTION_FEEDFORWARD_AFTER_NOTCHES = 1 << 5,
    CONVENTION_NUMERATOR_BANDWIDTH = 1 << 6,
    // These two change what is gathered, not what the driver gets.
    CONVENTION_LATE_OUTPUT = 1 << 7,
    CONVENTION_OUTPUT_WITHOUT_EXCITATION = 1 << 8,
} Convention;

enum {
    CONVENTION_COUNT = 9,
    CONVENTIONS_ALL = (1 << CONVENTION_COUNT) - 1,
    CONVENTIONS_OF_GATHERING = CONVENTION_LATE_OUTPUT | CONVENTION_OUTPUT_WITHOUT_EXCITATION
};

// For the convention 1 << bit.
const char *convention_name(int bit);
const char *convention_meaning(int bit);
// False for a set with two forms of the same equation.
bool conventions_compatible(unsigned conventions);
// The set with one convention turned on or off; one turned on replaces its alternative.
unsigned conventions_switched(unsigned conventions, unsigned convention);
// Reads names with commas or spaces between them; "default" stands for none.
bool conventions_parse(const char *text, unsigned *conventions, Error *error);
// The names with commas between them, or "default".
const char *conventions_text(Arena *arena, unsigned conventions);
