// Events, gathering, trajectories and pulses, with the calls and figures of Features 7, 8, 9
// and 13.
#include "cli/run_support.h"

#define ON(event, action)                                                                          \
    "EventExtendedConfigurationTriggerSet(" event ")\nEventExtendedConfigurationActionSet(" action \
    ")\nEventExtendedStart(int *)\n"
#define ONE_POINT "GatheringOneData, 0, 0, 0, 0"
#define SET_BIT(value) "GPIO3.DO.DOSet, 4, " value ", 0, 0"
#define THERE_AND_BACK "GroupMoveAbsolute(S.P, 50)\nGroupMoveAbsolute(S.P, -50)\n"

static void write_trajectories(void) {
    scratch_write("scripts/line.trj", "FirstTangent = 0; Degrees\nDiscontinuityAngle = 0.01; "
                                      "Degrees\n\nLine = 20, 0\nArc = 10, 90\n");
    scratch_write("scripts/curve.trj", "-1, -1, -1\n0, 0, 0\n1, 1, 1\n2, 2, 2\n3, 3, 3\n");
    scratch_write("scripts/ramp.pvt", "0.1, 1, 20, 0, 0\n0.1, 2, 20, 0, 0\n0.1, 2, 20, 0, 0\n0.1, "
                                      "2, 20, 0, 0\n0.1, 2, 20, 0, 0\n0.1, 1, 0, 1, 0\n");
    scratch_write("scripts/ramp.pt",
                  "0.1, 0, 0\n0.1, 1, 0\n0.1, 2, 0\n0.1, 2, 0\n0.1, 1, 0\n0.1, 0, 0\n0.1, 0, 0\n");
}

Test(run_events, an_event_acts_once_unless_it_is_linked_to_always) {
    Run run = run_calls("--ready", ON("S.P.SGamma.ConstantVelocityStart, 0, 0, 0, 0", SET_BIT("4"))
                                       THERE_AND_BACK);
    CHECK_EXIT(run, 0);
    CHECK(json_number_at(run.json, "outputs[0].value") == 4);
    run = run_calls("--ready", ON("S.P.SGamma.ConstantVelocityStart, 0, 0, 0, 0", SET_BIT("4"))
                                   ON("S.P.SGamma.ConstantVelocityEnd, 0, 0, 0, 0", SET_BIT("0"))
                                       THERE_AND_BACK);
    CHECK(json_number_at(run.json, "outputs[0].value") == 0 &&
          json_number_at(run.json, "outputs[0].changes") == 2);
    run = run_calls(
        "--ready",
        ON("Always, 0, 0, 0, 0, S.P.SGamma.ConstantVelocityStart, 0, 0, 0, 0", SET_BIT("4"))
            ON("Always, 0, 0, 0, 0, S.P.SGamma.ConstantVelocityEnd, 0, 0, 0, 0", SET_BIT("0"))
                THERE_AND_BACK);
    CHECK(json_number_at(run.json, "outputs[0].changes") == 4);
}

Test(run_events, a_state_acts_each_tick_and_a_timer_each_period) {
    Run run = run_calls("--ready", ON("S.P.SGamma.ConstantVelocityState, 0, 0, 0, 0",
                                      "GPIO3.DO.DOPulse, 255, 0, 0, 0") THERE_AND_BACK);
    CHECK_NEAR(json_number_at(run.json, "outputs[0].pulses"), (50.0 / 200 - 0.1) / 4e-4, 3);
    run = run_calls("--ready", "TimerSet(Timer1, 8000)\n" ON("Timer1.Timer, 0, 0, 0, 0",
                                                             "GPIO3.DO.DOToggle, 255, 0, 0, 0")
                                   THERE_AND_BACK "EventExtendedRemove(1)\n" THERE_AND_BACK);
    CHECK_EXIT(run, 0);
    CHECK(json_number_at(run.json, "outputs[0].changes") == 2);
}

Test(run_events, an_analog_output_shows_the_setpoint) {
    Run run = run_calls("--ready",
                        ON("Always, 0, 0, 0, 0", "GPIO4.DAC1.DACSet.SetpointPosition, S.P, 0.1, "
                                                 "-10, 0, GPIO4.DAC2.DACSet.SetpointVelocity, S.P, "
                                                 "0.5, 0, 0") "GPIOAnalogGet(GPIO4.DAC1, double "
                                                              "*)\nGroupMoveAbsolute(S, "
                                                              "10)\nGPIOAnalogGet(GPIO4.DAC1, "
                                                              "double *, GPIO4.DAC2, double *)\n");
    CHECK_EXIT(run, 0);
    CHECK_CONTAINS(run_printed(), "0,-10,EndOfAPI\n0,,EndOfAPI\n0,-9,0,");
}

