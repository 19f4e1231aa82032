// What a computation has to tell the user beside its numbers.
#pragma once

#include "base/arena.h"
#include "base/error.h"

typedef enum { SEVERITY_NOTE, SEVERITY_WARNING, SEVERITY_ERROR } Severity;

typedef struct {
    const char *id; // lower-case words with hyphens; scripts rely on it
    Severity severity;
    const char *message;
} Finding;

// `Findings findings = {.arena = arena}`.
typedef struct {
    Arena *arena;
    Finding *items;
    size_t count, capacity;
} Findings;

// `id` must outlive the list. NULL for `findings` drops the finding.
PRINTF_LIKE(4)
void findings_add(Findings *findings, Severity severity, const char *id, const char *format, ...);
// The first finding with this id, or NULL.
const Finding *findings_find(const Findings *findings, const char *id);
size_t findings_count(const Findings *findings, Severity severity);
const char *severity_name(Severity severity);
