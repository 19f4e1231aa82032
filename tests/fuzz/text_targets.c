// The targets for numbers, text, tables, workbooks and configurations.
#include "fuzz/targets.h"

#include "formats/arrays/mat_file.h"
#include "formats/config/config.h"
#include "formats/samples.h"
#include "formats/table/number.h"
#include "formats/table/table.h"

#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

bool fuzz_number(Arena *arena, const Source *source, Error *error) {
    double value = 0;
    const char *end = number_scan(source->bytes, '.', &value);
    if (!end)
        return FAIL(error, "no number");
    char *stop = NULL, printed[NUMBER_TEXT_SIZE];
    double expected =
        strtod(text_slice(arena, source->bytes, (size_t)(end - source->bytes)), &stop);
    PROMISE(*stop == '\0' && value == expected && signbit(value) == signbit(expected));
    *number_print(printed, value) = '\0';
    PROMISE(strcmp(printed, text_format(arena, "%.13g", value)) == 0);
    return true;
}

static bool is_utf8(const char *text) {
    json_t *string = json_string(text);
    json_decref(string);
    return string != NULL;
}

bool fuzz_lines(Arena *arena, const Source *source, Error *error) {
    Lines lines;
    if (!decode_lines(arena, source, &lines, error))
        return false;
    for (size_t i = 0; i < lines.count; i++)
        PROMISE(is_utf8(lines.lines[i]) && !strpbrk(lines.lines[i], "\r\n"));
    return true;
}

static void check_axis(const Axis *axis) {
    PROMISE(is_utf8(axis->name) && isfinite(axis->period_s) && axis->period_s >= 0);
    for (Role role = 0; role < ROLE_COUNT; role++)
        for (size_t row = 0; axis->signal[role] && row < axis->rows; row++)
            PROMISE(isfinite(axis->signal[role][row]) || table_role_allows_gaps(role));
}

bool fuzz_table(Arena *arena, const Source *source, Error *error) {
    // The size picks the options, so that every seed stays an ordinary file.
    TableOptions options = {.column = {[ROLE_POSITION] = source->size % 8 == 0 ? "2" : NULL}};
    Findings findings = {.arena = arena};
    Capture capture;
    if (!table_read(arena, source, &options, &capture, &findings, error))
        return false;
    PROMISE(capture.rows > 0 && capture.columns.count > 0 && capture.axes.count > 0);
    for (size_t i = 0; i < capture.columns.count; i++) {
        const Column *column = &capture.columns.items[i];
        PROMISE(column->name[0] && is_utf8(column->name) &&
                (!column->unit || is_utf8(column->unit)));
    }
    for (size_t i = 0; i < capture.axes.count; i++)
        check_axis(&capture.axes.items[i]);
    return true;
}

// Our own check of the frames. What is inside them is for Matio, in a process of its own.
bool fuzz_mat(Arena *arena, const Source *source, Error *error) {
    (void)arena;
    return mat_detect(source) ? mat_check(source, error) : FAIL(error, "no MAT file");
}

// A changed archive fails its checksum at once, so the input is the XML, and is packed here.
bool fuzz_workbook(Arena *arena, const Source *source, Error *error) {
    Text workbook = sample_workbook(arena, source->bytes, "", source->bytes);
    return fuzz_table(arena, source_from_memory(arena, "book", workbook.bytes, workbook.size),
                      error);
}

static void check_rewriting(Arena *arena, const Ini *ini, Error *error) {
    Text same = {.arena = arena}, changed = {.arena = arena};
    PROMISE(ini_write(&same, ini, NULL, 0, error));
    PROMISE(same.size == ini->source->size &&
            memcmp(text_string(&same), ini->source->bytes, same.size) == 0);
    IniChange change = {"Stage", "KP", "123.5"};
    PROMISE(ini_write(&changed, ini, &change, 1, error));
    Ini again;
    // More text may tip a file that is barely text into another encoding.
    if (!ini_read(arena, source_from_memory(arena, "again", changed.bytes, changed.size), &again,
                  error) ||
        again.decoded.wide != ini->decoded.wide)
        return;
    const IniEntry *entry = ini_entry(ini_section(&again, change.section), change.key);
    PROMISE(entry && strcmp(entry->value, change.value) == 0);
}

// Also serves the XCD's parameter dump, which config_read translates.
bool fuzz_config(Arena *arena, const Source *source, Error *error) {
    Ini ini;
    if (!ini_read(arena, source, &ini, error))
        return false;
    check_rewriting(arena, &ini, error);
    Config config;
    Stage stage = {.arena = arena};
    Findings findings = {.arena = arena};
    return config_read(fuzz_sources(arena, source), source->path, &config, error) &&
           config_stage(&config, NULL, NULL, &stage, &findings, error);
}