Test(run_events, a_move_or_a_position_starts_a_gathering) {
    CHECK_EXIT(run_calls("--ready",
                         "GatheringConfigurationSet(XY.X.SetpointPosition, "
                         "XY.X.CurrentVelocity, XY.X.SetpointAcceleration)\n" ON(
                             "XY.X.SGamma.MotionStart, 0, 0, 0, 0",
                             "GatheringRun, 20, 80, 0, 0") "GroupMoveRelative(XY.X, "
                                                           "50)\nGatheringStopAndSave()"
                                                           "\nFileGatheringRename(first.dat)"
                                                           "\n" ON("XY.X."
                                                                   "WaitForPositionToggled, "
                                                                   "8.0, 0, 0, 0",
                                                                   "GatheringRun, 10000, 1, 0, "
                                                                   "0") "GroupMoveAbsolute(XY."
                                                                        "X, "
                                                                        "0)\nGatheringStop()"
                                                                        "\nGatheringStopAndSave"
                                                                        "()\n"),
               0);
    CHECK_CONTAINS(run_file("first.dat"), "0.008\t0\t0\t\nXY.X.SetpointPosition\t");
    CHECK(gathered_rows("first.dat") == 20 && gathered_value("first.dat", 0, 0) == 0);
    CHECK_NEAR(gathered_value("first.dat", 19, 1), 200, 0.5);
    CHECK_NEAR(gathered_value("Gathering.dat", 0, 0), 8, 0.02);
}

Test(run_events, a_call_gathers_one_point) {
    CHECK_EXIT(
        run_calls(
            "--ready",
            "GatheringReset()\nGatheringConfigurationSet(XY.X.CurrentPosition, "
            "XY.Y.CurrentPosition)\nGatheringDataAcquire()\n"
            "GatheringCurrentNumberGet()\nGroupMoveAbsolute(XY, 1, "
            "2)\nGatheringDataAcquire()\nGatheringDataAcquire()\nGatheringCurrentNumberGet()\n"
            "GatheringDataGet(1, char *)\nGatheringDataMultipleLinesGet(0, 2, char *)\n"),
        0);
    CHECK_CONTAINS(run_printed(), "0,1,500000,");
    CHECK_CONTAINS(run_printed(), "0,3,500000,EndOfAPI\n0,1;2,EndOfAPI\n0,0;0\n1;2\n,");
}

Test(run_events, inputs_gate_a_gathering) {
    scratch_write(
        "in.csv",
        "time,GPIO4.ADC1,Trigger,GPIO3.DI\n0,0,0,0\n0.1,0,1,0\n0.1,6,0,0\n0.14,6,1,0\n0.14,0,1,0\n"
        "0.2,0,0,0\n0.2,6,0,0\n0.28,6,1,0\n0.28,0,1,0\n0.3,0,1,2\n");
    const char *script =
        "do GatheringConfigurationSet XY.X.CurrentPosition GPIO4.ADC1; do TimerSet Timer1 8\n"
        "do EventExtendedConfigurationTriggerSet %s GPIO4.ADC1.ADCHighLimit 5 0 0 0\n"
        "do EventExtendedConfigurationActionSet GatheringOneData 0 0 0 0; do EventExtendedStart "
        "id\n"
        "do GatheringExternalConfigurationSet XY.X.ExternalLatchPosition GPIO4.ADC1\n"
        "do EventExtendedConfigurationTriggerSet Immediate 0 0 0 0\n"
        "do EventExtendedConfigurationActionSet ExternalGatheringRun 100 1 0 0; do "
        "EventExtendedStart id\n"
        "do EventExtendedConfigurationTriggerSet GPIO3.DI.DILowHigh 1 0 0 0; do EventExtendedWait\n"
        "do GatheringStopAndSave; do GatheringExternalStopAndSave\n";
    Run run = run_tcl("--inputs in.csv", text_format(test_arena(), script, ""));
    CHECK_EXIT(run, 0);
    CHECK_NEAR(json_number_at(run.json, "duration_s"), 0.302, 2e-4);
    CHECK(gathered_rows("Gathering.dat") == 400 && gathered_rows("GatheringExternal.dat") == 2);
    CHECK_EXIT(run_tcl("--inputs in.csv", text_format(test_arena(), script, "Timer1 0 0 0 0")), 0);
    CHECK(gathered_rows("Gathering.dat") == (400 + 800) / 8);
}

