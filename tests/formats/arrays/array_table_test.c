// The samples were written by NumPy, SciPy, h5py and Octave: see write_samples.py.
#include "formats/mat_write.h"
#include "formats/reading.h"
#include "formats/system.h"

#include <signal.h>
#include <string.h>

static const char *sample_path(const char *name) {
    return project_path(text_format(test_arena(), "tests/formats/arrays/samples/%s", name));
}

static Outcome outcome_of_sample(const char *name, const TableOptions *options) {
    Sources sources = {.arena = test_arena()};
    Outcome outcome = {.findings.arena = test_arena()};
    const Source *source = source_open(&sources, sample_path(name), &outcome.error);
    outcome.read = source && table_read(test_arena(), source, options, &outcome.capture,
                                        &outcome.findings, &outcome.error);
    outcome.axis = outcome.capture.axes.items;
    return outcome;
}

static Outcome with_columns(const char *name, const char *position, const char *output) {
    return outcome_of_sample(
        name, &(TableOptions){.column = {[ROLE_POSITION] = position, [ROLE_OUTPUT] = output}});
}

typedef struct {
    const char *file, *position, *output;
    double period_s;
} Case;

static void check_cases(const Case *cases, size_t count) {
    for (const Case *next = cases; next < cases + count; next++) {
        Outcome table = with_columns(next->file, next->position, next->output);
        CHECK_OK(table.read, table.error);
        const double *position = table.axis->signal[ROLE_POSITION],
                     *output = table.axis->signal[ROLE_OUTPUT];
        bool right = table.capture.rows == 16 && position && output &&
                     table.capture.period_s == next->period_s;
        for (int k = 0; right && k < 16; k++)
            right = position[k] == k / 4.0 && output[k] == k - 8;
        if (!right)
            check_failed(next->file, __FILE__, (int)(next - cases));
    }
}

Test(array_table, numpy_in_any_order_type_and_packing) {
    const Case cases[] = {{"matrix.npy", "2", "1", 0},
                          {"fortran_big.npy", "array(:,2)", "array[:, 0]", 0},
                          {"wide_half.npy", "array(2,:)", "1", 0},
                          {"records.npy", NULL, NULL, 0},
                          {"records.npy", "pair(:,2)", "pair(:,1)", 0},
                          {"packed.npz", NULL, NULL, 0.002},
                          {"packed.npz", "cube[:,1,:]", "cube(:,1,:)", 0.002}};
    check_cases(cases, COUNT_OF(cases));
}

Test(array_table, mat_files_of_scipy) {
    const Case cases[] = {{"nested.mat", "Data.signals.y", NULL, 0.002},
                          {"nested.mat", "cube(:,2,:)", "u", 0.002},
                          {"simulink.mat", NULL, NULL, 0.002},
                          {"simulink.mat", "out.signals(2).values", "u", 0.002},
                          {"runs.mat", "run2.pos", NULL, 0.002},
                          {"version4.mat", NULL, NULL, 0.002}};
    check_cases(cases, COUNT_OF(cases));
}

Test(array_table, files_of_octave) {
    const Case cases[] = {{"octave6.mat", NULL, NULL, 0.002},
                          {"octave7.mat", NULL, NULL, 0.002},
                          {"octave7.mat", "cells{2}", "rig.matrix(:,1)", 0.002},
                          {"octave.h5", "rig.matrix(:,2)", NULL, 0.002}};
    check_cases(cases, COUNT_OF(cases));
}

Test(array_table, hdf5_and_version_73) {
    const Case cases[] = {{"plain.h5", NULL, NULL, 0.002},
                          {"plain.h5", "/table/b", "table.a", 0.002},
                          {"version73.mat", NULL, NULL, 0.002},
                          {"version73.mat", "cells{2}", "matrix(:,1)", 0.002}};
    check_cases(cases, COUNT_OF(cases));
    CHECK(text_same(with_columns("plain.h5", NULL, NULL).axis->unit[ROLE_POSITION], "um"));
}

