#include "report/wrap.h"

#include "report/display.h"

#include <string.h>

// The bytes of `text` that go on a line of `room` characters.
static size_t line_size(const char *text, size_t room) {
    size_t fits = display_prefix(text, room);
    const char *feed = memchr(text, '\n', fits + 1);
    if (feed)
        return (size_t)(feed - text);
    if (!text[fits])
        return fits;
    for (size_t size = fits; size > 0; size--)
        if (text[size] == ' ')
            return size;
    return fits;
}

void wrap_text(Text *out, const char *lead, size_t indent, const char *text, size_t columns) {

    text_append(out, lead, strlen(lead));
    for (size_t used = display_width(lead);; used = indent) {
        size_t size = line_size(text, used < columns ? columns - used : 1);
        text_append(out, text, size);
        text_append(out, "\n", 1);
        text += size;
        text += *text == '\n' ? 1 : strspn(text, " ");
        if (!*text)
            return;
        text_printf(out, "%*s", (int)indent, "");
    }
}
