// Reads a table for a test, and keeps all that came of it.
#pragma once

#include "formats/table/table.h"
#include "support/support.h"

typedef struct {
    bool read;
    Capture capture;
    const Axis *axis; // the first
    Findings findings;
    Error error;
} Outcome;

// The file is called t.csv. `options` may be NULL.
Outcome outcome_of_bytes(const void *bytes, size_t size, const TableOptions *options);
// These two fail the test unless the table reads.
Outcome table_of(const char *text, const TableOptions *options);
Outcome table_of_file(const char *path);
// Fails the test if the table reads.
const char *refusal_of(const char *text, const TableOptions *options);
// The message of a finding; "" when there is none.
const char *outcome_finding(const Outcome *outcome, const char *id);
