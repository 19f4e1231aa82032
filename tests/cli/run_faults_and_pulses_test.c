// Events on faults and switches, and pulses from a file or at a corrected velocity, with the calls
// and figures of Features 7 and 9.
#include "cli/run_support.h"

// Whether `event` came about while a Tcl script did `motion`.
static bool happens(const char *options, const char *event, const char *motion) {
    Run run = run_tcl(options,
                      text_format(test_arena(),
                                  "do EventExtendedConfigurationTriggerSet S.P.%s 0 0 0\n"
                                  "do EventExtendedConfigurationActionSet GPIO3.DO.DOSet 4 4 0 0\n"
                                  "do EventExtendedStart id\n%s\nafter 10\n"
                                  "do GPIODigitalGet GPIO3.DO word; puts \"word $word\"\n",
                                  event, motion));
    CHECK(run.json);
    CHECK_CONTAINS(run_printed(), "word ");
    return strstr(run_printed(), "word 4") != NULL;
}

Test(run_faults, an_error_event_sees_only_the_errors_of_its_mask) {
    const char *options = "--ready --set HomeSearchTimeOut=0.1";
    const char *homing = "do GroupMoveAbsolute S 10; do GroupKill S; do GroupInitialize S\n"
                         "catch {do GroupHomeSearch S}";
    CHECK(happens(options, "PositionerError 12", homing));
    CHECK(!happens(options, "PositionerError 2", homing));
    options = text_format(test_arena(), "--ready --set FatalFollowingError=0.001 --plant S.P=%s",
                          project_path("configs/example/plant.json"));
    CHECK(happens(options, "PositionerError 2", "catch {do GroupMoveAbsolute S 20}"));
    CHECK(!happens(options, "PositionerError 12", "catch {do GroupMoveAbsolute S 20}"));
}

Test(run_faults, a_hardware_event_sees_either_end_of_run) {
    const char *jog = "do GroupJogModeEnable S; do GroupJogParametersSet S %d 2000; after 1000";
    const char *event = "PositionerHardwareStatus 768";
    CHECK(happens("--ready", event, text_format(test_arena(), jog, 200)));
    CHECK(happens("--ready", event, text_format(test_arena(), jog, -200)));
    CHECK(!happens("--ready", event, "do GroupMoveAbsolute S -10"));
}

Test(run_pulses, the_flasher_fires_every_272_5_nm_at_a_corrected_velocity) {
    Run run =
        run_calls("--ready", "GroupMoveAbsolute(S.P, -45)\n"
                             "PositionerSGammaVelocityAndAccelerationSet(S.P, 199.6337, 2500)\n"
                             "PositionerTimeFlasherSet(S.P, -30, 30, 0.000001365)\n"
                             "PositionerTimeFlasherEnable(S.P)\n"
                             "GroupMoveAbsolute(S.P, 45)\n"
                             "PositionerTimeFlasherDisable(S.P)\n");
    CHECK_EXIT(run, 0);
    CHECK_RELATIVE(json_number_at(run.json, "pulses[0].count"), 60 / 272.5e-6, 1e-3);
    CHECK_RELATIVE(json_number_at(run.json, "pulses[0].shortest_s"), 1.365e-6, 1e-6);
}

Test(run_pulses, compensated_pulses_come_from_a_file) {
    scratch_write("scripts/places.txt", "0\n0.25\n1.5\n4\n");
    Run run = run_calls("--ready", "PositionerCompensatedFastPCOFromFile(XY.X, places.txt)\n"
                                   "PositionerCompensatedFastPCOPrepare(XY.X, 1, 2, 0)\n"
                                   "PositionerCompensatedFastPCOEnable(XY.X)\n"
                                   "GroupMoveRelative(XY.X, 8)\n"
                                   "PositionerCompensatedFastPCOFromFile(XY.X, none.txt)\n");
    cr_assert_str_eq(run_codes(run), "0 0 0 0 -61");
    CHECK(json_number_at(run.json, "pulses[0].count") == 4);
    CHECK_CONTAINS(run_file("pulses.csv"), ",2.25\n");
    CHECK_CONTAINS(run_file("pulses.csv"), ",6\n");
}
