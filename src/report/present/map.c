#include "report/present/map.h"

#include "base/numeric.h"
#include "report/present/loading.h"
#include "report/present/map_figures.h"

#include <string.h>

enum { MOST_LISTED_TARGETS = 500 };
static const char *const AXIS_KEYS[] = {"x", "y", "z"}, *const AXIS_NAMES[] = {"X", "Y", "Z"};

// People read an error in µm; result.json has it in position units.
static void add_error(const MapView *view, Table *table, double error, const char *path,
                      const char *key) {
    table_cell(table, cell_number(error * view->scale));
    document_key(view->document, cell_number(error), "%s.%s", path, key);
}

static void list_parameters(const MapView *view, const CorrectionFiles *files) {
    const MapCalibration *result = view->result;
    bool withheld = view->withheld;
    bool one_axis = result->survey->axes == 1;
    Show show = withheld ? SHOW_JSON_ONLY : one_axis ? SHOW_SUMMARY : SHOW_REPORT;
    Table *table = document_values(view->document, show,
                                   one_axis ? "For stages.ini" : "For system.ini", "parameters");
    if (!one_axis)
        document_key(view->document, cell_number(NAN), "parameters.LinearEncoderCorrection");
    for (size_t i = 0; i < files->keys.count; i++) {
        const IniChange *change = &files->keys.items[i];
        double number;
        Cell value = cell_text(change->value);
        const char *unit = NULL;
        if (text_to_number(change->value, &number)) {
            bool counts = strstr(change->key, "Number") != NULL;
            value = counts ? cell_integer(number) : cell_precise(number, 10);
            unit = counts                          ? NULL
                   : strstr(change->key, "Linear") ? "ppm"
                                                   : result->survey->unit->name;
        }
        table_value(table, (Field){change->key, change->key, unit},
                    withheld ? cell_number(NAN) : value);
    }
}

static const char *const ISO_KEYS[] = {"A",    "R",    "B",    "E",      "M",      "B_mean",
                                       "A_up", "R_up", "E_up", "A_down", "R_down", "E_down"};
static const char *const ISO_LABELS[] = {"A, accuracy",         "R, repeatability", "B, reversal",
                                         "E, systematic error", "M, mean error",    "Mean reversal",
                                         "A, forward",          "R, forward",       "E, forward",
                                         "A, backward",         "R, backward",      "E, backward"};
enum { ISO_MAIN = 5 };

static double iso_figure(const Iso230 *iso, size_t index) {
    const Iso230Figures *up = &iso->way[WAY_UP], *down = &iso->way[WAY_DOWN];
    const double figures[] = {iso->both.accuracy,   iso->both.repeatability, iso->reversal,
                              iso->both.systematic, iso->mean_range,         iso->mean_reversal,
                              up->accuracy,         up->repeatability,       up->systematic,
                              down->accuracy,       down->repeatability,     down->systematic};
    return figures[index];
}

static void list_iso(const MapView *view, Show show, const char *title, size_t first, size_t end) {
    const MapCalibration *result = view->result;
    bool all_sound = result->before.count == result->survey->readings.count;
    const Field fields[] = {{.label = "Figure"},
                            {.label = "Measured", .unit = view->unit},
                            {.label = all_sound ? NULL : "Sound readings", .unit = view->unit},
                            {.label = "Predicted", .unit = view->unit}};
    Table *table = document_grid(view->document, show, title, fields, COUNT_OF(fields));
    for (size_t i = first; i < end; i++) {
        table_cell(table, cell_text(ISO_LABELS[i]));
        add_error(view, table, iso_figure(&result->measured, i), "iso230", ISO_KEYS[i]);
        add_error(view, table, iso_figure(&result->sound, i), "iso230_sound", ISO_KEYS[i]);
        add_error(view, table, iso_figure(&result->predicted, i), "iso230_predicted", ISO_KEYS[i]);
    }
}

static void add_error_value(const MapView *view, Table *table, const char *label, const char *key,
                            double error) {
    table_cell(table, cell_text(label));
    add_error(view, table, error, "error", key);
    table_cell(table, cell_text(view->unit));
}

static void list_errors(const MapView *view) {
    const MapCalibration *result = view->result;
    const Survey *survey = result->survey;
    Table *table = document_values(view->document, SHOW_REPORT, "Error about its mean", "");
    add_error_value(view, table, "Measured, RMS", "rms_before", result->before.rms);
    add_error_value(view, table, "Predicted, RMS", "rms_after", result->after.rms);
    add_error_value(view, table, "Measured, largest", "peak_before", result->before.peak);
    add_error_value(view, table, "Predicted, largest", "peak_after", result->after.peak);
    table = document_values(view->document, SHOW_REPORT, "The test", "");
    table_value(table, (Field){"targets_count", "Targets", NULL},
                cell_integer((double)survey->stations.count));
    table_value(table, (Field){"passes_count", "Passes", NULL},
                cell_integer((double)survey->passes.count));
    table_value(table, (Field){"unit", "Position unit", NULL}, cell_text(survey->unit->name));
    table_value(table, (Field){"left_out", "Left out in turn for the prediction", NULL},
                cell_text(result->hold_out == LEAVE_RUNS_OUT ? "runs" : "targets"));
    add_error_value(view, table, "Noise of one reading, RMS", "noise", field_noise(&result->field));
    add_error_value(view, table, "Error at a target left out, RMS", "rms_between_targets",
                    result->between_rms);
    if (survey->axes == 1)
        add_error_value(view, table, "Backlash of the stage", "backlash", result->backlash);
}

