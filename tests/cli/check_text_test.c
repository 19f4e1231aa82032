// What check reads without trouble, and a controller probably would not.
#include "support/support.h"

#include <string.h>

// A sound configuration after a shell command has been run in its folder.
static Run check_after(const char *command, const char *options) {
    return run_shell(
        "rm -rf c && cp -r %s c && cd c && %s && stagelab check . --json --no-report -o ../out %s",
        project_path("configs/check/xy"), command, options);
}

#define UTF16(file) "iconv -t UTF-16 " file " >t && mv t " file

Test(check_text, encodings) {
    CHECK_EXIT(check_after("true", ""), 0);
    Run run = check_after(UTF16("stages.ini"), "");
    CHECK_EXIT(run, 1);
    CHECK_CONTAINS(json_finding(run.json, "encoding"), "stages.ini:1: the file is saved as UTF-16");
    CHECK_NEAR(json_number_at(run.json, "errors"), 1, 0);
    CHECK_CONTAINS(json_finding(check_after(UTF16("system.ref"), "").json, "encoding"),
                   "system.ref");
    run = check_after("sed -i '1s/^/\uFEFF/' system.ini", "");
    CHECK_EXIT(run, 0);
    CHECK_CONTAINS(json_finding(run.json, "encoding"), "byte-order mark");
    run = check_after("tr -s '\\r\\n' '\\r' <system.ini >t && mv t system.ini", "");
    CHECK_CONTAINS(json_finding(run.json, "encoding"), "carriage return");
}

static Run check_stage(const char *lines, const char *options) {
    scratch_write("stages.ini", text_format(test_arena(), "[A]\nKP = 1\n[B]\n%s\n", lines));
    return RUN_STAGELAB("check stages.ini --json --no-report %s", options);
}

Test(check_text, typographic_characters) {
    const char *const cases[][2] = {
        {"HomePreset = \u22125", "minus or dash, which a controller would probably misread; type "
                                 "it again as \"HomePreset = -5\""},
        {"HomePreset = \x96"
         "5",
         "minus or dash"},
        {"HomePreset =\u00A05", "typographic space"},
        {"HomePreset = \u200B5", "invisible"},
        {"HomePreset = \uFF15", "full-width"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Run run = check_stage(cases[i][0], "");
        CHECK_EXIT(run, 1);
        CHECK_CONTAINS(json_finding(run.json, "typography"), "stages.ini:4: [B] ");
        CHECK_CONTAINS(json_finding(run.json, "typography"), cases[i][1]);
        CHECK_NEAR(json_number_at(run.json, "stages[1].errors"), 1, 0);
    }
    CHECK(!json_finding(check_stage(cases[0][0], "--stage A").json, "typography"));
    CHECK(!json_finding(check_stage("Unit = µm ; \u22125 to 5", "").json, "typography"));
}

Test(check_text, a_mapping_file_is_held_to_the_same) {
    scratch_write("m.txt", "\u22121\t0.001\n0\t0\n1\t0.001\n");
    Run run = check_stage("PositionerMappingFileName = m.txt\nPositionerMappingLineNumber = "
                          "3\nPositionerMappingMaxPositionError = 0.01",
                          "");
    CHECK_CONTAINS(json_finding(run.json, "typography"), "m.txt:1");
}

Test(check_text, a_decimal_comma_in_any_file) {
    Run run = check_after(
        "sed -i 's/^CorrectorISRPeriod.*/CorrectorISRPeriod = 0,000125/' system.ref", "");
    CHECK_EXIT(run, 1);
    CHECK_CONTAINS(json_finding(run.json, "not-a-number"), "0.000125 would do");
    run = check_stage("CorrectorType = PIDFFVelocity\nKS = 1,5", "");
    CHECK_CONTAINS(json_finding(run.json, "not-a-number"), "and it must be");
}

Test(check_text, empty_files) {
    const char *const commands[] = {": >system.ini", "echo '; nothing' >system.ini",
                                    "echo '[GENERAL]' >system.ini"};
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        Run run = check_after(commands[i], "");
        CHECK_EXIT(run, 1);
        CHECK_CONTAINS(json_finding(run.json, "no-groups"), "system.ini:1");
    }
    CHECK_CONTAINS(json_finding(check_after(": >system.ref", "").json, "empty-file"), "system.ref");
}

Test(check_text, the_real_files_have_none_of_this) {
    Run run =
        run_shell("for f in %s/*.ini %s/xrmcollect; do stagelab check \"$f\" --no-report -o out "
                  ">log || exit 1; "
                  "! grep -E 'encoding|typography|empty-file' out/findings.txt || exit 1; done",
                  shared_path("data/xps/config"), shared_path("data/xps/config"));
    CHECK_EXIT(run, 0);
}
