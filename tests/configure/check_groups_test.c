#include "configure/sized_example.h"
#include "support/support.h"

#include <string.h>

static const char STAGES[] = "[Slide]\nServitudesType = StandardEORDriverPlug\n"
                             "[Wheel]\nServitudesType = Spindle\nSpindlePeriod = 360\n"
                             "[Blank]\n";
static const char SYSTEM[] = "[GROUPS]\nSingleAxisInUse = A\nSpindleInUse = S\nXYInUse = T\n"
                             "[A]\nPositionerInUse = P\n[A.P]\nPlugNumber = 1\nStageName = Slide\n"
                             "[S]\nPositionerInUse = R\n[S.R]\nPlugNumber = 2\nStageName = Wheel\n"
                             "[T]\nPositionerInUse = X, Y\nPositionerNumber = 2\n"
                             "[T.X]\nPlugNumber = 3\nStageName = Slide\n"
                             "[T.Y]\nPlugNumber = 4\nStageName = Slide\n";

typedef struct {
    const char *from, *to;
    Severity severity;
    const char *id, *key, *words;
} Slip;

static const Slip SLIPS[] = {
    {"PlugNumber = 4", "PlugNumber = 3", SEVERITY_ERROR, "plug", "PlugNumber", "plug 4 is free"},
    {"PlugNumber = 4", "PlugNumber = 9", SEVERITY_ERROR, "plug", "PlugNumber", "from 1 to 8"},
    {"PlugNumber = 4", "PlugNumber = 0", SEVERITY_ERROR, "out-of-range", "PlugNumber",
     "at least 1"},
    {"PlugNumber = 4", "", SEVERITY_ERROR, "missing-key", "PlugNumber", "is free"},
    {"StageName = Slide", "", SEVERITY_ERROR, "missing-key", "StageName", "stages.ini"},
    {"= Slide", "= Slid", SEVERITY_ERROR, "unknown-stage", "StageName", "nearest is Slide"},
    {"= Slide", "= Blank", SEVERITY_ERROR, "unknown-stage", "StageName", "empty"},
    {"= Slide", "= SLIDE", SEVERITY_WARNING, "spelling", "StageName", "[Slide]"},
    {"= Slide", "= Wheel", SEVERITY_ERROR, "spindle-group", "StageName", "SpindleInUse"},
    {"= Wheel", "= Slide", SEVERITY_ERROR, "spindle-group", "StageName", "SpindlePeriod"},
    {"= A\n", "= A, B\n", SEVERITY_ERROR, "missing-section", "SingleAxisInUse", "[B]"},
    {"= A\n", "= A, A\n", SEVERITY_ERROR, "listed-twice", "SingleAxisInUse", "second time"},
    {"= A\n", "=\n", SEVERITY_NOTE, "unused-section", NULL, "no group"},
    {"X, Y", "X, Z", SEVERITY_ERROR, "missing-section", "PositionerInUse", "[T.Z]"},
    {"X, Y", "X, X", SEVERITY_ERROR, "listed-twice", "PositionerInUse", "T.X"},
    {"X, Y", "X", SEVERITY_ERROR, "positioner-count", "PositionerInUse", "has 2"},
    {"X, Y", "", SEVERITY_ERROR, "missing-key", "PositionerInUse", "missing"},
    {"Number = 2\n[T", "Number = 3\n[T", SEVERITY_ERROR, "positioner-count", "PositionerNumber",
     "2"},
    {"[T]\n", "[T]\nXMappingFileName = x\n", SEVERITY_ERROR, "missing-key", "XMappingLineNumber",
     ""},
    {"[A]\n", "[A]\nXMappingFileName = x\n", SEVERITY_WARNING, "mapping-unused", NULL, "no effect"},
    {"[GROUPS]", "[GRUOPS]", SEVERITY_ERROR, "no-groups", NULL, "[GROUPS]"},
    {"[A]\n", "[GENERAL]\nCorrectorISRPeriod = 1e-4\n[A]\n", SEVERITY_WARNING, "timing", NULL,
     "system.ref:2"},
};

static const CheckReport *check_system(const char *system) {
    return &check_texts(STAGES, system, "[GENERAL]\nCorrectorISRPeriod = 125e-6\n")->result;
}

Test(check_groups, a_sound_system_has_no_finding_and_tells_who_uses_a_stage) {
    const CheckReport *result = check_system(SYSTEM);
    for (size_t i = 0; i < result->problems.count; i++)
        CHECK(text_same(result->problems.items[i].file, "stages.ini"));
    CHECK(text_same(result->stages.items[0].positioners, "A.P, T.X, T.Y"));
}

Test(check_groups, every_rule_is_broken_once) {
    for (const Slip *slip = SLIPS; slip < SLIPS + COUNT_OF(SLIPS); slip++) {
        const char *at = strstr(SYSTEM, slip->from);
        const CheckReport *result =
            check_system(text_format(test_arena(), "%.*s%s%s", (int)(at - SYSTEM), SYSTEM, slip->to,
                                     at + strlen(slip->from)));
        const Problem *problem = find_problem(result, slip->id, slip->key);
        if (!problem || problem->severity != slip->severity)
            check_failed(slip->to, __FILE__, __LINE__);
        CHECK(text_same(problem->file, "system.ini"));
        CHECK_CONTAINS(problem->text, slip->words);
    }
}

Test(check_groups, a_period_in_microseconds_is_doubted) {
    const CheckReport *result =
        &check_texts(NULL, NULL, "[GENERAL]\nCorrectorISRPeriod = 125\n")->result;
    CHECK_CONTAINS(find_problem(result, "timing", "CorrectorISRPeriod")->text, "in seconds");
}
