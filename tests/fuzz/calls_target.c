#include "fuzz/calls_target.h"

#include "base/text.h"
#include "formats/script/terminal_calls.h"

#include <string.h>

bool fuzz_calls(Arena *arena, const Source *source, Error *error) {
    const char *text = text_slice(arena, source->bytes, source->size);
    TerminalCalls calls;
    if (!terminal_calls_read(arena, source->name, text, &calls, error))
        return false;
    PROMISE(terminal_calls_recognise(text) == (calls.count > 0));
    for (size_t i = 0; i < calls.count; i++) {
        PROMISE(calls.items[i].name[0] &&
                (i == 0 || calls.items[i].line > calls.items[i - 1].line));
        for (size_t k = 0; k < calls.items[i].words.count; k++)
            PROMISE(!strchr(calls.items[i].words.items[k], '\n'));
    }
    return true;
}
