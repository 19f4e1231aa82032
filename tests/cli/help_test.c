#include "cli/help.h"
#include "report/display.h"
#include "support/support.h"

#include <string.h>

static void check_width(const char *text) {
    for (; *text; text += strcspn(text, "\n") + 1)
        if (display_width(text_slice(test_arena(), text, strcspn(text, "\n"))) > 100)
            check_failed(text, __FILE__, __LINE__);
}

Test(help, lists_every_command_with_an_example) {
    Run run = RUN_STAGELAB("--help");
    CHECK_EXIT(run, 0);
    check_width(run.out);
    const char *examples = strstr(run.out, "Examples:"), *last = run.out;
    for (const Command **command = help_commands(test_arena()); *command; command++) {
        last = strstr(last, text_format(test_arena(), "\n  %s ", (*command)->name));
        CHECK(last);
        CHECK_CONTAINS(examples, text_format(test_arena(), "stagelab %s ", (*command)->name));
    }
}

Test(help, describes_every_option_of_each_command) {
    for (const Command *const *command = COMMANDS; *command; command++) {
        Run run = RUN_STAGELAB("%s missing.dat --help", (*command)->name);
        CHECK_EXIT(run, 0);
        check_width(run.out);
        CHECK_CONTAINS(run.out, "--no-report");
        CHECK_CONTAINS(run.out, "Examples:\n  stagelab ");
        for (const Option *option = (*command)->options; option && option->name; option++)
            CHECK_CONTAINS(run.out, text_format(test_arena(), "--%s", option->name));
    }
}

Test(help, takes_no_command_for_a_wrong_call) {
    Run run = run_shell("stagelab");
    CHECK_EXIT(run, 2);
    CHECK_CONTAINS(run.err, "Usage: stagelab");
    run = RUN_STAGELAB("--json check");
    CHECK_EXIT(run, 2);
    CHECK_CONTAINS(run.err, "the command comes before its options");
}

Test(help, suggests_a_mistyped_command) {
    Run run = RUN_STAGELAB("help chekc");
    CHECK_EXIT(run, 2);
    CHECK_CONTAINS(run.err, "did you mean \"check\"");
}

Test(help, gives_the_version_and_notices_a_full_disk) {
    CHECK_CONTAINS(RUN_STAGELAB("--version").out, "stagelab " STAGELAB_VERSION "\n");
    CHECK_EXIT(RUN_STAGELAB("--help >/dev/full"), 2);
}

Test(help, manual_has_every_command_and_is_sound_roff) {
    Run run = RUN_STAGELAB("--manual");
    for (const Command *const *command = COMMANDS; *command; command++)
        CHECK_CONTAINS(run.out, text_format(test_arena(), ".SS \\&%s ", (*command)->name));
    CHECK_CONTAINS(run.out, "\\-\\-no\\-report");
    if (run_shell("command -v groff && command -v preconv").exit_code != 0)
        cr_skip_test("needs groff");
    run = RUN_STAGELAB("--manual | groff -k -man -Tutf8 -ww -z");
    CHECK_EXIT(run, 0);
    CHECK(run.err[0] == '\0');
}

static const char *offers(const char *words) {
    Run run = run_shell("bash -c 'source <(stagelab --completion); COMP_WORDS=(stagelab %s); "
                        "COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _stagelab; echo ${COMPREPLY[*]}'",
                        words);
    CHECK(run.exit_code == 0 && run.err[0] == '\0');
    return run.out;
}

Test(help, completes_commands_options_and_choices) {
    CHECK(strcmp(offers("che"), "check\n") == 0);
    CHECK(strcmp(offers("check --no-r"), "--no-report\n") == 0);
    CHECK(strcmp(offers("trajectory --profile tr"), "trapezoid\n") == 0);
    CHECK(strcmp(offers("check --column exc"), "excitation=\n") == 0);
    CHECK(strcmp(offers("check --config co"), "\n") == 0); // left to bash's file names
}
