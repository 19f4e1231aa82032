#include "base/numeric.h"
#include "formats/calibration/mapping_file.h"
#include "support/support.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAP(format, ...) RUN_STAGELAB("map --json --no-report -o out " format, __VA_ARGS__)

static const char *output(const char *name) {
    return file_contents(scratch_path(text_format(test_arena(), "out/%s", name)), NULL);
}

static void check_iso(Run run, const double *published, double unit, double tolerance) {
    CHECK_EXIT(run, 0);
    for (size_t i = 0; i < 5; i++)
        CHECK_NEAR(json_number_at(run.json, text_format(test_arena(), "iso230.%c", "ARBEM"[i])) /
                       unit,
                   published[i], tolerance);
}

Test(map_command, the_real_files_give_their_published_figures) {
    check_iso(MAP("%s", shared_path("data/accuracy/ballscrew_per_target.csv")),
              (double[]){9.2496, 3.6204, 2.7224, 8.5200, 6.8798}, 1e-3, 1e-4);
    Run run = MAP("%s", shared_path("data/accuracy/psi_2023.csv"));
    check_iso(run, (double[]){88.81, 68.82, 12.2, 36.8, 27.7}, 1e-6, 0.01);
    CHECK(!json_finding(run.json, "bad-run"));
    run = MAP("%s", shared_path("data/accuracy/ess_2021.csv"));
    CHECK(json_array_size(json_at(run.json, "bad_runs")) == 1);
    CHECK_CONTAINS(json_finding(run.json, "bad-run"), "backward pass of run 1");
    run = MAP("%s", shared_path("data/accuracy/plate_2d.csv"));
    CHECK_NEAR(json_number_at(run.json, "geometry.scale"), 1.000007, 5e-7);
    CHECK_NEAR(json_number_at(run.json, "geometry.rotation_deg"), 0.029, 5e-4);
    CHECK_NEAR(json_number_at(run.json, "geometry.offset_x"), -0.044, 5e-4);
    CHECK_NEAR(json_number_at(run.json, "geometry.offset_y"), 0.079, 5e-4);
}

// One test in many forms: at 0, 10 and 20 mm the stage is 0, 3 and 2 µm beyond its target going
// up, and 1 µm more coming down. The second run is 0.2 µm beyond the first.
Test(map_command, every_form_of_table_gives_the_same_figures) {
    const double s = 0.2 / sqrt(2), figures[] = {4 + 4 * s, 1 + 4 * s, 1, 4, 3};
    const char *const forms[][2] = {
        {"run,dir,target_mm,error_um\n1,up,0,0\n1,up,10,3\n1,up,20,2\n1,down,20,3\n1,down,10,4\n"
         "1,down,0,1\n2,up,0,.2\n2,up,10,3.2\n2,up,20,2.2\n2,down,20,3.2\n2,down,10,4.2\n"
         "2,down,0,1.2\n",
         ""},
        {"nominal,deviation\n0,0\n10,-3\n20,-2\n20,-3\n10,-4\n0,-1\n0,-.2\n10,-3.2\n20,-2.2\n"
         "20,-3.2\n10,-4.2\n0,-1.2\n",
         "--error-unit um --flip-sign"},
        {"target_um,laser_mm\n0,5\n1e4,-5.003\n2e4,-15.002\n2e4,-15.003\n1e4,-5.004\n0,4.999\n"
         "0,4.9998\n1e4,-5.0032\n2e4,-15.0022\n2e4,-15.0032\n1e4,-5.0042\n0,4.9988\n",
         "--unit mm"},
        {"Position (mm),Fwd 1 (nm),Rev 1 (nm),Fwd 2 (nm),Rev 2 (nm)\n0,0,1000,200,1200\n"
         "10,3000,4000,3200,4200\n20,2000,3000,2200,3200\n",
         ""},
        {"target,run1,run2,run3,run4\n0,0,.001,.0002,.0012\n10,10.003,10.004,10.0032,10.0042\n"
         "20,20.002,20.003,20.0022,20.0032\n",
         "--directions alternate"},
        {"target_mm,mean_up,std_up,mean_down,std_down\n0,.1,.14142136,1.1,.14142136\n"
         "10,3.1,.14142136,4.1,.14142136\n20,2.1,.14142136,3.1,.14142136\n",
         "--error-unit um --noise 0"},
        {"a,b,c,d\n1,1,0,0\n1,1,10,3\n1,1,20,2\n1,-1,0,1\n1,-1,10,4\n1,-1,20,3\n2,1,0,.2\n"
         "2,1,10,3.2\n2,1,20,2.2\n2,-1,0,1.2\n2,-1,10,4.2\n2,-1,20,3.2\n",
         "--column run=a --column direction=b --column target=3 --column error=d --error-unit um"},
        {"HEADER::\nDate: 1\nTARGET DATA::\nTarget-count: 3\nTargets :\n0 10\n20\nFlags: 0 2\n"
         "RUNS::\nRun-count: 4\nDEVIATIONS::\nRun Target Data:\n1 1 0\n1 2 3\n1 3 2\n2 3 3\n2 2 4\n"
         "2 1 1\n3 1 .2\n3 2 3.2\n3 3 2.2\n4 3 3.2\n4 2 4.2\n4 1 1.2\nENVIRONMENT::\n20.5 "
         "7\nEOF::\n",
         ""}};
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        Run run = MAP("%s %s", scratch_write("runs.txt", forms[i][0]), forms[i][1]);
        check_iso(run, figures, 1e-3, 1e-6);
        CHECK_NEAR(json_number_at(run.json, "parameters.LinearEncoderCorrection"), 100, 0.5);
        CHECK_NEAR(json_number_at(run.json, "error.backlash"), 0.001, 1e-9);
    }
}

