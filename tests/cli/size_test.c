#include "base/words.h"
#include "support/support.h"

static Run size_of(const char *data_sheet) {
    scratch_write("motor.ini", data_sheet);
    return RUN_STAGELAB("size motor.ini --json --no-report -o out");
}

Test(size_command, every_example_passes_check_and_settles) {
    Words examples =
        words_of(test_arena(), run_shell("ls '%s'", project_path("configs/size")).out, "\n");
    CHECK(examples.count >= 16);
    for (size_t i = 0; i < examples.count; i++) {
        CHECK_EXIT(RUN_STAGELAB("size '%s/%s' --no-report -o out", project_path("configs/size"),
                                examples.items[i]),
                   0);
        Run run = RUN_STAGELAB("check out --json --no-report");
        CHECK_EXIT(run, 0);
        CHECK(json_number_at(run.json, "warnings") == 0);
        run = RUN_STAGELAB(
            "simulate --plant out/plant.json --config out --move 5 --json --no-report");
        CHECK_EXIT(run, 0);
        CHECK(json_number_at(run.json, "positioners[0].moves[0].settling_time_s") < 0.25);
    }
}

Test(size_command, the_report_shows_each_formula_with_its_numbers) {
    Run run = RUN_STAGELAB("size '%s' --set Load=7 --json -o out",
                           project_path("configs/size/drv02_linear.ini"));
    CHECK_EXIT(run, 0);
    CHECK_NEAR(json_number_at(run.json, "parameters.ScalingAcceleration"), 10101.5, 0.1);
    const char *page = file_contents(scratch_path("out/report.html"), NULL);
    CHECK_CONTAINS(page, "Imax * KtPeak / M");
    CHECK_CONTAINS(page, "5 * 14.1421 / 0.007");
}

Test(size_command, a_motor_that_is_too_weak_exits_1) {
    Run run = RUN_STAGELAB("size '%s' --set Load=30 --json --no-report",
                           project_path("configs/size/drv02_linear.ini"));
    CHECK_EXIT(run, 1);
    CHECK_CONTAINS(json_finding(run.json, "profile-limit"), "MaximumAcceleration = 2500");
}

Test(size_command, one_message_lists_all_that_is_missing_or_misspelt) {
    Run run = size_of("Driver = DRV03\nControl = voltage\nResistence = 2\nKt = 0.1\n");
    CHECK_EXIT(run, 2);
    static const char *const PARTS[] = {
        "line 3",        "did you mean Resistance?", "ThermalResistance (Rth)",
        "GearRatio (G)", "EncoderResolution",        "MaximumVelocity"};
    for (size_t i = 0; i < COUNT_OF(PARTS); i++)
        CHECK_CONTAINS(run.err, PARTS[i]);
}

Test(size_command, bad_values_name_their_line) {
    static const char *const CASES[][2] = {
        {"Kt = 1\n", "lacks Driver"},
        {"Driver = DRV09\n", "motor.ini:1: Driver is \"DRV09\""},
        {"Driver = DRV01\nControl = fast\n", "velocity, voltage"},
        {"Driver = DRV02\nControl = voltage\n", "motor.ini:2"},
        {"\nR = 2 ohm\n", "motor.ini:2: R is \"2 ohm\""},
        {"Load = -1\n", "must be above 0"},
        {"KS = 2\n", "at most 1"},
        {"Kt = 1e200\n", "beyond the limits"},
        {"Rmot = 1\nResistance = 2\n", "on line 1"},
        {"Name = a]b\n", "bracket"},
        {"Kt 1\n", "motor.ini:1"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Run run = size_of(CASES[i][0]);
        CHECK_EXIT(run, 2);
        CHECK_CONTAINS(run.err, CASES[i][1]);
    }
}

Test(size_command, gaps_in_a_data_sheet_are_warned_of) {
    Run run = size_of("Driver = XPS-DRV01\nControl = voltage\nR = 4\nKv = 0.005\nG = 0.5\n"
                      "Jmotor = 1e-5\nEncoderResolution = 1e-4\nSpindlePeriod = 360\n"
                      "MaximumVelocity = 50\nMaker = Acme\nKGT = 0.003\nJogJerkTime = 0.1\n");
    CHECK_EXIT(run, 0);
    static const char *const IDS[] = {"no-friction", "motor-unprotected", "no-load", "unknown-key",
                                      "unused-input"};
    for (size_t i = 0; i < COUNT_OF(IDS); i++)
        CHECK(json_finding(run.json, IDS[i]));
    CHECK(json_number_at(run.json, "parameters.JogJerkTime") == 0.1);
}

Test(size_command, without_a_period_the_section_suits_both_usual_ones) {
    const char *sheet = project_path("configs/size/drv02_linear.ini");
    Run run = RUN_STAGELAB("size '%s' --json --no-report -o out", sheet);
    CHECK(json_number_at(run.json, "parameters.DerivativeFilterCutOffFrequency") == 4000);
    CHECK_CONTAINS(file_contents(scratch_path("out/system.ref"), NULL), "= 0.0001 ;");
    run = RUN_STAGELAB("size '%s' --set NotchFrequency1=4500 --json --no-report -o out", sheet);
    CHECK_CONTAINS(json_finding(run.json, "servo-rate"), "is 125 us");
    run = RUN_STAGELAB("size '%s' --set CorrectorISRPeriod=1e-4 --json --no-report -o out", sheet);
    CHECK(json_number_at(run.json, "parameters.DerivativeFilterCutOffFrequency") == 5000);
}
