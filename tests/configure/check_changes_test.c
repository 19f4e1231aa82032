#include "configure/sized_example.h"
#include "support/support.h"

static Changes changes_of(const char *before, const char *after) {
    return configuration_changes(test_arena(), &check_texts(before, NULL, NULL)->input,
                                 &check_texts(after, NULL, NULL)->input);
}

Test(check_changes, order_spelling_and_comments_are_no_change) {
    Changes changes = changes_of(
        "[A]\nKP = 1000\nKform = .5\nMotorInterfaceType = AnalogVoltage\nUnit =\n[B]\nKI = 0\n",
        "[B]\r\nKI=0.0 ; "
        "off\r\n[A]\r\nMotorDriverInterface=AnalogVoltage\r\nKForm=0.5\r\nKP=1E+3\r\n");
    CHECK(changes.count == 0);
}

Test(check_changes, values_keys_and_sections) {
    Changes changes = changes_of("[A]\nKP = 100\nKS = 0.8\nMine = x\n[B]\nKI = 1\n",
                                 "[A]\nKP = 125\nKD = 1\nMine = y\n[C]\nKI = 1\n");
    const Change *it = changes.items;
    CHECK(changes.count == 6);
    CHECK(it[0].kind == CHANGE_ADDED && text_same(it[0].key, "KD") && it[0].line == 3);
    CHECK(text_same(it[1].before, "100") && text_same(it[1].remark, "+25 %"));
    CHECK(it[2].kind == CHANGE_REMOVED && text_same(it[2].remark, "the default"));
    CHECK(text_same(it[3].key, "Mine") && text_same(it[3].after, "y"));
    CHECK(it[4].kind == CHANGE_ADDED && text_same(it[4].section, "C") && !it[4].key);
    CHECK(it[5].kind == CHANGE_REMOVED && text_same(it[5].section, "B"));
}

Test(check_changes, a_change_with_no_effect_says_so) {
    Changes changes = changes_of("[A]\nNotchFrequency2 = 0\nNotchGain2 = 0\n",
                                 "[Renamed]\nNotchFrequency2 = 0\nNotchGain2 = 1\n");
    CHECK(changes.count == 2 && text_same(changes.items[0].remark, "renamed"));
    CHECK_CONTAINS(changes.items[1].remark, "no effect");
}

Test(check_changes, the_order_of_positioners_counts_and_that_of_groups_does_not) {
    const char *before = "[GROUPS]\nSingleAxisInUse = A, B\n[T]\nPositionerInUse = X, Y\n";
    const char *after = "[GROUPS]\nSingleAxisInUse = B,A\n[T]\nPositionerInUse = Y, X\n";
    Changes changes = configuration_changes(test_arena(), &check_texts(NULL, before, NULL)->input,
                                            &check_texts(NULL, after, NULL)->input);
    CHECK(changes.count == 1 && text_same(changes.items[0].key, "PositionerInUse"));
}
