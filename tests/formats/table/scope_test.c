#include "formats/reading.h"

#define EXPORT                                                                                     \
    "Name\tRig\nFile\tC:\\run.csv\nStarttime of export\t133500000000000000\tMonday\t10:00:00\n\n"
#define PAIRS(first_ms, second_ms)                                                                 \
    EXPORT                                                                                         \
    "Name\tAxes.Axis 1.SetPos\tName\tActPos\tName\tTemperature\r\n"                                \
    "SymbolComment\t\tSymbolComment\t\tSymbolComment\t\r\n"                                        \
    "SampleTime[ms]\t" first_ms "\tSampleTime[ms]\t" second_ms "\tSampleTime[ms]\t1\r\n"           \
    "Offset\t0\tOffset\t0\tOffset\t0\r\nScaleFactor\t1\tScaleFactor\t1\tScaleFactor\t0,1\r\n"      \
    "Unit\tmm (None)\tUnit\tum\tUnit\t(None)\r\n\r\n"

Test(scope, one_time_column_in_milliseconds) {
    Outcome table =
        table_of("Name;Rig;\nFile;run.csv;\n\nName;SetPos;ActPos\nData-Type;REAL64;REAL64\n"
                 "SampleTime[ms];10;10\nOffset;0;0\nUnit;(None);(None)\n\n"
                 "0;1;0.5\n10;2;1.5\n20;3;2.5\n\nEOF\n",
                 NULL);
    CHECK(table.capture.rows == 3 && table.capture.period_s == 0.01 && table.findings.count == 0);
    CHECK(table.axis->signal[ROLE_SETPOINT][0] == 1 && table.axis->signal[ROLE_POSITION][2] == 2.5);
}

Test(scope, a_slow_channel_that_is_padded_or_ends_early) {
    const char *texts[] = {PAIRS("2", "2") "0\t1,5\t0\t1000\t0\t20\n0\t1,5\t0\t1000\t1\t20\n2\t2,"
                                           "5\t2\t2000\t2\t20\n2\t2,5\t2\t2000\t3\t20\nEOF",
                           PAIRS("2", "2") "0\t1,5\t0\t1000\t0\t20\n2\t2,"
                                           "5\t2\t2000\t1\t20\n\t\t\t\t2\t20\n\t\t\t\t3\t20\nEOF"};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        Outcome table = table_of(texts[i], NULL);
        CHECK(table.capture.rows == 2 && table.capture.period_s == 0.002);
        CHECK(table.axis->signal[ROLE_SETPOINT][1] == 2.5 &&
              table.axis->signal[ROLE_POSITION][1] == 2);
        CHECK_CONTAINS(outcome_finding(&table, "scale-not-applied"),
                       "Temperature has ScaleFactor 0.1");
    }
}

Test(scope, channels_of_different_times_are_not_paired) {
    CHECK_CONTAINS(
        refusal_of(PAIRS("2", "1") "0\t1\t0\t1\t0\t20\n2\t2\t1\t2\t1\t20\n4\t2\t2\t2\t2\t20\n",
                   NULL),
        ":13: Axes.Axis 1.SetPos and ActPos were not sampled at the same times");
}

Test(scope, a_filetime_is_finer_than_a_double) {
    Text text = {.arena = test_arena()};
    text_printf(&text, EXPORT "Name\tActPos\nSampleTime[ms]\t0,05\n");
    for (long long row = 0; row < 50; row++)
        text_printf(&text, "%lld\t%lld\n", 133500000000000007 + 500 * row, row);
    Outcome table = table_of(text.bytes, NULL);
    CHECK_RELATIVE(table.capture.period_s, 50e-6, 1e-12);
    CHECK(table.axis->signal[ROLE_TIME][0] == 0);
}

Test(scope, the_reference_cases) {
    const char *files[] = {"cases/scope_properties.csv", "cases/row_semicolon.csv"};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        Run run = RUN_STAGELAB("analyze '%s' --no-report --json", shared_path(files[i]));
        CHECK(json_number_at(run.json, "samples") == 200 &&
              json_number_at(run.json, "period_s") == 0.01);
        CHECK_RELATIVE(json_number_at(run.json, "positioners[0].following_error.rms"), 0.001, 1e-6);
    }
}
