#include "report/present/size.h"

#include "configure/size/quantities.h"
#include "engine/parameters/parameters.h"
#include "report/present/check.h"

#include <math.h>
#include <string.h>

// The keys that the terminal shows, where the stage has them.
#define HEADLINE_KEYS                                                                              \
    "Scaling*|*Limit|DriverMaximum*|DriverErrorAmplifierGain|DriverTachometerGain|"                \
    "*PerPhase|DisplacementPerFullStep|*PositionVoltage|K[PID]|KFeedForward[VA]*[yn]|"             \
    "FatalFollowingError"

// With the stage's own unit for "units".
static const char *unit_of(const SizedStage *sized, const char *name) {
    const SheetQuantity *quantity = quantity_of(name);
    const Parameter *parameter = quantity ? NULL : parameter_find(name);
    const char *unit = quantity ? quantity->unit : parameter ? parameter->unit : "";
    const char *generic = strstr(unit, "unit");
    if (!generic)
        return unit;
    const char *rest = generic + strlen("unit");
    return text_format(sized->sheet.arena, "%.*s%s%s", (int)(generic - unit), unit, sized->unit,
                       rest + (*rest == 's'));
}

static Cell cell_of(const SheetLine *line) {
    if (isinf(line->value))
        return cell_text("no limit");
    return isnan(line->value) ? cell_text(line->text) : cell_precise(line->value, 6);
}

static void present_keys(Document *document, const SizedStage *sized) {
    Table *headline = document_values(document, SHOW_SUMMARY, "Limits, scalings and gains", "");
    for (size_t i = 0; i < sized->keys.count; i++) {
        const SheetLine *line = &sized->keys.items[i].line;
        document_key(document, cell_of(line), "parameters.%s", line->name);
        if (word_matches(HEADLINE_KEYS, line->name))
            table_value(headline, (Field){NULL, line->name, unit_of(sized, line->name)},
                        cell_of(line));
    }
}

static bool is_worked_out(const SheetLine *line) {
    return line->numbers && strcmp(line->numbers, line->step->formula) != 0;
}

static void present_worksheet(Document *document, const SizedStage *sized) {
    static const Field FIELDS[] = {
        {"name", "Quantity", NULL}, {"formula", "Formula", NULL}, {"numbers", "With numbers", NULL},
        {"value", "Result", NULL},  {"unit", "Unit", NULL},       {"source", "Source", NULL}};
    Table *table =
        document_records(document, SHOW_REPORT, "Worksheet", "worksheet", FIELDS, COUNT_OF(FIELDS));
    for (size_t i = 0; i < sized->sheet.lines.count; i++) {
        const SheetLine *line = &sized->sheet.lines.items[i];
        if (!is_worked_out(line))
            continue;
        table_record(table, (Cell[]){cell_text(line->name), cell_text(line->step->formula),
                                     cell_text(line->numbers), cell_of(line),
                                     cell_text(unit_of(sized, line->name)),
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
                     (Cell[]){cell_text(quantity_label(document->arena, quantity)), cell_of(line),
                              cell_text(unit_of(sized, line->name)), cell_text(meaning)});
    }
}

// What was given, and what was taken for want of it. Keys that are merely off are left out.
static void present_settings(Document *document, const SizedStage *sized) {
    for (size_t i = 0; i < sized->sheet.lines.count; i++) {
        const SheetLine *line = &sized->sheet.lines.items[i];
        if (!line->text || !line->text[0] || is_worked_out(line) || !(line->given || line->step))
            continue;
        const char *origin = line->given ? entry_place(document->arena, line->given)
                             : text_same(line->step->source, "ours") ? "assumed"
                                                                     : line->step->source;
        job_setting(document->job,
                    (Setting){line->name, cell_of(line), unit_of(sized, line->name), origin});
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

static void present_verdict(Document *document, const SizedStage *sized) {
    const Stage *kind = &sized->sheet.kind;
    const char *what = text_format(
        document->arena, "%s with %s and %s", stage_find(kind, "DriverName")->text,
        stage_find(kind, "MotorDriverInterface")->text, stage_find(kind, "CorrectorType")->text);
    if (findings_count(document->job->findings, SEVERITY_ERROR))
        job_verdict(document->job, VERDICT_BAD,
                    "This stage cannot do what is asked of it on %s. Do not load stages.ini "
                    "until the errors are mended.",
                    what);
    else
        job_verdict(document->job,
                    findings_count(document->job->findings, SEVERITY_WARNING) ? VERDICT_CAUTION
                                                                              : VERDICT_GOOD,
                    "Sized for %s; the section passes the check. The gains are the manual's "
                    "starting values: tune the stage once it runs.",
                    what);
}

void present_size(Document *document, const SizedStage *sized, const NominalLoop *loop,
                  const char *section) {
    document->title = "Stage sizing";
    document->subject = sized->name;
    present_verdict(document, sized);
    present_settings(document, sized);
    present_keys(document, sized);
    if (!loop->unknown)
        present_loop(document, sized, loop);
    present_worksheet(document, sized);
    present_symbols(document, sized);
    document_heading(document, "stages.ini");
    document_code(document, SHOW_REPORT, section);
}
