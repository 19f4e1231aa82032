#include "formats/frf_file.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "formats/frf_columns.h"

enum { MOST_POINTS = 200000, FEW_REPEATS = 3 };
// Two readings of one frequency differ by more than this share only where noise rules.
#define REPEATS_AGREE 0.25

typedef struct {
    Frf *frf;
    size_t *readings; // that each point is the mean of
    size_t repeats, contradictions, first_repeat;
} Points;

bool frf_table_detect(const Capture *table) {
    return frf_columns_exist(table);
}

static double complex response_at(const FrfColumns *columns, size_t row) {
    double first = columns->first->values[row], second = columns->second->values[row];
    if (!columns->polar)
        return complex_of(first, second);
    return (columns->decibels ? portable_exp(first * M_LN10 / 20) : first) *
           portable_phasor(second * columns->to_rad);
}

static bool is_falling(const double *frequency, size_t rows) {
    size_t row = 1;
    while (row < rows && frequency[row] == frequency[0])
        row++;
    return row < rows && frequency[row] < frequency[0];
}

// Sweeps meet or overlap at the ends of their ranges. False for a frequency not seen before.
static bool merge_repeat(Points *points, size_t row, double hz, double complex response,
                         double std) {
    Frf *frf = points->frf;
    size_t at = 0, end = frf->count;
    while (at < end) {
        size_t middle = (at + end) / 2;
        if (frf->frequency_hz[middle] < hz)
            at = middle + 1;
        else
            end = middle;
    }
    if (at == frf->count || frf->frequency_hz[at] != hz)
        return false;
    double complex step = response - frf->response[at];
    points->contradictions += magnitude(step) > REPEATS_AGREE * magnitude(response);
    points->first_repeat = points->repeats++ ? points->first_repeat : row;
    frf->response[at] += step * (1 / (double)++points->readings[at]);
    frf->std[at] = fmax(frf->std[at], std); // a repeat may be a mere copy, which adds no certainty
    return true;
}

static bool judge_repeats(const Points *points, const char *name, Findings *findings,
                          Error *error) {
    if (points->contradictions > FEW_REPEATS && 2 * points->contradictions > points->repeats)
        return FAIL(error,
                    "%s: from data row %zu the frequencies come again with other values; save "
                    "each response in its own file",
                    name, points->first_repeat + 1);
    if (points->repeats)
        findings_add(
            findings, points->contradictions ? SEVERITY_WARNING : SEVERITY_NOTE,
            "frequency-repeated",
            "%s: data row %zu repeats a frequency (%zu in all, of which %zu differ by more "
            "than %g %%). The readings were averaged.",
            name, points->first_repeat + 1, points->repeats, points->contradictions,
            100 * REPEATS_AGREE);
    return true;
}

static bool read_points(const Capture *table, const FrfColumns *columns, double top_hz,
                        Points *points, Error *error) {
    Frf *frf = points->frf;
    bool falling = is_falling(columns->frequency->values, table->rows);
    for (size_t i = 0; i < table->rows; i++) {
        size_t row = falling ? table->rows - 1 - i : i;
        double hz = columns->frequency->values[row] * columns->to_hz,
               std = columns->std ? columns->std->values[row] : 0;
        double complex response = response_at(columns, row);
        if (isnan(hz) || isnan(std) || isnan(creal(response)) || isnan(cimag(response)))
            return FAIL(error, "%s: data row %zu has a cell that is empty or not a number",
                        table->name, row + 1);
        if (hz == 0 || hz >= top_hz || response == 0)
            continue;
        if (!(magnitude(response) < 1e30 && magnitude(response) > 1e-30 && std >= 0 && std < 1e30))
            return FAIL(error, "%s: data row %zu has a value out of range", table->name, row + 1);
        std = columns->std ? fmax(std, 1e-7 * magnitude(response)) : 0;
        if (hz > (frf->count ? frf->frequency_hz[frf->count - 1] : 1e-9)) {
            points->readings[frf->count] = 1;
            frf_add(frf, hz, response, std);
        } else if (!merge_repeat(points, row, hz, response, std)) {
            return FAIL(error, "%s: data row %zu breaks the order of the frequencies", table->name,
                        row + 1);
        }
    }
    return true;
}

bool frf_table_read(Arena *arena, const Capture *table, double top_hz, Frf *frf, ColumnUses *uses,
                    Findings *findings, Error *error) {
    FrfColumns columns;
    if (!frf_columns_find(arena, table, &columns, findings, error))
        return false;
    if (table->rows > MOST_POINTS)
        return FAIL(error, "%s has more than the limit of %d frequencies", table->name,
                    MOST_POINTS);
    frf_columns_list(&columns, table->name, uses);
    *frf = frf_new(arena, table->rows);
    Points points = {.frf = frf, .readings = NEW(arena, size_t, table->rows)};
    if (!read_points(table, &columns, top_hz, &points, error) ||
        !judge_repeats(&points, table->name, findings, error))
        return false;
    if (!columns.std)
        findings_add(findings, SEVERITY_NOTE, "std-from-scatter",
                     "%s states no uncertainty, so it was judged from the scatter between "
                     "neighbouring points. A bias of the analyser, as from a window or from "
                     "measuring in closed loop, does not show in that.",
                     table->name);
    return true;
}

void frf_table_write(Text *text, const KnownPlant *known) {
    const Frf *frf = &known->measured;
    text_printf(text, "frequency_hz,re,im,std,model_re,model_im\n");
    for (size_t i = 0; i < frf->count; i++) {
        double complex model = plant_response(&known->plant, frf->frequency_hz[i]);
        text_printf(text, "%.7g,%.7g,%.7g,%.7g,%.7g,%.7g\n", frf->frequency_hz[i],
                    creal(frf->response[i]), cimag(frf->response[i]), frf->std[i], creal(model),
                    cimag(model));
    }
}
