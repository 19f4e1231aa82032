// States and motion, with the calls and figures of Features 2, 3, 5 and 12.
#include "cli/run_support.h"

#define PLANT(options)                                                                             \
    text_format(test_arena(), "--plant S.P=%s " options, project_path("configs/example/plant.json"))

Test(run_motion, a_group_goes_through_its_states) {
    Run run = run_tcl("", "foreach call {KillAll GroupInitialize GroupHomeSearch "
                          "GroupMotionDisable GroupMotionEnable GroupKill} {\n"
                          "do GroupStatusGet S state; puts -nonewline \"$state \"\n"
                          "if {$call eq {KillAll}} {do $call} else {do $call S}}\n");
    CHECK_EXIT(run, 0);
    CHECK_CONTAINS(run_printed(), "0 7 42 11 20 13 ");
    CHECK(json_number_at(run.json, "groups[0].state") == 7);
}

Test(run_motion, each_wrong_call_has_its_code) {
    Run run = run_calls(
        "--ready",
        "GroupHomeSearch(S)\nGroupKill(Q)\nGroupMoveAbsolute(S.Q, 1)\nGroupMoveAbsolute(S, 151)\n"
        "GroupMoveAbsolute(XY, 1)\nGroupMoveAbsolute(S, far)\nGroupMoveAbsolut(S, 1)\n"
        "GroupSpinParametersSet(S, 1, 1)\nPositionerSGammaParametersSet(S.P, 201, 80, 0.02, 0.02)\n"
        "PositionerUserTravelLimitsSet(S.P, -1, 1)\nGroupMoveRelative(S, 2)\nGroupMoveAbort(S)\n"
        "PositionerCorrectorPIPositionGet(S.P)\nGatheringRun(10, "
        "1)\nGatheringConfigurationSet(S.P.Heat)\n");
    CHECK_EXIT(run, 1);
    cr_assert_str_eq(run_codes(run), "-22 -19 -18 -17 -9 -14 -4 -8 -17 0 -17 -22 -24 -32 -29");
    CHECK_CONTAINS(json_finding(run.json, "call-failed"),
                   "calls.txt:1: GroupHomeSearch(S) gave -22");
    CHECK_CONTAINS(json_string_at(run.json, "calls[6].cause"), "GroupMoveAbsolute");
    CHECK(!json_finding(run.json, "function-not-modelled"));
}

Test(run_motion, the_target_keeps_what_the_encoder_rounds) {
    CHECK_EXIT(run_calls("--ready --set EncoderResolution=1",
                         "GroupMoveRelative(S, 10.4)\nGroupPositionCurrentGet(S, double "
                         "*)\nGroupPositionTargetGet(S, double *)\n"
                         "GroupMoveRelative(S, 10.4)\nGroupPositionSetpointGet(S, double "
                         "*)\nGroupPositionTargetGet(S, double *)\n"),
               0);
    CHECK_CONTAINS(run_printed(),
                   "0,10,EndOfAPI\n0,10.4,EndOfAPI\n0,,EndOfAPI\n0,21,EndOfAPI\n0,20.8,EndOfAPI\n");
}

Test(run_motion, groups_and_single_positioners_move) {
    Run run = run_calls(
        "--ready", "GroupMoveAbsolute (XY, 100, 50)\nGroupMoveAbsolute (XY.Y, "
                   "-20)\nGroupPositionCurrentGet (XY, Pos1, Pos2)\n"
                   "GroupMoveRelative(S, 1)\nGroupMoveRelative(S, "
                   "1)\nPositionerSGammaParametersSet(S.P, 10, 80, 0.02, 0.02)\n"
                   "PositionerSGammaExactVelocityAdjustedDisplacementGet(S.P, 50.55, double *)\n");
    CHECK_EXIT(run, 0);
    CHECK_CONTAINS(run_printed(), "0,100,-20,");
    CHECK_CONTAINS(run_printed(), "0,50.552,");
    CHECK(json_number_at(run.json, "groups[0].position[0]") == 2);
    // Distance over velocity, and one ramp of velocity over acceleration plus a jerk time.
    CHECK_NEAR(json_number_at(run.json, "calls[0].end_s"), 0.5 + 0.08 + 0.02, 2e-3);
}

