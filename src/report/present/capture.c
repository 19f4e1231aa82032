#include "report/present/capture.h"

static void show_bounds(Document *document, const CaptureResult *result) {
    const CapturePlan *plan = &result->plan;
    const char *unit = result->unit;
    Arena *arena = document->arena;
    Table *table = document_values(document, SHOW_SUMMARY, "The most that it does", "");
    table_value(table, (Field){"duration_s", "Duration", "s"}, cell_number(plan->duration_s));
    table_value(table, (Field){"travel", "Travel from the start", unit}, cell_number(plan->travel));
    table_value(table, (Field){"velocity", "Velocity", text_format(arena, "%s/s", unit)},
                cell_number(plan->moves[0].velocity));
    table_value(table, (Field){"acceleration", "Acceleration", text_format(arena, "%s/s²", unit)},
                cell_number(plan->moves[0].acceleration));
    table_value(table, (Field){"amplitude", "Amplitude of the noise", "output units"},
                cell_number(plan->amplitude * plan->output_limit));
    table_value(table, (Field){"following_error", "Following error that the steps stop at", unit},
                cell_number(plan->move_error));
    document_key(document, cell_number(plan->probe.frequency_hz), "probe.frequency_hz");
    document_key(document, cell_number(plan->probe.bandwidth_hz), "probe.bandwidth_hz");
    document_key(document, cell_number(plan->probe.gain), "probe.gain");
}

void present_capture(Document *document, const CaptureResult *result) {
    document->title = "Capture script";
    document->subject = result->positioner;
    show_bounds(document, result);
    document_paragraph(document, SHOW_SUMMARY,
                       "Read its header before you run it on the controller. "
                       "Then give the files that it saves to tune.");
    document_heading(document, "What the script does");
    for (size_t i = 0; i < result->actions.count; i++)
        document_paragraph(document, SHOW_REPORT, "%zu. %s", i + 1, result->actions.items[i]);
    document_heading(document, "Running it");
    for (size_t i = 0; i < result->cautions.count; i++)
        document_paragraph(document, SHOW_REPORT, "%s", result->cautions.items[i]);
}
