#include "base/decimal.h"

#include "base/text.h"

#include <stdlib.h>
#include <string.h>

enum { USUAL_DIGITS = 4, MOST_DIGITS = 15, LEAST_PLAIN_EXPONENT = -4, MOST_PLAIN_EXPONENT = 8 };

static void drop_trailing_zeros(char *decimal) {
    if (!strchr(decimal, '.'))
        return;
    char *last = decimal + strlen(decimal) - 1;
    while (*last == '0')
        *last-- = '\0';
    if (*last == '.')
        *last = '\0';
}

const char *display_number(Arena *arena, double number, int digits) {
    digits = digits <= 0 ? USUAL_DIGITS : digits > MOST_DIGITS ? MOST_DIGITS : digits;
    char *mantissa = text_format(arena, "%.*e", digits - 1, number + 0.0);
    char *mark = strchr(mantissa, 'e');
    if (!mark)
        return mantissa; // not finite
    int exponent = (int)strtol(mark + 1, NULL, 10);
    if (exponent < LEAST_PLAIN_EXPONENT || exponent > MOST_PLAIN_EXPONENT) {
        *mark = '\0';
        drop_trailing_zeros(mantissa);
        return text_format(arena, "%se%d", mantissa, exponent);
    }
    int decimals = digits - 1 - exponent;
    char *plain = text_format(arena, "%.*f", decimals > 0 ? decimals : 0, number + 0.0);
    drop_trailing_zeros(plain);
    return plain;
}
