#include "cli/run_support.h"

#include "base/words.h"

#include <string.h>

static const char STAGES[] =
    "[FINE]\nUnit = mm\nCorrectorType = PIDFFAcceleration\nClosedLoopStatus = Closed\n"
    "KP = 9000\nKI = 160000\nKD = 140\nKS = 0.8\nKFeedForwardAcceleration = 1\n"
    "AccelerationLimit = 10000\nFatalFollowingError = 1\nEncoderType = AquadB\n"
    "EncoderResolution = 0.0001\nMinimumTargetPosition = -150\nMaximumTargetPosition = 150\n"
    "MaximumVelocity = 200\nMaximumAcceleration = 2500\nMinimumJerkTime = 0.005\n"
    "MaximumJerkTime = 0.02\nEmergencyDecelerationMultiplier = 4\nTrackingCutOffFrequency = 25\n"
    "HomePreset = 0\nHomeSearchMaximumVelocity = 20\nHomeSearchTimeOut = 5\nSpindlePeriod = 360\n";

static Run run_on_machine(const char *name, const char *options) {
    static const char *const POSITIONERS[] = {"S.P",   "T.P",   "R.P",   "XY.X", "XY.Y",
                                              "XYZ.X", "XYZ.Y", "XYZ.Z", "M.A",  "M.B"};
    Text system = {.arena = test_arena()};
    text_printf(&system,
                "[GROUPS]\nSingleAxisInUse = S, T\nSpindleInUse = R\nXYInUse = XY\n"
                "XYZInUse = XYZ\nMultipleAxesInUse = M\n[S]\nPositionerInUse = P\n"
                "[T]\nPositionerInUse = P\n[R]\nPositionerInUse = P\n[XY]\nPositionerInUse = X, Y\n"
                "[XYZ]\nPositionerInUse = X, Y, Z\n[M]\nPositionerInUse = A, B\n");
    for (size_t i = 0; i < COUNT_OF(POSITIONERS); i++)
        text_printf(&system, "[%s]\nStageName = FINE\n", POSITIONERS[i]);
    scratch_write("config/system.ini", system.bytes);
    scratch_write("config/stages.ini", STAGES);
    scratch_write("config/system.ref",
                  "[GENERAL]\nCorrectorISRPeriod = 100e-6\nProfileGeneratorISRRatio = 4\n");
    return RUN_STAGELAB("run scripts/%s --config config -o out --json --no-report %s", name,
                        options);
}

Run run_calls(const char *options, const char *calls) {
    scratch_write("scripts/calls.txt", calls);
    return run_on_machine("calls.txt", options);
}

Run run_tcl(const char *options, const char *script) {
    scratch_write("scripts/main.tcl",
                  text_format(test_arena(),
                              "OpenConnection 100 s; proc do {name args} {if {[catch {uplevel 1 "
                              "[list $name $::s] $args} text]} {error $text}}\n%s",
                              script));
    return run_on_machine("main.tcl", options);
}

const char *run_file(const char *name) {
    return file_contents(scratch_path(text_format(test_arena(), "out/%s", name)), NULL);
}

const char *run_printed(void) {
    return run_file("stdout.txt");
}

const char *run_codes(Run run) {
    Text text = {.arena = test_arena()};
    json_t *calls = json_at(run.json, "calls");
    for (size_t i = 0; i < json_array_size(calls); i++)
        text_printf(&text, "%s%g", i ? " " : "", json_number_at(json_array_get(calls, i), "code"));
    return text_string(&text);
}

double gathered_value(const char *name, size_t row, size_t column) {
    Words lines = words_of(test_arena(), run_file(name), "\n");
    CHECK(row + 2 < lines.count);
    Words cells = words_of(test_arena(), lines.items[row + 2], "\t");
    double value = 0;
    CHECK(column < cells.count && text_to_number(cells.items[column], &value));
    return value;
}

size_t gathered_rows(const char *name) {
    return words_of(test_arena(), run_file(name), "\n").count - 2;
}
