#include "cli/help.h"
#include "cli/run.h"
#include "formats/system.h"

#include <gsl/gsl_errno.h>

int main(int argc, char **argv) {
    gsl_set_error_handler_off(); // the default handler aborts
    system_prepare_process();
    size_t count = argc > 1 ? (size_t)argc - 1 : 0;
    const char *const *words = (const char *const *)argv + 1;
    ExitCode code = EXIT_DONE;
    if (!help_answer(count, words, &code))
        code = run_command_line(count, words, stdout, stderr);
    return (int)code;
}
