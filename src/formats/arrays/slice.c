#include "formats/arrays/slice.h"

#include "formats/table/table_cells.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// The first of the longest, among those that are whole in `index`, or among all.
static size_t time_axis(const Shape *shape, const size_t *index) {
    size_t longest = 0, size = 0;
    for (size_t i = 0; i < shape->rank; i++)
        if (shape->size[i] > size && (!index || index[i] == WHOLE)) {
            longest = i;
            size = shape->size[i];
        }
    return longest;
}

size_t slice_count(const Variable *variable) {
    const Shape *shape = &variable->shape;
    return shape->rank ? shape_count(shape) / shape->size[time_axis(shape, NULL)] : 1;
}

Slice slice_at(const Variable *variable, size_t number) {
    const Shape *shape = &variable->shape;
    Slice slice = {.variable = variable};
    for (size_t i = 0, time = time_axis(shape, NULL); i < shape->rank; i++) {
        slice.index[i] = i == time ? WHOLE : number % shape->size[i];
        number /= i == time ? 1 : shape->size[i];
    }
    return slice;
}

const char *slice_split(Arena *arena, const char **name) {
    size_t size = strlen(*name), open = size ? size - 1 : 0;
    while (open > 0 && strchr("0123456789:, ", (*name)[open - 1]))
        open--;
    if (open < 2 || !strchr(")]", (*name)[size - 1]) || !strchr("([", (*name)[open - 1]))
        return NULL;
    const char *indices = *name + open - 1;
    *name = text_slice(arena, *name, open - 1);
    return indices;
}

bool slice_parse(const Variable *variable, const char *indices, Slice *slice) {
    const Shape *shape = &variable->shape;
    const char *at = indices;
    *slice = (Slice){.variable = variable};
    for (size_t i = 0; i < shape->rank; i++) {
        if (i > 0 && *at != ',')
            return false;
        at += 1 + strspn(at + 1, " ");
        size_t digits = strspn(at, "0123456789");
        slice->index[i] = digits ? strtoul(at, NULL, 10) - (indices[0] == '(') : WHOLE;
        if (digits ? slice->index[i] >= shape->size[i] : *at != ':')
            return false;
        at += digits ? digits : 1;
        at += strspn(at, " ");
    }
    return strlen(at) == 1;
}

size_t slice_length(const Slice *slice) {
    size_t length = 1;
    for (size_t i = 0; i < slice->variable->shape.rank; i++)
        length *= slice->index[i] == WHOLE ? slice->variable->shape.size[i] : 1;
    return length;
}

const char *slice_name(Arena *arena, const Slice *slice) {
    const Variable *variable = slice->variable;
    if (slice_count(variable) == 1)
        return variable->path;
    Text name = {.arena = arena};
    text_printf(&name, "%s", variable->path);
    for (size_t i = 0; i < variable->shape.rank; i++)
        text_printf(&name, "%c%s", i ? ',' : '(',
                    slice->index[i] == WHOLE ? ":"
                                             : text_format(arena, "%zu", slice->index[i] + 1));
    text_printf(&name, ")");
    return name.bytes;
}

double *slice_values(Arena *arena, const Slice *slice, bool imaginary) {
    const Shape *shape = &slice->variable->shape;
    size_t stride[RANK_LIMIT] = {0}, time = time_axis(shape, slice->index);
    for (size_t k = 0, step = 1; k < shape->rank; k++) {
        size_t i = shape->first_fastest ? k : shape->rank - 1 - k;
        stride[i] = step;
        step *= shape->size[i];
    }
    const double *from = imaginary ? slice->variable->im : slice->variable->re;
    size_t length = slice_length(slice), run = length > 1 ? shape->size[time] : 1;
    double *values = NEW(arena, double, length);
    for (size_t piece = 0; piece < length / run; piece++) {
        size_t start = 0, rest = piece;
        for (size_t i = 0; i < shape->rank; i++) {
            size_t span = i != time && slice->index[i] == WHOLE ? shape->size[i] : 1;
            start += stride[i] * (slice->index[i] == WHOLE ? rest % span : slice->index[i]);
            rest /= span;
        }
        for (size_t k = 0; k < run; k++) {
            double value = from[start + k * stride[time]];
            values[piece * run + k] = fabs(value) <= CELL_SIZE_LIMIT ? value : NAN;
        }
    }
    return values;
}
