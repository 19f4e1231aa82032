// Every result lists the columns that it used.
#include "base/numeric.h"
#include "support/support.h"

static const char *columns_in(Run run) {
    Text text = {.arena = test_arena()};
    json_t *columns = json_at(run.json, "columns");
    for (size_t i = 0; i < json_array_size(columns); i++)
        text_printf(&text, "%s%s=%s", i ? " " : "<",
                    json_string_at(json_array_get(columns, i), "role"),
                    json_string_at(json_array_get(columns, i), "name"));
    text_printf(&text, ">");
    return text.bytes;
}

Test(columns, in_the_result_and_the_report) {
    scratch_write("run.csv", "t,demand,actual,spare\n0,1,1.1,5\n0.001,1,0.9,5\n0.002,1,1.1,5\n");
    Run run = RUN_STAGELAB("analyze run.csv --json -o out");
    CHECK_CONTAINS(columns_in(run), "<time=t setpoint=demand position=actual>");
    const char *page = file_contents(scratch_path("out/report.html"), NULL);
    CHECK_CONTAINS(page, "Columns used");
    CHECK_CONTAINS(page, ">demand<");
}

Test(columns, of_the_chosen_positioner_only) {
    scratch_write("xy.csv", "XY.X.FollowingError,XY.Y.FollowingError\n1,2\n2,1\n1,3\n");
    CHECK_CONTAINS(columns_in(RUN_STAGELAB("analyze xy.csv --positioner XY.Y --json --no-report")),
                   "<error=XY.Y.FollowingError>");
}

Test(columns, map_warns_of_a_second_instrument) {
    Text text = {.arena = test_arena()};
    text_printf(&text, "target_mm,laser_mm,comparator_mm\n");
    for (int i = 0; i < 20; i++)
        text_printf(&text, "%d,%.5f,%.5f\n", i, i + 0.001 * sin(i), i + 0.002 * sin(i));
    scratch_write("run.csv", text.bytes);
    Run run = RUN_STAGELAB("map run.csv --json --no-report");
    CHECK_CONTAINS(columns_in(run), "<target=target_mm measured=laser_mm>");
    CHECK_CONTAINS(json_finding(run.json, "column-chosen"), "comparator_mm could be meant");
}

Test(columns, encoder_takes_millivolts_beside_volts) {
    Text text = {.arena = test_arena()};
    text_printf(&text, "sin_V,cos_mV\n");
    for (int i = 0; i < 1000; i++)
        text_printf(&text, "%.5f,%.2f\n", 0.5 * sin(0.037 * i), 500 * cos(0.037 * i));
    scratch_write("run.csv", text.bytes);
    Run run = RUN_STAGELAB("encoder run.csv --json --no-report");
    CHECK_EXIT(run, 0);
    CHECK_CONTAINS(columns_in(run), "<sin=sin_V cos=cos_mV>");
    CHECK_NEAR(json_number_at(run.json, "parameters.EncoderDifferentialGain"), 0, 1e-4);
}

Test(columns, the_two_channel_analyser) {
    Run run = RUN_STAGELAB("identify '%s' --period 1e-4 --no-report -o out",
                           shared_path("cases/two_channel_bode.csv"));
    CHECK_EXIT(run, 0);
    CHECK_RELATIVE(json_number_at(json_file(scratch_path("out/plant.json")), "gain"), 8, 0.01);
}
