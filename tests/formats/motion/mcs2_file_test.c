#include "base/numeric.h"
#include "base/random.h"
#include "engine/motion/profile.h"
#include "engine/motion/verify.h"
#include "formats/motion/mcs2_frames.h"
#include "support/programs.h"

#include <string.h>

#define HEADER "ChannelA,PositionA,ChannelB,PositionB\n"

static Trajectory *trapezoid(double distance, double velocity, double acceleration) {
    Trajectory *move = trajectory_new(test_arena(), "move", "trapezoid");
    trajectory_add_axis(move, "axis");
    Profile profile = {PROFILE_TRAPEZOID, velocity, .acceleration = acceleration};
    trajectory_add_move(move, (Place){0}, &profile, &distance);
    return move;
}

// The CSV, then the binary file.
static const ExportedFile *export(Trajectory *trajectory, TrajectoryOptions options) {
    ExportedFiles files = {0};
    Error error = {0};
    CHECK_OK(trajectory_export(trajectory, "mcs2", &options, &files, &error), error);
    CHECK(files.count == 2);
    return files.items;
}

static Stream frames_of(const Text *contents, Findings *findings) {
    Stream stream;
    Error error = {0};
    const Source *source = source_from_memory(test_arena(), "s", contents->bytes, contents->size);
    CHECK_OK(mcs2_frames_read(test_arena(), source, &stream, findings, &error), error);
    return stream;
}

static const char *refusal(const char *text) {
    return rejection("program", text, (TrajectoryOptions){.type = "mcs2"});
}

Test(mcs2_file, the_manuals_10_mm_move_is_exact_in_every_frame) {
    Trajectory *move = trapezoid(10, 2, 5);
    const ExportedFile *files = export(move, (TrajectoryOptions){0});
    CHECK_CONTAINS(files[0].contents.bytes, "ChannelA,PositionA\n0,0\n0,2500\n0,10000\n");
    for (int form = 0; form < 2; form++) {
        Stream stream = frames_of(&files[form].contents, NULL);
        CHECK(stream.frame_count == 400 + 4600 + 400 + 1);
        for (int64_t ms = 0; ms <= 5400; ms++)
            CHECK(stream.ticks[ms] == (ms <= 400 ? 2500 * ms * ms
                                       : ms <= 5000
                                           ? 400000000 + 2000000 * (ms - 400)
                                           : 10000000000 - 2500 * (5400 - ms) * (5400 - ms)));
    }
    CHECK_RELATIVE(fact_number(move, "export.path_error"), 5 * square(1e-3) / 8, 1e-6);
}

Test(mcs2_file, rounding_does_not_add_up) {
    Trajectory *move = trapezoid(-100, 1.0 / 3, 1e9);
    Stream stream = frames_of(&export(move, (TrajectoryOptions){.rate_hz = 70})[1].contents, NULL);
    for (size_t frame = 1; frame + 1 < stream.frame_count; frame++)
        CHECK_NEAR((double)stream.ticks[frame], -1e9 * (double)frame / 210 + 1.0 / 18, 0.501);
    CHECK(stream.ticks[stream.frame_count - 1] == -100000000000);
}

Test(mcs2_file, a_binary_frame_is_index_bytes_and_little_endian_numbers_in_rising_order) {
    Stream stream = {2, 1, {7, 2}, (int64_t[]){-2, 0x0102030405}};
    Text bytes = {.arena = test_arena()};
    mcs2_binary_write(&bytes, &stream);
    CHECK(bytes.size == 18);
    CHECK(memcmp(bytes.bytes, "\2\5\4\3\2\1\0\0\0\7\xFE\xFF\xFF\xFF\xFF\xFF\xFF\xFF", 18) == 0);

    Findings findings = {.arena = test_arena()};
    mcs2_binary_write(&bytes, &stream);
    bytes.size -= 4;
    CHECK(frames_of(&bytes, &findings).frame_count == 1 &&
          findings_find(&findings, "cut-last-row"));
}

Test(mcs2_file, a_stream_is_exported_as_it_was_read) {
    Random *random = random_new(test_arena(), 8);
    Text csv = {.arena = test_arena()};
    text_printf(&csv, HEADER);
    for (int frame = 0; frame < 3000; frame++)
        text_printf(&csv, "1,%.0f,4,%d\n", 3e11 + 1e6 * frame + random_uniform(random, 0, 1e5),
                    -frame - 1);
    for (int off = 0; off < 2; off++) {
        TrajectoryOptions options = {"mcs2", .rate_hz = 300, .interpolation = off ? "off" : "on"};
        CHECK(strcmp(export(planned("program", csv.bytes, options), options)[0].contents.bytes,
                     csv.bytes) == 0);
    }
}

Test(mcs2_file, limits_are_held_to_the_frames_but_forgive_rounding) {
    const char *csv = export(trapezoid(1, 0.7, 3.3), (TrajectoryOptions){0})[0].contents.bytes;
    Trajectory *fits =
        planned("program", csv, (TrajectoryOptions){"mcs2", 0.7, .acceleration = 3.3});
    CHECK_RELATIVE(trajectory_verify(fits).extents[0].acceleration.value, 3.3, 1e-3);
    CHECK(findings_count(&fits->findings, SEVERITY_ERROR) == 0);
    CHECK_RELATIVE(fact_number(fits, "mcs2.path_error"), 3.3e-6 / 8, 1e-3);

    Trajectory *breaks =
        planned("program", csv, (TrajectoryOptions){"mcs2", 0.69, .acceleration = 3.2});
    trajectory_verify(breaks);
    CHECK(remark(breaks, "velocity-exceeded") && remark(breaks, "acceleration-exceeded"));
}

