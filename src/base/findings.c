#include "base/findings.h"

#include "base/text.h"

#include <string.h>

void findings_add(Findings *findings, Severity severity, const char *id, const char *format, ...) {
    if (!findings)
        return;
    va_list arguments;
    va_start(arguments, format);
    const char *message = text_vformat(findings->arena, format, arguments);
    va_end(arguments);
    LIST_PUSH(findings->arena, findings, (Finding){id, severity, message});
}

const Finding *findings_find(const Findings *findings, const char *id) {
    for (size_t i = 0; i < findings->count; i++)
        if (strcmp(findings->items[i].id, id) == 0)
            return &findings->items[i];
    return NULL;
}

size_t findings_count(const Findings *findings, Severity severity) {
    size_t count = 0;
    for (size_t i = 0; i < findings->count; i++)
        count += findings->items[i].severity == severity;
    return count;
}

const char *severity_name(Severity severity) {
    static const char *const names[] = {"note", "warning", "error"};
    return names[severity];
}
