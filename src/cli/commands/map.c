// stagelab map: accuracy figures and mapping tables from interferometer or comparator runs.
#include "report/present/map.h"
#include "base/numeric.h"
#include "cli/map_subject.h"
#include "engine/compensation/mapping_rules.h"
#include "formats/calibration/correction_export.h"

#include <string.h>

static bool flag(Call *call, const char *name) {
    bool given = call_given(call, name);
    job_setting(call->job, (Setting){name, cell_flag(given), NULL, given ? "option" : "default"});
    return given;
}

static bool read_request(Call *call, MapSubject *subject, MapRequest *request) {
    const char *prefer = call_text(call, "prefer");
    *request = (MapRequest){.in_force = subject->in_force,
                            .limits = subject->limits,
                            .preference = text_same(prefer, "table")      ? PREFER_TABLE
                                          : text_same(prefer, "backlash") ? PREFER_BACKLASH
                                                                          : PREFER_BETTER,
                            .noise = call_number(call, "noise"),
                            .keep_all = flag(call, "keep-all"),
                            .remove_rotation = flag(call, "remove-rotation"),
                            .flipped = flag(call, "flip-sign")};
    flag(call, "uncompensated");
    const StageValue *homing = stage_find(subject->place.stage[0], "HomeSearchSequenceType");
    bool no_home = homing && text_same(homing->text, "CurrentPositionAsHome");
    if (request->preference == PREFER_BACKLASH && (no_home || subject->survey.axes > 1))
        return FAIL(&call->job->error, "the controller takes no Backlash %s",
                    no_home ? "for a stage that homes by CurrentPositionAsHome" : "for a group");
    if (no_home) {
        request->preference = PREFER_TABLE;
        findings_add(call->job->findings, SEVERITY_WARNING, "home-not-fixed",
                     "The stage homes by CurrentPositionAsHome. A table counts from home, so it "
                     "fits only if the stage is always homed at the same place.");
    }
    return true;
}

static bool read_table_name(Call *call, const char **stem) {
    static const char ALLOWED[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-";
    *stem = call_text(call, "name");
    return !*stem || (**stem && !(*stem)[strspn(*stem, ALLOWED)]) ||
           FAIL(&call->job->error, "--name takes letters, digits, _ and -, without an extension");
}

// The controller keeps all tables in one folder.
static void warn_of_name_clash(Call *call, const CorrectionPlace *place,
                               const CorrectionFiles *files) {
    for (size_t i = 0; place->ini && files->tables && i < place->ini->sections.count; i++) {
        const IniSection *section = &place->ini->sections.items[i];
        const IniEntry *entry = ini_entry(section, files->tables == 1 ? "PositionerMappingFileName"
                                                                      : "XMappingFileName");
        if (entry && text_same(entry->value, files->name[0]) &&
            !text_same(section->name, place->section))
            findings_add(call->job->findings, SEVERITY_WARNING, "name-in-use",
                         "[%s] already uses a table called %s: give this one another --name.",
                         section->name, files->name[0]);
    }
}

static bool export_as(Call *call, const char *type, const MapResult *result, Stage *stage) {
    Text text = {.arena = call->job->arena};
    if (text_same(type, "linuxcnc")) {
        if (result->mapped.axes > 1)
            return FAIL(&call->job->error, "a LinuxCNC compensation file is for one axis");
        linuxcnc_comp_write(&text, &result->mapped.stage,
                            isnan(result->backlash) ? 0 : result->backlash);
        job_add_file(call->job, "linuxcnc.comp", &text);
        return true;
    }
    double resolution;
    if (!stage_require(stage, "EncoderResolution", &resolution, &call->job->error) ||
        !agito_map_write(&text, &result->mapped, 1 / fabs(resolution), &call->job->error))
        return false;
    job_add_file(call->job, "agito_map.txt", &text);
    return true;
}

static bool write_files(Call *call, const MapSubject *subject, const MapResult *result,
                        const CorrectionFiles *files) {
    for (size_t i = 0; i < files->tables; i++)
        job_add_file(call->job, files->name[i], &files->contents[i]);
    if (subject->place.ini)
        job_add_file(call->job, subject->survey.axes == 1 ? "stages.ini" : "system.ini",
                     &files->patched);
    warn_of_name_clash(call, &subject->place, files);
    const char *types[] = {"linuxcnc", "agito"};
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        size_t asked = 0;
        while (call_nth(call, "export", asked) &&
               !text_same(call_nth(call, "export", asked), types[i]))
            asked++;
        if (call_nth(call, "export", asked) &&
            !export_as(call, types[i], result, subject->place.stage[0]))
            return false;
    }
    return true;
}