Test(run_motion, a_short_timeout_frees_the_socket_and_a_move_can_be_aborted) {
    Run run = run_tcl("--ready", "OpenConnection 0.02 quick\nputs [catch \"GroupMoveRelative "
                                 "$quick XY 100 50\"]\nafter 200\n"
                                 "puts [catch \"GroupMoveAbort $s XY.X\"]\ndo GroupMoveAbort XY\n");
    CHECK_CONTAINS(run_printed(), "-2\n-22\n");
    CHECK(json_number_at(run.json, "groups[3].state") == 10);
    double x = json_number_at(run.json, "groups[3].position[0]");
    CHECK_NEAR(x, 200 * (0.221 - 0.05) + 200.0 * 200 / (2 * 2500), 0.3);
    CHECK(json_number_at(run.json, "calls[2].line") == 3);
}

Test(run_motion, referencing_finds_home_as_a_search_does) {
    Run run =
        run_tcl("--ready --set HomePreset=3",
                "do GroupMoveAbsolute S 8; do GroupKill S; do GroupInitialize S; do "
                "GroupReferencingStart S\n"
                "proc act args {do GroupReferencingActionExecute S.P {*}$args}\n"
                "act SetPosition None 40; do PositionerHardwareStatusGet S.P status\n"
                "if {($status & 4) == 0} {act LatchOnLowToHighTransition MechanicalZero -10}\n"
                "act LatchOnHighToLowTransition MechanicalZero 10\nact LatchOnLowToHighTransition "
                "MechanicalZero -5\n"
                "act LatchOnIndexAfterSensorHighToLow MechanicalZero 5\nact "
                "MoveToPreviouslyLatchedPosition None 5\n"
                "do GroupPositionCurrentGet S x; puts $x\nact SetPositionToHomepreset None 0\ndo "
                "GroupReferencingStop S\n");
    CHECK_EXIT(run, 0);
    CHECK_CONTAINS(run_printed(), "35\n");
    CHECK(json_number_at(run.json, "groups[0].state") == 11);
    CHECK_NEAR(json_number_at(run.json, "groups[0].position[0]"), 3, 1e-9);
}

Test(run_motion, homing_can_time_out) {
    Run run = run_calls(
        "--ready --set HomeSearchTimeOut=0.1",
        "GroupMoveAbsolute(S, 10)\nGroupKill(S)\nGroupInitialize(S)\nGroupHomeSearch(S)\n");
    cr_assert_str_eq(run_codes(run), "0 0 0 -28");
}

Test(run_motion, a_move_is_done_once_it_has_stayed_in_its_window) {
    const char *options = "--ready --set MotionDoneMode=VelocityAndPositionWindow --set "
                          "MotionDonePositionThreshold=4 "
                          "--set MotionDoneVelocityThreshold=100 --set MotionDoneCheckingTime=0.1 "
                          "--set MotionDoneMeanPeriod=0.001 --set MotionDoneTimeout=0.5";
    Run run = run_calls(
        options,
        "PositionerMotionDoneGet(S.P)\nGroupMoveRelative(S, "
        "1)\nPositionerSGammaPreviousMotionTimesGet(S.P)\n"
        "PositionerMotionDoneSet(S.P, 4, 100, 0.1, 0.001, 0.05)\nGroupMoveRelative(S, 1)\n");
    CHECK_CONTAINS(run_printed(), "0,4,100,0.1,0.001,0.5,");
    CHECK_CONTAINS(json_string_at(run.json, "calls[2].reply"), ", 0.1");
    cr_assert_str_eq(run_codes(run), "0 0 0 0 -33");
    CHECK(json_number_at(run.json, "groups[0].state") == 23);
}

