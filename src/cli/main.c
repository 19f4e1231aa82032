#include "cli/help.h"
#include "cli/run.h"

#include <gsl/gsl_errno.h>
#include <malloc.h>
#include <signal.h>

int main(int argc, char **argv) {
    gsl_set_error_handler_off(); // the default handler aborts
    signal(SIGXFSZ, SIG_IGN);    // a file size limit is then a failed write, like a full disk
    // Scratch arrays come and go by the thousand: keeping their pages saves a tenth of the time.
    mallopt(M_MMAP_THRESHOLD, 2 << 20);
    mallopt(M_TRIM_THRESHOLD, 16 << 20);
    size_t count = argc > 1 ? (size_t)argc - 1 : 0;
    const char *const *words = (const char *const *)argv + 1;
    ExitCode code = EXIT_DONE;
    if (!help_answer(count, words, &code))
        code = run_command_line(count, words, stdout, stderr);
    return (int)code;
}
