// The unit of a measurement, and the one in which people read its small errors.
#pragma once

typedef enum { UNIT_LENGTH, UNIT_ANGLE, UNIT_VOLTAGE, UNIT_COUNT } UnitKind;

typedef struct {
    const char *name;
    UnitKind kind;
    double size; // in metres, radians, volts or counts
} Unit;

extern const Unit MILLIMETRE, NANOMETRE, DEGREE, ARCSECOND;

// What a number in `from` is multiplied by to be in `to`; NaN when they measure different things.
double unit_factor(const Unit *from, const Unit *to);
// For errors of about `size` in `unit`: µm or nm for a length, arcsec for an angle.
const Unit *unit_for_errors(const Unit *unit, double size);
