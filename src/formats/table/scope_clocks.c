#include "formats/table/scope_clocks.h"

#include <math.h>

// A Windows FILETIME counts 100 ns from the year 1601: this is 1918, and as milliseconds no run.
#define LEAST_FILETIME 1e17
#define TICKS_PER_MS 1e4
#define TICKS_LOST 64 // a double holds such a time to 16 or 32 ticks

static void count_from_start(double *time, size_t rows, double period_s) {
    double start = time[0], step = period_s * 1000 * TICKS_PER_MS;
    for (size_t row = 0; start >= LEAST_FILETIME && row < rows; row++) {
        double ticks = time[row] - start, on_grid = step > 0 ? round(ticks / step) * step : ticks;
        time[row] = (fabs(on_grid - ticks) <= TICKS_LOST ? on_grid : ticks) / TICKS_PER_MS;
    }
}

// Beside a faster channel, a slow one ends early or has each of its samples written again.
static void keep_samples(Rows *rows, size_t fields, size_t clock) {
    size_t kept = 0, line = 0;
    const double *time = rows->values[clock];
    for (size_t row = 0; row < rows->count; row++, line++) {
        while (rows->skipped[line])
            line++;
        rows->skipped[line] = kept > 0 && (isnan(time[row]) || time[row] == time[kept - 1]);
        for (size_t field = 0; field < fields && !rows->skipped[line]; field++)
            rows->values[field][kept] = rows->values[field][row];
        kept += !rows->skipped[line];
    }
    rows->count = kept;
}

static bool check_together(const Layout *layout, const Rows *rows, const HeaderField *a,
                           const HeaderField *b, Error *error) {
    for (size_t row = 0; a->clock != b->clock && row < rows->count; row++) {
        double first = rows->values[a->clock][row], second = rows->values[b->clock][row];
        if (first != second && !(isnan(first) && isnan(second)))
            return FAIL(error,
                        "%s:%zu: %s and %s were not sampled at the same times; record them in one "
                        "task at one sample time",
                        layout->source->name, rows_line(rows, layout, row), a->name, b->name);
    }
    return true;
}

bool scope_settle_clock(Layout *layout, Rows *rows, Roles *roles, Error *error) {
    const HeaderField *fields = layout->fields.items, *lead = NULL;
    for (size_t i = 0; i < roles->count; i++)
        for (Role role = ROLE_TIME + 1; role < ROLE_COUNT; role++) {
            size_t column = roles->items[i].column[role];
            if (column == NO_COLUMN)
                continue;
            lead = lead ? lead : &fields[column];
            if (!check_together(layout, rows, lead, &fields[column], error))
                return false;
        }
    lead = lead ? lead : &fields[1];
    for (size_t i = 0; i < roles->count; i++) {
        size_t *time = &roles->items[i].column[ROLE_TIME];
        if (*time == NO_COLUMN || fields[*time].clock == *time) // else --column named a channel
            *time = lead->clock;
    }
    if (layout->clocks > 1)
        keep_samples(rows, layout->fields.count, lead->clock);
    count_from_start(rows->values[lead->clock], rows->count, lead->period_s);
    if (lead->period_s > 0) {
        layout->native_period_s = lead->period_s;
        layout->period_origin = "the export's SampleTime";
    }
    return true;
}
