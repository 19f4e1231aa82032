// Knots are added one at a time where they save most. After each, every knot moves to its best
// place between its neighbours. The number that is cheapest at the given price wins.
#include "calibrate/knots.h"

#include "base/numeric.h"

#include <gsl/gsl_linalg.h>
#include <string.h>

enum { FINAL_SWEEPS = 10 };

typedef struct {
    size_t count;
    size_t *point;
    double *value;
} Line;

typedef struct {
    const KnotProblem *problem;
    Line line;
    double *work[3]; // each as long as the points
} Placer;

typedef struct {
    size_t point; // 0 when there is no room for one
    double value, saving;
} Corner;

// The best corner between two knots that keep their values. With r the points less the chord, and
// h a hat that peaks at the corner, it saves (sum w r h)^2 / sum w h^2.
static Corner best_corner(Placer *placer, size_t left, size_t right) {
    const KnotProblem *problem = placer->problem;
    const double *x = problem->x, *weight = problem->weight;
    size_t first = placer->line.point[left], last = placer->line.point[right];
    double start = placer->line.value[left];
    double slope = (placer->line.value[right] - start) / (x[last] - x[first]);
    double *rest = placer->work[0], *overlap = placer->work[1], *norm = placer->work[2];
    double moment = 0, inertia = 0;
    for (size_t i = first + 1; i < last; i++) {
        double run = x[i] - x[first];
        rest[i] = problem->y[i] - start - slope * run;
        moment += weight[i] * rest[i] * run;
        inertia += weight[i] * run * run;
        overlap[i] = moment / run;
        norm[i] = inertia / (run * run);
    }
    Corner best = {.saving = -1};
    moment = inertia = 0;
    for (size_t i = last - 1; i > first; i--) {
        double run = x[last] - x[i], both = overlap[i] + moment / run;
        double height = both / (norm[i] + inertia / (run * run));
        if (both * height > best.saving)
            best = (Corner){i, start + slope * (x[i] - x[first]) + height, both * height};
        moment += weight[i] * rest[i] * run;
        inertia += weight[i] * run * run;
    }
    return best;
}

// Sets the values by least squares and returns the weighted squares that are left.
static double fit_values(Placer *placer) {
    const KnotProblem *problem = placer->problem;
    Line *line = &placer->line;
    double *diagonal = placer->work[0], *beside = placer->work[1], *right = placer->work[2];
    for (size_t k = 0; k < line->count; k++) {
        diagonal[k] = problem->weight[line->point[k]];
        beside[k] = 0;
        right[k] = diagonal[k] * problem->y[line->point[k]];
    }
    for (size_t k = 0; k + 1 < line->count; k++) {
        double from = problem->x[line->point[k]], width = problem->x[line->point[k + 1]] - from;
        for (size_t i = line->point[k] + 1; i < line->point[k + 1]; i++) {
            double t = (problem->x[i] - from) / width, weight = problem->weight[i];
            diagonal[k] += weight * square(1 - t);
            diagonal[k + 1] += weight * square(t);
            beside[k] += weight * t * (1 - t);
            right[k] += weight * (1 - t) * problem->y[i];
            right[k + 1] += weight * t * problem->y[i];
        }
    }
    gsl_vector_view views[] = {gsl_vector_view_array(diagonal, line->count),
                               gsl_vector_view_array(beside, line->count - 1),
                               gsl_vector_view_array(right, line->count),
                               gsl_vector_view_array(line->value, line->count)};
    gsl_linalg_solve_symm_tridiag(&views[0].vector, &views[1].vector, &views[2].vector,
                                  &views[3].vector);
    double squares = 0;
    for (size_t i = 0, k = 0; i < problem->count; i++) {
        k += i > line->point[k + 1];
        double from = problem->x[line->point[k]];
        double t = (problem->x[i] - from) / (problem->x[line->point[k + 1]] - from);
        squares += problem->weight[i] *
                   square(problem->y[i] - (1 - t) * line->value[k] - t * line->value[k + 1]);
    }
    return squares;
}

