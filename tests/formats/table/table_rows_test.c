// Tables large enough to be mapped and read in several pieces.
#include "base/numeric.h"
#include "base/random.h"
#include "formats/reading.h"
#include "formats/samples.h"

#include <omp.h>
#include <string.h>

enum { ROWS = 70000 };

static Capture random_capture(void) {
    static const char *const names[] = {"G.P.CurrentPosition", "G.P.FollowingError", "GPIO2.ADC1"};
    Random *random = random_new(test_arena(), 4);
    Capture capture = {.rows = ROWS, .period_s = 1e-4};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        double *values = NEW(test_arena(), double, ROWS);
        for (size_t row = 0; row < ROWS; row++)
            values[row] = random_normal(random, i == 1 ? 1e-14 : 100);
        LIST_PUSH(test_arena(), &capture.columns, (Column){names[i], NULL, values});
    }
    return capture;
}

static const char *written(const Capture *capture, int threads) {
    omp_set_num_threads(threads);
    Text text = {.arena = test_arena()};
    gathering_write(&text, capture);
    return text.bytes;
}

Test(table_rows, every_thread_count_gives_the_same_values) {
    Capture original = random_capture();
    const char *text = written(&original, 1);
    CHECK(strcmp(text, written(&original, 5)) == 0);
    // Blank lines and comments in every piece, and mixed line ends.
    const char *untidy = sample_replaced(test_arena(), text, "77\t\n", "77\t\r\n\r# note\n");
    for (int threads = 1; threads <= 5; threads += 4) {
        omp_set_num_threads(threads);
        Capture capture = table_of_file(scratch_write("large.dat", untidy)).capture;
        CHECK(capture.columns.items[1].values[ROWS - 1] ==
              round_to_digits(original.columns.items[1].values[ROWS - 1], 13));
        CHECK(strcmp(text, written(&capture, threads)) == 0);
    }
}

Test(table_rows, short_rows_may_follow_long_ones) {
    enum { SHORT_ROWS = 300000 };
    Capture capture = random_capture();
    capture.rows = ROWS / 3;
    Text text = {.arena = test_arena()};
    gathering_write(&text, &capture);
    for (int row = 0; row < SHORT_ROWS; row++)
        text_printf(&text, "0\t0\t%d\n%s", row % 10, row % 50000 ? "" : "\n");
    Sources sources = {.arena = test_arena()};
    Error error;
    const Source *source = source_open(&sources, scratch_write("rest.dat", text.bytes), &error);
    CHECK_OK(table_read(test_arena(), source, &(TableOptions){0}, &capture, NULL, &error), error);
    CHECK(capture.rows == ROWS / 3 + SHORT_ROWS);
    CHECK(array_mean(capture.columns.items[2].values + ROWS / 3, SHORT_ROWS) == 4.5);
    CHECK_CONTAINS(run_shell("sha256sum rest.dat").out, source_sha256(source));
}

Test(table_rows, the_first_fault_is_named_with_its_line) {
    Capture capture = random_capture();
    double *errors = (double *)capture.columns.items[1].values;
    errors[40000] = errors[65000] = NAN;
    const char *text = written(&capture, 3);
    CHECK_CONTAINS(refusal_of(text, NULL),
                   "t.csv:40003: column 2 (G.P.FollowingError) holds \"nan\"");
    CHECK_CONTAINS(refusal_of(sample_replaced(test_arena(), text, "nan", "1\t2"), NULL),
                   "t.csv:40003: the row has 4 values");
}

Test(table_rows, rows_may_end_in_another_separator) {
    const char *texts[] = {"t,pos\n0,1.5;\n1,2.5;\n2,3.5;",
                           "t,pos;\r\n0,1.5; \r\n1,2.5; \r\n2,3.5; \r\n",
                           "t\tpos\n0\t1,5;\n1\t2,5;\n2\t3,5;\n", "t;pos\n0;1.5,\n1;2.5,\n2;3.5,\n",
                           "t pos\n0 1.5 ;\n1 2.5 ;\n2 3.5 ;\n"};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        Outcome table = table_of(texts[i], NULL);
        CHECK(table.capture.rows == 3 && table.axis->signal[ROLE_POSITION][2] == 3.5);
    }
}
