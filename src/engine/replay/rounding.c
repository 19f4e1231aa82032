#include "engine/replay/rounding.h"

#include "base/numeric.h"

#include <float.h>

enum { SAMPLES = 200, FEWEST_DIGITS = 6, FEWEST_DECIMALS = 3, SINGLE_DIGITS = 7 };
enum { MOST_DIGITS = 16, MOST_DECIMALS = 22 };

static bool has_more_decimals(double x, int decimals) {
    double shifted = fabs(x) * pow(10, decimals);
    return shifted > 1e14 || fabs(shifted - round(shifted)) > 1e-15 * shifted;
}

static void widen(Rounding *rounding, double x) {
    while (rounding->digits < MOST_DIGITS && round_to_digits(x, rounding->digits) != x)
        rounding->digits++;
    while (rounding->decimals < MOST_DECIMALS && has_more_decimals(x, rounding->decimals))
        rounding->decimals++;
}

// The fewest digits that give x back.
static int digits_of(double x) {
    Rounding rounding = {FEWEST_DIGITS, MOST_DECIMALS};
    widen(&rounding, x);
    return rounding.digits;
}

// True when x is a single-precision number, or one printed to some digits.
static bool may_be_single(double x) {
    return fabs(x) < FLT_MAX && ((float)x == x || round_to_digits((float)x, digits_of(x)) == x);
}

// Any short decimal may be one, so it takes longer ones to show it.
static bool is_single(const double *signal, size_t count) {
    size_t telling = 0;
    for (size_t i = 0; i < count; i += count / SAMPLES + 1) {
        if (!may_be_single(signal[i]))
            return false;
        telling += digits_of(signal[i]) > SINGLE_DIGITS;
    }
    return telling > 0;
}

Rounding rounding_of(const Axis *axis) {
    Rounding rounding = {FEWEST_DIGITS, FEWEST_DECIMALS};
    bool single_precision = true;
    for (Role role = ROLE_SETPOINT; role <= ROLE_ACCELERATION; role++) {
        const double *signal = axis->signal[role];
        for (size_t i = 0; signal && i < axis->rows; i += axis->rows / SAMPLES + 1) {
            widen(&rounding, signal[i]);
            single_precision = single_precision && may_be_single(signal[i]);
        }
    }
    if (single_precision && rounding.digits > SINGLE_DIGITS)
        rounding.digits = SINGLE_DIGITS;
    return rounding;
}

// One column may be in single precision among others that are not.
double rounding_step(Rounding rounding, const double *signal, size_t count) {
    double peak = signal ? array_peak(signal, count) : 0;
    if (!signal || !(peak > 0))
        return 0;
    double step = pow(10, fmax(floor(log10(peak)) + 1 - rounding.digits, -rounding.decimals));
    return is_single(signal, count) ? fmax(step, ldexp(FLT_EPSILON, ilogb(peak))) : step;
}
