// The library inside a program that has set a locale with a decimal comma.
#include "base/c_locale.h"
#include "base/numeric.h"
#include "cli/run.h"
#include "support/support.h"

#include <stdlib.h>
#include <string.h>

// localedef warns of the categories that are left out, and still writes this one.
static void set_comma_locale(void) {
    scratch_write("comma.def", "LC_NUMERIC\ndecimal_point \",\"\nthousands_sep \".\"\n"
                               "grouping 3\nEND LC_NUMERIC\n");
    run_shell("localedef -c -i ./comma.def ./comma");
    setenv("LOCPATH", scratch_path("."), 1);
    if (!setlocale(LC_NUMERIC, "comma"))
        cr_skip_test("localedef cannot build a locale here");
    CHECK(strtod("0,5", NULL) == 0.5);
}

Test(c_locale, numbers_keep_their_point_and_the_caller_its_comma) {
    set_comma_locale();
    double number = 0;
    CHECK(text_to_number("1.25", &number) && number == 1.25);
    CHECK(!text_to_number("1,25", &number));
    CHECK(c_strtof("0.5", NULL) == 0.5F);
    CHECK(round_to_digits(1.2549, 3) == 1.25);
    CHECK(strcmp(text_format(test_arena(), "%g", 1.25), "1.25") == 0);
    Error error;
    (void)FAIL(&error, "%g", 1.25);
    CHECK_CONTAINS(error.message, "1.25");
    CHECK(strtod("0,5", NULL) == 0.5);
}

Test(c_locale, a_command_writes_the_same_files_under_a_comma) {
    const char *capture = project_path("datasets/moves/Gathering.dat");
    const char *config = project_path("configs/example");
    CHECK_EXIT(RUN_STAGELAB("replay '%s' --config '%s' -o point", capture, config), 0);
    set_comma_locale();
    const char *words[] = {"replay", capture, "--config", config, "-o", scratch_path("again")};
    FILE *printed = fopen(scratch_path("printed.txt"), "w");
    CHECK(printed);
    CHECK(run_command_line(COUNT_OF(words), words, printed, printed) == EXIT_DONE);
    fclose(printed);
    CHECK_EXIT(run_shell("diff -r point again"), 0);
}
