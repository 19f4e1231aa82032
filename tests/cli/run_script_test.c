// Tcl under `stagelab run`: its limits, its files, its clock and its tasks.
#include "cli/run_support.h"

#include "base/words.h"

#include <string.h>

Test(run_script, a_script_reaches_only_its_own_folder_and_the_results) {
    const char *secret = scratch_write("secret.txt", "set secret 1\n");
    scratch_write("scripts/own.tcl", "set own 1\n");
    CHECK_EXIT(run_shell("ln -s ../secret.txt scripts/link.txt"), 0);
    Run run =
        run_tcl(text_format(test_arena(), "--arg %s", secret),
                "foreach try [list {open ../secret.txt} [list source $tcl_argv(0)] {open link.txt} "
                "{open ../made.txt w}\\\n"
                " {exec touch made.txt} {open {|touch made.txt}} {load ./none.so} {socket} {interp "
                "create}\\\n"
                " {file delete own.tcl} {file rename own.tcl ../made.txt} {open result.json w} "
                "{::tcl::file::tempfile}\\\n"
                " {source //Admin//Public//Scripts//own.tcl}] {puts -nonewline [catch $try]}\n"
                "set f [open own.tcl a]; puts $f more; close $f\n");
    CHECK_EXIT(run, 0);
    cr_assert_str_eq(run_printed(), "11111111111110");
    CHECK(json_finding(run.json, "script-confined"));
    CHECK(!file_exists(scratch_path("made.txt")) && !file_exists(scratch_path("scripts/made.txt")));
    cr_assert_str_eq(file_contents(scratch_path("scripts/own.tcl"), NULL), "set own 1\n");
    cr_assert_str_eq(run_file("own.tcl"), "set own 1\nmore\n");
}

Test(run_script, a_gathering_is_renamed_and_read_back) {
    Run run =
        run_tcl("", "do GatheringConfigurationSet S.P.CurrentPosition; do GatheringRun 5 2; after "
                    "10; do GatheringStopAndSave\n"
                    "file rename /Admin/Public/Gathering/Gathering.dat /Admin/Public/kept.dat\n"
                    "set f [open /Admin/Public/Gathering/kept.dat]; puts [gets $f]; close $f\n"
                    "set f [open left-open.txt w]; puts $f text\n");
    CHECK_EXIT(run, 0);
    CHECK_CONTAINS(run_printed(), "0.0002");
    CHECK(gathered_rows("kept.dat") == 5 && !file_exists(scratch_path("out/Gathering.dat")));
    cr_assert_str_eq(run_file("left-open.txt"), "text\n");
}

Test(run_script, time_is_simulated_and_the_result_repeats) {
    const char *script =
        "set start [clock milliseconds]; after 2500; puts [expr {[clock milliseconds] - $start}]\n"
        "puts [clock format [clock seconds] -format %Y-%T]; puts [expr {rand()}]; set tcl_argv(0) "
        "$tcl_argc$tcl_argv(1)\n";
    Run first = run_tcl("--arg a --arg b", script);
    const char *printed = run_printed();
    CHECK_CONTAINS(printed, "2501\n2000-00:00:02\n");
    cr_assert_str_eq(json_string_at(first.json, "reply"), "2b");
    cr_assert_str_eq(run_tcl("--arg a --arg b", script).out, first.out);
    cr_assert_str_eq(run_printed(), printed);
}

Test(run_script, endless_loops_end_however_they_are_caught) {
    Run run = run_tcl("--work-limit 0.05", "puts before\nwhile 1 {catch {while 1 {}}}\n");
    CHECK_EXIT(run, 1);
    CHECK_CONTAINS(json_finding(run.json, "endless-loop"), "main.tcl:3");
    CHECK_CONTAINS(run_printed(), "before");
    run = run_tcl("--time-limit 0.2", "while 1 {\ncatch \"GPIODigitalGet $s GPIO3.DI bits\"\n}\n");
    CHECK_EXIT(run, 1);
    CHECK_CONTAINS(json_finding(run.json, "time-limit"), "main.tcl:3");
    CHECK_NEAR(json_number_at(run.json, "duration_s"), 0.2, 1e-9);
}

Test(run_script, errors_name_their_line) {
    Run run = run_tcl("", "\nputs $nothing\n");
    CHECK_EXIT(run, 1);
    CHECK_CONTAINS(json_finding(run.json, "script-error"), "main.tcl:3: can't read \"nothing\"");
    run = run_tcl("", "GroupHomeSearch $s S\nputs after\n");
    CHECK_CONTAINS(json_finding(run.json, "script-error"), "-22");
    CHECK(!*run_printed());
    CHECK_EXIT(run_tcl("", "catch exit; error unreached\n"), 0);
    run = run_calls("", "KillAll()\nGroupKill(S\n");
    CHECK_EXIT(run, 2);
    CHECK_CONTAINS(run.err, "calls.txt:2");
}

