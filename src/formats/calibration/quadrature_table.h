// Finds an analog encoder's signals in a gathering or an oscilloscope's table.
#pragma once

#include "base/findings.h"
#include "formats/calibration/measurement.h"

typedef struct {
    const Column *sine, *cosine; // both NULL when the table has no such pair
    const Column *reference;     // may be NULL
} QuadratureColumns;

// A pair that only its place or its letters mark is taken with a finding that says so.
QuadratureColumns quadrature_columns(const MeasuredTable *table, Findings *findings);
