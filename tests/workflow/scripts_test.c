// The written scripts, run in tclsh against mock_xps.tcl.
#include "base/words.h"
#include "engine/laws/filters.h"
#include "formats/config/xps_script.h"
#include "formats/plant_file.h"
#include "loop/margins.h"
#include "support/loop.h"
#include "support/rig.h"
#include "support/support.h"

#include <string.h>

#define QUICK "--effort 0.1 --json -o out"
#define OLD                                                                                        \
    "KP 9000 KI 160000 KD 140 DerivativeFilterCutOffFrequency 2000 KFeedForwardAcceleration 1"
#define GAINS_ALONE                                                                                \
    "--set CorrectorType=PIDFFAcceleration --set KP=9000 --set KI=160000 --set KD=140 "            \
    "--positioner Group1.Pos --no-report"
#define MILD "CorrectorType=PIDFFAcceleration KP=9000 KI=160000 KD=140 "
#define WIDE "NotchFrequency1=82 NotchBandwidth1=4990 NotchGain1=0.037 KP=8e6 KI=1.2e8 KD=24000"

static const char *on_mock(const char *commands) {
    if (run_shell("command -v tclsh").exit_code != 0)
        cr_skip_test("needs tclsh");
    scratch_write("test.tcl", text_format(test_arena(), "source {%s}\nset old {" OLD "}\n%s\n",
                                          project_path("tests/workflow/mock_xps.tcl"), commands));
    Run run = run_shell("tclsh test.tcl");
    CHECK_EXIT(run, 0);
    return run.out;
}

// Gives the number of states in the log.
static size_t check_states(const char *log, const Plant *plant, size_t forms) {
    size_t count = 0;
    for (const char *at = log; (at = strstr(at, "STATE ")); at++, count++) {
        Corrector state = corrector_from_words(text_format(
            test_arena(), "CorrectorType=PIDFFAcceleration %.*s", (int)strcspn(at, "\n"), at));
        const Plant plants[] = {*plant, plant_stuck(plant)};
        for (size_t i = 0; i < forms * COUNT_OF(plants); i++) {
            Corrector in_form = corrector_in_notch_form(&state, i / 2);
            Transfer transfer;
            in_form.law->feedback(&in_form, &transfer);
            if (!loop_margins(&plants[i % 2], &transfer).stable)
                check_failed(at, __FILE__, __LINE__);
        }
    }
    return count;
}

static Plant written_plant(void) {
    PlantSet set;
    Error error;
    const Source *source =
        source_open(&(Sources){.arena = test_arena()}, scratch_path("out/plant.json"), &error);
    CHECK_OK(source && plant_file_read(test_arena(), source, &set, &error), error);
    return set.items[0].plant;
}

// The example's configuration is in the scratch folder, after `edit`, a script for sed.
static Run tuned(const char *edit, const char *options) {
    CHECK_EXIT(
        run_shell("cp -r '%s' cfg && sed -i '%s' cfg/*", project_path("configs/example"), edit), 0);
    Run run = RUN_STAGELAB("tune cfg/plant.json %s " QUICK, options);
    CHECK_EXIT(run, 0);
    return run;
}

static const char *values_in(json_t *result, const char *path) {
    Text text = {.arena = test_arena()};
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(json_at(result, path), key, value) {
        if (word_matches("KP|KI|KD|Derivative*|Notch*|KFeedForwardAcceleration", key))
            text_printf(&text, "%s %.12g ", key, json_number_value(value));
    }
    CHECK(text.size > 0);
    return text.bytes;
}

Test(tune_scripts, every_state_is_stable_from_any_tuning_and_whichever_call_fails) {
    Run run = tuned("s/\"static_friction\": 10/\"bearings\": {\"presliding\": 0.0005}/; "
                    "s/\"format\": 1/\"format\": 2/",
                    "--config cfg --no-report");
    const char *log = on_mock(text_format(
        test_arena(),
        "xps::try_all $old {out/gentle/apply.tcl out/apply.tcl} out/revert.tcl\n"
        "xps::run out/gentle/apply.tcl; expect {[xps::holds {%s}]}\n"
        "xps::run out/apply.tcl; expect {[xps::holds {%s}] && ![xps::called *Disable]}\n"
        "xps::run out/gentle/revert.tcl; expect {[xps::holds $old]}\n"
        "expect {[glob -nocomplain out/saved*] eq {}}",
        values_in(run.json, "gentle.parameters"), values_in(run.json, "parameters")));
    Plant plant = written_plant();
    CHECK(plant.presliding > 0 && check_states(log, &plant, NOTCH_FORM_COUNT) > 3);
}

Test(tune_scripts, the_states_are_stable_on_the_true_plant_of_a_measured_stage) {
    Run run = RUN_STAGELAB("tune '%s' --config '%s' --no-report " QUICK,
                           rig_path(0, "excitation.dat"), rig_path(0, ""));
    CHECK_EXIT(run, 0);
    const char *log = on_mock(text_format(
        test_arena(), "xps::try_all {%s} {out/gentle/apply.tcl out/apply.tcl} out/revert.tcl",
        values_in(run.json, "before.parameters")));
    Plant plant = rig_plant(0);
    CHECK(check_states(log, &plant, NOTCH_FORM_COUNT) > 3);
}

