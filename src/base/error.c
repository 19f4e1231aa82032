#include "base/error.h"

#include "base/c_locale.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

// Bytes of the UTF-8 character at `at`, or 0 when it is not whole.
static size_t character_size(const unsigned char *at) {
    size_t size = *at < 0x80 ? 1 : *at < 0xC2 ? 0 : *at < 0xE0 ? 2 : *at < 0xF0 ? 3 : 4;
    for (size_t i = 1; i < size; i++)
        if ((at[i] & 0xC0) != 0x80)
            return 0;
    return *at < 0xF5 ? size : 0;
}

// Names from files must not break the line or steer the terminal, and one that was cut to length
// must not leave half a character.
static void copy_as_line(char *to, const char *from) {
    for (const unsigned char *at = (const unsigned char *)from; *at;) {
        size_t size = character_size(at);
        if (size == 0 || *at < ' ' || *at == 0x7f) {
            *to++ = size ? ' ' : '?';
            at++;
            continue;
        }
        memcpy(to, at, size);
        to += size;
        at += size;
    }
    *to = '\0';
}

void error_set(Error *error, ErrorKind kind, const char *id, const char *format, ...) {
    // A copy, since the arguments may include the old message.
    char message[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    c_vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    error->kind = kind;
    error->id = id;
    copy_as_line(error->message, message);
}
