#include "formats/reading.h"

#include <string.h>

static Outcome outcome_of(const Source *source, const TableOptions *options) {
    Outcome outcome = {.findings = {.arena = test_arena()}};
    outcome.read = table_read(test_arena(), source, options ? options : &(TableOptions){0},
                              &outcome.capture, &outcome.findings, &outcome.error);
    outcome.axis = outcome.capture.axes.items;
    return outcome;
}

Outcome outcome_of_bytes(const void *bytes, size_t size, const TableOptions *options) {
    return outcome_of(source_from_memory(test_arena(), "t.csv", bytes, size), options);
}

Outcome table_of(const char *text, const TableOptions *options) {
    Outcome outcome = outcome_of_bytes(text, strlen(text), options);
    CHECK_OK(outcome.read, outcome.error);
    return outcome;
}

Outcome table_of_file(const char *path) {
    Sources sources = {.arena = test_arena()};
    Error error;
    const Source *source = source_open(&sources, path, &error);
    CHECK_OK(source, error);
    Outcome outcome = outcome_of(source, NULL);
    CHECK_OK(outcome.read, outcome.error);
    return outcome;
}

const char *refusal_of(const char *text, const TableOptions *options) {
    Outcome outcome = outcome_of_bytes(text, strlen(text), options);
    CHECK(!outcome.read);
    return text_format(test_arena(), "%s", outcome.error.message);
}

const char *outcome_finding(const Outcome *outcome, const char *id) {
    const Finding *finding = findings_find(&outcome->findings, id);
    return finding ? finding->message : "";
}
