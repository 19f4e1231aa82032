#include "report/present/size.h"

#include "configure/size/quantities.h"
#include "report/present/check.h"
#include "report/present/loading.h"

#include <string.h>

// The keys that the terminal shows, where the stage has them.
#define HEADLINE_KEYS                                                                              \
    "Scaling*|*Limit|DriverMaximum*|DriverErrorAmplifierGain|DriverTachometerGain|"                \
    "*PerPhase|DisplacementPerFullStep|*PositionVoltage|K[PID]|KFeedForward[VA]*[yn]|"             \
    "FatalFollowingError"

static void present_keys(Document *document, const SizedStage *sized) {
    Table *headline = document_values(document, SHOW_SUMMARY, "Limits, scalings and gains", "");
    for (size_t i = 0; i < sized->keys.count; i++) {
        const SheetLine *line = &sized->keys.items[i].line;
        document_key(document, sheet_line_cell(line), "parameters.%s", line->name);
        if (word_matches(HEADLINE_KEYS, line->name))
            table_value(headline, (Field){NULL, line->name, sized_unit_of(sized, line->name)},
                        sheet_line_cell(line));
    }
}

static void present_worksheet(Document *document, const SizedStage *sized) {
    static const Field FIELDS[] = {
        {"name", "Quantity", NULL}, {"formula", "Formula", NULL}, {"numbers", "With numbers", NULL},
        {"value", "Result", NULL},  {"unit", "Unit", NULL},       {"source", "Source", NULL}};
    Table *table =
        document_records(document, SHOW_REPORT, "Worksheet", "worksheet", FIELDS, COUNT_OF(FIELDS));
    for (size_t i = 0; i < sized->sheet.lines.count; i++) {
        const SheetLine *line = &sized->sheet.lines.items[i];
        if (!sheet_line_is_worked_out(line))
            continue;
        table_record(table, (Cell[]){cell_text(line->name), cell_text(line->step->formula),
                                     cell_text(line->numbers), sheet_line_cell(line),
                                     cell_text(sized_unit_of(sized, line->name)),
                                     cell_text(line->step->source)});
    }
    document_paragraph(document, SHOW_REPORT,
                       "\"Wizard\" is Newport's Configuration Wizard manual; \"corrected\" marks a "
                       "slip in it that was mended, and \"ours\" a choice where it is silent. To "
                       "overrule a step, give its quantity in the data sheet.");
}

static void present_symbols(Document *document, const SizedStage *sized) {
    static const Field FIELDS[] = {{NULL, "Symbol", NULL},
                                   {NULL, "Value", NULL},
                                   {NULL, "Unit", NULL},
                                   {NULL, "Meaning", NULL}};
    Table *table =
        document_records(document, SHOW_REPORT, "Symbols", NULL, FIELDS, COUNT_OF(FIELDS));
    for (size_t i = 0; i < sized->sheet.lines.count; i++) {
        const SheetLine *line = &sized->sheet.lines.items[i];
        const SheetQuantity *quantity = quantity_of(line->name);
        if (!quantity || !line->text || !line->used)
            continue;
        const char *meaning =
            text_slice(document->arena, quantity->meaning, strcspn(quantity->meaning, ";"));
        table_record(table,
                     (Cell[]){cell_text(quantity_label(document->arena, quantity)),
                              sheet_line_cell(line), cell_text(sized_unit_of(sized, line->name)),
                              cell_text(meaning)});
    }
}

static void present_loop(Document *document, const SizedStage *sized, const NominalLoop *loop) {
    const Margins *margins = &loop->margins;
    Table *table = document_values(document, SHOW_SUMMARY, "On the nominal plant", "loop");
    table_value(table, (Field){"stable", NULL, NULL}, cell_flag(margins->stable));
    table_value(table, (Field){"crossover_hz", "Crossover", "Hz"},
                cell_precise(margins->crossover_hz, 3));
    table_value(table, (Field){"phase_margin_deg", "Phase margin", "deg"},
                cell_precise(margins->phase_margin_deg, 3));
    table_value(table, (Field){"gain_margin_up_db", "Gain margin", "dB"},
                cell_precise(margins->gain_margin_up_db, 3));
    table_value(table, (Field){"ms", NULL, NULL}, cell_precise(margins->ms, 3));
    present_loops(document,
                  "The starting gains on plant.json: a rigid stage with the driver's lag and one "
                  "cycle of delay. The real stage has resonances; one near the crossover calls for "
                  "a longer TimeConstant.",
                  &loop, &sized->name, 1);
}

void present_size(Document *document, const SizeResult *result) {
    const SizedStage *sized = &result->sized;
    document->title = "Stage sizing";
    document->subject = sized->name;
    present_keys(document, sized);
    if (!result->loop.unknown)
        present_loop(document, sized, &result->loop);
    present_worksheet(document, sized);
    present_symbols(document, sized);
    present_loading(document, result->loading);
    document_heading(document, "stages.ini");
    document_code(document, SHOW_REPORT, result->section);
}
