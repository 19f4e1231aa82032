#include "fuzz/targets.h"

#include "fuzz/calls_target.h"
#include "fuzz/program_targets.h"
#include "fuzz/survey_target.h"

#include <gsl/gsl_errno.h>
#include <stdio.h>
#include <stdlib.h>

const FuzzTarget FUZZ_TARGETS[] = {
    {"number", fuzz_number},    {"lines", fuzz_lines},
    {"table", fuzz_table},      {"workbook", fuzz_workbook},
    {"config", fuzz_config},    {"xcd", fuzz_config},
    {"check", fuzz_check},      {"motor", fuzz_motor},
    {"plant", fuzz_plant},      {"mapping", fuzz_mapping},
    {"jobs", fuzz_jobs},        {"baseline", fuzz_baseline},
    {"frf", fuzz_frf},          {"survey", fuzz_survey},
    {"pvt", fuzz_pvt},          {"pt", fuzz_pt},
    {"linearc", fuzz_line_arc}, {"spline", fuzz_spline},
    {"agito", fuzz_agito},      {"mcs2", fuzz_mcs2},
    {"xms", fuzz_xms},          {"numpy", fuzz_table},
    {"mat", fuzz_mat},          {"calls", fuzz_calls},
};

const size_t FUZZ_TARGET_COUNT = COUNT_OF(FUZZ_TARGETS);

Sources *fuzz_sources(Arena *arena, const Source *source) {
    Sources *sources = NEW(arena, Sources, 1);
    sources->arena = arena;
    LIST_PUSH(arena, sources, (Source *)source);
    return sources;
}

void fuzz_broken(const char *promise) {
    fprintf(stderr, "broken promise: %s\n", promise);
    abort();
}

bool fuzz_run(const FuzzTarget *target, const void *bytes, size_t size) {
    gsl_set_error_handler_off();
    Arena arena = {0};
    Error error = {0};
    bool accepted = target->read(&arena, source_from_memory(&arena, "input", bytes, size), &error);
    PROMISE(accepted || (error.kind != ERROR_NONE && error.message[0]));
    arena_free(&arena);
    return accepted;
}
