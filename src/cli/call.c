// A command's view of its options, and its own files.
#include "cli/call.h"

#include "cli/options.h"

#include <math.h>
#include <string.h>

const char *call_nth(Call *call, const char *name, size_t index) {
    for (size_t i = 0; i < call->options.count; i++)
        if (strcmp(call->options.items[i].option->name, name) == 0 && index-- == 0)
            return call->options.items[i].text;
    return NULL;
}

bool call_given(const Call *call, const char *name) {
    for (size_t i = 0; i < call->options.count; i++)
        if (strcmp(call->options.items[i].option->name, name) == 0)
            return true;
    return false;
}

static Cell setting_cell(const Option *option, const char *text) {
    double number = 0;
    if (option->type == OPTION_NUMBER && text_to_number(text, &number))
        return cell_precise(number, 10);
    if (option->type == OPTION_INTEGER && text_to_number(text, &number))
        return cell_integer(number);
    return cell_text(text);
}

const char *call_text(Call *call, const char *name) {
    const Option *option = option_find(call->command, name);
    const char *given = call_nth(call, name, 0);
    const char *text = given || !option ? given : option->fallback;
    // Paths and the thread count say where and how a job ran; results must not depend on them.
    if (option && text && option->type != OPTION_PATH && strcmp(name, "jobs") != 0)
        document_setting(call->document, (Setting){.key = option->name,
                                                   .value = setting_cell(option, text),
                                                   .origin = given ? "option" : "default"});
    return text;
}

double call_number(Call *call, const char *name) {
    const char *text = call_text(call, name);
    double number = NAN;
    return text && text_to_number(text, &number) ? number : NAN;
}

void call_file(Call *call, const char *name, const Text *contents) {
    LIST_PUSH(call->arena, &call->files, (ResultFile){name, text_string(contents), contents->size});
    LIST_PUSH(call->arena, &call->document->files, name);
}
