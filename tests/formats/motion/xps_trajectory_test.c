#include "base/numeric.h"
#include "base/random.h"
#include "engine/motion/verify.h"
#include "support/motion.h"

#include <string.h>

static const TrajectoryOptions PLAIN = {0}, RUN = {.velocity = 10, .acceleration = 100};

Test(xps_trajectory, every_ordinary_spelling_of_pvt_reads_the_same) {
    static const struct {
        const char *text;
        bool foreign;
    } files[] = {
        {"0.5,1.25,5\n0.5,1.25,0\n", false},
        {"\xEF\xBB\xBF; 1,2,3\r\n\r\n0.5, 1.25, 5 ; 7 more\r\n.5,\t125e-2,\t0,", false},
        {"0.5 1.25 5\n0.5  1.25 0\n", true},
        {"0.5;1.25;5;\n;;;\n0.5;1.25;0;\n", true},
        {"0,5;1,25;5\n0,5;1,25;0\n", true},
        {"0,5\t1,25\t5\n0,5\t1,25\t0\n", true},
        {"\"0,5\",\"1,25\",\"5\"\n\"0,5\",\"1,25\",\"0\",\"\"\n", true},
        {"Scan 7\ntime,dx,v\ns,mm,mm/s\n0.5,1.25,5\n0.5,1.25,0\n", true},
    };
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        Trajectory *trajectory = planned("a.txt", files[i].text, PLAIN);
        CHECK(trajectory->axis_count == 1 && trajectory->duration_s == 1);
        CHECK_NEAR(trajectory_end(trajectory, 0), 2.5, 1e-12);
        CHECK((remark(trajectory, "controller-syntax") != NULL) == files[i].foreign);
    }
}

Test(xps_trajectory, every_ordinary_spelling_of_line_arc_reads_the_same) {
    static const char *const files[] = {
        "FirstTangent = 0; Degrees\nDiscontinuityAngle = 0.5; Degrees\n\nLine = 1.5, 0\nArc = 2.5, "
        "90 ; up",
        "firsttangent=0\r\nDISCONTINUITYANGLE=.5\r\nLINE=1.5,0\r\narc = 2.5 90\r\n",
        "FirstTangent = 0\nDiscontinuityAngle = 0,5; Degrees\nLine = 1,5; 0\nArc = 2,5; 90; up\n",
        "A title\n\"FirstTangent = 0; Degrees\",\n\"Line = 1.5\",\"0\"\n\"Arc = 2.5, 90\"\n",
    };
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        Trajectory *trajectory = planned("a.txt", files[i], RUN);
        CHECK_NEAR(trajectory_end(trajectory, 0), 4, 1e-12);
        CHECK_NEAR(trajectory_end(trajectory, 1), 2.5, 1e-12);
    }
}

Test(xps_trajectory, a_cut_last_row_is_dropped_with_a_warning) {
    Trajectory *trajectory = planned("a.pvt", "1,1,2\n1,2,2\n1,1", PLAIN);
    CHECK_CONTAINS(remark(trajectory, "cut-row"), "a.pvt:3");
    CHECK(remark(trajectory, "end-velocity"));
}

