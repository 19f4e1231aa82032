#include "formats/calibration/quadrature_table.h"

#include "formats/table/column_name.h"

#include <math.h>

static const char SINE[] = " sin sine sinus vsin ", COSINE[] = " cos cosine cosinus vcos ";
static const char REFERENCE[] = " ref reference laser interferometer true ";
static const char BOOKKEEPING[] = " time t index sample samples n i row second seconds ";

static bool could_be_a_signal(const MeasuredTable *table, const Column *column,
                              const QuadratureColumns *found) {
    for (Role role = 0; role < ROLE_COUNT; role++)
        if (table->axis->signal[role] == column->values)
            return false;
    UnitKind quantity = column_unit_kind(column->unit);
    bool fits = quantity == UNIT_UNKNOWN || quantity >= UNIT_COUNT;
    bool own = measurement_is_gathering(table) && !column_says(column, " adc ");
    return column != found->reference && column != found->sine && column != found->cosine && fits &&
           !own && !column_says(column, BOOKKEEPING) && measurement_has_numbers(table, column);
}

static bool only_rises(const Column *column, size_t rows) {
    for (size_t row = 1; row < rows; row++)
        if (!(column->values[row] > column->values[row - 1]))
            return false;
    return true;
}

// Two channels with no other meaning, such as A and B, CH1 and CH2, or two ADC inputs.
static void take_by_place(const MeasuredTable *table, QuadratureColumns *found,
                          Findings *findings) {
    LIST(const Column *) open = {0};
    for (size_t i = 0; i < table->capture->columns.count; i++) {
        const Column *column = &table->capture->columns.items[i];
        bool unnamed_time =
            i == 0 && table->capture->columns.count > 2 && only_rises(column, table->capture->rows);
        if (!unnamed_time && could_be_a_signal(table, column, found))
            LIST_PUSH(table->arena, &open, column);
    }
    if (open.count == 0 || open.count != (size_t)!found->sine + !found->cosine) {
        found->sine = found->cosine = NULL;
        return;
    }
    found->sine = found->sine ? found->sine : open.items[0];
    found->cosine = found->cosine ? found->cosine : open.items[open.count - 1];
    findings_add(findings, SEVERITY_WARNING, "columns-assumed",
                 "%s was taken as the sine and %s as the cosine. The other way round, the offsets "
                 "swap and the gain changes sign: give --column sin=NAME and cos=NAME if so.",
                 found->sine->name, found->cosine->name);
}

static const Column *by_role_or_words(const MeasuredTable *table, Role role, const char *words,
                                      const Column *other_than) {
    const Column *column = measurement_role(table, role);
    return column ? column : measurement_find(table, words, NULL, other_than);
}

// For millivolts beside volts.
static const Column *in_unit_of(const MeasuredTable *table, const Column *column,
                                const Column *model) {
    double ratio = column_unit_ratio(model->unit, column->unit);
    if (isnan(ratio) || ratio == 1)
        return column;
    double *values = NEW(table->arena, double, table->capture->rows);
    for (size_t row = 0; row < table->capture->rows; row++)
        values[row] = column->values[row] / ratio;
    return arena_copy(table->arena, &(Column){column->name, model->unit, values}, 1,
                      sizeof *column);
}

QuadratureColumns quadrature_columns(const MeasuredTable *table, Findings *findings) {
    QuadratureColumns found = {0};
    found.sine = by_role_or_words(table, ROLE_SIN, SINE, measurement_role(table, ROLE_COS));
    found.cosine = by_role_or_words(table, ROLE_COS, COSINE, found.sine);
    found.reference = by_role_or_words(table, ROLE_REFERENCE, REFERENCE, found.sine);
    if (found.reference == found.cosine)
        found.reference = NULL;
    if (!found.sine || !found.cosine)
        take_by_place(table, &found, findings);
    if (!found.sine)
        return found;
    measurement_warn_of_rival(table, found.sine, ROLE_SIN, SINE, found.cosine, findings);
    measurement_warn_of_rival(table, found.cosine, ROLE_COS, COSINE, found.sine, findings);
    measurement_warn_of_rival(table, found.reference, ROLE_REFERENCE, REFERENCE, NULL, findings);
    found.cosine = in_unit_of(table, found.cosine, found.sine);
    return found;
}