Test(array_table, hdf5_reads_no_other_file_and_loads_no_plug_in) {
    const char *cases[][2] = {{"link", "not followed"}, {"soft", "leads out of the file"},
                              {"raw", "not followed"},  {"virtual", "not followed"},
                              {"lzf", "plug-in"},       {"huge", "beyond the limit"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Run run = run_shell("cp '%s' '%s' . && stagelab analyze outside.h5 --column setpoint=%s",
                            sample_path("outside.h5"), sample_path("plain.h5"), cases[i][0]);
        CHECK_EXIT(run, 2);
        CHECK_CONTAINS(run.err, cases[i][1]);
        CHECK(!strstr(run.err, "HDF5-DIAG"));
    }
}

Test(array_table, what_cannot_be_used_is_named) {
    const char *cases[][4] = {
        {"packed.npz", "notes", NULL, "notes is a pickle"},
        {"packed.npz", "cube", NULL, "holds 4 signals: choose one, as in 'position=cube(:,1,1)'"},
        {"packed.npz", "cube(:,3,1)", NULL, "does not fit"},
        {"packed.npz", "cube(:,1,1)", "u", "has 8 values and u has 16"},
        {"packed.npz", "fs", NULL, "is one number"},
        {"packed.npz", "absent", NULL,
         "the file has u (16), pos (16), cube (8x2x2), fs = 500; notes is"},
        {"runs.mat", "pos", NULL, "names several variables"},
        {"response.mat", "H", NULL, "is complex"},
        {"simulink.mat", "out.signals(1).label", NULL, "is text"},
        {"plain.h5", "run.pos[mm]", NULL, "contradicts the file"},
        {"version73.mat", "ts", NULL, "ts is a MATLAB object"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        CHECK_CONTAINS(with_columns(cases[i][0], cases[i][1], cases[i][2]).error.message,
                       cases[i][3]);
}

Test(array_table, a_choice_lists_the_variables_and_the_option) {
    Run run = RUN_STAGELAB("identify '%s'", sample_path("runs.mat"));
    CHECK_EXIT(run, 2);
    CHECK_CONTAINS(run.err, "--column position=PATH; the file has run1.u (1x16), run1.pos (1x16)");
    run = RUN_STAGELAB("analyze - --column 'setpoint=run2.u[mm]' --no-report --json < '%s'",
                       sample_path("runs.mat"));
    CHECK_EXIT(run, 0);
    CHECK_CONTAINS(json_string_at(run.json, "columns[2].name"), "run2.pos");
    CHECK_CONTAINS(json_string_at(run.json, "columns[1].unit"), "mm");
}

Test(array_table, a_complex_variable_gives_both_parts) {
    const char *files[] = {"response.mat", "plain.h5"};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        Outcome table =
            outcome_of_sample(files[i], &(TableOptions){.column = {[ROLE_MAGNITUDE] = "H"}});
        CHECK_OK(table.read, table.error);
        CHECK(table.axis->signal[ROLE_RE][2] == 0.5 && table.axis->signal[ROLE_IM][2] == -6);
    }
}

static Outcome outcome_of_rates(double fs, double ts, size_t output_rows, double last) {
    double values[16] = {[15] = last};
    Text file = {.arena = test_arena()};
    mat_write_header(&file);
    mat_write_matrix(&file, "pos", 16, 1, values);
    mat_write_matrix(&file, "u", output_rows, 1, values);
    mat_write_matrix(&file, "fs_kHz", 1, 1, &fs);
    mat_write_matrix(&file, "T_s", 1, 1, &ts);
    return outcome_of_bytes(file.bytes, file.size, NULL);
}

Test(array_table, contradictions_and_gaps_are_not_passed_over) {
    CHECK(outcome_of_rates(2, 0.0005, 16, 1).capture.period_s == 0.0005);
    Outcome table = outcome_of_rates(2, 0.1, 16, 1);
    CHECK(table.read && table.capture.period_s == 0);
    CHECK_CONTAINS(outcome_finding(&table, "period-differs"), "fs_kHz and T_s");
    CHECK_CONTAINS(outcome_of_rates(2, 0, 12, 1).error.message, "several lengths");
    CHECK_CONTAINS(outcome_of_rates(2, 0, 16, __builtin_inf()).error.message,
                   ":16: column 1 (pos)");
}

Test(array_table, a_cut_or_damaged_file_is_refused) {
    const char *files[] = {"matrix.npy",  "packed.npz", "nested.mat",
                           "octave6.mat", "plain.h5",   "version73.mat"};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        size_t size = 0;
        const char *bytes = file_contents(sample_path(files[i]), &size);
        CHECK_CONTAINS(outcome_of_bytes(bytes, size - 9, NULL).error.message, "cut");
    }
    for (size_t i = 1; i <= 2; i++) {
        size_t size = 0;
        char *bytes = (char *)file_contents(sample_path(files[i]), &size);
        bytes[i == 1 ? 100 : 200] ^= 1;
        CHECK_CONTAINS(outcome_of_bytes(bytes, size, NULL).error.message, "is damaged");
    }
}

Test(array_table, a_variable_that_matio_gives_up_on_is_not_lost_in_silence) {
    Text file = {.arena = test_arena()};
    mat_write_header(&file);
    mat_write_matrix(&file, "pos", 2, 1, (double[]){1, 2});
    size_t second = file.size;
    mat_write_matrix(&file, "u", 2, 1, (double[]){1, 2});
    memset(file.bytes + second + 28, 0x7C, 4); // the size of its dimensions
    CHECK_CONTAINS(outcome_of_bytes(file.bytes, file.size, NULL).error.message, "damaged");
}

static void crash(const void *context, Text *reply) {
    text_printf(reply, "%s", (const char *)context);
    raise(SIGKILL);
}

static void take_too_much(const void *context, Text *reply) {
    text_printf(reply, "%s%d", (const char *)context, *NEW(reply->arena, char, (size_t)1 << 30));
}

Test(array_table, a_reader_that_crashes_or_takes_all_memory_only_fails) {
    Text reply = {.arena = test_arena()};
    CHECK(!system_run_confined(crash, "half", 1 << 20, 10, &reply));
    CHECK(!system_run_confined(take_too_much, "whole", 1 << 20, 10, &reply));
}