Test(map_command, units_and_columns_are_never_guessed_in_silence) {
    const char *const cases[][3] = {
        {"target_mm,deviation\n0,0\n10,3\n20,2\n", "", "--error-unit"},
        {"target_mm,error_deg\n0,0\n10,3\n20,2\n", "", "cannot be converted"},
        {"target_mm,measured_um\n0,0\n10,3\n20,2\n", "", "--column error="},
        {"a,b,c\n0,0,0\n10,3,1\n20,2,1\n", "", "--column target="},
        {"target_x,target_y,measured_x\n0,0,0\n1,0,1\n0,1,0\n", "", "no readings go with"},
        {"target,measured\n0,0\n1e4,1e4\n2e4,2e4\n", "--set MaximumTargetPosition=25", "--unit"},
        {"TARGET DATA::\nTargets :\n0 1\nDEVIATIONS::\n1 3 0\n", "",
         "runs.txt:5: there is no target 3"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Run run = MAP("%s %s", scratch_write("runs.txt", cases[i][0]), cases[i][1]);
        CHECK_EXIT(run, 2);
        CHECK_CONTAINS(run.err, cases[i][2]);
    }
}

// Out and back over 40 mm, with a rest at every `rest_every` rows.
static const char *gathering(int rest_every) {
    Text text = {.arena = test_arena()};
    text_printf(&text, "0.01\t0\t0\t\nG.P.SetpointPosition\tG.P.CurrentPosition\tLaser\t\n");
    for (int i = 0; i <= 400; i++) {
        double x = 40 - 0.2 * abs(i - 200);
        for (int row = 0; row < (i % rest_every ? 1 : 12); row++)
            text_printf(&text, "%.4f\t%.4f\t%.8f\t\n", x, x,
                        7 + x * 1.00005 + 0.002 * cos(PI * x / 20));
    }
    return scratch_write("Gathering.dat", text.bytes);
}

Test(map_command, a_gathering_is_read_at_its_rests_or_on_the_fly) {
    for (int moving = 0; moving < 2; moving++) {
        Run run = MAP("%s --column reference=Laser", gathering(moving ? 1000 : 10));
        CHECK_EXIT(run, 0);
        CHECK((json_finding(run.json, "read-in-motion") != NULL) == moving);
        CHECK_NEAR(json_number_at(run.json, "parameters.LinearEncoderCorrection"), 50, 0.3);
        CHECK_NEAR(json_number_at(run.json, "parameters.PositionerMappingMaxPositionError"), 0.004,
                   5e-5);
    }
}

// A stage that stands 1.4 µm beyond two targets, with home at 10, for all three controllers.
Test(map_command, files_have_the_manuals_sign_and_count_from_home) {
    scratch_write("runs.csv", "target_mm,measured_mm\n8,8\n9,9.0014\n10,10\n11,11.0014\n12,12\n");
    scratch_write("stages.ini", "[S]\nHomePreset = 10\nMinimumTargetPosition = 7\n"
                                "MaximumTargetPosition = 12\nBacklash = 0.1 ; old\n");
    Run run = MAP("%s", "runs.csv --config stages.ini --uncompensated --noise 0 --export linuxcnc "
                        "--export agito --set EncoderResolution=1e-4");
    CHECK_EXIT(run, 0);
    CHECK(json_finding(run.json, "travel-not-measured"));
    CHECK(strncmp(output("PosMapping.txt"), "-3\t", 3) == 0);
    CHECK_CONTAINS(output("PosMapping.txt"), "\n0\t0\r\n");
    Mapping table;
    Error error;
    const char *text = output("PosMapping.txt");
    CHECK_OK(mapping_file_read(test_arena(),
                               source_from_memory(test_arena(), "t", text, strlen(text)), 1, &table,
                               &error),
             error);
    CHECK_NEAR(mapping_at(&table, &(double){1}), 0.0014, 1e-5);
    CHECK_CONTAINS(output("stages.ini"), "Backlash = 0 ; old\n");
    // LinuxCNC's lines are the nominal position and those reached.
    double nominal, forward, backward, beyond = 0;
    for (const char *at = output("linuxcnc.comp");
         sscanf(at, "%lf %lf %lf", &nominal, &forward, &backward) == 3; at = strchr(at, '\n') + 1)
        beyond = fmax(beyond, fmin(forward, backward) - nominal);
    CHECK_NEAR(beyond, 0.0014, 1e-4);
    // Agito adds its entry to the feedback, so it has the error's own sign.
    double largest = 0;
    for (const char *at = output("agito_map.txt"); (at = strstr(at + 1, "AMapTable["));)
        largest = fmax(largest, strtod(strchr(at, '=') + 1, NULL));
    CHECK_NEAR(largest, 14, 1);
}

Test(map_command, the_same_runs_under_their_own_table_are_questioned) {
    const char *folder = project_path("datasets/accuracy");
    CHECK_EXIT(run_shell("cp -r %s/config . && stagelab map --no-report -o first %s/xy_grid.csv "
                         "--config config && cp first/*.ini first/*.txt config",
                         folder, folder),
               0);
    CHECK_CONTAINS(file_contents(scratch_path("config/system.ini"), NULL), "XYMapping_Y.txt");
    Run run = MAP("%s/xy_grid.csv --config config", folder);
    CHECK_CONTAINS(json_finding(run.json, "correction-inactive"), "--uncompensated");
    CHECK_EXIT(MAP("%s/xy_grid.csv --config config --uncompensated --jobs 1", folder), 0);
    CHECK(strcmp(output("XYMapping_X.txt"),
                 file_contents(scratch_path("first/XYMapping_X.txt"), NULL)) == 0);
}

Test(map_command, an_xyz_grid_is_written_as_the_manual_lays_it_out) {
    Text text = {.arena = test_arena()};
    text_printf(&text, "p,q,r,u,v,w\n");
    for (int i = 0; i < 27; i++)
        text_printf(&text, "%d,%d,%d,%d,0,0\n", i % 3, i / 3 % 3, i / 9, i / 9);
    Run run = MAP("%s --targets p,q,r --deviations 4,5,6 --error-unit um",
                  scratch_write("grid.csv", text.bytes));
    CHECK_EXIT(run, 0);
    CHECK_CONTAINS(output("XYZMapping_X.txt"), "#\r\n2\t0\t1\t2\r\n0\t0.002\t0.002\t0.002\r\n");
    CHECK_NEAR(json_number_at(run.json, "parameters.ZMappingZDimNumber"), 3, 0);
}
