// A command's view of its options.
#include "cli/call.h"

#include "cli/options.h"

#include <string.h>

static Cell typed_value(const Option *option, const char *text) {
    double number = 0;
    if (!text || option->type == OPTION_PATH)
        return cell_text(NULL);
    if ((option->type == OPTION_NUMBER || option->type == OPTION_LENGTH) &&
        text_to_number(text, &number))
        return cell_precise(number, 10);
    if (option->type == OPTION_INTEGER && text_to_number(text, &number))
        return cell_integer(number);
    return cell_text(text);
}

Words call_words(const Call *call, const char *name) {
    Words words = {0};
    for (size_t i = 0; i < call->options.count; i++)
        if (strcmp(call->options.items[i].option->name, name) == 0)
            LIST_PUSH(call->job->arena, &words, call->options.items[i].text);
    return words;
}

Argument call_argument(const Call *call, const char *name) {
    const Option *option = option_find(call->command, name);
    if (!option)
        return (Argument){.name = name};
    Words given = call_words(call, name);
    const char *text = given.count ? given.items[0] : option->fallback;
    return (Argument){name, text, typed_value(option, text), given.count > 0};
}

JobOptions call_job_options(const Call *call) {
    return (JobOptions){.config_path = call_argument(call, "config").text,
                        .positioner = call_argument(call, "positioner"),
                        .stage = call_argument(call, "stage"),
                        .period_s = call_argument(call, "period"),
                        .band = call_argument(call, "band"),
                        .overrides = call_words(call, "set"),
                        .columns = call_words(call, "column"),
                        .conventions = call_words(call, "convention")};
}
