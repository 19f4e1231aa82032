// The eigenvalues of the closed loop's state matrix, over the states [plant, delay line,
// corrector]. They are taken of A - I: the slow poles crowd z = 1, and their distance from it is
// what counts.
#include "loop/poles.h"

#include "base/portable_math.h"

#include <gsl/gsl_eigen.h>
#include <math.h>
#include <string.h>

static const double ON_THE_CIRCLE = 1e-11;

typedef struct {
    size_t order;
    double *a;
    double *signal; // the signal at hand, as weights on the states
} Loop;

static void feed(Loop *loop, size_t state, double gain, const double *signal) {
    for (size_t j = 0; j < loop->order; j++)
        loop->a[state * loop->order + j] += gain * signal[j];
}

// A section in transposed direct form: y = b0 u + w0, w[i] <- b[i+1] u - a[i+1] y + w[i+1].
static void add_section(Loop *loop, const Section *section, size_t first) {
    for (size_t i = 0; i < section->order; i++) {
        double *row = loop->a + (first + i) * loop->order;
        feed(loop, first + i, section->b[i + 1] - section->a[i + 1] * section->b[0], loop->signal);
        row[first] -= section->a[i + 1];
        if (i + 1 < section->order)
            row[first + i + 1] += 1;
    }
    for (size_t j = 0; j < loop->order; j++)
        loop->signal[j] *= section->b[0];
    if (section->order > 0)
        loop->signal[first] += 1;
}

// A gain of 0 can leave a section with a pole at z = 1 that a zero cancels: an integrator that
// nothing feeds. It is no pole of the loop, so both are divided out.
static Section without_idle_integrator(Section section) {
    double b_sum = 0, a_sum = 0, b_size = 0;
    for (size_t i = 0; i <= section.order; i++) {
        b_sum += section.b[i];
        a_sum += section.a[i];
        b_size += fabs(section.b[i]);
    }
    if (section.order == 0 || fabs(a_sum) > ON_THE_CIRCLE || fabs(b_sum) > 1e-14 * b_size)
        return section;
    section.order--;
    for (size_t i = 1; i <= section.order; i++) {
        section.b[i] += section.b[i - 1];
        section.a[i] += section.a[i - 1];
    }
    return section;
}

// State `line + i` holds the output of i + 1 cycles ago.
static void add_plant(Loop *loop, const SampledPlant *plant) {
    size_t n = loop->order, line = plant->order, delay = plant->delay_cycles;
    feed(loop, line, 1, loop->signal);
    for (size_t i = 1; i <= delay; i++)
        loop->a[(line + i) * n + line + i - 1] = 1;
    for (size_t i = 0; i < plant->order; i++) {
        memcpy(loop->a + i * n, plant->a + i * plant->order, plant->order * sizeof(double));
        if (delay == 0)
            feed(loop, i, plant->b[i], loop->signal);
        else
            loop->a[i * n + line + delay - 1] += plant->b[i];
        loop->a[i * n + line + delay] += plant->b_late[i];
    }
}

static Loop closed_loop(Arena *arena, const Plant *plant, const Transfer *corrector) {
    SampledPlant sampled = plant_sample(arena, plant);
    Section sections[TRANSFER_MAX_SECTIONS];
    size_t next = sampled.order + sampled.delay_cycles + 1, order = next;
    for (size_t i = 0; i < corrector->count; i++) {
        sections[i] = without_idle_integrator(corrector->sections[i]);
        order += sections[i].order;
    }
    size_t cells = order * order;
    Loop loop = {order, NEW(arena, double, cells), NEW(arena, double, order)};
    for (size_t j = 0; j < sampled.order; j++)
        loop.signal[j] = -sampled.c[j];
    for (size_t i = 0; i < corrector->count; i++) {
        add_section(&loop, &sections[i], next);
        next += sections[i].order;
    }
    add_plant(&loop, &sampled);
    return loop;
}

static void destroy_workspace(void *workspace) {
    gsl_eigen_nonsymm_free(workspace);
}

ClosedLoopPoles closed_loop_poles(Arena *arena, const Plant *plant, const Transfer *corrector) {
    Loop loop = closed_loop(arena, plant, corrector);
    size_t n = loop.order;
    ClosedLoopPoles result = {.poles = NEW(arena, double complex, n), .radius = INFINITY};
    for (size_t i = 0; i < n * n; i++)
        if (!isfinite(loop.a[i]))
            return result;
    for (size_t i = 0; i < n; i++)
        loop.a[i * n + i] -= 1;
    gsl_eigen_nonsymm_workspace *workspace =
        arena_adopt(arena, gsl_eigen_nonsymm_alloc(n), destroy_workspace);
    gsl_eigen_nonsymm_params(0, 1, workspace); // with balancing
    gsl_matrix_view matrix = gsl_matrix_view_array(loop.a, n, n);
    gsl_vector_complex_view values = gsl_vector_complex_view_array((double *)result.poles, n);
    if (gsl_eigen_nonsymm(&matrix.matrix, &values.vector, workspace) != 0)
        return result;
    result.count = n;
    result.radius = 0;
    for (size_t i = 0; i < n; i++) {
        result.poles[i] += 1;
        result.radius = fmax(result.radius, magnitude(result.poles[i]));
    }
    return result;
}

bool poles_are_stable(const ClosedLoopPoles *poles) {
    return poles->radius < 1 - ON_THE_CIRCLE;
}
