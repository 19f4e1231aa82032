// Gatherings that contradict themselves. The rows are synthetic, from a closed form.
#include "base/numeric.h"
#include "base/random.h"
#include "support/support.h"

#include <string.h>

enum { ROWS = 1600 };
enum { TIME, SETPOINT, POSITION, ERROR, VELOCITY, COLUMNS };
static const double LAG_S2 = 4e-5; // error for a unit of acceleration
static const double PEAK = LAG_S2 * 10 * TWO_PI / 0.09;

typedef struct {
    size_t count;
    double at[2 * ROWS][COLUMNS];
} Rows;

// Four cycloids of 10 mm in 0.3 s, out and back, with rows 1 ms apart.
static Rows *clean_rows(void) {
    Rows *rows = NEW(test_arena(), Rows, 1);
    Random *random = random_new(test_arena(), 3);
    for (size_t i = 0; i < ROWS; i++) {
        double part = clamp(((double)(i % 400) - 50) / 300, 0, 1), way = i / 400 % 2 ? -1 : 1;
        double *row = rows->at[rows->count++];
        row[TIME] = (double)i * 1e-3;
        row[SETPOINT] = 5 + way * (10 * (part - sin(TWO_PI * part) / TWO_PI) - 5);
        row[VELOCITY] = way * 10 / 0.3 * (1 - cos(TWO_PI * part));
        row[ERROR] = way * PEAK * sin(TWO_PI * part) + random_normal(random, 2e-5);
        row[POSITION] = row[SETPOINT] - row[ERROR];
    }
    return rows;
}

// Goes on at row `from` after the rows before `at`.
static Rows *spliced(Rows *rows, size_t at, size_t from) {
    memmove(rows->at[at], rows->at[from], (rows->count - from) * sizeof rows->at[0]);
    rows->count = rows->count + at - from;
    return rows;
}

static Run analyse(const Rows *rows, int first_column, int end_column) {
    static const char *const NAMES[] = {"time", "G.P.SetpointPosition", "G.P.CurrentPosition",
                                        "G.P.FollowingError", "G.P.SetpointVelocity"};
    Text text = {.arena = test_arena()};
    for (int k = first_column; k < end_column; k++)
        text_printf(&text, "%s%c", NAMES[k], k + 1 < end_column ? ',' : '\n');
    for (size_t i = 0; i < rows->count; i++)
        for (int k = first_column; k < end_column; k++)
            text_printf(&text, "%.10g%c", rows->at[i][k], k + 1 < end_column ? ',' : '\n');
    return RUN_STAGELAB("analyze %s --json --no-report %s", scratch_write("rows.csv", text.bytes),
                        first_column == TIME ? "" : "--period 0.001");
}

static void check_true_answer(Run run, double samples, double moves) {
    CHECK_EXIT(run, 0);
    CHECK_NEAR(json_number_at(run.json, "samples"), samples, 0);
    CHECK_NEAR(json_number_at(run.json, "positioners[0].move_count"), moves, 0);
    CHECK_RELATIVE(json_number_at(run.json, "positioners[0].following_error.peak"), PEAK, 0.01);
    CHECK_RELATIVE(json_number_at(run.json, "positioners[0].error_terms[0].coefficient"), LAG_S2,
                   0.05);
    CHECK(!json_finding(run.json, "error-follows-velocity"));
}

static void check_named(Run run, const char *id, const char *words) {
    CHECK_CONTAINS(json_finding(run.json, id), words);
    CHECK_CONTAINS(json_string_at(run.json, "verdict.message"), "contradicts itself");
}

Test(soundness, a_clean_capture_raises_nothing) {
    Run run = analyse(clean_rows(), SETPOINT, COLUMNS);
    check_true_answer(run, ROWS, 4);
    CHECK(!strstr(run.out, "\"rows-") && !strstr(run.out, "contradicts"));
}

