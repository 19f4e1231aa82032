#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void error_set(Error *error, ErrorKind kind, const char *id, const char *format, ...) {
    // A copy, since the arguments may include the old message.
    char message[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    // Names from files must not break the line or steer the terminal.
    for (char *at = message; *at; at++)
        if ((unsigned char)*at < ' ' || *at == 0x7f)
            *at = ' ';
    error->kind = kind;
    error->id = id;
    memcpy(error->message, message, strlen(message) + 1);
}
