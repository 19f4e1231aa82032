// stagelab map: accuracy figures and mapping tables from interferometer or comparator runs.
#include "report/present/map.h"
#include "cli/call.h"
#include "engine/compensation/mapping_rules.h"

static bool run(Call *call) {
    MapRequest request = {.error_unit = call_argument(call, "error-unit"),
                          .unit = call_argument(call, "unit"),
                          .flip_sign = call_argument(call, "flip-sign"),
                          .directions = call_argument(call, "directions"),
                          .targets = call_argument(call, "targets"),
                          .measured = call_argument(call, "measured"),
                          .deviations = call_argument(call, "deviations"),
                          .group = call_argument(call, "group"),
                          .uncompensated = call_argument(call, "uncompensated"),
                          .prefer = call_argument(call, "prefer"),
                          .lines = call_argument(call, "lines"),
                          .noise = call_argument(call, "noise"),
                          .keep_all = call_argument(call, "keep-all"),
                          .remove_rotation = call_argument(call, "remove-rotation"),
                          .large_errors = call_argument(call, "large-errors"),
                          .name = call_argument(call, "name"),
                          .exports = call_words(call, "export")};
    MapResult *result = NEW(call->job->arena, MapResult, 1);
    bool answered = workflow_map(call->job, &request, result);
    present_map(call->document, result);
    return answered;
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
    {"noise", OPTION_LENGTH, "RMS", .help = "Of one reading, such as 50nm; 0 trusts every reading",
     .low = 0, .high = 1e9},
    {"keep-all", OPTION_FLAG, .help = "Fit bad runs and outliers too"},
    {"remove-rotation", OPTION_FLAG, .help = "Leave the grid's rotation out of the tables"},
    {"large-errors", OPTION_FLAG,
     .help = "Accept an error so large that it looks like a wrong unit"},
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
