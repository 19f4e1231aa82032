// The scripts and the installation, as far as they can be tried without a fresh machine.
#include "support/support.h"

#include <string.h>

Test(install, gives_a_program_that_tunes_its_own_example) {
    CHECK_EXIT(run_shell("cmake --install \"$(dirname \"$(command -v stagelab)\")\" --prefix usr"),
               0);
    CHECK(file_exists(scratch_path("usr/share/man/man1/stagelab.1.gz")));
    CHECK(file_exists(scratch_path("usr/share/bash-completion/completions/stagelab")));
    Run run =
        run_shell("examples=usr/share/doc/stagelab/examples; env -i usr/bin/stagelab tune "
                  "$examples/datasets/excitation/Gathering.dat --config $examples/configs/example");
    CHECK_EXIT(run, 0);
    CHECK_CONTAINS(file_contents(scratch_path("stagelab-out/tune-Gathering/report.html"), NULL),
                   "<svg");
}

Test(install, layer_check_names_upward_and_sideways_includes) {
    scratch_write("src/cli/fine.c", "#include \"base/text.h\"\n#include <time.h>\n");
    CHECK_EXIT(run_shell("'%s' src", project_path("scripts/check-layers")), 0);
    scratch_write("src/engine/up.c", "\n#include \"report/figure.h\"\n");
    scratch_write("src/analyze/aside.h", "#include \"identify/model.h\"\n");
    Run run = run_shell("'%s' src", project_path("scripts/check-layers"));
    CHECK_EXIT(run, 1);
    CHECK_CONTAINS(run.out, "src/engine/up.c:2: engine/ must not include report/figure.h");
    CHECK_CONTAINS(run.out, "src/analyze/aside.h:1:");
}

Test(install, layer_check_keeps_system_and_locale_calls_in_their_modules) {
    scratch_write("src/formats/system.c", "#include <sys/mman.h>\n");
    scratch_write("src/base/fine.c", "#include <math.h>\nc_strtod(text, NULL);\n");
    CHECK_EXIT(run_shell("'%s' src", project_path("scripts/check-layers")), 0);
    scratch_write("src/cli/tied.c", "fork();\nstrtod(text, NULL);\n");
    Run run = run_shell("'%s' src", project_path("scripts/check-layers"));
    CHECK_EXIT(run, 1);
    CHECK_CONTAINS(run.out, "src/cli/tied.c:1: fork( belongs behind formats/system.h");
    CHECK_CONTAINS(run.out, "src/cli/tied.c:2: strtod( depends on the locale");
}

// Runs shell code after scripts/setup.sh, where the programs in the scratch bin/ come first.
static Run run_setup(const char *code) {
    return run_shell(
        "chmod +x bin/* && PATH=$PWD/bin:$PATH scratch=$PWD bash -euc 'source \"%s\"; %s'",
        project_path("scripts/setup.sh"), code);
}

Test(install, set_up_installs_only_what_is_missing_and_sudo_only_if_needed) {
    scratch_write("bin/apt-get", "#!/bin/sh\necho apt-get \"$@\"\n");
    scratch_write("bin/sudo", "#!/bin/sh\necho sudo; \"$@\"\n");
    scratch_write("bin/id", "#!/bin/sh\necho 0\n");
    CHECK(run_setup("install_missing bash=bash").err[0] == '\0');
    Run run = run_setup("install_missing bash=bash absent-dev=pc:absent");
    CHECK_CONTAINS(run.err, "Installing absent-dev\n");
    CHECK_CONTAINS(run.err, "--no-install-recommends absent-dev\n");
    CHECK(!strstr(run.err, "sudo"));
    scratch_write("bin/id", "#!/bin/sh\necho 1000\n");
    CHECK_CONTAINS(run_setup("install_missing absent-dev=pc:absent").err, "sudo\napt-get install");
}

Test(install, a_leak_fails_the_suite_though_criterion_exits_0) {
    const char *script = "#!/bin/sh\necho '[SKIP] a::b: why'; echo '[====] Synthesis: Tested: 2'\n";
    scratch_write("bin/stagelab-tests", script);
    Run run = run_setup("run_tests $scratch/bin 2>&1");
    CHECK_EXIT(run, 0);
    CHECK_CONTAINS(run.out, "[SKIP] a::b: why\n[====] Synthesis");
    scratch_write("bin/stagelab-tests",
                  text_format(test_arena(), "%secho 'ERROR: LeakSanitizer'\n", script));
    CHECK_EXIT(run_setup("run_tests $scratch/bin >/dev/null 2>&1"), 1);
}