Test(run_motion, a_jog_covers_its_velocity_times_its_time) {
    Run run = run_tcl(
        "--ready",
        "do GroupJogModeEnable XY; do GroupJogParametersSet XY 5 20 10 40; after 1000\n"
        "puts [catch \"GroupJogModeDisable $s XY\"]\ndo GroupJogParametersSet XY 0 20 0 40\n"
        "do GroupJogParametersSet XY.X -5 20; do GroupJogParametersSet XY.X 0 20; do "
        "GroupJogModeDisable XY\n");
    CHECK_CONTAINS(run_printed(), "-22");
    CHECK(json_number_at(run.json, "groups[3].state") == 15);
    CHECK_NEAR(json_number_at(run.json, "groups[3].position[0]"), 5 * 1.001, 1e-3);
    CHECK_NEAR(json_number_at(run.json, "groups[3].position[1]"), 10 * 1.251, 1e-3);
}

Test(run_motion, a_spindle_wraps_round) {
    Run run =
        run_tcl("--ready",
                "do GroupSpinParametersSet R 200 2000; after 2000; do GroupSpinModeStop R 2000\n");
    CHECK_EXIT(run, 0);
    CHECK(json_number_at(run.json, "groups[2].state") == 18);
    CHECK_NEAR(json_number_at(run.json, "groups[2].position[0]"), 420 - 360, 1e-3);
}

Test(run_motion, a_slave_is_geared_and_brakes_at_the_end_of_its_travel) {
    const char *start = "GroupInitialize(S)\nGroupHomeSearch(S)\nGroupInitialize(T)"
                        "\nSingleAxisSlaveParametersSet(S, T.P, -2)\n"
                        "SingleAxisSlaveModeEnable(S)\nGroupHomeSearch(T)\n";
    Run run = run_calls(
        "", text_format(test_arena(),
                        "%sGroupMoveRelative(T.P, 7)\nSingleAxisSlaveModeDisable(S)\n", start));
    CHECK_EXIT(run, 0);
    CHECK(json_number_at(run.json, "groups[0].state") == 14);
    CHECK_NEAR(json_number_at(run.json, "groups[0].position[0]"), -14, 1e-9);
    run = run_calls("", text_format(test_arena(), "%sGroupMoveRelative(T.P, 100)\n", start));
    CHECK_EXIT(run, 1);
    CHECK_CONTAINS(json_finding(run.json, "emergency-brake"), "S.P left its travel");
    CHECK(json_number_at(run.json, "groups[0].state") == 1);
    CHECK_NEAR(json_number_at(run.json, "groups[0].position[0]"),
               -150 - 400.0 * 400 / (2 * 4 * 2500), 0.1);
}

Test(run_motion, tracking_follows_a_voltage) {
    scratch_write("in.csv", "time,GPIO4.ADC1\n0,3\n9,3\n");
    Run run = run_tcl(
        "--ready --inputs in.csv",
        "do PositionerAnalogTrackingPositionParametersSet S.P GPIO4.ADC1 1 2.5 50 500\n"
        "do PositionerAnalogTrackingVelocityParametersSet T.P GPIO4.ADC1 0.5 4 0.5 1 50 500\n"
        "do GroupAnalogTrackingModeEnable S Position; do GroupAnalogTrackingModeEnable T Velocity; "
        "after 1000\n"
        "do GroupAnalogTrackingModeDisable T; do GroupAnalogTrackingModeDisable S\n");
    CHECK_EXIT(run, 0);
    CHECK(json_number_at(run.json, "groups[0].state") == 16);
    CHECK_NEAR(json_number_at(run.json, "groups[0].position[0]"), (3 - 1) * 2.5, 1e-3);
    CHECK_NEAR(json_number_at(run.json, "groups[1].position[0]"), (3 - 0.5 - 0.5) * 4 * 1.001,
               2e-3);
}