Test(run_script, what_is_not_modelled_fails_and_says_so) {
    Run run =
        run_tcl("--ready",
                "puts [catch \"PositionerCorrectorAutoTuning $s S.P 0 p i d\"][info exists p]\n");
    CHECK_EXIT(run, 1);
    CHECK_CONTAINS(run_printed(), "-40");
    CHECK_CONTAINS(json_finding(run.json, "function-not-modelled"),
                   "PositionerCorrectorAutoTuning");
}

Test(run_script, every_call_of_the_vendor_is_known) {
    Words lines = words_of(test_arena(),
                           file_contents(shared_path("data/xps/api/signatures.txt"), NULL), "\n");
    Text script = {.arena = test_arena()};
    for (size_t i = 0; i < lines.count; i++)
        text_printf(&script, "puts -nonewline [llength [info commands %.*s]]\n",
                    (int)strcspn(lines.items[i], "("), lines.items[i]);
    CHECK_EXIT(run_tcl("", script.bytes), 0);
    CHECK(strspn(run_printed(), "1") == lines.count);
}

Test(run_script, a_chosen_call_fails_with_or_without_its_effect) {
    Run run =
        run_calls("--ready --fail-call 2",
                  "GroupMoveRelative(S, 1)\nGroupMoveRelative(S, 2)\nGroupMoveRelative(S, 4)\n");
    cr_assert_str_eq(run_codes(run), "0 -100 0");
    CHECK(json_number_at(run.json, "groups[0].position[0]") == 5);
    run = run_calls("--ready --fail-call 1 --fail-code -2", "GroupMoveRelative(S, 1)\n");
    CHECK(json_number_at(run.json, "calls[0].code") == -2 &&
          json_number_at(run.json, "groups[0].position[0]") == 1);
}

Test(run_script, scripts_run_side_by_side) {
    scratch_write("scripts/move.tcl", "OpenConnection 10 s\nset tcl_argv(0) [catch "
                                      "\"GroupMoveAbsolute $s $tcl_argv(0) $tcl_argv(1)\"]\n");
    scratch_write("scripts/watch.tcl", "while 1 {after 10}\n");
    Run run = run_tcl(
        "--ready",
        "do TCLScriptExecute watch.tcl watcher 0; do TCLScriptExecuteWithPriority move.tcl one "
        "HIGH XY.X,40\n"
        "do TCLScriptRunningListGet tasks; do TCLScriptExecuteAndWait move.tcl two XY.Y,60 reply\n"
        "do TCLScriptKill watcher; puts $tasks/$reply\n");
    CHECK_EXIT(run, 0);
    CHECK_CONTAINS(run_printed(), "main;watcher;one/0");
    CHECK(json_number_at(run.json, "groups[3].position[0]") == 40 &&
          json_number_at(run.json, "groups[3].position[1]") == 60);
    CHECK_NEAR(json_number_at(run.json, "duration_s"), 60.0 / 200 + 0.1, 0.02);
}

Test(run_script, the_scripts_of_a_tuning_apply_and_revert_it) {
    const char *example = project_path("configs/example");
    CHECK_EXIT(
        RUN_STAGELAB("tune %s/plant.json --config %s -o tuned --no-report", example, example), 0);
    scratch_write(
        "tuned/both.tcl",
        "foreach name {apply revert} {source $name.tcl; OpenConnection 9 s\n"
        "PositionerCorrectorNotchFiltersGet $s Group1.Pos f b g f2 b2 g2; puts [expr {$f > 0}]}\n");
    CHECK_EXIT(RUN_STAGELAB("run tuned/both.tcl --config %s --plant %s/plant.json --ready -o out",
                            example, example),
               0);
    CHECK_CONTAINS(
        run_printed(),
        "proposed notches.\n1\nDone: the loop runs with the old gains and the old notches.\n0\n");
    CHECK_CONTAINS(run_file("report.html"), "Timeline");
}

Test(run_script, bad_plants_and_inputs_are_refused) {
    CHECK_CONTAINS(run_calls("--plant Q.P=plant.json", "KillAll()\n").err, "no positioner Q.P");
    scratch_write("in.csv", "time,GPIO3.DO\n0,0\n1,1\n");
    CHECK_CONTAINS(run_calls("--inputs in.csv", "KillAll()\n").err, "is no input");
    scratch_write("in.csv", "time,GPIO3.DI\n0,0\n1,0.5\n");
    CHECK_CONTAINS(run_calls("--inputs in.csv", "KillAll()\n").err, "cannot be 0.5");
}
