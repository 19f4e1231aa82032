// The time between a table's rows, from the best evidence there is, checked against the rest.
#pragma once

#include "base/capture.h"
#include "formats/table/table_rows.h"

// What a controller's own signal names say about its time.
typedef struct {
    const char *name;
    const char *signals[4];
    double cycle_s;
    const char *time_unit; // of a time column that states none; NULL when unknown
} Controller;

// NULL unless two columns have one controller's names.
const Controller *table_find_controller(const Capture *capture);
// Sets the period of the capture and of its axes. `given_s` is --period, or 0.
void table_find_period(Arena *arena, Capture *capture, const Layout *layout, const Rows *rows,
                       double given_s, Findings *findings);
