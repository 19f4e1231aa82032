// What the tests of Agito programs, MCS2 streams and XMS scripts share.
#pragma once

#include "support/motion.h"

// The largest step in position from the start, or from one piece, to the next.
double plan_largest_gap(const Trajectory *trajectory);

// Writes Agito messages, one a line, from a shorthand: "[0x04FFFFFF 20]" is a type word and its
// parameters; all else stays as it is.
const char *agito_messages(const char *shorthand);
