#include "engine/motion/contour.h"

#include "base/numeric.h"

enum { LEAF_SEGMENTS = 8 };
// Bounds the work for one point where the path runs over itself hundreds of times.
enum { MOST_VISITS = 1000 };

// The planned line's segments in a binary tree of bounding boxes. Node 1 is the root, node n has
// the children 2n and 2n + 1, and segment i runs from point i to the next.
typedef struct {
    const double *const *planned;
    size_t axes, count, leaves;
    double *low, *high; // `axes` for each node
} Tree;

typedef struct {
    const double *point;
    double squared; // the least distance so far
    size_t segment, visits;
} Search;

static void bound_leaf(const Tree *tree, size_t leaf, size_t axis) {
    size_t first = leaf * LEAF_SEGMENTS, at = (tree->leaves + leaf) * tree->axes + axis;
    size_t points = first < tree->count ? min_size(LEAF_SEGMENTS + 1, tree->count - first) : 0;
    tree->low[at] = points ? array_min(tree->planned[axis] + first, points) : INFINITY;
    tree->high[at] = points ? array_max(tree->planned[axis] + first, points) : -INFINITY;
}

static Tree grow(Arena *arena, const double *const *planned, size_t axes, size_t count) {
    Tree tree = {.planned = planned, .axes = axes, .count = count, .leaves = 1};
    while (tree.leaves * LEAF_SEGMENTS < count)
        tree.leaves *= 2;
    tree.low = NEW(arena, double, 2 * tree.leaves * axes);
    tree.high = NEW(arena, double, 2 * tree.leaves * axes);
    for (size_t axis = 0; axis < axes; axis++) {
        for (size_t leaf = 0; leaf < tree.leaves; leaf++)
            bound_leaf(&tree, leaf, axis);
        for (size_t node = tree.leaves - 1; node >= 1; node--) {
            size_t left = 2 * node * axes + axis, right = left + axes;
            tree.low[node * axes + axis] = fmin(tree.low[left], tree.low[right]);
            tree.high[node * axes + axis] = fmax(tree.high[left], tree.high[right]);
        }
    }
    return tree;
}

static void try_segment(const Tree *tree, size_t segment, Search *search) {
    size_t next = min_size(segment + 1, tree->count - 1);
    double along = 0, length_squared = 0, squared = 0;
    for (size_t axis = 0; axis < tree->axes; axis++) {
        const double *x = tree->planned[axis];
        along += (search->point[axis] - x[segment]) * (x[next] - x[segment]);
        length_squared += square(x[next] - x[segment]);
    }
    double share = length_squared > 0 ? clamp(along / length_squared, 0, 1) : 0;
    for (size_t axis = 0; axis < tree->axes; axis++) {
        const double *x = tree->planned[axis];
        squared += square(search->point[axis] - x[segment] - share * (x[next] - x[segment]));
    }
    if (squared < search->squared)
        *search = (Search){search->point, squared, segment, search->visits};
}

static void try_node(const Tree *tree, size_t node, Search *search) {
    double squared = 0;
    for (size_t axis = 0; axis < tree->axes; axis++) {
        double x = search->point[axis];
        size_t at = node * tree->axes + axis;
        squared += square(x - clamp(x, tree->low[at], tree->high[at]));
    }
    if (!(squared < search->squared) || ++search->visits > MOST_VISITS)
        return;
    if (node < tree->leaves) {
        try_node(tree, 2 * node, search);
        try_node(tree, 2 * node + 1, search);
        return;
    }
    size_t first = (node - tree->leaves) * LEAF_SEGMENTS;
    for (size_t segment = first; segment < min_size(first + LEAF_SEGMENTS, tree->count); segment++)
        try_segment(tree, segment, search);
}

double *contour_error(Arena *arena, const double *const *planned, const double *const *measured,
                      size_t axes, size_t count) {
    Tree tree = grow(arena, planned, axes, count);
    double *distances = NEW(arena, double, count), *point = NEW(arena, double, axes);
    size_t nearest = 0;
    for (size_t i = 0; i < count; i++) {
        for (size_t axis = 0; axis < axes; axis++)
            point[axis] = measured[axis][i];
        // Two good guesses first, so that nearly all of the tree is passed over.
        Search search = {point, INFINITY, nearest, 0};
        try_segment(&tree, nearest, &search);
        try_segment(&tree, i, &search);
        try_node(&tree, 1, &search);
        nearest = search.segment;
        distances[i] = sqrt(search.squared);
    }
    arena_release(arena, tree.low);
    arena_release(arena, tree.high);
    return distances;
}
