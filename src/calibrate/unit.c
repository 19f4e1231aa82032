#include "calibrate/unit.h"

#include "base/numeric.h"

const Unit MILLIMETRE = {"mm", UNIT_LENGTH, 1e-3}, NANOMETRE = {"nm", UNIT_LENGTH, 1e-9};
const Unit DEGREE = {"deg", UNIT_ANGLE, PI / 180}, ARCSECOND = {"arcsec", UNIT_ANGLE, PI / 648000};
static const Unit MICROMETRE = {"µm", UNIT_LENGTH, 1e-6};
static const double NANOMETRES_BELOW_M = 0.5e-6;

double unit_factor(const Unit *from, const Unit *to) {
    return from->kind == to->kind ? round_to_digits(from->size / to->size, 15) : NAN;
}

const Unit *unit_for_errors(const Unit *unit, double size) {
    if (unit->kind == UNIT_LENGTH)
        return size * unit->size < NANOMETRES_BELOW_M ? &NANOMETRE : &MICROMETRE;
    return unit->kind == UNIT_ANGLE ? &ARCSECOND : unit;
}
