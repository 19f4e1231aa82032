#include "engine/compensation/mapping.h"

#include "base/numeric.h"

size_t mapping_size(const Mapping *mapping) {
    size_t size = mapping->axes > 0;
    for (size_t axis = 0; axis < mapping->axes; axis++)
        size *= mapping->count[axis];
    return size;
}

void mapping_node(const Mapping *mapping, size_t entry, double *position) {
    for (size_t axis = 0; axis < mapping->axes; axis++) {
        position[axis] = mapping->position[axis][entry % mapping->count[axis]];
        entry /= mapping->count[axis];
    }
}

double mapping_peak(const Mapping *mapping) {
    return mapping->axes ? array_peak(mapping->error, mapping_size(mapping)) : 0;
}

size_t mapping_piece(const double *position, size_t count, double x, double *fraction) {
    size_t low = 0, high = count - 1;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        if (x < position[middle])
            high = middle;
        else
            low = middle;
    }
    double width = position[high] - position[low];
    *fraction = width > 0 ? clamp((x - position[low]) / width, 0, 1) : 0;
    return low;
}

// Interpolates over the first `axes` axes of the slice that starts at `error`.
static double interpolate(const Mapping *mapping, const double *position, size_t axes,
                          const double *error, size_t size) {
    if (axes == 0)
        return *error;
    size_t axis = axes - 1, stride = size / mapping->count[axis];
    double fraction;
    error += stride * mapping_piece(mapping->position[axis], mapping->count[axis], position[axis],
                                    &fraction);
    double low = interpolate(mapping, position, axis, error, stride);
    if (!(fraction > 0))
        return low;
    double high = interpolate(mapping, position, axis, error + stride, stride);
    return (1 - fraction) * low + fraction * high;
}

double mapping_at(const Mapping *mapping, const double *position) {
    if (mapping->axes == 0)
        return 0;
    return interpolate(mapping, position, mapping->axes, mapping->error, mapping_size(mapping));
}
