// capture.tcl on the simulated controller, and tune on what it saves.
#include "base/numeric.h"
#include "configure/capture_plan.h"
#include "support/loop.h"
#include "support/support.h"

#include <complex.h>
#include <string.h>

#define SAVED "got/capture-Group1_Pos-01"
#define SHORT "--seconds 0.1 --amplitude 0.01"

// The example's configuration and plant are in cfg/, after `edit`, a script for sed.
static Run script_for(const char *edit, const char *options) {
    CHECK_EXIT(
        run_shell("cp -r '%s' cfg && sed -i '%s' cfg/*", project_path("configs/example"), edit), 0);
    Run run = RUN_STAGELAB("capture --config cfg %s --no-report --json -o script", options);
    CHECK_EXIT(run, 0);
    return run;
}

// Runs some Tcl and then capture.tcl.
static Run captured(const char *before, const char *options) {
    scratch_write("script/main.tcl",
                  text_format(test_arena(),
                              "OpenConnection 20 own\n%s\nsource [file join [file dirname "
                              "[info script]] capture.tcl]\n",
                              before));
    return RUN_STAGELAB("run script/main.tcl --config cfg %s --no-report --json -o got", options);
}

static const char *report(void) {
    return file_contents(scratch_path("got/stdout.txt"), NULL);
}

// The least or the most of a column of a gathering.
static double extreme(const char *file, int column, const char *end) {
    Run run = run_shell("tail -n +3 %s | cut -f %d | LC_ALL=C sort -g | %s -n 1 | tr -d '\\r\\n'",
                        file, column, end);
    double value = NAN;
    CHECK(text_to_number(run.out, &value));
    return value;
}

Test(capture, the_probe_stays_within_its_stated_change_in_every_form) {
    json_t *result = script_for("", "").json;
    Notch probe = {json_number_at(result, "probe.frequency_hz"),
                   json_number_at(result, "probe.bandwidth_hz"),
                   json_number_at(result, "probe.gain")};
    CHECK(probe_most_change(&probe) < 0.0501 && probe_most_phase_deg(&probe) < 1.5);
    for (size_t form = 0; form < NOTCH_FORM_COUNT; form++) {
        Biquad f = NOTCH_FORMS[form].design(probe, 1e-4);
        for (int step = 0; step <= 1000; step++) {
            double complex back = cexp(-I * PI * step / 1000);
            double complex gain =
                (f.b0 + back * (f.b1 + back * f.b2)) / (1 + back * (f.a1 + back * f.a2));
            CHECK(cabs(gain - 1) <= probe_most_change(&probe) + 1e-12 && cabs(gain) <= 1 + 1e-12);
            CHECK(fabs(carg(gain)) * 180 / PI <= probe_most_phase_deg(&probe) + 1e-9);
        }
    }
}

Test(capture, tune_takes_the_running_values_and_the_form_from_what_the_script_saved) {
    Run plan = script_for("s/\"static_friction\": 10/\"bearings\": {\"presliding\": 0.002}/; "
                          "s/\"format\": 1/\"format\": 2/",
                          "--seconds 1.5");
    const char *running =
        "--plant cfg/plant.json --ready --set KP=8000 --convention unwarped-notch";
    Run run = captured("", running);
    CHECK_EXIT(run, 0);
    CHECK_CONTAINS(report(), "Done");
    CHECK(json_number_at(run.json, "duration_s") <= json_number_at(plan.json, "duration_s"));
    CHECK(extreme(SAVED "-moves.dat", 2, "tail") <= json_number_at(plan.json, "travel"));

    Run tune = RUN_STAGELAB("tune got --config cfg --effort 0.1 --no-report --json -o tuned");
    CHECK_EXIT(tune, 0);
    CHECK_CONTAINS(json_string_at(tune.json, "notch_form.name"), "unwarped");
    CHECK_CONTAINS(json_finding(tune.json, "configuration-stale"), "KP = 8000, not the 9000");
    CHECK(json_finding(tune.json, "captures-joined") &&
          !json_finding(tune.json, "replay-mismatch"));
    CHECK(json_number_at(tune.json, "before.parameters.KP") == 8000);

    scratch_write("tuned/both.tcl", "foreach name {apply revert} {source [file join [file dirname "
                                    "[info script]] $name.tcl]}\n");
    CHECK_EXIT(RUN_STAGELAB("run tuned/both.tcl --config cfg %s --no-report -o loaded", running),
               0);
    const char *loaded = file_contents(scratch_path("loaded/stdout.txt"), NULL);
    CHECK_CONTAINS(loaded, "Done: the loop runs with the proposed gains");
    CHECK_CONTAINS(loaded, "Done: the loop runs with the old gains");
}

