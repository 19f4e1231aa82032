// A length or an angle as people type it, or a rate of one: "20um", "0.5 deg", "40 mm/s^2".
#pragma once

#include "base/units.h"

#include <stdbool.h>

typedef struct {
    double number;
    const Unit *unit; // NULL for a bare number
    int per_s;        // 0 for a length, 1 for a velocity, 2 for an acceleration
} Quantity;

bool quantity_read(const char *text, Quantity *quantity);