Test(soundness, the_shared_case_with_repeated_rows_reads_as_the_clean_one) {
    Run clean =
        RUN_STAGELAB("analyze '%s' --json --no-report", shared_path("cases/rows_clean.dat"));
    Run run =
        RUN_STAGELAB("analyze '%s' --json --no-report", shared_path("cases/rows_repeated.dat"));
    check_named(run, "rows-repeated", "30 rows are repeated, from data row 201");
    CHECK(json_finding(run.json, "error-follows-acceleration") &&
          !json_finding(clean.json, "rows-repeated"));
    CHECK(json_equal(json_at(run.json, "positioners"), json_at(clean.json, "positioners")));
}

Test(soundness, repeated_rows_are_named_and_dropped_whatever_the_columns) {
    static const int COLUMN_SETS[][2] = {{SETPOINT, COLUMNS}, {SETPOINT, ERROR}, {TIME, VELOCITY}};
    for (size_t i = 0; i < COUNT_OF(COLUMN_SETS); i++) {
        Rows *rows = spliced(spliced(clean_rows(), 1000, 999), 560, 520);
        Run run = analyse(rows, COLUMN_SETS[i][0], COLUMN_SETS[i][1]);
        check_true_answer(run, ROWS, 4);
        check_named(run, "rows-repeated", "41 rows are repeated, from data row 561, 1041:");
    }
}

Test(soundness, a_few_lost_rows_are_bridged) {
    for (int first = TIME; first <= SETPOINT; first++) {
        Run run = analyse(spliced(clean_rows(), 560, 562), first, VELOCITY);
        check_true_answer(run, ROWS, 4);
        check_named(run, "rows-lost", "2 rows are lost before data row 561");
        CHECK_RELATIVE(json_number_at(run.json, "period_s"), 1e-3, 1e-6);
    }
}

Test(soundness, a_long_gap_leaves_the_longest_stretch_and_many_are_refused) {
    Run run = analyse(spliced(clean_rows(), 180, 220), SETPOINT, COLUMNS);
    CHECK_NEAR(json_number_at(run.json, "samples"), ROWS - 220, 0);
    check_named(run, "rows-lost", "lost before data row 181");
    check_named(run, "rows-left-out", "rows 181 to 1560 of 1560");
    CHECK(json_finding(run.json, "error-follows-acceleration") &&
          !json_finding(run.json, "error-follows-velocity"));
    Rows *rows = clean_rows();
    for (size_t move = 4; move-- > 0;)
        spliced(rows, 400 * move + 180, 400 * move + 200);
    run = analyse(rows, SETPOINT, COLUMNS);
    CHECK_EXIT(run, 3);
    CHECK(json_finding(run.json, "damaged-rows") && json_finding(run.json, "rows-lost"));
}

Test(soundness, values_in_the_wrong_column_stay_out_of_the_figures) {
    static const size_t ENDS[] = {1301, ROWS};
    for (size_t k = 0; k < COUNT_OF(ENDS); k++) {
        Rows *rows = clean_rows();
        for (size_t i = 1300; i < ENDS[k]; i++)
            memmove(&rows->at[i][SETPOINT], &rows->at[i][POSITION], 3 * sizeof(double));
        Run run = analyse(rows, SETPOINT, COLUMNS);
        check_true_answer(run, k ? 1300 : ROWS, 4);
        check_named(run, "rows-shifted", "from data row 1301");
    }
}

Test(soundness, a_column_that_is_late_is_named) {
    Rows *rows = clean_rows();
    for (size_t i = ROWS; i-- > 2;)
        rows->at[i][POSITION] = rows->at[i - 2][POSITION];
    Run run = analyse(rows, SETPOINT, COLUMNS);
    check_true_answer(run, ROWS, 4);
    check_named(run, "rows-shifted", "position column is shifted: it is 2 rows late");
}

static Run with_scaled(int column, double factor) {
    Rows *rows = clean_rows();
    for (size_t i = 0; i < ROWS; i++)
        rows->at[i][column] *= factor;
    Run run = analyse(rows, SETPOINT, COLUMNS);
    check_true_answer(run, ROWS, 4);
    return run;
}

