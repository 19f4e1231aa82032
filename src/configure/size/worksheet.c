#include "configure/size/worksheet.h"

#include "base/numeric.h"
#include "base/text.h"
#include "configure/size/quantities.h"
#include "engine/parameters/parameters.h"

#include <string.h>

// Keys that define the position unit add their rounding up over the travel, so they keep more.
enum { KEY_DIGITS = 6, SCALE_DIGITS = 12 };
#define SCALE_KEYS "DisplacementPerFullStep|EncoderResolution|DriverGearRatio|HomePreset"

void worksheet_give(Worksheet *sheet, const char *name, double value, const StageValue *given) {
    LIST_PUSH(sheet->arena, &sheet->lines,
              (SheetLine){.name = name, .value = value, .text = given->text, .given = given});
}

bool worksheet_has(const Worksheet *sheet, const char *names) {
    for (size_t i = 0; i < sheet->lines.count; i++)
        if (sheet->lines.items[i].given && word_matches(names, sheet->lines.items[i].name))
            return true;
    return false;
}

bool worksheet_applies(const Worksheet *sheet, const Applicability *applicability) {
    return condition_holds(&sheet->kind, applicability->when[0]) &&
           condition_holds(&sheet->kind, applicability->when[1]) &&
           (!applicability->given || worksheet_has(sheet, applicability->given));
}

static const Step *step_for(const Worksheet *sheet, const char *name) {
    for (const Step *step = STEPS; step < STEPS + STEP_COUNT; step++)
        if (strcmp(step->name, name) == 0 && worksheet_applies(sheet, &step->applicability))
            return step;
    return NULL;
}

static bool is_among(const Words *words, const char *name) {
    for (size_t i = 0; i < words->count; i++)
        if (strcmp(words->items[i], name) == 0)
            return true;
    return false;
}

// A key is rounded at once, so that later steps use the number that the controller will.
static void take_step(Worksheet *sheet, SheetLine *line, bool is_key) {
    LIST_PUSH(sheet->arena, &sheet->pending, line->name);
    line->value = formula_value(line->step->formula, worksheet_names(sheet));
    sheet->pending.count--;
    if (isnan(line->value))
        return;
    int digits = word_matches(SCALE_KEYS, line->name) ? SCALE_DIGITS : KEY_DIGITS;
    if (is_key)
        line->value = round_to_digits(line->value, digits);
    line->text = text_format(sheet->arena, "%.*g", is_key ? SCALE_DIGITS : KEY_DIGITS, line->value);
    line->numbers = formula_with_numbers(sheet->arena, line->step->formula, worksheet_names(sheet));
}

static SheetLine work_out(Worksheet *sheet, const char *name) {
    const Parameter *key = quantity_of(name) ? NULL : parameter_find(name);
    SheetLine line = {.name = name, .value = NAN, .step = step_for(sheet, name), .used = true};
    if (line.step && key && key->type == PARAMETER_TEXT)
        line.text = line.step->formula;
    else if (line.step)
        take_step(sheet, &line, key != NULL);
    else if (key && key->fallback)
        line.text = key->fallback;
    else
        LIST_PUSH(sheet->arena, &sheet->missing, name);
    if (!line.step && line.text && !text_to_number(line.text, &line.value))
        line.value = NAN;
    return line;
}

SheetLine worksheet_line(Worksheet *sheet, const char *name) {
    for (size_t i = 0; i < sheet->lines.count; i++) {
        if (strcmp(sheet->lines.items[i].name, name) == 0) {
            sheet->lines.items[i].used = true;
            return sheet->lines.items[i];
        }
    }
    if (is_among(&sheet->pending, name)) // steps that lead in a circle give nothing
        return (SheetLine){.name = name, .value = NAN};
    SheetLine line = work_out(sheet, text_format(sheet->arena, "%s", name));
    LIST_PUSH(sheet->arena, &sheet->lines, line);
    return line;
}

double worksheet_value(Worksheet *sheet, const char *name) {
    return worksheet_line(sheet, name).value;
}

static double value_by_name(void *sheet, const char *name) {
    return worksheet_value(sheet, name);
}

FormulaNames worksheet_names(Worksheet *sheet) {
    return (FormulaNames){value_by_name, sheet};
}

Cell sheet_line_cell(const SheetLine *line) {
    if (isinf(line->value))
        return cell_text("no limit");
    return isnan(line->value) ? cell_text(line->text) : cell_precise(line->value, 6);
}

bool sheet_line_is_worked_out(const SheetLine *line) {
    return line->numbers && strcmp(line->numbers, line->step->formula) != 0;
}