Test(mcs2_file, without_interpolation_the_error_is_a_whole_step) {
    TrajectoryOptions options = {"mcs2", .rate_hz = 100, .interpolation = "off"};
    Trajectory *move = trapezoid(10, 2, 5);
    Trajectory *stairs = planned("program", export(move, options)[0].contents.bytes, options);
    CHECK_RELATIVE(fact_number(move, "export.path_error"), 0.02, 1e-9);
    CHECK_RELATIVE(fact_number(stairs, "mcs2.path_error"), 0.02, 1e-9);
    CHECK(trajectory_at(stairs, 0, 1.001).position == trajectory_at(stairs, 0, 1.009).position);
}

Test(mcs2_file, chords_leave_a_circle_by_its_sagitta) {
    Trajectory *circle = trajectory_new(test_arena(), "circle", "linearc");
    trajectory_add_axis(circle, "x")->start = 2;
    trajectory_add_axis(circle, "y");
    trajectory_add(circle, (Place){0}, 1, (Quintic[2]){0}, &(Arc){0, 1, {2, 2}, {{0, TWO_PI}}});
    export(circle, (TrajectoryOptions){.rate_hz = 20});
    CHECK_RELATIVE(fact_number(circle, "export.contour_error"), 2 * (1 - cos(PI / 20)), 1e-6);
}

Test(mcs2_file, the_start_the_rate_and_the_clock_are_checked) {
    const char *csv = HEADER "0,5000000000,1,0\n0,5000000000,1,0\n";
    static const double ELSEWHERE[] = {4, 0}, THERE[] = {5, 0};
    static const struct {
        TrajectoryOptions options;
        const char *id, *message;
    } CASES[] = {
        {{.start = ELSEWHERE, .start_count = 2}, "start-jump", "jump by 1."},
        {{.rate_hz = 2000}, "stream-rate", "10 to 1000 Hz"},
        {{.rate_hz = 9}, "stream-rate", "9 Hz"},
        {{.rate_hz = 1000, .clock_hz = 300}, "clock-ratio", "such as 900 Hz"},
        {{.rate_hz = 100, .clock_hz = 200}, "clock-ratio", "0.5 times"},
        {{.rate_hz = 1000, .clock_hz = 250, .start = THERE, .start_count = 2}, NULL, NULL},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        TrajectoryOptions options = CASES[i].options;
        options.type = "mcs2";
        Trajectory *stream = planned("program", csv, options);
        CHECK(findings_count(&stream->findings, SEVERITY_ERROR) == (CASES[i].id != NULL));
        if (CASES[i].id)
            CHECK_CONTAINS(remark(stream, CASES[i].id), CASES[i].message);
    }
}

Test(mcs2_file, the_vendors_circle_reads_and_starts_abruptly) {
    Trajectory *circle =
        planned("program", file_contents(shared_path("data/other/mcs2_streamPoses.csv"), NULL),
                (TrajectoryOptions){.type = "mcs2"});
    Verification found = trajectory_verify(circle);
    CHECK(fact_number(circle, "mcs2.frames") == 1000);
    CHECK_RELATIVE(found.length, 0.999 * 4 * PI, 1e-5);
    CHECK_RELATIVE(found.extents[0].velocity.value, 4 * PI, 1e-4);
    CHECK_RELATIVE(found.extents[1].acceleration.value, 2 * square(TWO_PI), 1e-4);
    CHECK_CONTAINS(remark(circle, "abrupt-start"), "Channel0 goes from rest to 12.5663 mm/s");
}

Test(mcs2_file, named_columns_may_stand_anywhere) {
    Trajectory *stream =
        planned("program", "PositionB;n;ChannelA;PositionA;ChannelB\n0;1;0;0;3\n9;2;0;-4;3\n",
                (TrajectoryOptions){.type = "mcs2", .unit = "pm"});
    CHECK_NEAR(trajectory_end(stream, 0), -4, 1e-9);
    CHECK_NEAR(trajectory_end(stream, 1), 9, 1e-9);
}

Test(mcs2_file, a_broken_stream_is_refused_with_its_frame) {
    static const char *const CASES[][2] = {
        {HEADER "0,0,1,0\n0,1,2,1\n0,2,1,2\n", "frame 2: channel 2 stands where"},
        {HEADER "1,0,0,0\n1,0,0,0\n", "channels must rise"},
        {HEADER "0,0,1,0\n0,0.5,1,0\n", "not a whole number of picometres"},
        {HEADER "300,0,301,0\n300,0,301,0\n", "no channel index"},
        {"channel,x_mm\n0,1\n0,2\n", "is in mm"},
        {"a,b,c\n0,0,0\n0,1,1\n", "3 columns"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        CHECK_CONTAINS(refusal(CASES[i][0]), CASES[i][1]);
}