Test(run_events, an_event_aborts_a_move_and_runs_a_script) {
    scratch_write("scripts/note.tcl", "puts \"ran with $tcl_argv(0)\"\n");
    Run run = run_calls("--ready", ON("S.P.WaitForPositionLeftToRight, 20, 0, 0, 0",
                                      "S.MoveAbort, 0, 0, 0, 0, ExecuteTCLScript, note.tcl, 1, 7, "
                                      "0") "GroupMoveAbsolute(S, 100)\n");
    cr_assert_str_eq(run_codes(run), "0 0 0 -27");
    CHECK_CONTAINS(run_printed(), "ran with 7");
    CHECK_NEAR(json_number_at(run.json, "groups[0].position[0]"), 28, 0.1);
    run = run_calls(
        "", "EventExtendedStart()\n" ON("S.P.Sneeze, 0, 0, 0, 0",
                                        "GPIO3.DI.DOSet, 1, 1, 0, 0") "EventExtendedRemove(3)\n");
    cr_assert_str_eq(run_codes(run), "-80 -40 -39 -80 -83");
}

Test(run_events, a_line_arc_pulses_by_length_and_sets_an_output) {
    write_trajectories();
    Run run = run_calls(
        "",
        "KillAll()\nGroupInitialize(XY)\nGroupHomeSearch(XY)\nGPIODigitalSet(GPIO1.DO, 63, 0)\n" ON(
            "XY.XYLineArc.TrajectoryStart, 0, 0, 0, 0",
            "GPIO1.DO.DOSet, 42, 42, 0, 0") "XYLineArcPulseOutputSet(XY, 10, 30, "
                                            "0.01)\nXYLineArcVerification(XY, "
                                            "line.trj)\nXYLineArcVerificationResultGet(XY.Y)\n"
                                            "GatheringConfigurationSet(XY.X.CurrentPosition, "
                                            "XY.Y.CurrentPosition, GPIO4.ADC1)\n" ON(
                                                "Always, 0, 0, 0, 0, XY.LineArc.TrajectoryPulse, "
                                                "0, 0, 0, 0",
                                                ONE_POINT) "XYLineArcExecution(XY, line.trj, 10, "
                                                           "100, 1)\nGatheringStopAndSave()\n");
    CHECK_EXIT(run, 0);
    CHECK(json_number_at(run.json, "outputs[0].value") == 42 &&
          json_number_at(run.json, "groups[3].state") == 17);
    CHECK_CONTAINS(run_printed(), ",10,200,2500,");
    CHECK(gathered_rows("Gathering.dat") == 2001);
    CHECK_NEAR(gathered_value("Gathering.dat", 500, 0), 15, 1e-3);
    CHECK_NEAR(json_number_at(run.json, "groups[3].position[0]"), 30, 1e-9);
}

Test(run_events, pvt_and_pt_pulse_by_time) {
    write_trajectories();
    const char *calls =
        "MultipleAxes%sPulseOutputSet(M, 3, 5, 0.01)\nMultipleAxes%sVerification(M, "
        "%s)\nGatheringConfigurationSet(M.A.CurrentPosition)\n" ON(
            "Always, 0, 0, 0, 0, M.%s.TrajectoryPulse, 0, 0, 0, 0",
            ONE_POINT) "MultipleAxes%sExecution(M, %s, 1)\nMultipleAxes%sExecution(M, %s, "
                       "1)\nGatheringStopAndSave()\n";
    for (int pt = 0; pt < 2; pt++) {
        const char *type = pt ? "PT" : "PVT", *file = pt ? "ramp.pt" : "ramp.pvt";
        Run run = run_calls("--ready", text_format(test_arena(), calls, type, type, file, type,
                                                   type, file, type, file));
        CHECK_EXIT(run, 0);
        CHECK(gathered_rows("Gathering.dat") == 31);
        CHECK_NEAR(gathered_value("Gathering.dat", 30, 0), pt ? 6 : 9, 1e-6);
        CHECK_NEAR(json_number_at(run.json, "groups[5].position[0]"), pt ? 12 : 20, 1e-9);
    }
}

Test(run_events, a_timer_gathers_for_as_long_as_a_spline_runs) {
    write_trajectories();
    CHECK_EXIT(
        run_calls("--ready",
                  "TimerSet(Timer1, 8)\nGatheringConfigurationSet(XYZ.Z.CurrentPosition)\n" ON(
                      "Timer1, 0, 0, 0, 0, XYZ.Spline.TrajectoryState, 0, 0, 0, 0",
                      ONE_POINT) "XYZSplineExecution(XYZ, curve.trj, 10, "
                                 "100)\nGroupMoveRelative(XYZ.Z, 5)\nGatheringStopAndSave()\n"),
        0);
    CHECK_NEAR((double)gathered_rows("Gathering.dat"), (3.4641 / 10 + 0.1) / 8e-4, 1.5);
}

