#include "fuzz/targets.h"

#include <gsl/gsl_errno.h>
#include <stdio.h>
#include <stdlib.h>

const FuzzTarget FUZZ_TARGETS[] = {
    {"number", fuzz_number},     {"lines", fuzz_lines},   {"table", fuzz_table},
    {"workbook", fuzz_workbook}, {"config", fuzz_config},
};

const size_t FUZZ_TARGET_COUNT = COUNT_OF(FUZZ_TARGETS);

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
