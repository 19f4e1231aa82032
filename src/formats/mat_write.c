// Written here, not by Matio: every identify and tune would have to load that library, and HDF5
// with it, for a format whose plain form is a header and four elements a variable.
#include "formats/mat_write.h"

#include <stdint.h>
#include <string.h>

enum {
    TYPE_INT8 = 1,
    TYPE_UINT16 = 4,
    TYPE_INT32 = 5,
    TYPE_UINT32 = 6,
    TYPE_DOUBLE = 9,
    TYPE_MATRIX = 14
};
enum { CLASS_CHAR = 4, CLASS_DOUBLE = 6, ALIGNMENT = 8 };

static void put_number(Text *file, uint64_t bits, size_t size) {
    for (size_t i = 0; i < size; i++)
        text_append(file, &(unsigned char){(unsigned char)(bits >> 8 * i)}, 1);
}

static void put_pair(Text *file, size_t first, size_t second) {
    put_number(file, first, 4);
    put_number(file, second, 4);
}

static size_t aligned(size_t size) {
    return (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
}

static void pad(Text *file) {
    put_number(file, 0, aligned(file->size) - file->size);
}

void mat_write_header(Text *file) {
    text_printf(file, "%-116s", "MATLAB 5.0 MAT-file, written by stagelab");
    put_number(file, 0, 8);         // no objects
    text_append(file, "\0\1IM", 4); // version 1, little-endian
}

// All of a variable but its values.
static void put_start(Text *file, const char *name, size_t rows, size_t columns, bool text) {
    size_t data_size = rows * columns * (text ? sizeof(uint16_t) : sizeof(double));
    put_pair(file, TYPE_MATRIX, 6 * ALIGNMENT + aligned(strlen(name)) + aligned(data_size));
    put_pair(file, TYPE_UINT32, 8);
    put_pair(file, text ? CLASS_CHAR : CLASS_DOUBLE, 0);
    put_pair(file, TYPE_INT32, 8);
    put_pair(file, rows, columns);
    put_pair(file, TYPE_INT8, strlen(name));
    text_append(file, name, strlen(name));
    pad(file);
    put_pair(file, text ? TYPE_UINT16 : TYPE_DOUBLE, data_size);
}

void mat_write_matrix(Text *file, const char *name, size_t rows, size_t columns,
                      const double *values) {
    put_start(file, name, rows, columns, false);
    for (size_t column = 0; column < columns; column++)
        for (size_t row = 0; row < rows; row++) {
            uint64_t bits = 0;
            memcpy(&bits, &values[row * columns + column], sizeof bits);
            put_number(file, bits, sizeof bits);
        }
}

void mat_write_text(Text *file, const char *name, const char *text) {
    Text ascii = {.arena = file->arena};
    for (const char *at = text; *at; at++)
        if ((*at & 0xC0) != 0x80)
            text_append(&ascii, !(*at & 0x80) ? at : strncmp(at, "µ", 2) == 0 ? "u" : "?", 1);
    put_start(file, name, 1, ascii.size, true);
    for (size_t i = 0; i < ascii.size; i++)
        put_number(file, (unsigned char)ascii.bytes[i], sizeof(uint16_t));
    pad(file);
}
