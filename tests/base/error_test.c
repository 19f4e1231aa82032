#include "support/support.h"

#include <string.h>

Test(error, a_message_is_one_line_of_whole_characters) {
    Error error;
    (void)FAIL(&error, "%s\n\"%.4s\" in %s", "5 µm", "é€", "caf\xe9.ini");
    CHECK(strcmp(error.message, "5 µm \"é??\" in caf?.ini") == 0);
}

Test(error, a_message_too_long_does_not_end_in_half_a_character) {
    Text name = {.arena = test_arena()};
    Error error;
    while (name.size < sizeof error.message)
        text_printf(&name, "é");
    (void)FAIL(&error, "%s", name.bytes);
    CHECK(strcmp(error.message + strlen(error.message) - strlen("é?"), "é?") == 0);
}
