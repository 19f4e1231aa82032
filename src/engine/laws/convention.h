// Newport does not publish the corrector's difference equations. Where ours are assumed, these are
// the other forms that a firmware might use. They travel as words in the stage key "Conventions".
#pragma once

#include "base/arena.h"
#include "base/error.h"
#include "engine/laws/notch_form.h"

typedef enum {
    CONVENTION_TRAPEZOID_INTEGRAL = 1 << 0,
    CONVENTION_LATE_INTEGRAL = 1 << 1,
    CONVENTION_KI_AFTER_SUM = 1 << 2,
    CONVENTION_EXPONENTIAL_DERIVATIVE = 1 << 3,
    CONVENTION_EULER_DERIVATIVE = 1 << 4,
    CONVENTION_FEEDFORWARD_AFTER_NOTCHES = 1 << 5,
    // These two change what is gathered, not what the driver gets.
    CONVENTION_LATE_OUTPUT = 1 << 6,
    CONVENTION_OUTPUT_WITHOUT_EXCITATION = 1 << 7,
    // From here on, the rows of NOTCH_FORMS after the assumed one.
    CONVENTION_NUMERATOR_BANDWIDTH = 1 << 8,
} Convention;

enum {
    FIRST_NOTCH_BIT = 8,
    CONVENTION_COUNT = FIRST_NOTCH_BIT + NOTCH_FORM_COUNT - 1,
    CONVENTIONS_ALL = (1 << CONVENTION_COUNT) - 1,
    CONVENTIONS_OF_NOTCHES = CONVENTIONS_ALL >> FIRST_NOTCH_BIT << FIRST_NOTCH_BIT,
    CONVENTIONS_OF_GATHERING = CONVENTION_LATE_OUTPUT | CONVENTION_OUTPUT_WITHOUT_EXCITATION
};

// For the convention 1 << bit.
const char *convention_name(int bit);
const char *convention_meaning(int bit);
// False for a set with two forms of the same equation.
bool conventions_compatible(unsigned conventions);
// The set with one convention turned on or off; one turned on replaces its alternative.
unsigned conventions_switched(unsigned conventions, unsigned convention);
// The place in NOTCH_FORMS that a set selects, and the set with another one selected.
size_t conventions_notch_form(unsigned conventions);
unsigned conventions_with_notch_form(unsigned conventions, size_t form);
// Reads names with commas or spaces between them; "default" stands for none.
bool conventions_parse(const char *text, unsigned *conventions, Error *error);
// The names with commas between them, or "default".
const char *conventions_text(Arena *arena, unsigned conventions);
