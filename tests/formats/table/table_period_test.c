#include "base/numeric.h"
#include "base/random.h"
#include "formats/reading.h"

enum { ROWS = 400, NO_GAP = ROWS };

// Times printed by `format`, with one row lost before row `gap`.
static const char *timed_rows(const char *format, double start_s, double period_s, int gap) {
    Text text = {.arena = test_arena()};
    text_printf(&text, "time_s,pos\n");
    for (int row = 0; row < ROWS; row++) {
        text_printf(&text, format, start_s + (row + (row >= gap)) * period_s);
        text_printf(&text, ",0\n");
    }
    return text.bytes;
}

// A sine of 5 Hz, gathered every `cycles` of 0.1 ms, and up to `scatter` cycles later.
static const char *moving_rows(const char *first_line, int cycles, size_t scatter, int gap) {
    Random *random = random_new(test_arena(), 3);
    Text text = {.arena = test_arena()};
    text_printf(&text, "%sG.P.SetpointPosition\tG.P.SetpointVelocity\n", first_line);
    double angle = 0, rate = 5 * TWO_PI;
    for (int row = 0; row < ROWS; row++) {
        angle +=
            rate * 1e-4 * ((row == gap ? 2 : 1) * cycles + (int)random_index(random, scatter + 1));
        text_printf(&text, "%.13g\t%.13g\n", sin(angle), rate * cos(angle));
    }
    return text.bytes;
}

Test(table_period, rounded_times_are_even) {
    CHECK(table_of(timed_rows("%.5f", 0, 125e-6, NO_GAP), NULL).capture.period_s == 125e-6);
    CHECK(table_of(timed_rows("%.6f", 1.7e9, 1e-3, NO_GAP), NULL).capture.period_s == 1e-3);
    CHECK_RELATIVE(table_of(timed_rows("%.6f", 0, 1.0 / 16384, NO_GAP), NULL).capture.period_s,
                   1.0 / 16384, 1e-4);
}

Test(table_period, one_lost_row_is_named) {
    for (int gap = 1; gap < ROWS; gap += 199) {
        Outcome table = table_of(timed_rows("%.3f", 0, 1e-3, gap), NULL);
        CHECK(table.capture.period_s == 0 && table.axis->signal[ROLE_TIME]);
        CHECK_CONTAINS(
            outcome_finding(&table, "uneven-time"),
            text_format(test_arena(), "t.csv:%d: a gap in time: the step is 0.002 s", gap + 2));
    }
    Outcome restart = table_of("time_s,pos\n0,0\n1,0\n2,0\n\n0,0\n1,0\n", NULL);
    CHECK_CONTAINS(outcome_finding(&restart, "uneven-time"), "t.csv:6: time runs backward");
    Outcome stuck = table_of("time_s,pos\n1,0\n1,0\n", NULL);
    CHECK_CONTAINS(outcome_finding(&stuck, "uneven-time"), "t.csv:3: a time is repeated");
}

Test(table_period, the_option_wins_but_not_in_silence) {
    TableOptions options = {.period_s = 0.002};
    CHECK(table_of("pos\n1\n2\n", &options).axis->period_s == 0.002);
    Outcome other = table_of(timed_rows("%g", 0, 1e-3, NO_GAP), &options);
    CHECK(other.capture.period_s == 0.002 && *outcome_finding(&other, "period-differs"));
    Outcome gap = table_of(timed_rows("%g", 0, 2e-3, 7), &options);
    CHECK(gap.capture.period_s == 0.002 && *outcome_finding(&gap, "uneven-time"));
}

Test(table_period, setpoints_give_a_missing_period) {
    CHECK(table_of(moving_rows("", 10, 0, NO_GAP), NULL).capture.period_s == 0.001);
    CHECK(table_of(moving_rows("", 17, 0, NO_GAP), NULL).capture.period_s == 0.0017);
    CHECK(table_of(moving_rows("", 700, 0, NO_GAP), NULL).capture.period_s == 0);
    CHECK(table_of("G.P.SetpointPosition G.P.SetpointVelocity\n1 4e-16\n1 4e-16\n", NULL)
              .capture.period_s == 0);
}

