#include "report/present/check.h"

#include "configure/check/loop_curve.h"
#include "report/present/changes.h"

#include <math.h>

enum { MOST_LOOPS_DRAWN = 4, MOST_STAGES_IN_SUMMARY = 12 };

static Cell stressed(Cell cell, bool emphasis) {
    cell.emphasis = emphasis;
    return cell;
}

static void add_stage(Table *table, const CheckedStage *stage) {
    static const Margins NONE = {.crossover_hz = NAN,
                                 .phase_margin_deg = NAN,
                                 .gain_margin_up_db = NAN,
                                 .gain_margin_down_db = NAN,
                                 .ms = NAN};
    const NominalLoop *loop = stage->loop;
    bool stable = !loop->unknown && loop->margins.stable;
    const Margins *margins = stable ? &loop->margins : &NONE;
    const char *state = loop->unknown ? loop->unknown : stable ? "stable" : "unstable";
    table_record(table, (Cell[]){cell_text(stage->section->name),
                                 stressed(cell_integer(stage->errors), stage->errors > 0),
                                 cell_integer(stage->warnings),
                                 stressed(cell_text(state), !loop->unknown && !stable),
                                 loop->unknown ? cell_text(NULL) : cell_flag(stable),
                                 cell_precise(margins->crossover_hz, 3),
                                 cell_precise(margins->phase_margin_deg, 3),
                                 cell_precise(margins->gain_margin_up_db, 3),
                                 cell_precise(margins->gain_margin_down_db, 3),
                                 cell_precise(margins->ms, 3), cell_text(stage->positioners)});
}

static const Field STAGE_FIELDS[] = {{"name", "Stage", NULL},
                                     {"errors", "Errors", NULL},
                                     {"warnings", "Warnings", NULL},
                                     {"loop", "Nominal loop", NULL},
                                     {"stable", NULL, NULL},
                                     {"crossover_hz", "Crossover", "Hz"},
                                     {"phase_margin_deg", "Phase margin", "deg"},
                                     {"gain_margin_up_db", "Gain margin", "dB"},
                                     {"gain_margin_down_db", NULL, "dB"},
                                     {"ms", NULL, NULL},
                                     {"positioners", NULL, NULL}};

static bool any_in_use(const CheckReport *result) {
    for (size_t i = 0; i < result->stages.count; i++)
        if (result->stages.items[i].positioners)
            return true;
    return false;
}

// Where some stages are in use, they come first on their own.
static void present_stages(Document *document, const CheckReport *result, bool brief) {
    size_t count = result->stages.count, width = COUNT_OF(STAGE_FIELDS);
    bool several = count > 1 && any_in_use(result);
    Show first = brief ? SHOW_REPORT : SHOW_SUMMARY;
    if (several) {
        Table *used = document_records(document, first, "Stages in use", NULL, STAGE_FIELDS, width);
        for (size_t i = 0; i < count; i++)
            if (result->stages.items[i].positioners)
                add_stage(used, &result->stages.items[i]);
    }
    Show show = count == 0                                  ? SHOW_JSON_ONLY
                : several || count > MOST_STAGES_IN_SUMMARY ? SHOW_REPORT
                                                            : first;
    Table *all = document_records(document, show, several ? "All stages" : "Stages", "stages",
                                  STAGE_FIELDS, width);
    for (size_t i = 0; i < count; i++)
        add_stage(all, &result->stages.items[i]);
    if (count)
        document_paragraph(
            document, SHOW_REPORT,
            "The nominal loop is the gains on an ideal stage: rigid, correctly scaled, with no "
            "delay but the hold. A real stage has less margin; stagelab tune finds how much from "
            "a capture. Under voltage control the motor is inferred from the gains and "
            "feedforwards, which do not always tell it.");
}

void present_loops(Document *document, const char *caption, const NominalLoop *const *loops,
                   const char *const *names, size_t count) {
    if (count == 0)
        return;
    Figure *figure = document_figure(document, "Nominal loop",
                                     (Scale){.label = "Frequency (Hz)", .logarithmic = true});
    figure->caption = caption;
    const LoopCurve **curves = NEW(document->arena, const LoopCurve *, count);
    figure_panel(figure, (Scale){.label = "Loop gain (dB)"});
    figure_mark(figure, (Mark){.kind = MARK_HORIZONTAL, .y = 0});
    for (size_t i = 0; i < count; i++) {
        curves[i] = loop_curve(document->arena, loops[i]);
        figure_series(figure, (Series){.label = names[i],
                                       .count = LOOP_CURVE_POINTS,
                                       .x = curves[i]->frequency_hz,
                                       .y = curves[i]->gain_db});
    }
    figure_panel(figure, (Scale){.label = "Phase (deg)"});
    figure_mark(figure, (Mark){.kind = MARK_HORIZONTAL, .y = -180});
    for (size_t i = 0; i < count; i++)
        figure_series(figure, (Series){.count = LOOP_CURVE_POINTS,
                                       .x = curves[i]->frequency_hz,
                                       .y = curves[i]->phase_deg});
}

// Of the stages in use, or of all in a short file; a catalogue gets no figure.
static void draw_loops(Document *document, const CheckReport *result) {
    const NominalLoop *loops[MOST_LOOPS_DRAWN];
    const char *names[MOST_LOOPS_DRAWN];
    size_t count = 0;
    for (size_t i = 0; i < result->stages.count && count < MOST_LOOPS_DRAWN; i++) {
        const CheckedStage *stage = &result->stages.items[i];
        if (!stage->loop->unknown &&
            (stage->positioners || result->stages.count <= MOST_LOOPS_DRAWN)) {
            loops[count] = stage->loop;
            names[count++] = stage->section->name;
        }
    }
    present_loops(document,
                  "The crossover is where the gain falls through 0 dB. The phase margin is how far "
                  "the phase is above -180 degrees there. At most four stages are drawn.",
                  loops, names, count);
}

void present_check(Document *document, const CheckResult *result) {
    document->title = "Configuration check";
    document->subject = result->file_name;
    if (result->compared)
        present_changes(document, result);
    document_key(document, cell_integer(result->report->errors), "errors");
    document_key(document, cell_integer(result->report->warnings), "warnings");
    document_place_findings(document);
    present_stages(document, result->report, result->compared);
    draw_loops(document, result->report);
}
