// Rows that were saved twice, lost or shifted, as happens when a script reads a gathering in
// pieces.
#pragma once

#include "base/capture.h"
#include "base/findings.h"

// Drops repeated rows and bridges short gaps; of what longer gaps leave it keeps the longest
// stretch, and refuses if that is little. `shifted` has a flag for each row. Only the axes are
// mended, not the capture's columns.
bool mend_rows(Capture *capture, const bool *shifted, Findings *findings, Error *error);
