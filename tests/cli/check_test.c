#include "formats/config/config_check.h"
#include "support/support.h"

#include <string.h>

static const char *const REAL_FILES[] = {"alicpt_system.ini",
                                         "axel_Axel-hub_DATA_stages.ini",
                                         "axel_Axel-track_Stages_stages_example.ini",
                                         "newportxps_stages_XPSC.ini",
                                         "newportxps_stages_XPSD.ini",
                                         "newportxps_system_exA.ini",
                                         "newportxps_system_exC.ini",
                                         "xrmcollect/stages.ini",
                                         "xrmcollect/system.ini",
                                         "xrmcollect/system.ref",
                                         "xrmcollect"};

static const char *real_path(const char *name) {
    return shared_path(text_format(test_arena(), "data/xps/config/%s", name));
}

static const CheckedConfig *check_real(const char *name) {
    Sources *sources = NEW(test_arena(), Sources, 1);
    sources->arena = test_arena();
    CheckedConfig *checked = NEW(test_arena(), CheckedConfig, 1);
    Error error = {0};
    CHECK_OK(config_check_read(sources, real_path(name), checked, &error) &&
                 config_check(sources, checked, &error),
             error);
    const Ini *ini = checked->config.stages   ? checked->config.stages
                     : checked->config.system ? checked->config.system
                                              : checked->config.reference;
    Text copy = {.arena = test_arena()};
    CHECK_OK(ini_write(&copy, ini, NULL, 0, &error), error);
    CHECK(copy.size == ini->source->size && memcmp(copy.bytes, ini->source->bytes, copy.size) == 0);
    return checked;
}

Test(check, working_controllers_have_no_error_and_no_unknown_key) {
    for (size_t i = 0; i < COUNT_OF(REAL_FILES); i++) {
        const CheckReport *result = &check_real(REAL_FILES[i])->result;
        CHECK(result->errors == 0);
        for (size_t j = 0; j < result->problems.count; j++)
            CHECK(!strstr(result->problems.items[j].id, "-key"));
    }
}

// The only errors in Newport's catalogue are of one kind. Two MFA-CC stages on an XPS-DRV03 have
// the XPS-DRV01's ScalingCurrent of 3 A. The board gives 5 A at full command, so their limit of
// 0.213 A lets 0.355 A through. The other 60 stages under voltage control on that board have 5.
Test(check, the_catalogue_has_two_errors_of_one_kind) {
    const CheckReport *result = &check_real("xrmcollect/StageDataBase.txt")->result;
    CHECK(result->stages.count == 654 && result->errors == 2);
    for (size_t i = 0; i < result->problems.count; i++) {
        const Problem *problem = &result->problems.items[i];
        if (problem->severity != SEVERITY_ERROR)
            continue;
        CHECK(text_same(problem->id, "board-scaling"));
        CHECK_CONTAINS(problem->section, "MFA-CC");
        CHECK_CONTAINS(problem->text, "ScalingCurrent = 3 must be 5");
    }
}

static void copy_example(void) {
    CHECK_EXIT(run_shell("rm -rf xy && cp -r '%s' xy", project_path("configs/check/xy")), 0);
}

Test(check, a_sound_folder_passes) {
    copy_example();
    Run run = RUN_STAGELAB("check xy --json -o out");
    CHECK_EXIT(run, 0);
    CHECK(json_array_size(json_at(run.json, "stages")) == 2);
    CHECK(json_number_at(run.json, "errors") + json_number_at(run.json, "warnings") == 0);
    CHECK_NEAR(json_number_at(run.json, "stages[0].crossover_hz"), 114, 2);
    CHECK(file_exists(scratch_path("out/report.html")));
}

Test(check, mistakes_read_like_a_compilers_and_exit_1) {
    Run run = RUN_STAGELAB("check '%s' --json --no-report -o out",
                           project_path("configs/check/mistakes.ini"));
    CHECK_EXIT(run, 1);
    CHECK(json_number_at(run.json, "stages[0].errors") == 3);
    CHECK_CONTAINS(json_finding(run.json, "misspelt-key"), "did you mean FatalFollowingError?");
    CHECK_CONTAINS(json_finding(run.json, "period-assumed"), "100 us");
    CHECK_CONTAINS(file_contents(scratch_path("out/findings.txt"), NULL),
                   "mistakes.ini:7: error: [ScrewY] DriverMotorInductance = 1.1 must be");
}

Test(check, mapping_files_are_held_against_their_keys) {
    static const char *const CASES[][3] = {
        {"sed -i 's/LineNumber = 5/LineNumber = 6/' xy/stages.ini", "mapping-count",
         "PositionerMappingLineNumber = 6"},
        {"sed -i 's/0.0009/0.002/' xy/LinearX.txt", "mapping-max-error",
         "PositionerMappingMaxPositionError = 0.0012"},
        {"sed -i 's/^80/70/' xy/LinearX.txt", "mapping-travel", "MaximumTargetPosition"},
        {"sed -i 's/^40/-50/' xy/LinearX.txt", "mapping-order", "PositionerMappingFileName"},
        {"rm xy/LinearX.txt", "mapping-missing", "PositionerMappingFileName"},
        {"sed -i 's/^\\[Table\\]/&\\nXMappingFileName = x.txt/' xy/system.ini", "mapping-missing",
         "system.ini:6: [Table] XMappingFileName"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        copy_example();
        Run run = run_shell("%s && stagelab check xy --json --no-report", CASES[i][0]);
        CHECK_EXIT(run, 1);
        CHECK_CONTAINS(json_finding(run.json, CASES[i][1]), CASES[i][2]);
    }
}

Test(check, options_override_and_narrow) {
    copy_example();
    Run run = RUN_STAGELAB("check xy --positioner Table.Y --set KS=2 --json --no-report");
    CHECK_EXIT(run, 1);
    CHECK(json_array_size(json_at(run.json, "stages")) == 1);
    CHECK_CONTAINS(json_finding(run.json, "out-of-range"), "--set: [ScrewY] KS = 2");
    run = RUN_STAGELAB("check xy --stage Z");
    CHECK_EXIT(run, 2);
    CHECK_CONTAINS(run.err, "LinearX, ScrewY");
}

Test(check, against_lists_changes_in_keys_and_in_mapping_files) {
    copy_example();
    Run run = run_shell("cp -r xy old && sed -i 's/^KD = 700/KD = 6.5e2/; s/^KS = 0.8/KS=.80/' "
                        "old/stages.ini && sed -i 's/0.0009/0.0008/' old/LinearX.txt && "
                        "stagelab check xy --against old --json");
    CHECK_EXIT(run, 0);
    CHECK(json_array_size(json_at(run.json, "changes")) == 2);
    CHECK_CONTAINS(json_string_at(run.json, "changes[0].key"), "KD");
    CHECK_CONTAINS(json_string_at(run.json, "changes[1].remark"), "differ by up to 0.0001");
    CHECK_EXIT(RUN_STAGELAB("check xy/system.ini --against old/stages.ini"), 2);
}

Test(check, another_kind_of_file_is_refused) {
    scratch_write("other.ini", "[window]\nwidth = 800\n");
    Run run = RUN_STAGELAB("check other.ini");
    CHECK_EXIT(run, 2);
    CHECK_CONTAINS(run.err, "no key of an XPS configuration");
}