Test(run_motion, the_end_of_run_brakes_and_a_fault_stops_only_its_group) {
    scratch_write("in.csv", "time,T.P.Fault\n0,0\n0.05,1\n");
    Run run = run_tcl("--ready --inputs in.csv",
                      "puts [catch \"GroupMoveAbsolute $s T 100\"]\n"
                      "do GroupJogModeEnable S; do GroupJogParametersSet S 200 2000; after 1000\n");
    CHECK_CONTAINS(run_printed(), "-26");
    CHECK_CONTAINS(json_finding(run.json, "emergency-brake"), "end of run");
    CHECK_CONTAINS(json_finding(run.json, "emergency-stop"), "T.P");
    CHECK(json_number_at(run.json, "groups[0].state") == 1 &&
          json_number_at(run.json, "groups[1].state") == 2);
    CHECK(json_number_at(run.json, "groups[2].state") == 11);
}

Test(run_motion, a_following_error_disables_until_the_group_is_enabled) {
    Run run =
        run_calls(PLANT("--ready --set FatalFollowingError=0.001"),
                  "GroupMoveAbsolute(S, 20)\nGroupStatusGet(S, int *)\nPositionerErrorGet(S.P, int "
                  "*)\nGroupMotionEnable(S)\nGroupMoveAbsolute(T, 20)\n");
    cr_assert_str_eq(run_codes(run), "-25 0 0 0 0");
    CHECK_CONTAINS(run_printed(), "0,22,EndOfAPI\n0,2,");
    CHECK(json_finding(run.json, "fatal-following-error") && json_finding(run.json, "motor-off"));
}

Test(run_motion, an_excitation_is_added_to_the_output) {
    Run run = run_calls(
        "--ready",
        "GatheringConfigurationSet(S.P.CorrectorOutput, S.P.SetpointPosition)\n"
        "EventExtendedConfigurationTriggerSet(S.P.ExcitationSignalStart, 0, 0, 0, 0)\n"
        "EventExtendedConfigurationActionSet(GatheringRun, 400, 1, 0, 0)\nEventExtendedStart()\n"
        "PositionerExcitationSignalSet(S.P, 0, 100, 30, "
        "0.02)\nPositionerPreCorrectorExcitationSignalSet(S.P, 50, 0.1, 0.02)\n"
        "GatheringStopAndSave()\nPositionerExcitationSignalGet(S.P)\nPositionerExcitationSignalSet("
        "S.P, 0, 5001, 30, 1)\n"
        "PositionerExcitationSignalSet(S.P, 1, 0, -10001, "
        "1)\nPositionerExcitationSignalCorrectorOutSet(S.P, 0, 0.5, 30, 0.01)\n");
    cr_assert_str_eq(run_codes(run), "0 0 0 0 0 0 0 0 -17 -17 0");
    CHECK_CONTAINS(run_printed(), "0,0,100,30,0.02,");
    CHECK(json_number_at(run.json, "groups[0].state") == 77);
    CHECK_NEAR(gathered_value("Gathering.dat", 25, 0), 30, 1e-9);
    CHECK_NEAR(gathered_value("Gathering.dat", 300, 1), -0.2, 1e-9);
}

Test(run_motion, replay_finds_the_notch_form_that_a_gathering_was_made_with) {
    const char *calls = "PositionerCorrectorNotchFiltersSet(S.P, 900, 300, 0.5, 0, 0, 0)\n"
                        "GatheringConfigurationSet(S.P.SetpointPosition, S.P.FollowingError, "
                        "S.P.CorrectorOutput, S.P.ExcitationSignalInput)\n"
                        "GatheringRun(3000, 1)\nPositionerExcitationSignalSet(S.P, 2, 1500, 1000, "
                        "0.3)\nGatheringStopAndSave()\n";
    CHECK_EXIT(run_calls(PLANT("--ready --convention double-bandwidth"), calls), 0);
    Run run = RUN_STAGELAB("replay out/Gathering.dat --config config --set NotchFrequency1=900 "
                           "--set NotchBandwidth1=300 "
                           "--set NotchGain1=0.5 --json --no-report");
    CHECK_CONTAINS(run.out, "double-bandwidth");
}
