// Why a job stopped. A function that can fail returns false and leaves one line for the user.
#pragma once

#include <stdbool.h>

#define PRINTF_LIKE(at) __attribute__((format(printf, (at), (at) + 1)))

typedef enum {
    ERROR_NONE,
    ERROR_BAD_INPUT, // a wrong call or a file that cannot be read
    ERROR_NO_ANSWER, // the input is sound, but the data cannot support an answer
} ErrorKind;

typedef struct {
    ErrorKind kind;
    const char *id; // for ERROR_NO_ANSWER: the id of the finding that reports it
    char message[1536];
} Error;

PRINTF_LIKE(4)
void error_set(Error *error, ErrorKind kind, const char *id, const char *format, ...);

// Both are false, for `return FAIL(...)`. A message about a file starts "name:line: ".
#define FAIL(error, ...) (error_set((error), ERROR_BAD_INPUT, "bad-input", __VA_ARGS__), false)
// The message says what to capture instead.
#define REFUSE(error, id, ...) (error_set((error), ERROR_NO_ANSWER, (id), __VA_ARGS__), false)
