// Numbers with a decimal point, whatever locale the calling program has set.
#pragma once

#include "base/error.h"

#include <locale.h>
#include <stdarg.h>
#include <stddef.h>

// Puts this thread in the C locale, as around a library that prints numbers. Returns the one
// before.
locale_t c_locale_enter(void);
void c_locale_leave(locale_t before);

// The standard functions of these names, in the C locale.
double c_strtod(const char *text, char **end);
float c_strtof(const char *text, char **end);
int c_vsnprintf(char *to, size_t size, const char *format, va_list arguments);
PRINTF_LIKE(3) int c_snprintf(char *to, size_t size, const char *format, ...);
