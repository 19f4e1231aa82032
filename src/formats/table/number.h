// Numbers to and from text, several times faster than the C library and with the same results.
#pragma once

#include <stddef.h>

enum { NUMBER_LOOKAHEAD = 8, NUMBER_TEXT_SIZE = 32 };

// Reads [sign] digits [point digits] [exponent] to the double that strtod gives, and returns the
// end of it; NULL when no number starts at `at`. NUMBER_LOOKAHEAD bytes after the number must be
// readable. `point` is '.' or ','.
const char *number_scan(const char *at, char point, double *value);
// Writes what "%.13g" would, the controller's own precision, into NUMBER_TEXT_SIZE bytes. Returns
// the end; no NUL is promised.
char *number_print(char *to, double value);
