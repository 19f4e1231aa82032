#include "engine/motion/extent.h"
#include "support/programs.h"

#include <string.h>

static Trajectory *plan(const char *text) {
    return planned("program", text, (TrajectoryOptions){.type = "agito", .acceleration = 1e6});
}

static const char *refusal(const char *text) {
    return rejection("program", text, (TrajectoryOptions){.type = "agito"});
}

Test(agito_file, messages_may_be_spelt_in_many_ways) {
    static const char *const FORMS[] = {
        "ACNCAPushType,17825791\nACNCAPushParam,-700\nACNCAPushParam,50\nACNCAPushParam,0\n",
        "acncapushtype = 0x010FFFFF // A\r\n\r\nBCNCAPushParam\t-700\t\r\n"
        "\"CNCAPushParam\";\"50\";;\r\nACNCAPushParam=+0 ; the end speed\r\n; ACNCAPushParam,1",
        "# all in one\nACNCAPushSeg,0x010FFFFF,-700,50,0;ABegin",
        "// ACNCAPushType,0x04FFFFFF\nACNCAPushType,0x010FFFFF ACNCAPushParam,-700 "
        "ACNCAPushParam,50.0 ACNCAPushParam,0",
    };
    for (size_t i = 0; i < COUNT_OF(FORMS); i++) {
        Trajectory *path = plan(FORMS[i]);
        CHECK_NEAR(trajectory_end(path, 0), -700, 1e-9);
        CHECK(path->findings.count == 1 && remark(path, "start-assumed"));
    }
}

Test(agito_file, the_noise_of_a_scan_is_mended_and_named) {
    Trajectory *path = plan("```\n11\n// Go // to A=5 // now // ACNCAPushType,17825791 "
                            "ACNCAPushParam,5 // slowly // ACNCAPushParam, 50\n"
                            "\\parallel\n\nASpeed=4;ACNCAPushParam.0\n");
    CHECK_NEAR(trajectory_end(path, 0), 5, 1e-9);
    CHECK_CONTAINS(remark(path, "lines-run-together"), "program:3:");
    CHECK_CONTAINS(remark(path, "scan-noise"), "3 in all");
    CHECK_CONTAINS(remark(path, "keyword-skipped"), "program:6: 'ASpeed'");
}

Test(agito_file, the_example_reads_as_it_was_scanned) {
    const char *manual = file_contents(shared_path("manuals/002_6eccd1cdb5bb7d2d.txt"), NULL);
    const char *start = strstr(manual, "// CNC program for"), *end = strstr(manual, "\nABegin");
    CHECK(start && end);
    Trajectory *path = plan(text_slice(test_arena(), start, (size_t)(end - start)));
    CHECK_NEAR(trajectory_length(path), 38283.2, 0.05);
    CHECK(findings_count(&path->findings, SEVERITY_ERROR) == 0);
}

Test(agito_file, a_cut_last_message_is_dropped) {
    Trajectory *path = plan("ACNCAPushType,0x04FFFFFF\nACNCAPushParam,");
    CHECK_CONTAINS(remark(path, "cut-last-row"), "program:2:");
    CHECK_CONTAINS(remark(path, "segment-incomplete"), "program:1:");
}

Test(agito_file, what_could_change_the_path_is_refused_by_line) {
    static const char *const CASES[][2] = {
        {"\nACNCAPushParm,5\n", "program:2: unknown keyword ACNCAPushParm; did you mean"},
        {"ACNCAPushParam,1.5\n", "whole number, not '1.5'"},
        {"ACNCAPushParam,1,000\n", "'000' is not a message"},
        {"ACNCAPushParam,2*5\n", "whole number"},
        {"ACNCAPushParam,AGenData[1]\n", "expressions are not run"},
        {"ACNCAPushParam,2147483648\n", "32 bits"},
        {"while (1)\n", "loops"},
        {"AMotorOn=1\n", "no CNCAPushType"},
        {"ACNCAPushSeg,0x0701FFFF,0,0\nACNCAPushSeg,0x0201FFFF,0,0,9,9,0,5,0,2000000000,0,0\n",
         "program:2: the limit is"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        CHECK_CONTAINS(refusal(CASES[i][0]), CASES[i][1]);
}
