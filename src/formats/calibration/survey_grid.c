// Points in two or three axes: for each a column of targets, and one of positions or deviations.
#include "formats/calibration/survey_columns.h"

#include "base/text.h"

#include <stdlib.h>
#include <string.h>

static const char *const LETTERS[] = {" x ", " y ", " z "};
static const char *const SHORT_DEVIATIONS[] = {" dx ex xerr errx ", " dy ey yerr erry ",
                                               " dz ez zerr errz "};

typedef struct {
    size_t axes;
    const Column *target[MAPPING_MAX_AXES], *reading[MAPPING_MAX_AXES];
    Holds holds[MAPPING_MAX_AXES];
} GridColumns;

// "x" or "pos_x": the target, or the measured position where another column is the target.
static const Column *plain_column(const MeasuredTable *table, const char *letter) {
    for (size_t i = 0; i < table->capture->columns.count; i++) {
        const Column *column = &table->capture->columns.items[i];
        if (column_says(column, letter) && !column_says(column, TARGET_WORDS) &&
            !column_says(column, MEASURED_WORDS) && !column_says(column, DEVIATION_WORDS) &&
            !column_says(column, " e d index idx i "))
            return column;
    }
    return NULL;
}

static void find_axis(const MeasuredTable *table, size_t letter, GridColumns *grid) {
    const char *axis = LETTERS[letter];
    const Column *plain = plain_column(table, axis);
    const Column *target = measurement_find(table, TARGET_WORDS, axis, NULL);
    const Column *deviation = measurement_find(table, DEVIATION_WORDS, axis, target);
    deviation = deviation ? deviation : measurement_find(table, " e d ", axis, target);
    deviation =
        deviation ? deviation : measurement_find(table, SHORT_DEVIATIONS[letter], NULL, NULL);
    const Column *measured = measurement_find(table, MEASURED_WORDS, axis, deviation);
    if (!measured && !deviation && target)
        measured = plain;
    if (!target && !plain)
        return;
    grid->target[grid->axes] = target ? target : plain;
    grid->reading[grid->axes] = measured ? measured : deviation;
    grid->holds[grid->axes++] = measured ? HOLDS_POSITION : HOLDS_DEVIATION;
}

static bool find_listed(SurveyReader *reader, const MeasuredTable *table, const char *list,
                        const Column **columns, size_t *count) {
    const Capture *capture = table->capture;
    for (*count = 0; *list; ++*count) {
        size_t size = strcspn(list, ",");
        const char *name = text_slice(table->arena, list, size);
        list += size + (list[size] == ',');
        const Column *column = capture_column(capture, name);
        size_t number = name[strspn(name, "0123456789")] ? 0 : strtoul(name, NULL, 10);
        if (!column && number >= 1 && number <= capture->columns.count)
            column = &capture->columns.items[number - 1];
        if (!column)
            return FAIL(reader->error, "%s: has no column \"%s\"; the columns are %s",
                        capture->name, name, measurement_names(table));
        if (*count == MAPPING_MAX_AXES)
            return FAIL(reader->error, "a map has at most %d axes", MAPPING_MAX_AXES);
        columns[*count] = column;
    }
    return true;
}

static bool find_given(SurveyReader *reader, const MeasuredTable *table, GridColumns *grid) {
    const char *readings = reader->measured ? reader->measured : reader->deviations;
    size_t count = 0;
    if (!reader->targets || !readings || (reader->measured && reader->deviations))
        return FAIL(reader->error, "--targets goes with one of --measured and --deviations");
    if (!find_listed(reader, table, reader->targets, grid->target, &grid->axes) ||
        !find_listed(reader, table, readings, grid->reading, &count))
        return false;
    for (size_t axis = 0; axis < count; axis++)
        grid->holds[axis] = reader->measured ? HOLDS_POSITION : HOLDS_DEVIATION;
    return (count == grid->axes && count > 0) ||
           FAIL(reader->error, "--targets names %zu columns, and the readings %zu", grid->axes,
                count);
}

static bool read_points(SurveyReader *reader, const MeasuredTable *table, const GridColumns *grid) {
    SurveyRows rows = {table->capture->name, table->capture->rows,
                       .direction = table->axis->signal[ROLE_DIRECTION],
                       .run = table->axis->signal[ROLE_RUN]};
    for (size_t axis = 0; axis < grid->axes; axis++)
        if (!measurement_has_numbers(table, grid->target[axis]))
            return FAIL(reader->error, "%s: column %s holds no plain numbers", rows.file,
                        grid->target[axis]->name);
    for (size_t axis = 0; axis < grid->axes; axis++)
        if (!grid->reading[axis])
            return FAIL(
                reader->error,
                "%s: no readings go with the targets in %s; name the columns with --targets "
                "and --measured or --deviations (they are %s)",
                rows.file, grid->target[axis]->name, measurement_names(table));
    if (!survey_begin_file(reader, rows.file, grid->axes, grid->target[0], grid->reading[0]))
        return false;
    for (size_t axis = 0; axis < grid->axes; axis++) {
        rows.target[axis] = survey_targets(reader, &rows, grid->target[axis]);
        if (rows.target[axis])
            rows.deviation[axis] =
                survey_deviations(reader, &rows, axis, grid->reading[axis], grid->holds[axis]);
        if (!rows.deviation[axis])
            return false;
    }
    return survey_add_rows(reader, &rows);
}

static bool stands_still(const Column *column, size_t rows) {
    for (size_t row = 1; row < rows; row++)
        if (column->values[row] != column->values[0])
            return false;
    return true;
}

bool survey_read_grid(SurveyReader *reader, const MeasuredTable *table, bool *found) {
    GridColumns grid = {0};
    *found = reader->targets || reader->measured || reader->deviations;
    if (*found)
        return find_given(reader, table, &grid) && read_points(reader, table, &grid);
    if (table->given[ROLE_TARGET] || measurement_is_gathering(table))
        return true;
    for (size_t letter = 0; letter < MAPPING_MAX_AXES; letter++)
        find_axis(table, letter, &grid);
    // A plate measured at one height is an XY map.
    if (grid.axes == 3 && stands_still(grid.target[2], table->capture->rows))
        grid.axes = 2;
    *found = grid.axes > 1 || (grid.axes == 1 && grid.reading[0]);
    return !*found || read_points(reader, table, &grid);
}