Test(tune_scripts, each_call_has_the_arguments_of_the_vendors_list) {
    const char *list = file_contents(shared_path("data/xps/api/signatures.txt"), NULL);
    for (size_t i = 0; law_at(i / 4); i++) {
        const XpsCall *call = xps_call(law_at(i / 4), i % 2 ? XPS_GAINS : XPS_NOTCHES);
        const char *out = i % 4 < 2 ? "out " : "";
        Text line = {.arena = test_arena()};
        if (!call || text_same(law_at(i / 4)->name, "SR1Acceleration")) // the list lacks it
            continue;
        text_printf(&line, "%s%s(str PositionerName", call->function, *out ? "Get" : "Set");
        for (const char *const *key = call->keys; *key; key++)
            text_printf(&line, ", %s%s %s", out,
                        text_same(*key, "ClosedLoopStatus") ? "bool" : "double", *key);
        text_printf(&line, ")");
        CHECK_CONTAINS(list, line.bytes);
    }
}

Test(tune_scripts, the_calls_in_the_report_pass_through_stable_states_too) {
    Run run = tuned("", "--config cfg");
    const char *report = file_contents(scratch_path("out/report.html"), NULL);
    const char *const lists[][2] = {
        {"old tuning to the gentle", values_in(run.json, "gentle.parameters")},
        {"gentle step to the proposal", values_in(run.json, "parameters")},
        {"proposal back", OLD}};
    Text commands = {.arena = test_arena()};
    text_printf(&commands, "xps::boot {*}$old\n");
    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        CHECK_CONTAINS(report, lists[i][0]);
        const char *calls = strstr(strstr(report, lists[i][0]), "PositionerCorrector");
        text_printf(&commands, "xps::type {%.*s}\nexpect {[xps::holds {%s}]}\n",
                    (int)strcspn(calls, "<"), calls, lists[i][1]);
    }
    Plant plant = written_plant();
    CHECK(check_states(on_mock(commands.bytes), &plant, NOTCH_FORM_COUNT) > 3);
}

// Between mild gains and high ones behind a wide notch, neither order of two calls is stable.
static const char *crossing_a_wide_notch(const Plant *plant, const char *commands) {
    const Corrector tunings[] = {corrector_from_words(MILD), corrector_from_words(MILD WIDE)};
    XpsPlan plan = {"Group1.Pos",
                    changeover_plan(&(PlantSet){&(KnownPlant){.plant = *plant}, 1, 1},
                                    &(Limits){.drift = 0.03}, tunings, 2),
                    {"old", "proposed", "bridge1"},
                    .old_known = true};
    for (size_t goal = 0; goal < 2; goal++) {
        Text script = {.arena = test_arena()};
        xps_script_write(&script, &plan, &(XpsScript){"A test.", goal, .way_back = goal == 0});
        scratch_write(goal ? "apply.tcl" : "revert.tcl", script.bytes);
    }
    return on_mock(text_format(test_arena(),
                               "set old {KP 9000 KI 160000 KD 140}\n"
                               "xps::try_all $old apply.tcl revert.tcl\n"
                               "xps::boot {*}$old; xps::run apply.tcl\n%s",
                               commands));
}

Test(tune_scripts, a_bridge_keeps_the_loop_closed) {
    const Plant mass = {.period_s = 1e-4, .gain = 0.92, .drag_per_s = 1.5, .lag_hz = 1800};
    const char *log = crossing_a_wide_notch(&mass, "expect {![xps::called *Disable]}");
    CHECK(check_states(log, &mass, 1) == 4);
    CHECK_CONTAINS(log, "The loop runs with the bridge1 gains and the old notches");
}

// A negative spring needs a least gain, so soft gains are no bridge.
Test(tune_scripts, without_a_bridge_the_group_is_disabled) {
    const Plant pulled = {.period_s = 1e-4,
                          .gain = 0.92,
                          .drag_per_s = 1.5,
                          .lag_hz = 1800,
                          .stiffness_per_s2 = -6000};
    const char *log = crossing_a_wide_notch(&pulled, "expect {[xps::called *Disable]}");
    CHECK(check_states(log, &pulled, 1) == 2);
    CHECK_CONTAINS(file_contents(scratch_path("apply.tcl"), NULL), "support a vertical load");
}

Test(tune_scripts, nothing_changes_without_a_socket_or_a_ready_group) {
    tuned("s/Pos$/a}$b\"c/; s/\\.Pos]/.a}$b\"c]/", "--config cfg --no-report");
    on_mock(
        "set xps::positioner Group1.a\\}\\$b\\\"c\n"
        "foreach xps::socketFault {code id} {\n"
        "  xps::boot {*}$old\n"
        "  expect {[string match FAILED* [xps::run out/apply.tcl]] && [llength $xps::log] == 1}\n"
        "}\n"
        "set xps::socketFault none\n"
        "foreach xps::status {0 7 20 22 42 43 44 47 73} {\n"
        "  expect {[string match {*not ready*} [xps::run out/apply.tcl]] && ![xps::called *Set]}\n"
        "}\n"
        "set xps::status 11; xps::run out/apply.tcl\n"
        "set xps::status 44; xps::run out/revert.tcl; expect {![xps::called *Set]}\n"
        "set xps::status 22; xps::run out/revert.tcl\n"
        "expect {[xps::holds $old] && $xps::status == 22}");
}

