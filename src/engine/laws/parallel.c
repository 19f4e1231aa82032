#include "engine/laws/parallel.h"

void section_add_term(Section *sum, const double top[3], double pole) {
    Section result = {.a = {1}};
    for (size_t i = 0; i <= sum->order; i++) {
        result.b[i] += sum->b[i];
        result.b[i + 1] -= pole * sum->b[i];
        result.a[i + 1] = sum->a[i + 1] - pole * sum->a[i];
        for (size_t j = 0; j < 3; j++)
            result.b[i + j] += top[j] * sum->a[i];
    }
    for (size_t i = 1; i < SECTION_TERMS; i++)
        if (result.a[i] != 0 || result.b[i] != 0)
            result.order = i;
    *sum = result;
}