static double settle(Placer *placer) {
    Line *line = &placer->line;
    for (size_t k = 1; k + 1 < line->count; k++) {
        Corner corner = best_corner(placer, k - 1, k + 1);
        if (line->point[k] != placer->problem->required && corner.point) {
            line->point[k] = corner.point;
            line->value[k] = corner.value;
        }
    }
    return fit_values(placer);
}

static bool add_knot(Placer *placer) {
    Line *line = &placer->line;
    Corner best = {.saving = -1};
    size_t place = 0;
    for (size_t k = 1; k < line->count; k++) {
        Corner corner = best_corner(placer, k - 1, k);
        if (corner.saving > best.saving) {
            best = corner;
            place = k;
        }
    }
    if (!best.point)
        return false;
    for (size_t k = line->count++; k > place; k--) {
        line->point[k] = line->point[k - 1];
        line->value[k] = line->value[k - 1];
    }
    line->point[place] = best.point;
    line->value[place] = best.value;
    return true;
}

static void grow(Arena *arena, Placer *placer) {
    const KnotProblem *problem = placer->problem;
    Line *line = &placer->line;
    Line best = {.point = NEW(arena, size_t, problem->most), .value = line->value};
    double least_cost = INFINITY;
    fit_values(placer);
    do {
        double cost = settle(placer) + problem->price * (double)line->count;
        if (cost < least_cost || best.count < problem->least) {
            least_cost = cost;
            best.count = line->count;
            memcpy(best.point, line->point, line->count * sizeof *line->point);
        }
        // One knot can save little where several save much, so stop only when none could pay.
    } while (line->count < problem->most &&
             (line->count < problem->least || problem->price * (double)line->count < least_cost) &&
             add_knot(placer));
    *line = best;
    fit_values(placer);
}

// What the squares would grow by, were the knot dropped and its neighbours left as they are.
static double worth_of(const Placer *placer, size_t k) {
    const double *x = placer->problem->x, *value = placer->line.value;
    const size_t *point = placer->line.point;
    double before = x[point[k - 1]], here = x[point[k]], after = x[point[k + 1]], norm = 0;
    for (size_t i = point[k - 1] + 1; i < point[k + 1]; i++)
        norm += placer->problem->weight[i] *
                square(fmin((x[i] - before) / (here - before), (after - x[i]) / (after - here)));
    double chord =
        value[k - 1] + (value[k + 1] - value[k - 1]) * (here - before) / (after - before);
    return norm * square(value[k] - chord);
}

// Drops the knots that later ones have made idle.
static void prune(Placer *placer) {
    Line *line = &placer->line;
    for (size_t k = line->count - 2; k > 0 && line->count > placer->problem->least; k--) {
        if (line->point[k] == placer->problem->required ||
            worth_of(placer, k) >= placer->problem->price)
            continue;
        line->count--;
        memmove(line->point + k, line->point + k + 1, (line->count - k) * sizeof *line->point);
        memmove(line->value + k, line->value + k + 1, (line->count - k) * sizeof *line->value);
    }
}

Mapping knots_place(Arena *arena, const KnotProblem *problem) {
    Arena scratch = {0};
    Placer placer = {
        problem, {1, NEW(&scratch, size_t, problem->most), NEW(arena, double, problem->most)}, {0}};
    for (size_t i = 0; i < COUNT_OF(placer.work); i++)
        placer.work[i] = NEW(&scratch, double, problem->count);
    Line *line = &placer.line;
    if (problem->required > 0 && problem->required < problem->count - 1)
        line->point[line->count++] = problem->required;
    line->point[line->count++] = problem->count - 1;
    grow(&scratch, &placer);
    prune(&placer);
    for (int sweep = 0; sweep < FINAL_SWEEPS; sweep++)
        settle(&placer);
    double *position = NEW(arena, double, line->count);
    for (size_t k = 0; k < line->count; k++)
        position[k] = problem->x[line->point[k]];
    Mapping mapping = {1, {line->count}, {position}, line->value};
    arena_free(&scratch);
    return mapping;
}