Test(soundness, the_error_is_held_against_setpoint_less_position) {
    CHECK(json_finding(with_scaled(ERROR, -1).json, "error-sign"));
    check_named(with_scaled(ERROR, 1000), "columns-disagree", "is 1000 times");
    check_named(with_scaled(ERROR, 0), "columns-disagree", "is 0 times");
    check_named(with_scaled(POSITION, 0.9), "columns-disagree", "by up to 1.");
}

Test(soundness, the_velocity_is_held_against_the_position) {
    check_named(with_scaled(VELOCITY, 0.25), "velocity-mismatch", "0.004 s apart and not 0.001");
    check_named(with_scaled(VELOCITY, -1), "velocity-mismatch", "not the rate of the setpoint");
}

Test(soundness, a_capture_with_no_error_is_not_healthy) {
    Rows *rows = clean_rows();
    for (size_t i = 0; i < ROWS; i++) {
        rows->at[i][POSITION] = rows->at[i][SETPOINT];
        rows->at[i][ERROR] = 0;
    }
    Run run = analyse(rows, SETPOINT, COLUMNS);
    CHECK(json_finding(run.json, "no-feedback") && !strstr(run.out, "No fault"));
    CHECK_EXIT(RUN_STAGELAB("benchmark rows.csv --period 0.001 --no-report"), 3);
    for (size_t i = 0; i < ROWS; i++)
        rows->at[i][POSITION] = 0;
    CHECK_CONTAINS(json_finding(analyse(rows, SETPOINT, ERROR).json, "no-feedback"), "never does");
    memset(rows->at, 0, sizeof rows->at);
    run = analyse(rows, SETPOINT, COLUMNS);
    CHECK_EXIT(run, 3);
    CHECK(json_finding(run.json, "no-signal"));
    for (size_t i = 0; i < ROWS; i++)
        rows->at[i][SETPOINT] = 1;
    CHECK_CONTAINS(json_finding(analyse(rows, SETPOINT, ERROR).json, "no-signal"), "off or stuck");
}

Test(soundness, the_shared_case_in_whole_counts_has_four_moves) {
    Run run =
        RUN_STAGELAB("analyze '%s' --json --no-report", shared_path("cases/counted_setpoint.csv"));
    CHECK_NEAR(json_number_at(run.json, "positioners[0].move_count"), 4, 0);
    CHECK_RELATIVE(json_number_at(run.json, "positioners[0].encoder_step"), PI / 1000, 0.002);
    CHECK_RELATIVE(json_number_at(run.json, "positioners[0].moves[1].distance"), -4, 0.002);
}

// From 5000 counts a move down to 30, as integers and scaled, then rounded to five decimals.
Test(soundness, moves_are_found_in_whole_counts) {
    static const double COUNTS[] = {5000, 400, 30}, SIZES[] = {1, 0.00123456};
    for (size_t k = 0; k < COUNT_OF(COUNTS) * COUNT_OF(SIZES); k++) {
        Rows *rows = clean_rows();
        double counts = COUNTS[k / 2], size = SIZES[k % 2];
        for (size_t i = 0; i < ROWS; i++) {
            double setpoint = rint(rows->at[i][SETPOINT] / 10 * counts);
            rows->at[i][SETPOINT] = rint(1e5 * size * setpoint) / 1e5;
            rows->at[i][POSITION] = rint(1e5 * size * (setpoint + (i % 7 == 0))) / 1e5;
        }
        Run run = analyse(rows, SETPOINT, ERROR);
        CHECK_NEAR(json_number_at(run.json, "positioners[0].move_count"), 4, 0);
        CHECK_NEAR(json_number_at(run.json, "positioners[0].moves[2].distance"), counts * size,
                   size / 2);
        CHECK(!strstr(run.out, "\"rows-"));
    }
}