static void list_geometry(const MapView *view) {
    const Geometry *geometry = &view->result->geometry;
    Arena *arena = view->document->arena;
    Table *table = document_values(view->document, SHOW_SUMMARY, "Geometry", "geometry");
    table_value(table, (Field){"scale", "Scale", NULL}, cell_precise(geometry->mean_scale, 8));
    for (size_t axis = 0; axis < min_size(geometry->axes, MAPPING_MAX_AXES); axis++) {
        table_value(table,
                    (Field){text_format(arena, "scale_%s_ppm", AXIS_KEYS[axis]),
                            text_format(arena, "Scale error of %s", AXIS_NAMES[axis]), "ppm"},
                    cell_number(1e6 * (geometry->scale[axis] - 1)));
        document_key(view->document, cell_number(geometry->offset[axis]), "geometry.offset_%s",
                     AXIS_KEYS[axis]);
    }
    for (size_t pair = 0; pair < min_size(geometry->pairs, MAPPING_MAX_AXES); pair++) {
        size_t second = geometry_partner(pair);
        const char *key = geometry->pairs > 1
                              ? text_format(arena, "_%s%s", AXIS_KEYS[pair], AXIS_KEYS[second])
                              : "";
        const char *name = text_format(arena, "%s to %s", AXIS_NAMES[pair], AXIS_NAMES[second]);
        table_value(table,
                    (Field){text_format(arena, "rotation%s_deg", key),
                            text_format(arena, "Rotation, %s", name), "deg"},
                    cell_number(geometry->rotation_rad[pair] * 180 / PI));
        table_value(table,
                    (Field){text_format(arena, "squareness%s_urad", key),
                            text_format(arena, "Angle from %s, less 90°", name), "µrad"},
                    cell_number(geometry->squareness_rad[pair] * 1e6));
    }
    for (size_t i = 0; i < ISO_MAIN; i++)
        document_key(view->document, cell_number(NAN), "iso230.%s", ISO_KEYS[i]);
}

static void list_bad_runs(const MapView *view) {
    static const Field FIELDS[] = {{.key = "file"}, {.key = "run"}, {.key = "direction"}};
    const Survey *survey = view->result->survey;
    Table *table = document_records(view->document, SHOW_JSON_ONLY, NULL, "bad_runs", FIELDS,
                                    COUNT_OF(FIELDS));
    for (const Pass *pass = survey->passes.items;
         pass < survey->passes.items + survey->passes.count; pass++)
        if (pass->bad)
            table_record(table, (Cell[]){cell_text(pass->file), cell_precise(pass->run, 10),
                                         cell_integer(pass->way == WAY_UP ? 1 : -1)});
}

static void list_targets(const MapView *view) {
    const Iso230 *iso = &view->result->measured;
    const Field fields[] = {{NULL, "Target", view->result->survey->unit->name},
                            {NULL, "Mean, forward", view->unit},
                            {NULL, "s, forward", view->unit},
                            {NULL, "Mean, backward", view->unit},
                            {NULL, "s, backward", view->unit}};
    if (iso->count > MOST_LISTED_TARGETS)
        return;
    Table *table = document_grid(view->document, SHOW_REPORT, "Measured at each target", fields,
                                 COUNT_OF(fields));
    for (size_t i = 0; i < iso->count; i++) {
        table_cell(table, cell_precise(iso->target[i], 8));
        for (Way way = 0; way < WAYS; way++) {
            table_cell(table, cell_number(iso->mean[way][i] * view->scale));
            table_cell(table, cell_number(iso->std[way][i] * view->scale));
        }
    }
}

void present_map(Document *document, const MapResult *result) {
    document->title = "Accuracy and mapping";
    document->subject = result->runs_name;
    if (!result->fitted)
        return;
    const Survey *survey = result->calibration.survey;
    const CorrectionFiles *files = &result->files;
    MapView view = {document, &result->calibration, result->error_unit->name,
                    unit_factor(survey->unit, result->error_unit), result->withheld};
    bool one_axis = survey->axes == 1;
    if (one_axis) {
        list_parameters(&view, files);
        list_iso(&view, SHOW_SUMMARY, "ISO 230-2", 0, ISO_MAIN);
    } else {
        list_geometry(&view);
    }
    document_place_findings(document);
    present_map_figures(&view);
    if (!one_axis)
        list_parameters(&view, files);
    present_loading(document, result->loading);
    list_errors(&view);
    list_bad_runs(&view);
    if (one_axis) {
        list_iso(&view, SHOW_REPORT, "ISO 230-2, by direction", ISO_MAIN, COUNT_OF(ISO_KEYS));
        list_targets(&view);
    }
}
