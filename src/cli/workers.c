#include "cli/workers.h"

#include "base/arena.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct {
    pid_t process;
    size_t task;
} Worker;

// A worker ends with its parent, so that nothing goes on writing after a batch was stopped.
static pid_t start(const Workload *workload, size_t task) {
    pid_t parent = getpid(), process = fork();
    if (process != 0)
        return process;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    _exit(getppid() == parent ? workload->run(workload->context, task) : 0);
}

// Waits for one of the busy workers, and returns how many are left.
static size_t finish_one(const Workload *workload, Worker *workers, size_t busy) {
    int status = 0;
    pid_t process = wait(&status);
    for (size_t i = 0; i < busy; i++)
        if (workers[i].process == process) {
            workload->finished(workload->context, workers[i].task,
                               WIFEXITED(status) ? WEXITSTATUS(status)
                                                 : TASK_KILLED + WTERMSIG(status));
            workers[i] = workers[busy - 1];
            return busy - 1;
        }
    return process < 0 && errno != EINTR ? 0 : busy;
}

bool workers_run(const Workload *workload, Error *error) {
    Arena scratch = {0};
    Worker *workers = NEW(&scratch, Worker, workload->workers);
    signal(SIGCHLD, SIG_DFL); // where it is inherited as ignored, no status would come back
    fflush(NULL);
    size_t next = 0, busy = 0;
    int cause = 0;
    do {
        for (; next < workload->tasks && busy < workload->workers; next++, busy++) {
            workers[busy] = (Worker){start(workload, next), next};
            cause = errno;
            if (workers[busy].process < 0)
                break; // tried again once another has ended
        }
        if (busy == 0)
            break;
        busy = finish_one(workload, workers, busy);
    } while (busy > 0 || next < workload->tasks);
    arena_free(&scratch);
    return next == workload->tasks || FAIL(error, "cannot start a process: %s", strerror(cause));
}
