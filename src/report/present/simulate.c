#include "report/present/simulate.h"

#include "report/present/analyze.h"

static void add_axes(Document *document, const SimulationOutcome *outcome) {
    static const Field FIELDS[] = {{"name", "Positioner", NULL},
                                   {"stable", "Stable", NULL},
                                   {"peak_output_percent", "Peak output", "% of limit"},
                                   {"saturated_s", "At the limit", "s"},
                                   {"motion_done_s", "Motion done", "s"},
                                   {.key = "peak_output"},
                                   {.key = "fatal_error_s"},
                                   {.key = "end_position"},
                                   {.key = "end_encoder"}};
    Table *table = document_records(document, SHOW_SUMMARY, "The simulated loop", "simulation",
                                    FIELDS, COUNT_OF(FIELDS));
    for (size_t i = 0; i < outcome->count; i++) {
        const AxisOutcome *axis = &outcome->axes[i];
        Cell stable = axis->stability == STABILITY_OPEN_LOOP
                          ? cell_text(NULL)
                          : cell_flag(axis->stability == STABILITY_STABLE);
        table_record(table,
                     (Cell[]){cell_text(axis->name), stable,
                              cell_precise(axis->peak_output_percent, 3),
                              cell_number(axis->saturated_s), cell_precise(axis->motion_done_s, 5),
                              cell_number(axis->peak_output), cell_number(axis->fatal_error_s),
                              cell_number(axis->end_position), cell_number(axis->end_encoder)});
    }
}

static void add_contour(Document *document, const SimulationOutcome *outcome) {
    Table *table =
        document_values(document, SHOW_SUMMARY, "Distance from the path", "contour_error");
    table_value(table, (Field){"peak", "Peak contour error", outcome->contour_unit},
                cell_number(outcome->contour_peak));
    table_value(table, (Field){"rms", "RMS contour error", outcome->contour_unit},
                cell_number(outcome->contour_rms));
}

void present_simulate(Document *document, const SimulateResult *result, bool drawn) {
    document->title = "Simulation";
    if (result->study) {
        present_study(document, result->study, drawn);
    } else {
        document_key(document, cell_integer((double)result->capture->rows), "samples");
        document_key(document, cell_number(result->capture->period_s), "period_s");
    }
    add_axes(document, &result->outcome);
    if (result->outcome.has_contour)
        add_contour(document, &result->outcome);
}
