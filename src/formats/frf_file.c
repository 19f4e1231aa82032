#include "formats/frf_file.h"

#include "base/numeric.h"
#include "base/portable_math.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum { MOST_POINTS = 200000 };
#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

// True when one of the name's runs of letters is among `words`.
static bool has_word(const char *name, const char *const *words) {
    for (const char *at = name ? name : ""; *at;) {
        size_t length = 0;
        while (isalpha((unsigned char)at[length]))
            length++;
        for (const char *const *word = words; *word; word++)
            if (strlen(*word) == length && strncasecmp(at, *word, length) == 0)
                return true;
        at += length ? length : 1;
    }
    return false;
}

static const Column *column_with(const Capture *table, const char *const *words) {
    for (size_t i = 0; i < table->columns.count; i++)
        if (has_word(table->columns.items[i].name, words) &&
            !has_word(table->columns.items[i].name, WORDS("model")))
            return &table->columns.items[i];
    return NULL;
}

static bool is_in(const Column *column, const char *const *units) {
    return has_word(column->name, units) || has_word(column->unit, units);
}

static const Column *frequency_column(const Capture *table) {
    return column_with(table, WORDS("frequency", "freq", "f", "hz", "khz", "omega"));
}

bool frf_table_detect(const Capture *table) {
    const Axis *axis = &table->axes.items[0];
    return frequency_column(table) && !axis->signal[ROLE_TIME] && !axis->signal[ROLE_POSITION] &&
           !axis->signal[ROLE_ERROR];
}

typedef struct {
    const Column *frequency, *first, *second, *std;
    bool polar, decibels;
    double to_hz, to_rad;
} Layout;

static bool find_layout(const Capture *table, Layout *layout, Findings *findings, Error *error) {
    const Column *frequency = frequency_column(table);
    *layout = (Layout){frequency, column_with(table, WORDS("re", "real")),
                       column_with(table, WORDS("im", "imag", "imaginary")),
                       column_with(table, WORDS("std", "sigma")),
                       .to_hz = is_in(frequency, WORDS("rad", "omega")) ? 1 / TWO_PI
                                : is_in(frequency, WORDS("khz"))        ? 1e3
                                                                        : 1};
    if (layout->first && layout->second)
        return true;
    layout->polar = true;
    layout->first = column_with(table, WORDS("magnitude", "mag", "gain", "amplitude", "abs", "db"));
    layout->second = column_with(table, WORDS("phase", "angle", "deg"));
    if (!layout->first || !layout->second)
        return FAIL(error,
                    "%s:1: a frequency response needs columns named re and im, or magnitude "
                    "(magnitude_db) and phase_deg (phase_rad)",
                    table->name);
    layout->decibels = is_in(layout->first, WORDS("db"));
    if (!layout->decibels && array_min(layout->first->values, table->rows) < 0)
        return FAIL(
            error,
            "%s:1: column \"%s\" has negative magnitudes: if they are decibels, put dB in its name",
            table->name, layout->first->name);
    bool radians = is_in(layout->second, WORDS("rad", "radians"));
    if (!radians && !is_in(layout->second, WORDS("deg", "degrees")) &&
        array_peak(layout->second->values, table->rows) < 20)
        return FAIL(error,
                    "%s:1: column \"%s\" could be degrees or radians: put deg or rad in its name",
                    table->name, layout->second->name);
    layout->to_rad = radians ? 1 : PI / 180;
    if (layout->std) {
        findings_add(findings, SEVERITY_NOTE, "std-ignored",
                     "Column \"%s\" of %s is used only beside re and im.", layout->std->name,
                     table->name);
        layout->std = NULL;
    }
    return true;
}

static double complex response_at(const Layout *layout, size_t row) {
    double first = layout->first->values[row], second = layout->second->values[row];
    if (!layout->polar)
        return complex_of(first, second);
    return (layout->decibels ? portable_exp(first * M_LN10 / 20) : first) *
           portable_phasor(second * layout->to_rad);
}

bool frf_table_read(Arena *arena, const Capture *table, double top_hz, Frf *frf, Findings *findings,
                    Error *error) {
    Layout layout;
    if (!find_layout(table, &layout, findings, error))
        return false;
    if (table->rows > MOST_POINTS)
        return FAIL(error, "%s has more than the limit of %d frequencies", table->name,
                    MOST_POINTS);
    *frf = frf_new(arena, table->rows);
    bool falling = table->rows > 1 && layout.frequency->values[0] > layout.frequency->values[1];
    for (size_t i = 0; i < table->rows; i++) {
        size_t row = falling ? table->rows - 1 - i : i;
        double hz = layout.frequency->values[row] * layout.to_hz,
               std = layout.std ? layout.std->values[row] : 0;
        double complex response = response_at(&layout, row);
        if (isnan(hz) || isnan(std) || isnan(creal(response)) || isnan(cimag(response)))
            return FAIL(error, "%s: data row %zu has a cell that is empty or not a number",
                        table->name, row + 1);
        if (hz == 0 || hz >= top_hz || response == 0)
            continue;
        if (!(magnitude(response) < 1e30 && magnitude(response) > 1e-30 && std >= 0 && std < 1e30))
            return FAIL(error, "%s: data row %zu has a value out of range", table->name, row + 1);
        if (!(hz > (frf->count ? frf->frequency_hz[frf->count - 1] : 1e-9)))
            return FAIL(error, "%s: data row %zu breaks the order of the frequencies", table->name,
                        row + 1);
        frf_add(frf, hz, response, layout.std ? fmax(std, 1e-7 * magnitude(response)) : 0);
    }
    if (!layout.std) {

        findings_add(findings, SEVERITY_NOTE, "std-from-scatter",
                     "%s states no uncertainty, so it was judged from the scatter between "
                     "neighbouring points. A bias of the analyser, as from a window or from "
                     "measuring in closed loop, does not show in that.",
                     table->name);
    }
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
