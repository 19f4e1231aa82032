#include "formats/results.h"

#include "base/text.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

bool results_write(const char *folder, const ResultFile *files, size_t count, const Sources *inputs,
                   Error *error) {
    for (size_t i = 0; i < count; i++) {
        char *path = text_format(inputs->arena, "%s/%s", folder, files[i].name);
        for (char *slash = path; (slash = strchr(slash + 1, '/'));) {
            *slash = '\0';
            mkdir(path, 0777);
            *slash = '/';
        }
        struct stat status;
        for (size_t k = 0; k < inputs->count && stat(path, &status) == 0; k++)
            if (status.st_dev == inputs->items[k]->device &&
                status.st_ino == inputs->items[k]->inode)
                return FAIL(error, "%s: is an input; choose another folder with -o", path);
        FILE *file = fopen(path, "wb");
        if (!file)
            return FAIL(error, "%s: cannot write: %s", path, strerror(errno));
        bool whole = !files[i].size || fwrite(files[i].bytes, files[i].size, 1, file) == 1;
        if (fclose(file) != 0 || !whole)
            return FAIL(error, "%s: cannot write: %s", path, strerror(errno));
    }
    return true;
}
