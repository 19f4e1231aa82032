#include "cli/help.h"

#include "cli/command.h"

#include <string.h>

bool help_answer(size_t count, const char *const *words, ExitCode *code) {
    if (count > 0 && strcmp(words[0], "--help") != 0)
        return false;
    puts("Usage: stagelab COMMAND INPUT... [OPTIONS]");
    for (const Command *const *command = COMMANDS; *command; command++)
        printf("  %-12s%s\n", (*command)->name, (*command)->summary);
    *code = count ? EXIT_DONE : EXIT_BAD_INPUT;
    return true;
}
