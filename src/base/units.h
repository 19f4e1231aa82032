// The one table of units: their names, how people spell them, and their sizes.
#pragma once

typedef enum {
    UNIT_UNKNOWN,
    UNIT_TIME,
    UNIT_LENGTH,
    UNIT_ANGLE,
    UNIT_COUNT,
    UNIT_DRIVE, // voltage, current, force or torque, as a motor is given
    UNIT_OTHER,
} UnitKind;

typedef struct {
    const char *name;
    UnitKind kind;
    double size; // in seconds, metres or radians, else NaN; a measurement's also in volts or counts
    const char *spellings; // in the table: lower case, each between spaces
} Unit;

extern const Unit MILLIMETRE, NANOMETRE, DEGREE, ARCSECOND;

// By its exact ASCII name, such as "um" or "mV". NULL for none, and for NULL.
const Unit *unit_named(const char *name);
// By any spelling, in any letter case, such as "Microns" or "µm". NULL for none.
const Unit *unit_spelled(const char *spelling);
// Turns `text` to lower case, with u for every form of the micro sign, and returns it.
char *unit_fold(char *text);

// What a number in `from` is multiplied by to be in `to`; NaN when they measure different things.
double unit_factor(const Unit *from, const Unit *to);
// For errors of about `size` in `unit`: µm or nm for a length, arcsec for an angle.
const Unit *unit_for_errors(const Unit *unit, double size);
