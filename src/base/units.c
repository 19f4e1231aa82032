#include "base/units.h"

#include "base/arena.h"
#include "base/numeric.h"

#include <ctype.h>
#include <string.h>

enum { LONGEST_SPELLING = 31 };
static const double NANOMETRES_BELOW_M = 0.5e-6;

const Unit MILLIMETRE = {"mm", UNIT_LENGTH, 1e-3, " mm millimetres millimeters "};
const Unit NANOMETRE = {"nm", UNIT_LENGTH, 1e-9, " nm nanometres nanometers "};
const Unit DEGREE = {"deg", UNIT_ANGLE, PI / 180, " deg degree degrees ° "};
const Unit ARCSECOND = {"arcsec", UNIT_ANGLE, PI / 180 / 3600, " arcsec arcseconds "};
// As it is shown; the table has its ASCII name.
static const Unit MICROMETRE = {"µm", UNIT_LENGTH, .size = 1e-6};

static const Unit *const UNITS[] = {
    &(const Unit){"s", UNIT_TIME, 1, " s sec secs second seconds "},
    &(const Unit){"ms", UNIT_TIME, 1e-3, " ms msec millis millisecond milliseconds "},
    &(const Unit){"us", UNIT_TIME, 1e-6, " us usec micros microsecond microseconds "},
    &(const Unit){"ns", UNIT_TIME, 1e-9, " ns nsec nanoseconds "},
    &(const Unit){"min", UNIT_TIME, 60, " minutes "},
    &(const Unit){"m", UNIT_LENGTH, 1, " m metre metres meter meters "},
    &(const Unit){"cm", UNIT_LENGTH, 1e-2, " cm "},
    &MILLIMETRE,
    &(const Unit){"um", UNIT_LENGTH, 1e-6, " um micron microns micrometres micrometers "},
    &NANOMETRE,
    &(const Unit){"pm", UNIT_LENGTH, 1e-12, " pm "},
    &(const Unit){"in", UNIT_LENGTH, 0.0254, " inch inches "},
    &(const Unit){"rad", UNIT_ANGLE, 1, " rad radian radians "},
    &(const Unit){"mrad", UNIT_ANGLE, 1e-3, " mrad "},
    &(const Unit){"urad", UNIT_ANGLE, 1e-6, " urad "},
    &(const Unit){"nrad", UNIT_ANGLE, 1e-9, " nrad "},
    &DEGREE,
    &(const Unit){"mdeg", UNIT_ANGLE, PI / 180e3, " mdeg "},
    &(const Unit){"arcmin", UNIT_ANGLE, PI / 180 / 60, " arcmin "},
    &ARCSECOND,
    &(const Unit){"turns", UNIT_ANGLE, TWO_PI, " turn turns revs revolutions "},
    &(const Unit){"counts", UNIT_COUNT, NAN,
                  " count counts cnt cts lsb steps ticks samples cycles "},
    &(const Unit){"units", UNIT_UNKNOWN, NAN, " units "},
    &(const Unit){"V", UNIT_DRIVE, NAN, " v volt volts "},
    &(const Unit){"mV", UNIT_DRIVE, NAN, " mv "},
    &(const Unit){"A", UNIT_DRIVE, NAN, " a amp amps ampere "},
    &(const Unit){"mA", UNIT_DRIVE, NAN, " ma "},
    &(const Unit){"N", UNIT_DRIVE, NAN, " n newton "},
    &(const Unit){"%", UNIT_DRIVE, NAN, " % pct percent "},
    &(const Unit){"Nm", UNIT_DRIVE, NAN, " n.m n*m "}, // in lower case it is a length
    &(const Unit){"Hz", UNIT_OTHER, NAN, " hz "},
    &(const Unit){"kHz", UNIT_OTHER, NAN, " khz "},
    &(const Unit){"dB", UNIT_OTHER, NAN, " db "},
    &(const Unit){"rpm", UNIT_OTHER, NAN, " rpm "},
};

char *unit_fold(char *text) {
    char *to = text;
    for (const char *at = text; *at; at++) {
        bool micro = strncmp(at, "\u00B5", 2) == 0 || strncmp(at, "\u03BC", 2) == 0 ||
                     strncmp(at, "\u039C", 2) == 0;
        at += micro;
        *to++ = micro ? 'u' : (char)tolower((unsigned char)*at);
    }
    *to = '\0';
    return text;
}

const Unit *unit_spelled(const char *spelling) {
    char word[LONGEST_SPELLING + 1];
    size_t size = strlen(spelling);
    if (size == 0 || size > LONGEST_SPELLING || strchr(spelling, ' '))
        return NULL;
    size = strlen(unit_fold(memcpy(word, spelling, size + 1)));
    for (size_t i = 0; i < COUNT_OF(UNITS); i++)
        for (const char *at = UNITS[i]->spellings; (at = strstr(at + 1, word));)
            if (at[-1] == ' ' && at[size] == ' ')
                return UNITS[i];
    return NULL;
}

const Unit *unit_named(const char *name) {
    for (size_t i = 0; name && i < COUNT_OF(UNITS); i++)
        if (strcmp(UNITS[i]->name, name) == 0)
            return UNITS[i];
    return NULL;
}

double unit_factor(const Unit *from, const Unit *to) {
    return from->kind == to->kind ? round_to_digits(from->size / to->size, 15) : NAN;
}

const Unit *unit_for_errors(const Unit *unit, double size) {
    if (unit->kind == UNIT_LENGTH)
        return size * unit->size < NANOMETRES_BELOW_M ? &NANOMETRE : &MICROMETRE;
    return unit->kind == UNIT_ANGLE ? &ARCSECOND : unit;
}
