#include "base/c_locale.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

static locale_t c_locale; // made once, and never changed

static void make_c_locale(void) {
    c_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
}

locale_t c_locale_enter(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_c_locale);
    return uselocale(c_locale);
}

void c_locale_leave(locale_t before) {
    uselocale(before);
}

double c_strtod(const char *text, char **end) {
    locale_t before = c_locale_enter();
    double number = strtod(text, end);
    c_locale_leave(before);
    return number;
}

float c_strtof(const char *text, char **end) {
    locale_t before = c_locale_enter();
    float number = strtof(text, end);
    c_locale_leave(before);
    return number;
}

int c_vsnprintf(char *to, size_t size, const char *format, va_list arguments) {
    locale_t before = c_locale_enter();
    int length = vsnprintf(to, size, format, arguments);
    c_locale_leave(before);
    return length;
}

int c_snprintf(char *to, size_t size, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int length = c_vsnprintf(to, size, format, arguments);
    va_end(arguments);
    return length;
}
