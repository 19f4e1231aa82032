#include "rig/files.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

RigPath rig_text(const char *format, ...) {
    RigPath path;
    va_list values;
    va_start(values, format);
    int length = vsnprintf(path.text, sizeof path.text, format, values);
    va_end(values);
    if (length < 0 || (size_t)length >= sizeof path.text) {
        rig_complain(path.text, "the path is too long");
        exit(2);
    }
    return path;
}

bool rig_exists(const char *path) {
    return access(path, F_OK) == 0;
}

bool rig_make_folder(const char *path) {
    RigPath part = rig_text("%s/", path);
    for (char *slash = strchr(part.text + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = 0;
        if (mkdir(part.text, 0777) != 0 && errno != EEXIST)
            return rig_complain(part.text, strerror(errno));
        *slash = '/';
    }
    return true;
}

bool rig_complain(const char *path, const char *cause) {
    fprintf(stderr, "%s: %s\n", path, cause);
    return false;
}

RigRun rig_run(const char *const *arguments, const char *log) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, 1, log, O_WRONLY | O_CREAT | O_TRUNC, 0666);
    posix_spawn_file_actions_adddup2(&actions, 1, 2);
    pid_t child;
    int failure =
        posix_spawnp(&child, arguments[0], &actions, NULL, (char *const *)arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    int status;
    struct rusage usage;
    if (failure || wait4(child, &status, 0, &usage) != child) {
        rig_complain(arguments[0], strerror(failure ? failure : errno));
        return (RigRun){-1, 0};
    }
    return (RigRun){WIFEXITED(status) ? WEXITSTATUS(status) : -1,
                    (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
                        1e-6 * (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec)};
}
