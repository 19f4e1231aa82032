#include "configure/size/data_sheet.h"

#include "base/text.h"
#include "configure/size/quantities.h"
#include "engine/parameters/parameters.h"

#include <math.h>
#include <string.h>

enum { MOST_ENTRIES = 500 };

// No quantity of a stage, in any unit, lies outside these; within them no formula overflows.
#define SMALLEST 1e-15
#define LARGEST 1e15

#define DRIVERS                                                                                    \
    "XPS-DRV01|XPS-DRV02|XPS-DRV02P|XPS-DRV03|XPS-DRV03H|XPS-DRV00|XPS-DRV00P|XPS-DRVP1|XPS-"      \
    "DRVP2|"                                                                                       \
    "NON_CONFIGURABLE_DRV"

// The plain words that a data sheet may use for a key's own.
typedef struct {
    const char *key, *plain, *word;
} Shorthand;

static const Shorthand SHORTHANDS[] = {
    {"MotorDriverInterface", "velocity|tachometer", "AnalogVelocity"},
    {"MotorDriverInterface", "voltage", "AnalogVoltage"},
    {"MotorDriverInterface", "acceleration|current", "AnalogAcceleration"},
    {"MotorDriverInterface", "brushless", "AnalogSin120Acceleration"},
    {"MotorDriverInterface", "stepper", "AnalogStepperPosition"},
    {"MotorDriverInterface", "pulse", "PulseDir"},
    {"MotorDriverInterface", "position", "AnalogPosition"},
    {"MotorDriverInterface", "piezo", "AnalogPositionPiezo"},
    {"DriverName", "external", "XPS-DRV00"},
    {"DriverName", "piezo", "XPS-DRVP1"},
};

const char *entry_place(Arena *arena, const StageValue *entry) {
    return entry->file ? text_format(arena, "%s:%zu", entry->file, entry->line) : "--set";
}

// The name that the worksheet knows a key by, or NULL.
static const char *name_of(Arena *arena, const char *key) {
    if (word_matches("Name|StageName", key))
        return "Name";
    if (text_same(key, "Driver"))
        return "DriverName";
    if (text_same(key, "Control"))
        return "MotorDriverInterface";
    const SheetQuantity *quantity = quantity_find(arena, key);
    if (quantity)
        return quantity->symbol;
    const Parameter *parameter = parameter_find(key);
    bool of_a_stage = parameter && (parameter_home(parameter) == HOME_STAGES ||
                                    text_same(key, "CorrectorISRPeriod"));
    return of_a_stage ? parameter->key : NULL;
}

static void note_unknown(Arena *arena, const StageValue *entry, Words *complaints,
                         Findings *findings) {
    const char *nearest = words_nearest(words_of(arena, "Name Driver Control", " "), entry->key);
    nearest = nearest ? nearest : quantity_nearest(arena, entry->key);
    nearest = nearest ? nearest : parameter_nearest(entry->key);
    if (nearest && name_of(arena, nearest))
        LIST_PUSH(arena, complaints,
                  text_format(arena, "line %zu has the unknown key %.40s (did you mean %s?)",
                              entry->line, entry->key, nearest));
    else
        findings_add(findings, SEVERITY_WARNING, "unknown-key",
                     "%s: %.80s is no quantity of a data sheet and no key of stages.ini; it was "
                     "ignored",
                     entry_place(arena, entry), entry->key);
}

// Turns the entry's word into the one that stages.ini takes.
static bool read_word(Arena *arena, const char *name, StageValue *entry, Error *error) {
    bool is_driver = text_same(name, "DriverName");
    const Parameter *parameter = parameter_find(name);
    const char *choices = is_driver ? DRIVERS : parameter ? parameter->choices : NULL;
    if (!choices)
        return true;
    Words words = words_of(arena, choices, "|"), offered = {0};
    const char *wanted = entry->text, *prefixed = text_format(arena, "XPS-%s", wanted);
    for (const Shorthand *it = SHORTHANDS; it < SHORTHANDS + COUNT_OF(SHORTHANDS); it++) {
        if (!text_same(it->key, name))
            continue;
        if (word_matches(it->plain, entry->text))
            wanted = it->word;
        LIST_PUSH(arena, &offered, words_of(arena, it->plain, "|").items[0]);
    }
    for (size_t i = 0; i < words.count; i++) {
        if (text_same(words.items[i], wanted) || text_same(words.items[i], prefixed)) {
            entry->text = words.items[i];
            return true;
        }
    }
    return FAIL(error, "%s: %s is \"%.80s\"; it takes %s", entry_place(arena, entry), entry->key,
                entry->text,
                words_joined(arena, offered.count && !is_driver ? offered : words, "or"));
}

