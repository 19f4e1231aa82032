#include "report/present/check.h"

#include "base/numeric.h"
#include "report/display.h"

enum { MOST_LOOPS_DRAWN = 4, MOST_STAGES_IN_SUMMARY = 12, CURVE_POINTS = 300 };

static const char *counted(Arena *arena, size_t count, const char *noun) {
    return text_format(arena, "%zu %s%s", count, noun, count == 1 ? "" : "s");
}

static void present_verdict(Document *document, const CheckResult *result) {
    Arena *arena = document->arena;
    size_t failing = 0;
    for (size_t i = 0; i < result->stages.count; i++)
        failing += result->stages.items[i].errors > 0;
    const char *stages = counted(arena, result->stages.count, "stage");
    const char *warnings = counted(arena, result->warnings, "warning");
    const char *scope = result->stages.count ? text_format(arena, " in %s", stages) : "";
    if (result->errors)
        job_verdict(document->job, VERDICT_BAD,
                    "%s%s and %s. Mend the errors before a controller loads this.",
                    counted(arena, result->errors, "error"),
                    failing && result->stages.count > 1
                        ? text_format(arena, " (%zu of %s)", failing, stages)
                        : "",
                    warnings);
    else if (result->warnings)
        job_verdict(document->job, VERDICT_CAUTION, "No errors%s; %s to read.", scope, warnings);
    else
        job_verdict(document->job, VERDICT_GOOD, "No errors or warnings%s.", scope);
}

static bool is_same_note(const Problem *a, const Problem *b) {
    return a->severity == SEVERITY_NOTE && b->severity == SEVERITY_NOTE &&
           text_same(a->id, b->id) && (a->key == b->key || text_same(a->key, b->key));
}

void present_problems(Document *document, const CheckResult *result, Severity least) {
    Arena *arena = document->arena;
    const Problem *problems = result->problems.items;
    size_t count = result->problems.count;
    bool *folded = NEW(arena, bool, count);
    for (size_t i = 0; i < count; i++) {
        if (folded[i] || problems[i].severity < least)
            continue;
        size_t more = 0;
        for (size_t j = i + 1; j < count && problems[i].severity == SEVERITY_NOTE; j++) {
            if (is_same_note(&problems[i], &problems[j])) {
                folded[j] = true;
                more++;
            }
        }
        findings_add(document->job->findings, problems[i].severity, problems[i].id, "%s: %s%s",
                     problem_place(arena, &problems[i]), problem_text(arena, &problems[i]),
                     more ? text_format(arena, " (and %zu more like it)", more) : "");
    }
}

void problems_as_lines(Text *text, const CheckResult *result) {
    for (size_t i = 0; i < result->problems.count; i++) {
        const Problem *problem = &result->problems.items[i];
        const char *line = text_format(
            text->arena, "%s: %s: %s [%s]", problem_place(text->arena, problem),
            severity_name(problem->severity), problem_text(text->arena, problem), problem->id);
        text_printf(text, "%s\n", display_clean(text->arena, line));
    }
}

static void present_timing(Document *document, const CheckResult *result) {
    const Timing *timing = &result->timing;
    if (!timing->used)
        return;
    job_setting(document->job, (Setting){"CorrectorISRPeriod", cell_precise(timing->period_s, 10),
                                         "s", timing->period_origin});
    job_setting(document->job,
                (Setting){"ProfileGeneratorISRRatio", cell_integer(timing->profile_ratio), NULL,
                          timing->ratio_origin});
    if (timing->assumed)
        findings_add(document->job->findings, SEVERITY_NOTE, "period-assumed",
                     "No CorrectorISRPeriod was found, so a servo period of %g us (%g kHz) was "
                     "assumed. Check the folder with its system.ref, or give --set "
                     "CorrectorISRPeriod=100e-6.",
                     timing->period_s * 1e6, 1e-3 / timing->period_s);
}

static void present_scope(Document *document, const CheckInput *input) {
    if (!input->has_stages && input->system.count)
        findings_add(
            document->job->findings, SEVERITY_NOTE, "not-checked",
            "There is no stages.ini here, so the stages and their names were not checked.");
}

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

static bool any_in_use(const CheckResult *result) {
    for (size_t i = 0; i < result->stages.count; i++)
        if (result->stages.items[i].positioners)
            return true;
    return false;
}

// Where some stages are in use, they come first on their own.
static void present_stages(Document *document, const CheckResult *result, bool brief) {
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

typedef struct {
    double frequency_hz[CURVE_POINTS], gain_db[CURVE_POINTS], phase_deg[CURVE_POINTS];
} Curve;

// The phase is drawn from -360 to 0 degrees, with a gap where it wraps.
static const Curve *curve_of(Arena *arena, const NominalLoop *loop) {
    static const double LOWEST_HZ = 0.2;
    Curve *curve = NEW(arena, Curve, 1);
    Transfer corrector;
    loop->corrector.law->feedback(&loop->corrector, &corrector);
    double span = 0.49 / loop->plant.period_s / LOWEST_HZ, last_deg = NAN;
    for (size_t i = 0; i < CURVE_POINTS; i++) {
        double hz = LOWEST_HZ * pow(span, (double)i / (CURVE_POINTS - 1));
        double complex response =
            plant_response(&loop->plant, hz) * transfer_response(&corrector, hz);
        double phase_deg = carg(-response) * 180 / PI - 180;
        curve->frequency_hz[i] = hz;
        curve->gain_db[i] = decibels(cabs(response));
        curve->phase_deg[i] = fabs(phase_deg - last_deg) > 180 ? NAN : phase_deg;
        last_deg = phase_deg;
    }
    return curve;
}

void present_loops(Document *document, const char *caption, const NominalLoop *const *loops,
                   const char *const *names, size_t count) {
    if (count == 0)
        return;
    Figure *figure = document_figure(document, "Nominal loop",
                                     (Scale){.label = "Frequency (Hz)", .logarithmic = true});
    figure->caption = caption;
    const Curve **curves = NEW(document->arena, const Curve *, count);
    figure_panel(figure, (Scale){.label = "Loop gain (dB)"});
    figure_mark(figure, (Mark){.kind = MARK_HORIZONTAL, .y = 0});
    for (size_t i = 0; i < count; i++) {
        curves[i] = curve_of(document->arena, loops[i]);
        figure_series(figure, (Series){.label = names[i],
                                       .count = CURVE_POINTS,
                                       .x = curves[i]->frequency_hz,
                                       .y = curves[i]->gain_db});
    }
    figure_panel(figure, (Scale){.label = "Phase (deg)"});
    figure_mark(figure, (Mark){.kind = MARK_HORIZONTAL, .y = -180});
    for (size_t i = 0; i < count; i++)
        figure_series(figure, (Series){.count = CURVE_POINTS,
                                       .x = curves[i]->frequency_hz,
                                       .y = curves[i]->phase_deg});
}

// Of the stages in use, or of all in a short file; a catalogue gets no figure.
static void draw_loops(Document *document, const CheckResult *result) {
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

void present_check(Document *document, const CheckInput *input, const CheckResult *result,
                   const Comparison *comparison) {
    document->title = "Configuration check";
    present_verdict(document, result);
    if (comparison)
        present_changes(document, comparison, result);
    document_key(document, cell_integer(result->errors), "errors");
    document_key(document, cell_integer(result->warnings), "warnings");
    present_timing(document, result);
    present_scope(document, input);
    present_problems(document, result, SEVERITY_NOTE);
    document_place_findings(document);
    present_stages(document, result, comparison != NULL);
    draw_loops(document, result);
}
