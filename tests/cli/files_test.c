// What holds for the files of every command: how inputs may arrive, and that results repeat.
#include "support/support.h"

#include <xlsxwriter.h>

#define ANALYZE "stagelab analyze --json --no-report -o out "

static const char *moves(void) {
    return project_path("datasets/moves/Gathering.dat");
}

static double rms_error(Run run) {
    CHECK_EXIT(run, 0);
    return json_number_at(run.json, "positioners[0].following_error.rms");
}

Test(files, a_capture_may_be_piped_or_saved_by_windows) {
    double expected = rms_error(run_shell(ANALYZE "'%s'", moves()));
    CHECK(rms_error(run_shell("cat '%s' | " ANALYZE "-", moves())) == expected);
    CHECK_EXIT(
        run_shell("sed '3,$y/./,/; y/\\t/;/; s/$/\\r/' '%s' | iconv -t UTF-16 > 'mesure été.csv'",
                  moves()),
        0);
    CHECK(rms_error(run_shell(ANALYZE "'mesure été.csv'")) == expected);
}

Test(files, a_capture_may_be_a_workbook) {
    enum { ROWS = 200 };
    lxw_workbook *book = workbook_new(scratch_path("capture.xlsx"));
    worksheet_write_string(workbook_add_worksheet(book, "Notes"), 0, 0, "Synthetic", NULL);
    lxw_worksheet *sheet = workbook_add_worksheet(book, "Data");
    worksheet_write_string(sheet, 1, 1, "Time (ms)", NULL);
    worksheet_write_string(sheet, 1, 2, "Error (µm)", NULL);
    for (lxw_row_t row = 0; row < ROWS; row++) {
        worksheet_write_number(sheet, row + 2, 1, 0.5 * row, NULL);
        worksheet_write_number(sheet, row + 2, 2, row % 2 ? 1.125 : -1.125, NULL);
    }
    CHECK(workbook_close(book) == LXW_NO_ERROR);
    Run run = run_shell(ANALYZE "capture.xlsx");
    CHECK_NEAR(rms_error(run), 1.125, 1e-12);
    CHECK(json_number_at(run.json, "samples") == ROWS &&
          json_number_at(run.json, "period_s") == 5e-4);
}

Test(files, a_full_disk_is_an_error_and_changes_nothing) {
    CHECK_EXIT(run_shell(ANALYZE "'%s' && cp -r out before", moves()), 0);
    Run run = run_shell("(ulimit -f 1; " ANALYZE "'%s' --window 0.5)", moves());
    CHECK_EXIT(run, 2);
    CHECK_CONTAINS(run.err, "cannot write");
    CHECK_EXIT(run_shell("diff -r out before"), 0);
}

// Runs a command in two copies of the examples that differ in all that must not matter.
static void check_repeats(const char *arguments) {
    CHECK_EXIT(run_shell("for copy in one 'tw o/é'; do mkdir -p \"$copy\" && "
                         "cp -r '%s' '%s' \"$copy\" || exit; done",
                         project_path("configs"), project_path("datasets")),
               0);
    CHECK_EXIT(run_shell("cd one && LC_ALL=C TZ=UTC stagelab %s --jobs 1 -o ../first", arguments),
               0);
    CHECK_EXIT(
        run_shell("here=$PWD && cd 'tw o/é' && LC_ALL=de_DE.UTF-8 LANG=de_DE.UTF-8 TZ=XYZ-13 "
                  "stagelab %s --jobs 3 -o \"$here/second\"",
                  arguments),
        0);
    Run difference = run_shell("diff -rq first second");
    if (difference.exit_code != 0)
        check_failed(difference.out, __FILE__, __LINE__);
}

Test(files, an_analysis_repeats) {
    check_repeats("analyze datasets/moves/Gathering.dat --config configs/example");
}

Test(files, a_replay_repeats) {
    check_repeats("replay datasets/excitation/Gathering.dat --config configs/example --no-report");
}

Test(files, a_simulation_repeats) {
    check_repeats("simulate --plant configs/example/plant.json --config configs/example "
                  "--excite noise,1500,2500,2 --no-report");
}

Test(files, a_trajectory_repeats) {
    check_repeats("trajectory configs/trajectories/raster.pvt --no-report");
}
