#include "formats/calibration/compensation_files.h"
#include "formats/calibration/mapping_file.h"
#include "support/support.h"

#include <string.h>

static bool read_text(const char *text, size_t axes, Mapping *mapping, Error *error) {
    return mapping_file_read(test_arena(),
                             source_from_memory(test_arena(), "t.txt", text, strlen(text)), axes,
                             mapping, error);
}

// The lines of Features chapter 6 from the one after `heading` up to `end`.
static Mapping from_manual(const char *heading, const char *end, size_t axes) {
    const char *manual = file_contents(shared_path("manuals/000_31922721d9523b65.txt"), NULL);
    const char *start = strchr(strstr(manual, heading), '\n');
    Mapping mapping;
    Error error;
    CHECK_OK(read_text(text_slice(test_arena(), start, (size_t)(strstr(start, end) - start)), axes,
                       &mapping, &error),
             error);
    return mapping;
}

Test(mapping_file, the_manuals_own_tables_give_its_points) {
    GroupCompensation xy = {.axes = 2}, xyz = {.axes = 3};
    xy.mapping[0][0] = from_manual("*Matrix X:", "*Matrix Y", 2);
    xy.mapping[0][1] = from_manual("*Matrix Y:", "Verify", 2);
    xyz.mapping[0][0] = from_manual("Matrix of X errors", "Matrix of", 3);
    xyz.mapping[0][1] = from_manual("Matrix of Y errors", "Matrix of", 3);
    xyz.mapping[0][2] = from_manual("Matrix of Z errors", "Verify", 3);
    double flat[] = {3, 2}, deep[] = {3, 2, 1};
    group_compensation_apply(&xy, flat);
    group_compensation_apply(&xyz, deep);
    const double found[] = {flat[0], flat[1], deep[0], deep[1], deep[2]};
    const double printed[] = {2.99852, 1.99862, 2.99848, 1.9989, 1.0002};
    for (size_t i = 0; i < COUNT_OF(found); i++)
        CHECK_NEAR(found[i], printed[i], 1e-12);
}

Test(mapping_file, what_is_read_is_written_back_alike) {
    const char *texts[] = {"-1\t-0.00000012\r\n0\t0\r\n2.5\t0.001\r\n",
                           "0\t-1\t0\t1\r\n0\t0.1\t0\t0.2\r\n5\t0.3\t0.4\t0.5\r\n",
                           "0\t0\t1\r\n0\t0\t0.1\r\n5\t0.2\t0.3\r\n#\r\n7\t0\t1\r\n0\t0.4\t0."
                           "5\r\n5\t0.6\t0.7\r\n#\r\n"};
    for (size_t axes = 1; axes <= 3; axes++) {
        Mapping mapping;
        Error error;
        CHECK_OK(read_text(texts[axes - 1], axes, &mapping, &error), error);
        Text written = {.arena = test_arena()};
        mapping_file_write(&written, &mapping);
        CHECK(strcmp(written.bytes, texts[axes - 1]) == 0);
    }
}

Test(mapping_file, faults_are_named_with_their_line) {
    const struct {
        size_t axes;
        const char *text, *message;
    } cases[] = {
        {1, "\n", "empty"},
        {1, "0 0\n1 0,5\n", "t.txt:2: \"0,5\" is not a number"},
        {1, "0 0\n1\n", "t.txt:2: expected 2 numbers"},
        {2, "1 0\n0 0\n", "t.txt:1: the first entry"},
        {2, "0 0 1\n0 0\n", "t.txt:2: expected 3 numbers"},
        {3, "0 0\n0 0\n", "does not end with"},
        {3, "0 0\n0 0\n1 0\n#\n1 0\n0 0\n#\n", "t.txt:7: every table"},
        {3, "0 1\n0 0\n#\n1 2\n0 0\n#\n", "t.txt:4: position 2 differs"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Mapping mapping;
        Error error;
        CHECK(!read_text(cases[i].text, cases[i].axes, &mapping, &error));
        CHECK_CONTAINS(error.message, cases[i].message);
    }
}

Test(mapping_file, a_configuration_gives_its_tables_and_every_broken_rule) {
    scratch_write("c/system.ini", "[GROUPS]\nXYInUse=G\n[G]\nPositionerInUse=X,Y\n"
                                  "YMappingFileName=y.txt\nYMappingLineNumber=3\n"
                                  "[G.X]\nStageName=S\n[G.Y]\nStageName=S\n");
    scratch_write("c/stages.ini", "[S]\nHomePreset=10\nMinimumTargetPosition=10\n"
                                  "MaximumTargetPosition=12\nBacklash=0.1\n"
                                  "PositionerMappingFileName=p.txt\n");
    scratch_write("c/y.txt", "0 0 2\n0 0 0.2\n2 0.4 0.6\n");
    scratch_write("c/p.txt", "0 0\n0.5 0\n1 0\n");
    Sources sources = {.arena = test_arena()};
    Findings findings = {.arena = test_arena()};
    Stage stage = {.arena = test_arena()};
    Config config;
    Error error;
    CHECK_OK(config_read(&sources, scratch_path("c"), &config, &error), error);
    GroupCompensation group;
    CHECK_OK(group_compensation_load(&sources, &config, "G", &group, NULL, &error), error);
    double point[] = {12, 10};
    group_compensation_apply(&group, point);
    CHECK(point[0] == 12 && point[1] == 9.6);
    CHECK_OK(config_stage(&config, "G.X", NULL, &stage, NULL, &error), error);
    CHECK(!compensation_load(&sources, &config, &stage, &(Compensation){0}, &findings, &error));
    CHECK(findings_find(&findings, "compensation-conflict"));
    CHECK(findings_find(&findings, "mapping-travel"));
}
