#include "formats/arrays/variables.h"

#include "base/numeric.h"
#include "formats/decode.h"

#include <stdint.h>
#include <string.h>

size_t shape_count(const Shape *shape) {
    size_t count = 1;
    for (size_t i = 0; i < min_size(shape->rank, RANK_LIMIT); i++)
        if (__builtin_mul_overflow(count, shape->size[i], &count))
            return SIZE_MAX;
    return count;
}

static Variable *add(Variables *variables, const char *path) {
    LIST_PUSH(variables->arena, variables, (Variable){.path = decode_name(variables->arena, path)});
    return &variables->items[variables->count - 1];
}

void variables_add_trouble(Variables *variables, const char *path, const char *trouble) {
    add(variables, path)->trouble = trouble;
}

Variable *variables_add_numbers(Variables *variables, const char *path, Shape shape,
                                bool imaginary) {
    size_t count = shape_count(&shape), parts = imaginary ? 2 : 1;
    const char *trouble = shape.rank > RANK_LIMIT ? "an array of more than 8 dimensions"
                          : count == 0            ? "empty"
                          : count > (ARRAY_VALUE_LIMIT - variables->values) / parts
                              ? "beyond the limit of 100 million values in a file"
                              : NULL;
    if (trouble) {
        variables_add_trouble(variables, path, trouble);
        return NULL;
    }
    variables->values += count * parts;
    Variable *variable = add(variables, path);
    variable->shape = shape;
    variable->re = NEW(variables->arena, double, count);
    variable->im = imaginary ? NEW(variables->arena, double, count) : NULL;
    return variable;
}

void variables_add_text(Variables *variables, const char *path, const char *text) {
    if (text[0] && strnlen(text, LONGEST_TEXT + 1) <= LONGEST_TEXT)
        add(variables, path)->text = decode_name(variables->arena, text);
}

// Of all beyond ASCII, units need only the micro and degree signs, which Latin-1 has.
void variables_add_codes(Variables *variables, const char *path, NumberType type, const char *bytes,
                         size_t count) {
    enum { GREEK_MU = 0x3BC, MICRO = 0xB5 };
    char text[LONGEST_TEXT + 1] = {0};
    for (size_t i = 0; i < count && count <= LONGEST_TEXT; i++) {
        double code = number_at(type, bytes + i * type.size);
        text[i] = (char)(code == GREEK_MU ? MICRO : code >= 0 && code < 256 ? (int)code : '?');
    }
    variables_add_text(variables, path, text);
}

const char *variables_path(Variables *variables, const char *parent, const char *name) {
    return text_format(variables->arena, "%s%s%.*s", parent, parent[0] ? "." : "", LONGEST_TEXT,
                       name);
}

NumberType number_type_native(char kind, size_t size) {
    return (NumberType){kind, size, __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__};
}

// IEEE 754 binary16: a sign, 5 bits of exponent and 10 of fraction.
static double half_precision(uint64_t bits) {
    int exponent = (int)(bits >> 10 & 0x1F);
    double fraction = (double)(bits & 0x3FF);
    double size = exponent == 0x1F ? NAN
                  : exponent       ? ldexp(fraction + 1024, exponent - 25)
                                   : ldexp(fraction, -24);
    return bits >> 15 ? -size : size;
}

double number_at(NumberType type, const char *bytes) {
    uint64_t bits = 0;
    bool negative = type.kind == 'i' && (bytes[type.big_endian ? 0 : type.size - 1] & 0x80);
    for (size_t i = 0; i < type.size; i++) {
        unsigned char byte = (unsigned char)bytes[type.big_endian ? i : type.size - 1 - i];
        bits = bits << 8 | (unsigned char)(negative ? ~byte : byte);
    }
    if (type.kind != 'f')
        return negative ? -(double)(bits + 1) : (double)bits;
    union {
        uint32_t bits;
        float value;
    } single = {(uint32_t)bits};
    union {
        uint64_t bits;
        double value;
    } whole = {bits};
    return type.size == 2 ? half_precision(bits) : type.size == 4 ? single.value : whole.value;
}