static bool read_number(Arena *arena, const char *name, const StageValue *entry, double *number,
                        Error *error) {
    const SheetQuantity *quantity = quantity_of(name);
    const char *place = entry_place(arena, entry);
    const char *unit = quantity ? quantity->unit : parameter_find(name)->unit;
    if (!text_to_number(entry->text, number))
        return FAIL(error,
                    "%s: %s is \"%.80s\"; write a plain number%s%s, with any remark after a "
                    "semicolon",
                    place, entry->key, entry->text, unit[0] ? " in " : "", unit);
    if (quantity && !(*number > 0 || (*number == 0 && quantity->may_be_zero)))
        return FAIL(error, "%s: %s = %s must be above 0", place, entry->key, entry->text);
    if (!quantity && !parameter_in_range(parameter_find(name), *number))
        return FAIL(error, "%s: %s = %s must be %s", place, entry->key, entry->text,
                    parameter_range_in_words(arena, parameter_find(name)));
    double size = fabs(*number);
    if (size != 0 && (size < SMALLEST || size > LARGEST) && !text_same(name, "IntegrationTime"))
        return FAIL(error, "%s: %s = %s is beyond the limits of %g to %g", place, entry->key,
                    entry->text, SMALLEST, LARGEST);
    return true;
}

static const SheetLine *line_named(const Worksheet *sheet, const char *name) {
    for (size_t i = 0; i < sheet->lines.count; i++)
        if (strcmp(sheet->lines.items[i].name, name) == 0)
            return &sheet->lines.items[i];
    return NULL;
}

static bool enter(Worksheet *sheet, const char *name, const StageValue *written, Error *error) {
    Arena *arena = sheet->arena;
    const SheetLine *earlier = line_named(sheet, name);
    if (earlier && earlier->given->file)
        return FAIL(error, "%s: %s says again what %s on line %zu does; keep one",
                    entry_place(arena, written), written->key, earlier->given->key,
                    earlier->given->line);
    if (earlier)
        return true;
    StageValue *entry = arena_copy(arena, written, 1, sizeof *written);
    bool numeric = quantity_of(name) ||
                   (parameter_find(name) && parameter_find(name)->type == PARAMETER_NUMBER);
    double number = NAN;
    if (numeric ? !read_number(arena, name, entry, &number, error)
                : !read_word(arena, name, entry, error))
        return false;
    if (!numeric && strpbrk(entry->text, "[];#\r\n"))
        return FAIL(error, "%s: %s may not hold a bracket, a semicolon, a # or a line end",
                    entry_place(arena, entry), entry->key);
    worksheet_give(sheet, name, number, entry);
    return true;
}

bool data_sheet_enter(const DataSheet *data, Worksheet *sheet, Words *complaints,
                      Findings *findings, Error *error) {
    if (data->entries.count > MOST_ENTRIES)
        return FAIL(error, "%s: more than the limit of %d keys for a data sheet", data->file,
                    MOST_ENTRIES);
    for (size_t i = 0; i < data->entries.count; i++) {
        const StageValue *entry = &data->entries.items[i];
        const char *name = name_of(sheet->arena, entry->key);
        if (!name && !entry->file)
            return FAIL(error, "--set: %s is no quantity of a data sheet and no key of stages.ini",
                        entry->key);
        if (!name)
            note_unknown(sheet->arena, entry, complaints, findings);
        else if (entry->text[0] && !enter(sheet, name, entry, error))
            return false;
    }
    return true;
}
