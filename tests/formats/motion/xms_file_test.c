#include "support/programs.h"

static const char *repeated(const char *before, const char *part, int times) {
    Text text = {.arena = test_arena()};
    text_printf(&text, "%s", before);
    for (int i = 0; i < times; i++)
        text_printf(&text, "%s", part);
    return text.bytes;
}

static const char *refusal(const char *text) {
    return rejection("program", text, (TrajectoryOptions){.type = "xms"});
}

Test(xms_file, case_comments_and_spacing_do_not_matter) {
    static const char *const FORMS[] = {"vel=5\nhome 50,1\nmove 3\n",
                                        "// scan\r\n\tVEL = 5 // mm/s\r\n\r\nHOME 50 1\r\nMove(3);",
                                        "Vel=5; home 50, +1; enable; move 1--2"};
    for (size_t i = 0; i < COUNT_OF(FORMS); i++) {
        Trajectory *path = planned("program", FORMS[i], (TrajectoryOptions){.type = "xms"});
        CHECK_NEAR(path->duration_s, 0.405, 1e-9);
        CHECK_NEAR(trajectory_end(path, 0), 3, 1e-12);
    }
}

Test(xms_file, mistakes_are_named_by_line) {
    static const char *const CASES[][2] = {
        {"move 1\nmvoe 2", "program:2: unknown command 'mvoe'; did you mean move?"},
        {"move15", "did you mean move?"},
        {"move FPOZ", "did you mean FPOS?"},
        {"V20 = 1", "V0 to V19"},
        {"move 2,5", "decimal comma"},
        {"move", "but the line ends"},
        {"move (1 + 2", "expected ')'"},
        {"move 1.2.3", "expected a number"},
        {"move 1e39", "beyond single precision"},
        {"if V0 == 1\nend", "write '='"},
        {"FPOS = 0", "use set"},
        {"set VEL = 0", "set takes FPOS"},
        {"for VEL = 1 to 3\nend", "counts with V0"},
        {"for V0 = 1, 3\nend", "expected 'to'"},
        {"ppi 1, 2", "a count"},
        {"while 1\nif 1\nend\n", "program:1: this while has no end"},
        {"\nend", "program:2: this end closes no"},
        {"else", "belongs to no if"},
        {"call scan", "no subroutine scan"},
        {"// nothing\n", "no statements"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        CHECK_CONTAINS(refusal(CASES[i][0]), CASES[i][1]);
}

Test(xms_file, depth_and_size_are_limited) {
    CHECK_CONTAINS(refusal(repeated("move ", "(", 5000)), "64 deep");
    CHECK_CONTAINS(refusal(repeated("", "if 1\n", 5000)), "program:65: blocks nest");
    CHECK_CONTAINS(refusal(repeated("move 1", "+1", 5000)), "256 terms");
}