static bool run(Call *call) {
    MapSubject *subject = NEW(call->job->arena, MapSubject, 1);
    MapRequest request;
    call->document->title = "Accuracy and mapping";
    if (!call_map_subject(call, subject) || !read_request(call, subject, &request) ||
        !read_table_name(call, &subject->place.stem))
        return false;
    call->document->subject = call->job->sources.items[0]->name;
    MapResult result;
    CorrectionFiles files;
    if (!map_calibrate(call->job->arena, &subject->survey, &request, &result, call->job->findings,
                       &call->job->error) ||
        !correction_files_make(call->job->arena, &result.proposal, &subject->survey,
                               &subject->place, &files, &call->job->error))
        return false;
    if (result.sign != SIGN_READINGS_REVERSED && !write_files(call, subject, &result, &files))
        return false;
    call->job->negative = findings_count(call->job->findings, SEVERITY_ERROR) > 0;
    present_map(call->document, &result, &files);
    return true;
}

static const Option OPTIONS[] = {
    {"error-unit", OPTION_TEXT, "UNIT",
     .help = "Of readings whose column states none: um, nm, ..."},
    {"unit", OPTION_TEXT, "UNIT", .help = "The stage's unit; else its Unit key, else the targets'"},
    {"flip-sign", OPTION_FLAG, .help = "The deviations are target less measured"},
    {"directions", OPTION_TEXT, "ORDER", .help = "Of runs whose file does not say",
     .choices = "forward|alternate"},
    {"targets", OPTION_TEXT, "X,Y[,Z]", .help = "The columns of a grid's targets"},
    {"measured", OPTION_TEXT, "X,Y[,Z]", .help = "The columns of its measured positions"},
    {"deviations", OPTION_TEXT, "X,Y[,Z]", .help = "The columns of its deviations"},
    {"group", OPTION_TEXT, "NAME", .help = "The XY or XYZ group, where there are several"},
    {"uncompensated", OPTION_FLAG, .help = "The configuration's compensation was off in the runs"},
    {"prefer", OPTION_TEXT, "KIND", .help = "The controller takes a table or a backlash",
     .fallback = "better", .choices = "better|table|backlash"},
    {"lines", OPTION_INTEGER, "N", .help = "The most positions along an axis of a table", .low = 5,
     .high = MAPPING_MOST_LINES},
    {"noise", OPTION_NUMBER, "RMS",
     .help = "Of one reading, in the stage's unit; 0 smooths nothing", .low = 0, .high = 1e9},
    {"keep-all", OPTION_FLAG, .help = "Fit bad runs and outliers too"},
    {"remove-rotation", OPTION_FLAG, .help = "Leave the grid's rotation out of the tables"},
    {"name", OPTION_TEXT, "NAME",
     .help = "For the table files, in place of PosMapping or XYMapping"},
    {"export", OPTION_TEXT, "TYPE", .help = "Also write the map for another controller",
     .choices = "linuxcnc|agito", .repeatable = true},
    {0}};

const Command COMMAND_MAP = {
    .name = "map",
    .rank = 90,
    .summary = "Turn accuracy runs into ISO 230-2 figures and mapping tables",
    .inputs = "FILE...",
    .least_inputs = 1,
    .most_inputs = 1000,
    .description =
        "Reads interferometer or comparator runs of one axis, or points of an XY or XYZ group. It "
        "gives the ISO 230-2 figures, flags bad runs and drift, and writes the linear correction "
        "with a table or a backlash, ready to load. The accuracy that it predicts comes from "
        "readings left out of the fit. With --config it patches the configuration, and refines a "
        "table that was active during the runs.",
    .options = OPTIONS,
    .examples = (const char *const[]){"stagelab map datasets/accuracy/linear_runs.csv --config "
                                      "datasets/accuracy/config --positioner XY.X",
                                      "stagelab map datasets/accuracy/xy_grid.csv --config "
                                      "datasets/accuracy/config",
                                      NULL},
    .run = run,
};
