#include "formats/table/number.h"

#include "base/random.h"
#include "support/support.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ROOM = 512 };

static void check_as_strtod(const char *number) {
    char text[ROOM] = {0}, *stop = NULL;
    snprintf(text, sizeof text - NUMBER_LOOKAHEAD, "%s", number);
    double value = 0, expected = strtod(text, &stop);
    const char *end = number_scan(text, '.', &value);
    if (end != stop || value != expected || signbit(value) != signbit(expected))
        check_failed(text, __FILE__, __LINE__);
}

static void check_as_printf(double value) {
    char text[NUMBER_TEXT_SIZE], expected[NUMBER_TEXT_SIZE];
    *number_print(text, value) = '\0';
    snprintf(expected, sizeof expected, "%.13g", value);
    if (strcmp(text, expected) != 0)
        check_failed(expected, __FILE__, __LINE__);
}

Test(number, reads_the_hard_cases_as_strtod_does) {
    const char *cases[] = {"0",
                           "-0",
                           "+.8",
                           "5.",
                           "1E+99",
                           "4e-16",
                           "1e22",
                           "1e23",
                           "1e",
                           "1e+x",
                           "1.5.2",
                           "9007199254740992",
                           "9007199254740993",
                           "9007199254740993.0000000001",
                           "18446744073709551616",
                           "0.000000000000000000000012345678901234567",
                           "2.2250738585072011e-308",
                           "4.9e-324",
                           "1.7976931348623157e308",
                           "1e999",
                           "1e-999",
                           "0e99999999999",
                           "-9.979090451046e-25"};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        check_as_strtod(cases[i]);
}

Test(number, reads_random_numbers_as_strtod_does) {
    Random *random = random_new(test_arena(), 1);
    for (int i = 0; i < 30000; i++) {
        char text[ROOM];
        double value = random_normal(random, 1) * pow(10, random_uniform(random, -40, 25));
        snprintf(text, sizeof text, i % 2 ? "%.*g" : "%.*f", (int)random_index(random, 22), value);
        check_as_strtod(text);
        // Next to the midpoint of two doubles, a second rounding would show.
        snprintf(text, sizeof text, "%.18Le", ((long double)value + nextafter(value, 0)) / 2);
        check_as_strtod(text);
    }
}

Test(number, takes_only_numbers) {
    const char cases[][16] = {"", "-", ".", "e5", "nan", " 1", "-.e1"};
    double value = 0;
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        CHECK(number_scan(cases[i], '.', &value) == NULL);
    const char comma[32] = "-12,5e-1;3";
    CHECK(number_scan(comma, ',', &value) == comma + 8 && value == -1.25);
}

Test(number, prints_as_printf_does) {
    const double cases[] = {0,
                            -0.0,
                            1,
                            1000,
                            1e-4,
                            1e-5,
                            1e12,
                            1e13,
                            9.9999999999995,
                            0.5,
                            1234567890123.5,
                            9.99999999999999e-5,
                            1e100,
                            DBL_MAX,
                            DBL_TRUE_MIN,
                            NAN,
                            -INFINITY};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        check_as_printf(cases[i]);
    Random *random = random_new(test_arena(), 2);
    for (int i = 0; i < 30000; i++) {
        double scale = pow(10, (double)random_index(random, 60) - 40);
        check_as_printf(random_normal(random, 1) * scale);
        check_as_printf((double)random_index(random, 2000) * scale);
    }
}
