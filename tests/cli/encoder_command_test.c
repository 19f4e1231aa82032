#include "base/numeric.h"
#include "support/support.h"

#define ENCODER(format, ...) RUN_STAGELAB("encoder --json --no-report -o out " format, __VA_ARGS__)

// A table of a sine with an offset of 1 %, in whatever unit, after a column of times.
static const char *signals(const char *header, double amplitude, double zero) {
    Text text = {.arena = test_arena()};
    text_printf(&text, "%s\n", header);
    for (int i = 0; i < 300; i++)
        text_printf(&text, "%d,%.9g,%.9g\n", i, zero + amplitude * (0.01 + sin(0.1 * i)),
                    zero + amplitude * cos(0.1 * i));
    return scratch_write("signals.csv", text.bytes);
}

Test(encoder_command, volts_millivolts_and_unsigned_counts_give_one_answer) {
    const struct {
        const char *header, *finding;
        double amplitude, zero;
    } cases[] = {{"time,Sine (V),Cosine (V)", NULL, 0.5, 0},
                 {"time,sin_mV,cos_mV", NULL, 500, 0},
                 {"Time,CH1,CH2", "columns-assumed", 0.5, 0},
                 {"time,sin_counts,cos_counts", "zero-assumed", 1500, 2048}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Run run = ENCODER("%s --set EncoderScalePitch=0.02",
                          signals(cases[i].header, cases[i].amplitude, cases[i].zero));
        CHECK_EXIT(run, 0);
        CHECK_NEAR(json_number_at(run.json, "parameters.EncoderSinusOffset"), 0.005, 1e-7);
        CHECK_NEAR(json_number_at(run.json, "interpolation_error.before_nm"), 63.66, 0.01);
        CHECK(!cases[i].finding || json_finding(run.json, cases[i].finding));
    }
}

Test(encoder_command, patches_one_stage_and_composes_on_request) {
    const char *file = signals("time,sin_V,cos_V", 0.5, 0);
    scratch_write("stages.ini", "[S]\r\nEncoderType = AnalogInterpolated\r\n"
                                "EncoderSinusOffset = 0.02 ; V\r\n");
    Run run = ENCODER("%s --config stages.ini", file);
    CHECK(json_finding(run.json, "corrections-replaced"));
    CHECK_CONTAINS(file_contents(scratch_path("out/stages.ini"), NULL), "Offset = 0.005 ; V\r\n");
    CHECK_EXIT(ENCODER("%s --config stages.ini --in-force", file), 0);
    CHECK_CONTAINS(file_contents(scratch_path("out/stages.ini"), NULL), "Offset = 0.025 ; V\r\n");
}

Test(encoder_command, a_value_beyond_the_range_is_not_written) {
    const char *file = signals("time,sin_V,cos_V", 0.5, 2.5);
    scratch_write("stages.ini", "[S]\nEncoderType = AnalogInterpolated\n");
    Run run = ENCODER("%s --config stages.ini", file);
    CHECK_EXIT(run, 1);
    CHECK(json_is_null(json_at(run.json, "parameters.EncoderSinusOffset")));
    CHECK(!file_exists(scratch_path("out/stages.ini")));
    CHECK_EXIT(ENCODER("%s --config stages.ini --zero 2.5", file), 0);
}

Test(encoder_command, a_gathering_without_signals_gives_the_ripple) {
    const char *file = project_path("datasets/encoder/constant_velocity.dat");
    CHECK_EXIT(ENCODER("%s", file), 2);
    Run run = ENCODER("%s --pitch 20um", file);
    CHECK_EXIT(run, 0);
    // The sample's offsets, over its amplitude of 0.5 V.
    CHECK_RELATIVE(json_number_at(run.json, "harmonics[0].before_nm"),
                   hypot(0.012, 0.008) / 0.5 * 20000 / TWO_PI, 0.03);
}

Test(encoder_command, the_real_files_give_their_reference_values) {
    Run run = ENCODER("%s", shared_path("data/sincos/homodyne_x.csv"));
    CHECK_EXIT(run, 0);
    CHECK_NEAR(json_number_at(run.json, "radius_std.before"), 3.387, 0.001);
    CHECK_NEAR(json_number_at(run.json, "radius_std.after"), 2.021, 0.001);
    run = ENCODER("%s", shared_path("data/sincos/magnetic_static.csv"));
    CHECK_NEAR(json_number_at(run.json, "reference.rms.before_deg"), 2.49, 0.005);
    CHECK_NEAR(json_number_at(run.json, "reference.rms.after_deg"), 0.88, 0.005);
    CHECK(!json_finding(run.json, "fit-makes-worse"));
    run = ENCODER("%s", shared_path("data/sincos/magnetic_dynamic.csv"));
    CHECK_NEAR(json_number_at(run.json, "reference.rms.before_deg"), 0.35, 0.005);
    CHECK_NEAR(json_number_at(run.json, "reference.rms.after_deg"), 0.95, 0.005);
    CHECK(json_finding(run.json, "fit-makes-worse"));
}
