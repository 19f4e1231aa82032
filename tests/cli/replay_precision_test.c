// A capture that has passed through single precision, printed in any way, is judged at that
// precision.
#include "support/support.h"

#include <stdlib.h>
#include <string.h>

// The simulated gathering again, with the columns whose bit is set in single precision.
static void write_single(unsigned columns, int digits) {
    const char *at = file_contents(scratch_path("Gathering.dat"), NULL);
    const char *rows = strchr(strchr(at, '\n') + 1, '\n') + 1;
    Text text = {.arena = test_arena()};
    text_append(&text, at, (size_t)(rows - at));
    for (unsigned column = 0; *rows;) {
        char *end;
        double value = strtod(rows, &end);
        bool single = columns >> column & 1, last = end[1] == '\n';
        text_printf(&text, "%.*g\t%s", single ? digits : 17, single ? (float)value : value,
                    last ? "\n" : "");
        column = last ? 0 : column + 1;
        rows = end + 1 + last;
    }
    scratch_write("single.dat", text.bytes);
}

static void simulate(const char *options) {
    CHECK_EXIT(
        RUN_STAGELAB("simulate --plant %s --config %s --no-report -o . --move 1 --settle 0.05 %s",
                     project_path("configs/example/plant.json"), project_path("configs/example"),
                     options),
        0);
}

static Run replay(const char *options) {
    return RUN_STAGELAB("replay single.dat --config %s --no-report -o out --json %s",
                        project_path("configs/example"), options);
}

Test(replay_precision, single_precision_matches_however_it_is_printed) {
    simulate("--start 30");
    const struct {
        unsigned columns;
        int digits;
    } cases[] = {{0xFF, 8}, {0xFF, 9}, {0xFF, 13}, {0xFF, 17}, {0x03, 13}, {0x84, 9}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        write_single(cases[i].columns, cases[i].digits);
        Run run = replay("");
        CHECK_EXIT(run, 0);
        CHECK_CONTAINS(json_string_at(run.json, "verdict.message"), "within the rounding");
    }
}

Test(replay_precision, a_wrong_gain_still_shows) {
    simulate("--start 30");
    write_single(0xFF, 9);
    Run run = replay("--set KP=9100");
    CHECK_EXIT(run, 1);
    CHECK_RELATIVE(json_number_at(run.json, "fitted.KP"), 9000, 1e-4);
}

// The error is then a difference of rounded positions, and KD magnifies their last bit.
Test(replay_precision, rounding_that_swamps_the_replay_blames_no_gain) {
    simulate(
        "--start 500 --set MaximumTargetPosition=600 --set MaximumAcceleration=1000 --gather "
        "SetpointPosition,CurrentPosition,SetpointVelocity,SetpointAcceleration,CorrectorOutput");
    write_single(0xFF, 9);
    Run run = replay("");
    CHECK_EXIT(run, 0);
    CHECK(!json_finding(run.json, "gains-differ"));
    CHECK_CONTAINS(json_finding(run.json, "approximate"), "single precision");
}
