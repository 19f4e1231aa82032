#include "workflow/option_numbers.h"

#include <string.h>

bool option_numbers(Job *job, const char *name, const char *text, size_t least, size_t most,
                    double *numbers, size_t *count) {
    *count = 0;
    for (const char *at = text;; at++) {
        at += strspn(at, " ");
        size_t size = strcspn(at, ",");
        if (*count == most || !text_to_number(text_slice(job->arena, at, size), &numbers[*count]))
            break;
        ++*count;
        at += size;
        if (!*at && *count >= least)
            return true;
        if (!*at)
            break;
    }
    if (least == most)
        return FAIL(&job->error, "--%s takes %zu number%s here, not \"%s\"", name, least,
                    least == 1 ? "" : "s with commas between them", text);
    return FAIL(&job->error, "--%s takes %zu to %zu numbers with commas between them, not \"%s\"",
                name, least, most, text);
}