Test(capture, a_replay_needs_the_record_and_no_configuration) {
    script_for("", SHORT);
    CHECK_EXIT(captured("", "--plant cfg/plant.json --ready --convention digital-bandwidth"), 0);
    const char *replay = "replay " SAVED "-probe.dat --no-report --json -o out";
    Run run = RUN_STAGELAB("%s", replay);
    CHECK_EXIT(run, 0);
    CHECK_CONTAINS(json_string_at(run.json, "notch_form.name"), "digital");
    CHECK_EXIT(run_shell("sed -i '2s/FollowingError/CurrentVelocity/' " SAVED "-probe.dat"), 0);
    CHECK_CONTAINS(RUN_STAGELAB("%s", replay).err, "not the file that the script saved");
    const char *moves = "replay " SAVED "-moves.dat --config cfg --no-report --json -o out";
    CHECK_EXIT(run_shell("sed -i 's/^KP = .*/KP = much/' " SAVED ".ini"), 0);
    CHECK_CONTAINS(RUN_STAGELAB("%s", moves).err, "not a number");
    CHECK_EXIT(run_shell("sed -i 's/PIDFFAcceleration/PIDFFVelocity/' " SAVED ".ini"), 0);
    CHECK_CONTAINS(RUN_STAGELAB("%s", moves).err, "the controller ran CorrectorType PIDFFVelocity");
    scratch_write(SAVED ".ini", "[Controller]\n");
    CHECK_CONTAINS(RUN_STAGELAB("%s", moves).err, "not what capture.tcl saves");
    CHECK_EXIT(run_shell("rm " SAVED ".ini"), 0);
    CHECK(json_finding(RUN_STAGELAB("%s", moves).json, "record-missing"));
}

Test(capture, a_tight_fatal_error_holds_the_steps_back) {
    script_for("s/^FatalFollowingError = 1 /FatalFollowingError = 0.02 /",
               "--seconds 0.5 --amplitude 0.5");
    CHECK_EXIT(captured("", "--plant cfg/plant.json --ready"), 0);
    CHECK(extreme(SAVED "-moves.dat", 3, "tail") < 0.01 &&
          extreme(SAVED "-noise.dat", 3, "tail") < 0.01);
}

Test(capture, near_a_limit_it_takes_the_other_side_and_at_one_it_refuses) {
    script_for("", SHORT);
    CHECK_EXIT(captured("GroupMoveAbsolute $own Group1.Pos 48", "--ready"), 0);
    CHECK(extreme(SAVED "-moves.dat", 1, "tail") == 48 &&
          extreme(SAVED "-moves.dat", 1, "head") >= 43);
    captured("GroupMoveAbsolute $own Group1.Pos 49.9", "--ready");
    CHECK_CONTAINS(report(), "REFUSED: at 49.9");
    CHECK(!file_exists(scratch_path(SAVED ".ini")));
}

Test(capture, it_refuses_a_group_that_is_not_ready_and_a_gathering_that_runs) {
    script_for("", SHORT);
    captured("", "");
    CHECK_CONTAINS(report(), "REFUSED: the group is not ready");
    captured(
        "GatheringConfigurationSet $own Group1.Pos.CurrentPosition; GatheringRun $own 100000 10",
        "--ready");
    CHECK_CONTAINS(report(), "REFUSED: a gathering is running");
    RUN_STAGELAB("run script/capture.tcl --config cfg --ready --fail-call 1 --no-report -o got");
    CHECK_CONTAINS(report(), "FAILED: OpenConnection gave no socket");
    captured("", "--ready --set ClosedLoopStatus=Opened");
    CHECK_CONTAINS(report(), "REFUSED: the loop is open");
}

Test(capture, earlier_gatherings_survive_two_runs) {
    script_for("s/100e-6\\|0.0001$/1e-3/", SHORT);
    CHECK_EXIT(
        captured(
            "GatheringConfigurationSet $own Group1.Pos.CurrentVelocity; GatheringDataAcquire $own\n"
            "GatheringStopAndSave $own; GatheringDataAcquire $own\n"
            "source [file join [file dirname [info script]] capture.tcl]",
            "--ready"),
        0);
    CHECK(strcmp(run_shell("wc -l <got/Gathering.dat; wc -l <" SAVED "-memory.dat").out,
                 "3\n4\n") == 0);
    CHECK(file_exists(scratch_path(SAVED "-noise.dat")) &&
          file_exists(scratch_path("got/capture-Group1_Pos-02-noise.dat")));
}

Test(capture, the_controller_ends_as_it_began_whichever_call_fails) {
    const char *slow = "--set CorrectorISRPeriod=2e-3 --set DerivativeFilterCutOffFrequency=0 "
                       "--set ProfileGeneratorISRRatio=1";
    script_for("", text_format(test_arena(), SHORT " --travel 0.01 %s", slow));
    CHECK_EXIT(run_shell("cp '%s' script", project_path("tests/workflow/capture_faults.tcl")), 0);
    RUN_STAGELAB("run script/capture_faults.tcl --config cfg %s --ready --time-limit "
                 "10000 --no-report -o got",
                 slow);
    CHECK_CONTAINS(report(), "RESTORED after each of");
}

Test(capture, says_why_it_cannot_plan) {
    static const char *const CASES[][2] = {{"--set CorrectorType=PIPosition", "excites no stage"},
                                           {"--travel 100", "does not fit"},
                                           {"--set FatalFollowingError=0", "must be above 0"},
                                           {"--seconds 16", "a gathering holds"},
                                           {"--set MaximumTargetPosition=-50", "give --travel"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Run run =
            RUN_STAGELAB("capture --config '%s' %s", project_path("configs/example"), CASES[i][0]);
        CHECK_EXIT(run, 2);
        CHECK_CONTAINS(run.err, CASES[i][1]);
    }
    CHECK_CONTAINS(RUN_STAGELAB("capture").err, "give --config");
    CHECK_CONTAINS(
        RUN_STAGELAB("capture --config '%s'", project_path("configs/example/stages.ini")).err,
        "--positioner");
}
