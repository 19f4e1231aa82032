#include "formats/table.h"

#include "formats/decode.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char *const XPS[ROLE_COUNT] = {"",
                                            "SetpointPosition",
                                            "CurrentPosition",
                                            "FollowingError",
                                            "CorrectorOutput",
                                            "ExcitationSignalInput",
                                            "SetpointVelocity",
                                            "SetpointAcceleration",
                                            "CurrentVelocity",
                                            "CurrentAcceleration"};
static const char *const PLAIN[ROLE_COUNT] = {
    "time", "ref", "pos", "err", "u",      "inject",   "",          "",   "",
    "",     "sin", "cos", "ref", "target", "measured", "direction", "run"};

static Axis *axis_named(Arena *arena, Capture *capture, const char *name) {
    for (size_t i = 0; i < capture->axes.count; i++)
        if (text_same(capture->axes.items[i].name, name))
            return &capture->axes.items[i];
    LIST_PUSH(arena, &capture->axes, (Axis){.name = name, .rows = capture->rows});
    return &capture->axes.items[capture->axes.count - 1];
}

static void find_roles(Arena *arena, Capture *capture, const TableOptions *options) {
    for (size_t c = 0; c < capture->columns.count; c++) {
        Column *column = &capture->columns.items[c];
        const char *dot = strrchr(column->name, '.'), *bar = strrchr(column->name, '_');
        column->unit = bar && strlen(bar) < 5 ? bar + 1 : NULL;
        for (Role role = 0; role < ROLE_COUNT; role++) {
            const char *given = options->column[role];
            Axis *axis = NULL;
            if (given ? text_same(given, column->name) || strtoul(given, NULL, 10) == c + 1
                      : text_same(PLAIN[role],
                                  text_slice(arena, column->name, strcspn(column->name, "_"))))
                axis =
                    capture->axes.count ? capture->axes.items : axis_named(arena, capture, "axis");
            else if (!given && dot && text_same(dot + 1, XPS[role]))
                axis = axis_named(arena, capture,
                                  text_slice(arena, column->name, (size_t)(dot - column->name)));
            if (axis) {
                axis->signal[role] = column->values;
                axis->unit[role] = column->unit;
            }
        }
    }
    if (!capture->axes.count)
        axis_named(arena, capture, "axis");
}

bool table_read(Arena *arena, const Source *source, const TableOptions *options, Capture *capture,
                Findings *findings, Error *error) {
    (void)findings;
    Lines lines;
    if (!decode_lines(arena, source, &lines, error))
        return false;
    *capture =
        (Capture){.name = source->name, .period_s = options->period_s, .period_origin = "the file"};
    for (size_t i = 0; i < lines.count; i++) {
        char *line = (char *)lines.lines[i] + strspn(lines.lines[i], "# "), *rest = NULL;
        bool numbers = strchr("+-.0123456789", *line) != NULL;
        if (!*line || (!numbers && capture->rows))
            continue;
        if (!numbers)
            capture->columns.count = 0;
        else if (!capture->columns.count) {
            capture->period_s = strtod(line, NULL);
            continue;
        }
        size_t c = 0;
        for (char *cell; (cell = strtok_r(c ? NULL : line, ",; \t", &rest)); c++)
            if (!numbers)
                LIST_PUSH(arena, &capture->columns,
                          (Column){cell, NULL, NEW(arena, double, lines.count)});
            else if (c < capture->columns.count)
                ((double *)capture->columns.items[c].values)[capture->rows] = strtod(cell, NULL);
        capture->rows += numbers;
    }
    if (!capture->rows)
        return FAIL(error, "%s: has no rows of numbers", source->name);
    find_roles(arena, capture, options);
    const double *time = capture->axes.items[0].signal[ROLE_TIME];
    if (capture->period_s == 0 && time && capture->rows > 1)
        capture->period_s = (time[capture->rows - 1] - time[0]) / (double)(capture->rows - 1);
    for (size_t i = 0; i < capture->axes.count; i++)
        capture->axes.items[i].period_s = capture->period_s;
    return true;
}

void gathering_write(Text *text, const Capture *capture) {
    for (size_t c = 0; c < capture->columns.count; c++)
        text_printf(text, "%.13g\t", c ? 0 : capture->period_s);
    text_printf(text, "\n");
    for (size_t c = 0; c < capture->columns.count; c++)
        text_printf(text, "%s\t", capture->columns.items[c].name);
    text_printf(text, "\n");
    for (size_t row = 0; row < capture->rows; row++) {
        for (size_t c = 0; c < capture->columns.count; c++)
            text_printf(text, "%.13g\t", capture->columns.items[c].values[row]);
        text_printf(text, "\n");
    }
}
