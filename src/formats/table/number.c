// A decimal number is an integer times a power of ten. When both are exact doubles, one operation
// rounds correctly (Clinger 1990). Otherwise the work is done in long double, and trusted only if
// its error bound cannot change the answer; the rare rest goes to the C library.
#include "formats/table/number.h"

#include "base/arena.h"
#include "base/c_locale.h"
#include "base/scan.h"

#include <endian.h>
#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    EXACT_DIGITS = 19, // always fit in 64 bits
    EXACT_POWER = 22,  // the last power of ten that is a double
    WIDE_POWER = 137,  // the last one that scale_by reaches
    LONGEST_NUMBER = 400,
    PRINTED_DIGITS = 13,
};

#define EVERY_BYTE(byte) (UINT64_C(0x0101010101010101) * (byte))
// Covers the three roundings of scale_by, and that of applying the bound.
#define SCALE_ERROR (4 * LDBL_EPSILON)

static const double POWERS[EXACT_POWER + 1] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                               1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                               1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

static long double scale_by(long double x, int power) {
    static const long double steps[] = {1e0L, 1e23L, 1e46L, 1e69L, 1e92L, 1e115L};
    size_t size = (size_t)abs(power);
    long double factor = steps[size / COUNT_OF(POWERS)] * POWERS[size % COUNT_OF(POWERS)];
    return power < 0 ? x / factor : x * factor;
}

// Adds a run of digits to `*integer`, eight at a time: neighbours are summed in pairs, then in
// fours, then in eights, each by one multiplication.
static inline const char *scan_digits(const char *at, uint64_t *integer) {
    static const uint32_t shifts[] = {1,      10,      100,      1000,     10000,
                                      100000, 1000000, 10000000, 100000000};
    for (int count = 8; count == 8; at += count) {
        uint64_t word = 0;
        memcpy(&word, at, sizeof word);
        word = le64toh(word) ^ EVERY_BYTE('0');
        uint64_t others = ((word + EVERY_BYTE(0x80 - 10)) | word) & EVERY_BYTE(0x80);
        count = others ? __builtin_ctzll(others) / 8 : 8;
        word = word << (32 - 4 * count) << (32 - 4 * count);
        word = (word * 10 + (word >> 8)) & UINT64_C(0x00FF00FF00FF00FF);
        word = (word * 100 + (word >> 16)) & UINT64_C(0x0000FFFF0000FFFF);
        *integer = *integer * shifts[count] + (uint32_t)(word * 10000 + (word >> 32));
    }
    return at;
}

static const char *scan_exponent(const char *at, int *power) {
    enum { BEYOND_ANY_DOUBLE = 100000 };
    const char *digit = at + 1 + (at[1] == '-' || at[1] == '+');
    if (!is_digit(*digit))
        return at;
    int size = 0;
    for (; is_digit(*digit); digit++)
        size = size < BEYOND_ANY_DOUBLE ? 10 * size + (*digit - '0') : size;
    *power += at[1] == '-' ? -size : size;
    return digit;
}

static double by_library(const char *from, const char *to, char point) {
    char copy[LONGEST_NUMBER + 1] = {0};
    for (size_t i = 0; from + i < to; i++)
        copy[i] = from[i] == point ? '.' : from[i];
    return c_strtod(copy, NULL);
}

static double beyond_doubles(const char *from, const char *to, char point, uint64_t integer,
                             ptrdiff_t digits, int power) {
    for (const char *at = from; digits > EXACT_DIGITS && (*at == '0' || *at == point); at++)
        digits -= *at == '0';
    if (digits <= EXACT_DIGITS && abs(power) <= WIDE_POWER) {
        long double wide = scale_by((long double)integer, power);
        double low = (double)(wide * (1 - SCALE_ERROR));
        if (low == (double)(wide * (1 + SCALE_ERROR)))
            return low;
    }
    return by_library(from, to, point);
}

const char *number_scan(const char *at, char point, double *value) {
    static const double signs[] = {1, -1};
    double sign = signs[*at == '-'];
    const char *start = at + (*at == '-' || *at == '+');
    uint64_t integer = 0;
    for (at = start; is_digit(*at); at++)
        integer = 10 * integer + (uint64_t)(*at - '0');
    ptrdiff_t digits = at - start, decimals = 0;
    if (*at == point) {
        const char *fraction = at + 1;
        at = scan_digits(fraction, &integer);
        decimals = at - fraction;
        digits += decimals;
    }
    int power = -(int)decimals;
    if (*at == 'e' || *at == 'E')
        at = scan_exponent(at, &power);
    if (digits == 0 || at - start > LONGEST_NUMBER)
        return NULL;
    if (digits > EXACT_DIGITS || integer >> DBL_MANT_DIG || abs(power) > EXACT_POWER)
        *value = sign * beyond_doubles(start, at, point, integer, digits, power);
    else if (power <= 0)
        *value = sign * (double)(int64_t)integer / POWERS[-power];
    else
        *value = sign * (double)(int64_t)integer * POWERS[power];
    return at;
}

// Finds the PRINTED_DIGITS digits of `size` and the power of ten of the first. False when the
// rounding is too close to call.
static bool round_digits(double size, uint64_t *integer, int *power) {
    static const double log10_of_2 = 0.30102999566398;
    const double beyond = POWERS[PRINTED_DIGITS];
    if (!(size > 1e-100 && size < 1e100))
        return false;
    *power = (int)(ilogb(size) * log10_of_2 + 1000) - 1000; // at most one too low
    double scaled = (double)scale_by(size, PRINTED_DIGITS - 1 - *power);
    if (scaled >= beyond)
        scaled = (double)scale_by(size, PRINTED_DIGITS - 1 - ++*power);
    int64_t nearest = (int64_t)(scaled + 0.5);
    *integer = (uint64_t)nearest;
    return fabs(scaled - (double)nearest) < 0.5 - 2 * beyond * DBL_EPSILON &&
           (double)nearest < beyond;
}

// Writes the digits with a point after `whole` of them, and no zeros at the end of a fraction.
static char *print_digits(char *to, uint64_t integer, int whole) {
    int count = PRINTED_DIGITS;
    for (; count > whole && integer % 10 == 0; count--)
        integer /= 10;
    bool point = whole > 0 && count > whole;
    for (int i = count - 1; i >= 0; i--, integer /= 10)
        to[i + (point && i >= whole)] = (char)('0' + integer % 10);
    if (point)
        to[whole] = '.';
    return to + count + point;
}

char *number_print(char *to, double value) {
    uint64_t integer = 0;
    int power = 0;
    if (value == 0 && !signbit(value)) {
        *to = '0';
        return to + 1;
    }
    if (!round_digits(fabs(value), &integer, &power) || abs(power) > 99)
        return to + c_snprintf(to, NUMBER_TEXT_SIZE, "%.*g", PRINTED_DIGITS, value);
    *to = '-';
    to += value < 0;
    if (power >= 0 && power < PRINTED_DIGITS)
        return print_digits(to, integer, power + 1);
    if (power < 0 && power >= -4) {
        memcpy(to, "0.000", sizeof "0.000");
        return print_digits(to + 1 - power, integer, 0);
    }
    to = print_digits(to, integer, 1);
    *to++ = 'e';
    *to++ = power < 0 ? '-' : '+';
    *to++ = (char)('0' + abs(power) / 10);
    *to++ = (char)('0' + abs(power) % 10);
    return to;
}
