// Which columns of a table make a frequency response, and in which units.
#pragma once

#include "base/capture.h"
#include "base/findings.h"

typedef struct {
    const Column *frequency;
    const Column *first, *second; // re and im, or magnitude and phase
    const Column *std;            // may be NULL
    bool polar, decibels;
    double to_hz, to_rad;
} FrfColumns;

// True for a table with a frequency column and no signal in time, or with roles of a response.
bool frf_columns_exist(const Capture *table);
// Fails, listing the choices, where the table holds several responses.
bool frf_columns_find(Arena *arena, const Capture *table, FrfColumns *found, Findings *findings,
                      Error *error);
// Makes these the file's only entries in `uses`.
void frf_columns_list(const FrfColumns *found, const char *file, ColumnUses *uses);