Test(run_events, a_bad_trajectory_is_refused_or_braked) {
    write_trajectories();
    scratch_write("scripts/fast.pvt", "1, 140, 0, 0, 0\n");
    Run run = run_calls("--ready",
                        "MultipleAxesPVTVerification(M, none.pvt)\nMultipleAxesPVTVerification(M, "
                        "fast.pvt)\nXYLineArcVerification(M, line.trj)\n"
                        "MultipleAxesPVTExecution(M, fast.pvt, 1)\nGroupMoveAbsolute(XY, 140, "
                        "0)\nXYLineArcExecution(XY, line.trj, 50, 500, 1)\n");
    cr_assert_str_eq(run_codes(run), "-61 -68 -8 -68 0 -35");
    CHECK(json_number_at(run.json, "groups[3].state") == 1 &&
          json_number_at(run.json, "groups[5].state") == 1);
}

Test(run_events, position_compare_fires_from_end_to_end_of_its_window) {
    Run run = run_calls("--ready",
                        "PositionerPositionCompareSet(S.P, 5, 25, "
                        "0.002)\nPositionerPositionCompareEnable(S.P)"
                        "\nPositionerPositionCompareGet(S.P, &a, &b, &c, &d)\n"
                        "GroupMoveAbsolute(S, 30)\nGroupMoveAbsolute(S, "
                        "0)\nPositionerPositionCompareDisable(S.P)\nGroupMoveAbsolute(S, 30)\n");
    CHECK_EXIT(run, 0);
    CHECK_CONTAINS(run_printed(), "0,5,25,0.002,1,");
    CHECK(json_number_at(run.json, "pulses[0].count") == 2 * 10001);
    CHECK_RELATIVE(json_number_at(run.json, "pulses[0].shortest_s"), 0.002 / 200, 0.01);
    CHECK_CONTAINS(run_file("pulses.csv"), ",25\n");
}

Test(run_events, the_flasher_fires_by_time_and_quadrature_by_counts) {
    Run run = run_calls(
        "--ready",
        "PositionerSGammaVelocityAndAccelerationSet(S.P, 20, 2500)\nPositionerTimeFlasherSet(S.P, "
        "5, 25, 0.00001)\nPositionerTimeFlasherEnable(S.P)\n"
        "GroupMoveAbsolute(S, "
        "30)\nPositionerTimeFlasherDisable(S.P)\nPositionerPositionCompareAquadBAlwaysEnable(T.P)\n"
        "PositionerPositionCompareAquadBPrescalerSet(T.P, 4)\nGroupMoveAbsolute(T, 0.3)\n");
    CHECK_EXIT(run, 0);
    CHECK_RELATIVE(json_number_at(run.json, "pulses[0].count"), 1e5, 1e-3);
    CHECK(json_number_at(run.json, "pulses[1].count") == 3000);
}

Test(run_events, compensated_pulses_count_from_their_start_and_then_end) {
    Run run = run_calls(
        "--ready",
        "PositionerCompensatedFastPCOPulseParametersSet(XY.Y, 1, 0, 0)\nGroupMoveAbsolute(XY, 3, "
        "11)\nPositionerCompensatedFastPCOSet(XY.Y, 0, 5, 0.5)\n"
        "PositionerCompensatedFastPCOPrepare(XY.Y, -1, 3, "
        "10)\nPositionerCompensatedFastPCOEnable(XY.Y)"
        "\nPositionerCompensatedFastPCOCurrentStatusGet(XY.Y)\n"
        "GroupMoveRelative(XY.Y, -8)\nPositionerCompensatedFastPCOCurrentStatusGet(XY.Y)\n");
    CHECK_EXIT(run, 0);
    CHECK_CONTAINS(run_printed(), "0,1,EndOfAPI\n0,,EndOfAPI\n0,0,");
    CHECK(json_number_at(run.json, "pulses[0].count") == 11);
    CHECK_CONTAINS(run_file("pulses.csv"), ",9.5\n");
}

Test(run_events, a_point_is_converted_to_what_the_encoders_read) {
    Run run = run_calls("--set LinearEncoderCorrection=1000",
                        "XYGroupPositionPCORawEncoderGet(XY, 10.01, 0, double *, double *)\n");
    CHECK_CONTAINS(run_printed(), "0,10,0,");
    CHECK(json_finding(run.json, "compensation-not-applied"));
}

Test(run_events, a_trajectory_runs_from_memory_under_an_older_event) {
    Run run = run_calls("--ready", "MultipleAxesPVTLoadToMemory(M, 0.1, 1, 20, 0, "
                                   "0)\nMultipleAxesPVTLoadToMemory(M, 0.1, 1, 0, 0, 0)\n"
                                   "EventAdd(M.A, PVT.ElementNumberStart, 2, GPIO1.DO.DOPulse, 1, "
                                   "0, 0)\nMultipleAxesPVTExecution(M, FromMemory, 2)\n");
    CHECK_EXIT(run, 0);
    CHECK_NEAR(json_number_at(run.json, "groups[5].position[0]"), 4, 1e-9);
    CHECK(json_number_at(run.json, "outputs[0].pulses") == 1);
}
