// Frequency responses as tables: frf.csv, and those of other analysers.
#pragma once

#include "base/capture.h"
#include "base/findings.h"
#include "base/text.h"
#include "identify/plant_set.h"

// True for a table with a frequency column and no signal in time.
bool frf_table_detect(const Capture *table);
// Takes real and imaginary parts, or magnitude (plain or in dB) and phase (degrees or radians),
// and a standard error, which is left 0 where there is none. Points from `top_hz` on are left out,
// and the readings of a repeated frequency are averaged. `uses` may be NULL.
bool frf_table_read(Arena *arena, const Capture *table, double top_hz, Frf *frf, ColumnUses *uses,
                    Findings *findings, Error *error);
void frf_table_write(Text *text, const KnownPlant *known);