Test(xps_trajectory, faults_are_named_with_their_line) {
    static const char *const cases[][3] = {
        {"a.pvt", "", "no rows"},
        {"a.csv", "1,1,0\n#DIV/0!,1,0\n1,1,0\n", "a.csv:2: \"#DIV/0!\""},
        {"a.pvt", "1,1O,0\n1,1,0\n", "a.pvt:1: \"1O\" is not a number"},
        {"a.trj", "1,1,0\n1,nan,0\n", "a.trj:2: \"nan\""},
        {"a.pvt", "1,1,0\n1,1,0\n1,1\n1,1,0\n", "a.pvt:3: it has 2 numbers"},
        {"a.pvt", "1,1,0\n1,,1,0\n", "a.pvt:2: a number is missing"},
        {"a.pvt", "1.0\t1,000.5\t0\t1\n", "thousands"},
        {"a.pvt", "0,5, 1,25, 0\n", "decimal marks or separators"},
        {"a.pvt", "1,1,0,1\n", "a displacement and a velocity"},
        {"a.trj", "1,1,2\n1,2,2\n1,2,2\n1,2,2\n0,0,2\n1,1,0\n1,0,0\n1,0,0\n", "--type"},
        {"a.pvt", "1,1,0\n-1,1,0\n", "a.pvt:2: element 2: its duration"},
        {"a.pvt", "1e-300,1e300,0\n", "too large"},
        {"a.pvt", "GPIO1.ADC1\n1,1,0,1,1\n", "not an output"},
        {"a.spline", "0,0,0\n1,1,1\n2,2,2\n", "needs 4"},
        {"a.spline", "1,1,1\n1,1,1\n1,1,1\n1,1,1\n", "no length"},
        {"a.trj", "Line = 1, 0\nArk = 1, 90\n", "a.trj:2"},
        {"a.trj", "Line = 1,5, 2,5\n", "decimal points"},
        {"a.trj", "Arc = -1, 90\n", "radius above 0"},
        {"a.trj", "Arc = 1, 1e300\n", "limit"},
        {"a.txt", "Dear reader\n", "does not look like a trajectory"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        CHECK_CONTAINS(rejection(cases[i][0], cases[i][1], RUN), cases[i][2]);
}

Test(xps_trajectory, the_content_tells_the_type_or_the_message_asks) {
    CHECK(text_same(planned("a.trj", "1,1,2\n1,2,2\n1,2,2\n1,1,0\n", RUN)->type, "pvt"));
    CHECK(text_same(planned("a.trj", "1,1,9\n1,2,-7\n1,0,0\n1,0,0\n", RUN)->type, "pt"));
    CHECK(text_same(planned("a.trj", "-1,0,0\n0,0,0\n1,1,0\n2,1,0\n", RUN)->type, "spline"));
    const char *both = "1,1,2\n1,2,2\n1,1,0\n1,0,0\n1,0,0\n";
    CHECK_CONTAINS(rejection("a.trj", both, RUN), "pvt or pt");
    CHECK(planned("A.PT", both, RUN)->axis_count == 2);
    CHECK(planned("a.pt", both, (TrajectoryOptions){.type = "pvt"})->axis_count == 1);
    CHECK_CONTAINS(rejection("a.trj", "1,0,0\n2,1,0\n3,0,0\n4,1,0\n", RUN), "pvt or spline");
}

static Trajectory *exported(Trajectory *trajectory, const char *type, double rate_hz) {
    ExportedFiles files = {0};
    Error error;
    CHECK_OK(trajectory_export(trajectory, type, &(TrajectoryOptions){.rate_hz = rate_hz}, &files,
                               &error),
             error);
    return planned(files.items[0].name, files.items[0].contents.bytes, PLAIN);
}

Test(xps_trajectory, pvt_exports_to_itself_with_its_outputs) {
    Trajectory *original =
        planned("a.pvt", "GPIO1.DO,GPIO2.DAC1\n0.3,1,4,3,1,2,1\n0.7,1,0,3,2,1,0\n", PLAIN);
    Trajectory *copy = exported(original, "pvt", 0);
    CHECK(copy->pieces.count == 2 && copy->findings.count <= original->findings.count);
    CHECK_NEAR(fact_number(original, "export.path_error"), 0, 1e-12);
    CHECK(trajectory_output_at(&copy->outputs.items[0], 0.5).position == 1);
    CHECK_NEAR(trajectory_output_at(&copy->outputs.items[1], 0.5).position,
               trajectory_output_at(&original->outputs.items[1], 0.5).position, 1e-11);
}

Test(xps_trajectory, a_circle_exports_to_pt_that_stays_on_it_and_closes) {
    Trajectory *circle = planned("a.trj", "Arc = 5, 720\n", RUN);
    Trajectory *copy = exported(circle, "pt", 200);
    CHECK(copy->findings.count == 0 && copy->pieces.items[0].duration_s == 0.005);
    CHECK_NEAR(hypot(trajectory_end(copy, 0), trajectory_end(copy, 1)), 0, 1e-12);
    for (int i = 0; i < 640; i++)
        CHECK_NEAR(hypot(trajectory_at(copy, 0, i * 0.0101).position,
                         trajectory_at(copy, 1, i * 0.0101).position - 5),
                   5, 1e-5);
    Trajectory *again = planned("a.trj", "Arc = 5, 720\n", RUN);
    exported(again, "pvt", 0);
    CHECK(fact_number(again, "export.path_error") < 2e-6);
}

Test(xps_trajectory, an_export_that_overshoots_a_limit_says_so) {
    Trajectory *line = planned("a.trj", "Line = 5, 0\n", RUN);
    line->axes[0].limits.acceleration = 100;
    exported(line, "pt", 100);
    CHECK_CONTAINS(remark(line, "export-exceeds-limit"), "MaximumAcceleration");
}

Test(xps_trajectory, damaged_files_fail_cleanly_or_plan_finite_motion) {
    static const char *const seeds[][2] = {
        {"a.trj", "GPIO1.DO\n0.5,1,4,3,1\n0.5,1,0,3,2\n"},
        {"a.trj", "FirstTangent = 0; Degrees\nLine = 1, 0\nArc = 2, 90\n"},
        {"a.spline", "0,0,0\n1,1,0\n2,0,1\n3,1,1\n4,0,0\n"},
    };
    static const char alphabet[] = "0123456789,;.-e \t\n\"=#";
    Random *random = random_new(test_arena(), 4);
    for (size_t i = 0; i < 600; i++) {
        Arena arena = {0};
        const char *const *seed = seeds[i % COUNT_OF(seeds)];
        char *text = text_format(&arena, "%s", seed[1]);
        for (size_t k = 0; k <= i % 4; k++) {
            size_t at = random_index(random, strlen(text));
            text[at] = alphabet[random_index(random, strlen(alphabet))];
        }
        Error error = {0};
        Trajectory *trajectory = trajectory_read(
            &arena, source_from_memory(&arena, seed[0], text, strlen(text)), &RUN, &error);
        CHECK(trajectory ? isfinite(trajectory_verify(trajectory).length)
                         : error.message[0] == 'a');
        arena_free(&arena);
    }
}
