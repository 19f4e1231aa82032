#include "formats/config/config.h"

#include "support/support.h"

#include <string.h>

#define STAGES "[Fast]\nCorrectorType = PIDFFAcceleration\nKP = 300\n[Slow]\nKP = 20\n"
#define SYSTEM                                                                                     \
    "[GROUPS]\nSingleAxisInUse =\nXYInUse = T\n[T]\nPositionerInUse = X, Y\n"                      \
    "[T.X]\nPlugNumber = 1\nStageName = Fast\n[T.Y]\nPlugNumber = 2\nStageName = Slow\n"
#define REFERENCE "[GENERAL]\nCorrectorISRPeriod = 125e-6 ; s\n"

typedef struct {
    bool found;
    Sources sources;
    Config config;
    Stage stage;
    Findings findings;
    Error error;
} Loaded;

static Loaded *load(const char *path, const char *positioner, const char *stage_name) {
    Loaded *loaded = NEW(test_arena(), Loaded, 1);
    loaded->sources.arena = loaded->stage.arena = loaded->findings.arena = test_arena();
    loaded->found = config_read(&loaded->sources, path, &loaded->config, &loaded->error) &&
                    config_stage(&loaded->config, positioner, stage_name, &loaded->stage,
                                 &loaded->findings, &loaded->error);
    return loaded;
}

static void check_slow_stage(const char *path) {
    Loaded *loaded = load(path, "t.y", NULL);
    CHECK_OK(loaded->found, loaded->error);
    CHECK(strcmp(loaded->stage.name, "Slow") == 0 && strcmp(loaded->stage.positioner, "T.Y") == 0);
    CHECK(stage_number(&loaded->stage, "KP") == 20 &&
          stage_number(&loaded->stage, "PlugNumber") == 2);
    CHECK(stage_number(&loaded->stage, "CorrectorISRPeriod") == 125e-6);
    CHECK(strcmp(loaded->config.positioners.items[1].kind, "XY") == 0);
}

Test(config, finds_the_stage_of_a_positioner_under_any_file_names) {
    scratch_write("usual/STAGES.INI", STAGES);
    scratch_write("usual/stages-old.ini", "[Slow]\nKP = 1\n");
    scratch_write("usual/system.ini", SYSTEM);
    scratch_write("usual/system.ref", REFERENCE);
    check_slow_stage(scratch_path("usual"));
    scratch_write("other/a.ini", REFERENCE SYSTEM);
    scratch_write("other/b.txt", STAGES);
    scratch_write("other/notes.txt", "Saved on Monday.\n");
    check_slow_stage(scratch_path("other/"));
    CHECK(load(scratch_path("other"), "T.X", NULL)->sources.count == 2);
    check_slow_stage(scratch_write("all in one", REFERENCE SYSTEM STAGES));
}

Test(config, one_stage_alone_needs_no_choice) {
    const char *path = scratch_write("x.cfg", "[Only]\nKP = 3\n[Empty]\n");
    Loaded *named = load(path, "Group1.Pos", NULL), *plain = load(path, "axis", NULL);
    CHECK(named->found && stage_number(&named->stage, "KP") == 3);
    CHECK(!stage_has(&named->stage, "CorrectorISRPeriod"));
    CHECK(plain->found && !plain->stage.positioner);
}

Test(config, a_choice_is_listed) {
    const char *whole = scratch_write("whole.ini", SYSTEM STAGES),
               *stages = scratch_write("s.ini", STAGES);
    CHECK_CONTAINS(load(whole, "axis", NULL)->error.message, "--positioner: T.X, T.Y");
    CHECK_CONTAINS(load(whole, "G.P", NULL)->error.message, "has no positioner G.P");
    CHECK(strcmp(load(whole, NULL, "fast")->stage.positioner, "T.X") == 0);
    CHECK_CONTAINS(load(stages, "T.X", NULL)->error.message, "--stage: Fast, Slow");
    CHECK_CONTAINS(load(stages, NULL, "Odd")->error.message,
                   "has no stage [Odd]; its stages are: Fast, Slow");
    CHECK_CONTAINS(load(scratch_path("."), NULL, NULL)->error.message, "both s.ini and whole.ini");
}

Test(config, says_what_it_cannot_use) {
    CHECK_CONTAINS(load(scratch_write("a.ini", "[A]\n\nKP = 1,5\n"), NULL, NULL)->error.message,
                   "a.ini:3: KP is \"1,5\", not a number");
    Loaded *loaded =
        load(scratch_write("b.ini", "[A]\nKP = 1\nKP = 2\nKI 3\nCompensationNotchModeFr1 = 90\n"),
             NULL, NULL);
    CHECK(loaded->found && stage_number(&loaded->stage, "KP") == 1);
    CHECK_CONTAINS(findings_find(&loaded->findings, "repeated-key")->message, "b.ini:3: ");
    CHECK_CONTAINS(findings_find(&loaded->findings, "line-ignored")->message, "b.ini:4: ");
    CHECK_CONTAINS(findings_find(&loaded->findings, "filter-not-modelled")->message,
                   "not modelled");
    const char *off =
        "[A]\nCompensationFrequencyNotchsFrequency1 = 0\nCompensationFrequencyNotchsGain1 = 1\n";
    CHECK(load(scratch_write("c.ini", off), NULL, NULL)->findings.count == 0);
}

Test(config, real_controllers) {
    Loaded *lab = load(shared_path("data/xps/config/xrmcollect"), "Group1.Positioner", NULL);
    CHECK_OK(lab->found, lab->error);
    CHECK(lab->config.positioners.count == 7 &&
          stage_number(&lab->stage, "CorrectorISRPeriod") == 1e-4);
    Loaded *hub =
        load(shared_path("data/xps/config/axel_Axel-hub_DATA_stages.ini"), "Group1.Pos", NULL);
    CHECK(hub->found && stage_number(&hub->stage, "NotchFrequency2") == 220 &&
          hub->findings.count == 0);
}
