#include "engine/laws/law.h"
#include "formats/config/config.h"
#include "formats/config/xcd_commands.h"
#include "support/support.h"

#include <math.h>

static const char *hexadecimal(XcdFrame frame) {
    Text text = {.arena = test_arena()};
    for (size_t i = 0; i < frame.size; i++)
        text_printf(&text, "%s%02X", i ? " " : "", frame.bytes[i]);
    return text_string(&text);
}

Test(xcd_commands, the_manuals_assignment_comes_out_byte_for_byte) {
    XcdFrame body = xcd_assign(xcd_variable_id("VEL"), 70);
    CHECK(text_same(hexadecimal(xcd_frame(XCD_UART, XCD_UART_ADDRESS, body)),
                    "E4 A5 00 07 03 01 00 00 00 8C 42"));
    CHECK(text_same(hexadecimal(xcd_frame(XCD_IIC, XCD_IIC_ADDRESS, body)),
                    "A4 07 03 01 00 00 00 8C 42"));
    CHECK(xcd_variable_id("FPOS") == 9);
}

Test(xcd_commands, values_are_written_as_plain_single_precision_decimals) {
    const XcdValue values[] = {{"KP", 300},
                               {"FRN", -8.5},
                               {"DZMIN", 1e-5},
                               {"BQA1", -1.69448701234},
                               {"EnableBiquad2", 0}};
    Text script = {.arena = test_arena()}, frames = {.arena = test_arena()};
    xcd_write_script(&script, values, COUNT_OF(values));
    CHECK_CONTAINS(script.bytes, "\nKP = 300\nFRN = -8.5\nDZMIN = 0.00001\nBQA1 = -1.694487\n// "
                                 "Biquad 2 must be disabled (bit 13");
    xcd_write_frames(&frames, values, COUNT_OF(values));
    CHECK_CONTAINS(frames.bytes, "\nE4 A5 00 07 03 0D 00 00 00 96 43  # KP = 300\n");
    CHECK_CONTAINS(frames.bytes, "\nA4 07 03 2C 00 00 00 08 C1  # FRN = -8.5\n");
}

static bool read_dump(const char *path, const char *axis, Corrector *corrector, Findings *findings,
                      Error *error) {
    Sources sources = {.arena = test_arena()};
    Stage stage = {.arena = test_arena()};
    Config config;
    return config_read(&sources, path, &config, error) &&
           config_stage(&config, NULL, axis, &stage, findings, error) &&
           corrector_from_stage(&stage, corrector, error);
}

Test(xcd_dump, a_real_one_gives_its_gains_and_its_700_hz_low_pass) {
    Corrector corrector;
    Findings findings = {.arena = test_arena()};
    Error error;
    CHECK_OK(
        read_dump(shared_path("data/other/xcd2_params.txt"), NULL, &corrector, &findings, &error),
        error);
    CHECK(findings.count == 0 && corrector.period_s == 50e-6 && corrector.limit == 100);
    CHECK(corrector_value(&corrector, "KP") == 100 && corrector_value(&corrector, "KV") == 0.1);
    CHECK(corrector_value(&corrector, "KI") == 300 && corrector_value(&corrector, "DZMAX") == 2e-5);
    Transfer transfer;
    corrector.law->feedback(&corrector, &transfer);
    CHECK(transfer.count == 2); // the second biquad is disabled
    transfer.sections[0] = (Section){.b = {1}, .a = {1}};
    CHECK_NEAR(cabs(transfer_response(&transfer, 700)), 1 / 1.4, 0.004);
}

Test(xcd_dump, the_ids_are_those_of_a_real_one) {
    const char *dump = file_contents(shared_path("data/other/xcd2_params.txt"), NULL);
    const Law *law = law_find("XCD");
    for (const char *const *key = law->keys; *key; key++)
        if (xcd_variable_id(*key) >= 0)
            CHECK_CONTAINS(
                dump, text_format(test_arena(), "\n%-16s (%06d)", *key, xcd_variable_id(*key)));
}

Test(xcd_dump, axes_are_chosen_by_name_and_faults_by_line) {
    const char *path = scratch_write(
        "dump.txt",
        "[Variables section for axis 0]\nKP (13) = 1\nKV (14) = 1\nKI (15) = 1\nDCG (96) = 2\n"
        "[Variables section for axis 1]\nKP (13) = 0,5\n");
    Corrector corrector;
    Findings findings = {.arena = test_arena()};
    Error error;
    CHECK(!read_dump(path, NULL, &corrector, &findings, &error));
    CHECK_CONTAINS(error.message, "axis0, axis1");
    CHECK(!read_dump(path, "axis1", &corrector, &findings, &error));
    CHECK_CONTAINS(error.message, "dump.txt:7: KP");
    CHECK_OK(read_dump(path, "axis0", &corrector, &findings, &error), error);
    CHECK(findings_find(&findings, "feature-not-modelled"));
}
