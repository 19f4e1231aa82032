#include "base/nelder_mead.h"

#include <gsl/gsl_multimin.h>
#include <math.h>

static double cost_at(const gsl_vector *x, void *context) {
    const NelderMead *search = context;
    return search->cost(x->data, search->count, search->context);
}

double nelder_mead(const NelderMead *search, double *x) {
    gsl_multimin_function function = {cost_at, search->count, (void *)search};
    gsl_vector_view best = gsl_vector_view_array(x, search->count);
    gsl_vector_const_view step = gsl_vector_const_view_array(search->first_step, search->count);
    gsl_multimin_fminimizer *simplex =
        gsl_multimin_fminimizer_alloc(gsl_multimin_fminimizer_nmsimplex2, search->count);
    double cost = NAN;
    if (gsl_multimin_fminimizer_set(simplex, &function, &best.vector, &step.vector) == 0)
        for (size_t i = 0; i < search->most_iterations && simplex->size > search->tolerance; i++) {
            if (gsl_multimin_fminimizer_iterate(simplex) != 0)
                break;
            gsl_vector_memcpy(&best.vector, simplex->x);
            cost = simplex->fval;
        }
    gsl_multimin_fminimizer_free(simplex);
    return cost;
}
