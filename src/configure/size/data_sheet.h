// Enters a data sheet's lines on a worksheet, under the names that the formulas use.
#pragma once

#include "base/error.h"
#include "configure/size/worksheet.h"

typedef struct {
    const char *file;
    LIST(StageValue) entries; // as written; those from options come first and override
} DataSheet;

// Adds each key that is misspelt to `complaints`, so that one message can list them with those that
// are missing. Fails at the first value that cannot be used.
bool data_sheet_enter(const DataSheet *data, Worksheet *sheet, Words *complaints,
                      Findings *findings, Error *error);
// "motor.ini:12", or "--set".
const char *entry_place(Arena *arena, const StageValue *entry);