Test(tune_scripts, a_tuning_that_was_not_planned_for_is_left_alone_unless_told) {
    tuned("", "--config cfg --no-report");
    on_mock(
        "lappend old KP 12000 NotchFrequency2 700 NotchBandwidth2 90\n"
        "xps::boot {*}$old\n"
        "foreach script {out/apply.tcl out/revert.tcl} {\n"
        "  expect {[string match REFUSED* [xps::run $script]]}\n"
        "  expect {![xps::called *Set] && ![xps::called *Disable]}\n"
        "}\n"
        "expect {[string match Done*saved-Group1.Pos-1.tcl* [xps::run out/apply.tcl disable]]}\n"
        "expect {[xps::called *Disable] && [dict size $xps::seen] == 2}\n"
        "xps::run out/saved-Group1.Pos-1.tcl; expect {[xps::holds $old] && $xps::status == 11}");
}

Test(tune_scripts, from_three_gains_alone_the_old_tuning_is_read_and_saved) {
    Run run = tuned("", GAINS_ALONE);
    CHECK(!file_exists(scratch_path("out/revert.tcl")) &&
          !file_exists(scratch_path("out/gentle/revert.tcl")));
    CHECK_CONTAINS(json_finding(run.json, "present-unknown"), "vertical load");
    const char *log = on_mock(text_format(
        test_arena(),
        "lappend old KFeedForwardJerk 0.0002 GKP 0.3 NotchFrequency1 2500 NotchBandwidth1 50 "
        "NotchGain1 0.5\n"
        "set xps::values [xps::fail_each_call $old out/apply.tcl {\n"
        "  if {[regexp {saved-\\S+tcl} $::tcl_argv(0) saved]} {xps::run out/$saved}\n"
        "  expect {[xps::holds $old]}\n"
        "}]\n"
        "expect {[xps::holds {%s KFeedForwardJerk 0.0002 GKP 0.3}]}\n"
        "xps::boot {*}$old KD 150; xps::run out/apply.tcl\n"
        "xps::run out/saved-Group1.Pos-1.tcl; expect {[xps::holds $old]}",
        values_in(run.json, "parameters")));
    Plant plant = written_plant();
    CHECK(check_states(log, &plant, NOTCH_FORM_COUNT) >= 2);
}

Test(tune_scripts, a_controller_that_is_not_as_assumed_is_refused) {
    tuned("", GAINS_ALONE);
    on_mock(
        "foreach other {{KS 0.3} {IntegrationTime 0.05} {GKD 2 KForm 0.1} {ClosedLoopStatus 0}} {\n"
        "  xps::boot {*}$old {*}$other\n"
        "  expect {[string match \"REFUSED: [lindex $other 0] is*\" [xps::run out/apply.tcl]]}\n"
        "  expect {![xps::called *Set] && ![xps::called *Disable]}\n"
        "}\n"
        "xps::boot {*}$old\n"
        "proc open {args} {error {disk full}}\n"
        "expect {[string match {*cannot save*} [xps::run out/apply.tcl]] && [xps::holds $old]}");
}

Test(tune_scripts, a_controller_with_or_without_the_jerk_argument_is_served) {
    tuned("/KFeedForwardJerk/d", "--config cfg --no-report");
    on_mock("xps::boot {*}$old KFeedForwardJerk 0.001\n"
            "expect {[string match Done* [xps::run out/apply.tcl]]}\n"
            "expect {[xps::value KFeedForwardJerk] == 0.001 && [xps::value KP] != 9000}\n"
            "set xps::pid [lrange $xps::pid 0 end-1]\n"
            "xps::try_all $old out/apply.tcl out/revert.tcl");
}

Test(tune_scripts, an_override_that_no_call_sets_must_be_in_force) {
    tuned("", "--config cfg --set AccelerationLimit=9000 --no-report");
    on_mock("xps::boot {*}$old\n"
            "expect {[string match {REFUSED: AccelerationLimit*} [xps::run out/apply.tcl]]}\n"
            "set xps::limit 9000; expect {[string match Done* [xps::run out/apply.tcl]]}");
}

Test(tune_scripts, an_unstable_old_tuning_comes_back_only_with_the_group_disabled) {
    Run run = tuned("s/^KD = 140/KD = 1/", "--config cfg --no-report");
    CHECK_CONTAINS(json_finding(run.json, "unstable-between-calls"), "vertical load");
    on_mock("lappend old KD 1; xps::boot {*}$old\n"
            "xps::run out/apply.tcl; xps::run out/revert.tcl\n"
            "expect {[xps::holds $old] && $xps::status == 20}");
}