Test(table_period, setpoints_check_the_controllers_first_line) {
    for (int cycles = 1; cycles < 5000; cycles = 3 * cycles + 1) {
        const char *first_line = text_format(test_arena(), "%g\t0\n", cycles * 1e-4);
        CHECK(table_of(moving_rows(first_line, cycles, 0, NO_GAP), NULL).findings.count == 0);
    }
    Outcome events = table_of(moving_rows("0.0001\t0\n", 2, 12, NO_GAP), NULL);
    CHECK(events.capture.period_s == 0 && *outcome_finding(&events, "uneven-time"));
    Outcome gap = table_of(moving_rows("0.001\t0\n", 10, 0, 100), NULL);
    CHECK_CONTAINS(outcome_finding(&gap, "uneven-time"), "t.csv:103: ");
    Outcome timer = table_of(moving_rows("0.0001\t0\n", 10, 0, NO_GAP), NULL);
    CHECK(timer.capture.period_s == 0.001 && *outcome_finding(&timer, "period-differs"));
    Outcome external = table_of("0.0001\t0\nG.P.ExternalLatchPosition\tGPIO2.ADC1\n1\t2\n", NULL);
    CHECK(external.capture.period_s == 0 && external.axis->signal[ROLE_POSITION]);
}

Test(table_period, single_precision_far_from_zero_is_not_uneven) {
    for (int digits = 7; digits <= 9; digits += 2) {
        Text text = {.arena = test_arena()};
        text_printf(&text, "0.0001\t0\nG.P.SetpointPosition\tG.P.SetpointVelocity\n");
        for (int row = 0; row < 2000; row++) {
            double time_s = row * 1e-4, position = (float)(2000 + 10 * time_s * time_s);
            text_printf(&text, "%.*g\t%g\n", digits, position, 20 * time_s);
        }
        Outcome table = table_of(text.bytes, NULL);
        CHECK(table.capture.period_s == 1e-4 && table.findings.count == 0);
    }
}

Test(table_period, assumptions_are_stated) {
    Outcome bare = table_of("time,pos\n0,0\n1,0\n2,0\n", NULL);
    CHECK(bare.capture.period_s == 1 && *outcome_finding(&bare, "time-unit-assumed"));
    CHECK_RELATIVE(table_of("TIME,RPOS,FPOS\n0,0,0\n0.1,0,0\n", NULL).capture.period_s, 1e-4,
                   1e-12);
    CHECK_RELATIVE(table_of("TIME,RPOS,FPOS\n0,0,0\n0.0001,0,0\n", NULL).capture.period_s, 1e-4,
                   1e-12);
    Outcome xcd = table_of("RPOS,FPOS\n0,0\n0,0\n", NULL);
    CHECK(xcd.capture.period_s == 50e-6 && *outcome_finding(&xcd, "period-assumed"));
    CHECK(text_same(table_controller(&xcd.capture), "XCD") && !table_controller(&bare.capture));
}

Test(table_period, real_files) {
    const struct {
        const char *path;
        size_t rows, axes;
        double period_s;
    } files[] = {
        {"data/xps/gathering/alicpt_sgamma.txt", 1183, 3, 0.001},
        {"data/xps/gathering/axel_17-03-29_14-53-05.log", 8894, 1, 0.00125},
        {"data/xps/gathering/axel_17-06-09_16-13-53.log", 13391, 1, 0.00125},
        {"data/xps/gathering/xrmcollect_Gather.dat", 51, 1, 0},
        {"data/plants/emps.csv", 24841, 1, 0.001},
        {"data/plants/two_mass_closed_loop.csv", 40000, 1, 0.00025},
        {"data/sincos/homodyne_x.csv", 16511, 1, 0},
        {"data/accuracy/psi_2023.csv", 50, 1, 0},
        {"rig/stage1/excitation.dat", 48000, 1, 0.000125},
    };
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        Capture capture = table_of_file(shared_path(files[i].path)).capture;
        CHECK(capture.rows == files[i].rows && capture.axes.count == files[i].axes);
        CHECK_NEAR(capture.period_s, files[i].period_s, 0);
    }
}
