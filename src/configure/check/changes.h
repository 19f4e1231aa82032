// What differs in meaning between two configurations. The order of sections and keys, comments,
// the spelling of numbers and a key's other names make no difference.
#pragma once

#include "configure/check/check.h"

typedef enum { CHANGE_VALUE, CHANGE_ADDED, CHANGE_REMOVED } ChangeKind;

typedef struct {
    ChangeKind kind;
    const char *section;
    const char *key;            // NULL for a whole section
    const char *before, *after; // NULL where there is none
    const char *file;           // of the new value, else of the old one
    size_t line;
    const char *remark; // its size, or why it has no effect; may be NULL
} Change;

typedef LIST(Change) Changes;

// Only files that both have are compared. Two files of one stage each are compared whatever the
// stages are called.
Changes configuration_changes(Arena *arena, const CheckInput *before, const CheckInput *after);
