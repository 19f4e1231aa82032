#include "formats/config/ini.h"

#include "formats/samples.h"
#include "support/support.h"

#include <string.h>

static const Ini *ini_of(const void *bytes, size_t size) {
    Ini *ini = NEW(test_arena(), Ini, 1);
    Error error;
    CHECK_OK(
        ini_read(test_arena(), source_from_memory(test_arena(), "s.ini", bytes, size), ini, &error),
        error);
    return ini;
}

static void check_rewrite(Text before, const IniChange *changes, size_t count, Text after) {
    Text written = {.arena = test_arena()};
    Error error;
    CHECK_OK(ini_write(&written, ini_of(before.bytes, before.size), changes, count, &error), error);
    if (written.size != after.size || memcmp(written.bytes, after.bytes, after.size) != 0)
        check_failed(text_string(&written), __FILE__, __LINE__);
}

static Text utf8(const char *text) {
    return sample_encoded(test_arena(), "UTF-8", text);
}

Test(ini, reads_what_controllers_keep) {
    const char *text = "top=1\r\n#[Old]\n[ 2@Stage ] ; x\rName=;old.map\nkp = .8\t; s\xb2\nKP = 2\n"
                       "DerivativeCutOffFrequency = 4000 # Hz\nList = a#1, b\nKI 5\n[Empty]";
    const Ini *ini = ini_of(text, strlen(text));
    const IniSection *stage = ini_section(ini, "2@stage");
    CHECK(ini->sections.count == 3 && stage->line == 3 && !ini_section(ini, "Old"));
    CHECK(!ini_entry(stage, "Name")->value[0] && strcmp(ini_entry(stage, "KP")->value, ".8") == 0);
    CHECK(strcmp(ini_entry(stage, "DerivativeFilterCutOffFrequency")->value, "4000") == 0);
    CHECK(strcmp(ini_entry(stage, "List")->value, "a#1, b") == 0);
    CHECK(ini->strays.count == 1 && ini->strays.items[0].line == 9);
}

Test(ini, changes_only_the_values_in_every_encoding) {
    const char *encodings[] = {"UTF-8", "WINDOWS-1252", "UTF-16", "UTF-16BE", "UTF-32"};
    const char *before =
        "[A]\r\nKP=1; mm/s²\r\nKI = 2\nName=;old\r\nkp\t= 1 \r\n\r\n; end\r\n[B]\r\nKP = 1";
    const char *after =
        "[A]\r\nKP=30; mm/s²\r\nKI = 2\nName=é.txt;old\r\nkp\t= 30 \r\nKD = 4\r\n\r\n; end\r\n"
        "[B]\r\nKP = 5\r\nKS = 0.8\r\n[C]\r\nKP = 6\r\n";
    const IniChange changes[] = {{"C", "KP", "6"},  {"B", "KS", "0.8"}, {"a", "KP", "9"},
                                 {"A", "KP", "30"}, {"A", "KD", "4"},   {"A", "Name", "é.txt"},
                                 {"B", "KP", "5"}};
    for (size_t i = 0; i < COUNT_OF(encodings); i++)
        check_rewrite(sample_encoded(test_arena(), encodings[i], before), changes,
                      COUNT_OF(changes), sample_encoded(test_arena(), encodings[i], after));
    check_rewrite(utf8("\uFEFF[B]\nKP = # none\n"), &changes[6], 1,
                  utf8("\uFEFF[B]\nKP = 5 # none\n"));
}

Test(ini, keeps_half_a_character_at_the_end) {
    Text cut = sample_encoded(test_arena(), "UTF-16", "[A]\nKP = 1\n");
    cut.size--;
    check_rewrite(cut, NULL, 0, cut);
}

Test(ini, refuses_what_would_not_read_back) {
    Text written = {.arena = test_arena()};
    Error error;
    CHECK(!ini_write(&written, ini_of("", 0), &(IniChange){"A", "Name", "x\nKP = 9"}, 1, &error));
    Ini ini;
    CHECK(!ini_read(test_arena(), source_from_memory(test_arena(), "s.ini", "\n[A\n", 4), &ini,
                    &error));
    CHECK_CONTAINS(error.message, "s.ini:2: the section's name has no closing ]");
}

Test(ini, refuses_a_file_beyond_the_limits) {
    const char *cases[][2] = {{"[A]\n", "s.ini:20001: more than the limit of 20000 sections"},
                              {"a=1\n", "s.ini:5001: more than the limit of 5000 keys"},
                              {"1 2\n", "s.ini:1: not a configuration"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Text text = {.arena = test_arena()};
        while (text.size < 100000)
            text_printf(&text, "%s", cases[i][0]);
        Ini ini;
        Error error;
        CHECK(!ini_read(test_arena(),
                        source_from_memory(test_arena(), "s.ini", text.bytes, text.size), &ini,
                        &error));
        CHECK_CONTAINS(error.message, cases[i][1]);
    }
}

Test(ini, writes_a_real_stage_database_back) {
    Text file = {0};
    file.bytes = (char *)file_contents(shared_path("data/xps/config/xrmcollect/StageDataBase.txt"),
                                       &file.size);
    CHECK(ini_of(file.bytes, file.size)->sections.count == 654);
    check_rewrite(file, NULL, 0, file);
}
