#include "support/support.h"

#include <string.h>

Test(text, grows_past_its_first_buffer) {
    Text text = {.arena = test_arena()};
    for (int i = 0; i < 100; i++)
        text_printf(&text, "%300d", i);
    CHECK(text.size == 30000 && strcmp(text.bytes + 29997, " 99") == 0);
}

Test(text, distance_counts_a_swap_once_and_ignores_case) {
    CHECK(text_distance("tnue", "TUNE") == 1);
    CHECK(text_distance("kitten", "sitting") == 3);
    CHECK(text_distance("", "abc") == 3);
}

Test(text, a_number_must_be_whole_and_finite) {
    double number = 0;
    CHECK(text_to_number(".8 ", &number) && number == 0.8);
    CHECK(!text_to_number("1x", &number) && !text_to_number("inf", &number));
    CHECK(!text_to_number("", &number));
}

Test(arena, a_list_survives_its_neighbours_being_released) {
    Arena arena = {0};
    LIST(int) list = {0};
    for (int i = 0; i < 1000; i++) {
        void *neighbour = NEW(&arena, char, 10);
        LIST_PUSH(&arena, &list, i);
        if (i % 2)
            arena_release(&arena, neighbour);
    }
    CHECK(list.count == 1000 && list.items[999] == 999 && list.items[0] == 0);
    arena_free(&arena);
}
