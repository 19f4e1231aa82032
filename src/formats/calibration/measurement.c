#include "formats/calibration/measurement.h"

#include "base/numeric.h"
#include "formats/table/column_name.h"

#include <string.h>

enum { MOST_NAMED = 12 };

const Unit *measurement_unit(Arena *arena, const char *name) {
    name = name ? column_unit_parse(arena, name) : NULL;
    UnitKind quantity = column_unit_kind(name);
    Unit unit = {text_same(name, "um") ? "µm" : name, UNIT_LENGTH, .size = column_unit_size(name)};
    if (quantity == UNIT_ANGLE)
        unit.kind = UNIT_ANGLE;
    else if (quantity == UNIT_COUNT)
        unit = (Unit){name, UNIT_COUNT, .size = 1};
    else if (text_same(name, "V") || text_same(name, "mV"))
        unit = (Unit){name, UNIT_DRIVE, .size = text_same(name, "V") ? 1 : 1e-3};
    else if (quantity != UNIT_LENGTH)
        return NULL;
    return arena_copy(arena, &unit, 1, sizeof unit);
}

bool measurement_is_gathering(const MeasuredTable *table) {
    return strchr(table->axis->name, '.') != NULL;
}

const Column *measurement_role(const MeasuredTable *table, Role role) {
    const Axis *axis = table->axis;
    if (!axis->signal[role])
        return NULL;
    for (size_t i = 0; i < table->capture->columns.count; i++)
        if (table->capture->columns.items[i].values == axis->signal[role])
            return &table->capture->columns.items[i];
    // The reader has converted it to another unit.
    Column converted = {axis->column[role] ? axis->column[role] : role_name(role), axis->unit[role],
                        axis->signal[role]};
    return arena_copy(table->arena, &converted, 1, sizeof converted);
}

bool column_says(const Column *column, const char *words) {
    Arena scratch = {0};
    bool found = false;
    for (const char *at = column_name_parse(&scratch, column->name).words; *at && !found;) {
        size_t size = strcspn(at, " ");
        found = strstr(words, text_format(&scratch, " %.*s ", (int)size, at)) != NULL;
        at += size + (at[size] == ' ');
    }
    arena_free(&scratch);
    return found;
}

bool measurement_has_numbers(const MeasuredTable *table, const Column *column) {
    for (size_t row = 0; row < table->capture->rows; row++)
        if (isfinite(column->values[row]))
            return true;
    return false;
}

const Column *measurement_find(const MeasuredTable *table, const char *words, const char *and_words,
                               const Column *other_than) {
    for (size_t i = 0; i < table->capture->columns.count; i++) {
        const Column *column = &table->capture->columns.items[i];
        if (column != other_than && column_says(column, words) &&
            (!and_words || column_says(column, and_words)) &&
            measurement_has_numbers(table, column))
            return column;
    }
    return NULL;
}

void measurement_warn_of_rival(const MeasuredTable *table, const Column *taken, Role role,
                               const char *words, const Column *other_than, Findings *findings) {
    if (!taken || table->given[role] || !column_says(taken, words))
        return;
    for (size_t i = 0; i < table->capture->columns.count; i++) {
        const Column *rival = &table->capture->columns.items[i];
        if (text_same(rival->name, taken->name) || !column_says(rival, words) ||
            (other_than && text_same(rival->name, other_than->name)) ||
            !measurement_has_numbers(table, rival))
            continue;
        findings_add(findings, SEVERITY_WARNING, "column-chosen",
                     "%s: %s was used, but %s could be meant; choose with --column %s=NAME.",
                     table->capture->name, taken->name, rival->name, role_name(role));
        return;
    }
}

const char *measurement_names(const MeasuredTable *table) {
    Text names = {.arena = table->arena};
    size_t count = table->capture->columns.count;
    for (size_t i = 0; i < min_size(count, MOST_NAMED); i++)
        text_printf(&names, "%s%.40s", i ? ", " : "", table->capture->columns.items[i].name);
    text_printf(&names, "%s", count > MOST_NAMED ? ", ..." : "");
    return text_string(&names);
}
