// How a job ended, for the shell and for the records of a batch.
#pragma once

typedef enum {
    EXIT_DONE,
    EXIT_NEGATIVE,  // done, and the verdict is negative
    EXIT_BAD_INPUT, // a wrong call or unreadable input
    EXIT_NO_ANSWER, // the data cannot support an answer
} ExitCode;
