// What capture.tcl saves beside its gatherings. capture-NAME-01.ini has the sections [Controller],
// [Stage] with the values that the controller reported, and one for each gathering, such as
// [capture-NAME-01-probe.dat], with its types and any value that differed while it ran.
#pragma once

#include "formats/config/ini.h"

typedef struct {
    const char *name; // of the record's file
    const char *positioner, *firmware;
    const IniSection *stage, *gathering;
    bool probe; // the gathering serves only to show the form of the notch
} CaptureRecord;

// True for the name of a record's file.
bool capture_record_is_named(const char *name);
// Where the record of a gathering belongs; NULL for a file that capture.tcl does not name so.
const char *capture_record_path(Arena *arena, const char *gathering_path);
// `record->gathering` is NULL when the record does not list that gathering.
bool capture_record_read(Arena *arena, const Source *source, const char *gathering_name,
                         CaptureRecord *record, Error *error);
