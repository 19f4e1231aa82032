// Writes a capture as the controller does: the period and zeros, the names, then the rows, with a
// tab after every cell. Blocks of rows are printed in parallel and joined in order.
#include "formats/table/table.h"

#include "base/numeric.h"
#include "base/printable.h"
#include "formats/table/number.h"

enum { VALUES_PER_BLOCK = 1 << 14 };

static char *print_rows(char *to, const Capture *capture, size_t first, size_t end) {
    for (size_t row = first; row < end; row++) {
        for (size_t column = 0; column < capture->columns.count; column++) {
            // Adding 0 turns -0 into 0.
            to = number_print(to, capture->columns.items[column].values[row] + 0.0);
            *to++ = '\t';
        }
        *to++ = '\n';
    }
    return to;
}

static void write_header(Text *text, const Capture *capture) {
    for (size_t column = 0; column < capture->columns.count; column++)
        text_printf(text, "%.13g\t", column == 0 ? capture->period_s : 0);
    text_append(text, "\n", 1);
    for (size_t column = 0; column < capture->columns.count; column++)
        text_printf(text, "%s\t",
                    printable_column_name(text->arena, capture->columns.items[column].name));
    text_append(text, "\n", 1);
}

void gathering_write(Text *text, const Capture *capture) {
    write_header(text, capture);
    size_t block = VALUES_PER_BLOCK / (capture->columns.count + 1) + 1;
#pragma omp parallel if (capture->rows > block)
    {
        Arena scratch = {0};
        char *buffer = NEW(&scratch, char, block *(capture->columns.count + 1) * NUMBER_TEXT_SIZE);
#pragma omp for ordered schedule(dynamic)
        for (size_t first = 0; first < capture->rows; first += block) {
            char *end = print_rows(buffer, capture, first, min_size(first + block, capture->rows));
#pragma omp ordered
            text_append(text, buffer, (size_t)(end - buffer));
        }
        arena_free(&scratch);
    }
}
