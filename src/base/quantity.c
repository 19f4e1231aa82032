#include "base/quantity.h"

#include "base/arena.h"
#include "base/c_locale.h"

#include <math.h>
#include <string.h>

enum { LONGEST_UNIT = 31 };

static const struct {
    const char *ending;
    int per_s;
} RATES[] = {{"", 0}, {"/s", 1}, {"/s2", 2}, {"/s^2", 2}, {"/s²", 2}, {"/s/s", 2}};

bool quantity_read(const char *text, Quantity *quantity) {
    char *rest = NULL, name[LONGEST_UNIT + 1] = {0};
    *quantity = (Quantity){.number = c_strtod(text, &rest)};
    if (rest == text || !isfinite(quantity->number))
        return false;
    rest += strspn(rest, " \t");
    size_t size = strcspn(rest, "/");
    if (!*rest || size > LONGEST_UNIT)
        return !*rest;
    memcpy(name, rest, size);
    const Unit *unit = unit_named(name) ? unit_named(name) : unit_spelled(name);
    if (!unit || (unit->kind != UNIT_LENGTH && unit->kind != UNIT_ANGLE))
        return false;
    for (size_t i = 0; i < COUNT_OF(RATES); i++)
        if (strcmp(rest + size, RATES[i].ending) == 0)
            *quantity = (Quantity){quantity->number, unit, RATES[i].per_s};
    return quantity->unit != NULL;
}
