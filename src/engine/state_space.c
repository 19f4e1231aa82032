#include "engine/state_space.h"

#include <string.h>

static StateSpace state_space_new(Arena *arena, size_t order) {
    return (StateSpace){order, NEW(arena, double, order *order), NEW(arena, double, order),
                        NEW(arena, double, order), 0};
}

// State n + i holds u[k - 1 - i].
StateSpace state_space_of_plant(Arena *arena, const Plant *plant) {
    SampledPlant sampled = plant_sample(arena, plant);
    size_t n = sampled.order, whole = sampled.delay_cycles;
    bool late = false;
    for (size_t i = 0; i < n; i++)
        late |= sampled.b_late[i] != 0;
    StateSpace system = state_space_new(arena, n + whole + late);
    for (size_t i = 0; i < n; i++) {
        double *row = &system.a[i * system.order];
        memcpy(row, &sampled.a[i * n], n * sizeof *row);
        *(whole ? &row[n + whole - 1] : &system.b[i]) = sampled.b[i];
        if (late)
            row[n + whole] = sampled.b_late[i];
        system.c[i] = sampled.c[i];
    }
    for (size_t i = n; i < system.order; i++)
        *(i == n ? &system.b[i] : &system.a[i * system.order + i - 1]) = 1;
    return system;
}

// Each section is in transposed direct form II, x_i' = x_(i+1) - a_i x_1 + (b_i - a_i b_0) v, and
// its input v = c . x + d u is the output of those before it.
StateSpace state_space_of_transfer(Arena *arena, const Transfer *transfer) {
    size_t order = 0, first = 0;
    for (size_t k = 0; k < transfer->count; k++)
        order += transfer->sections[k].order;
    StateSpace system = state_space_new(arena, order);
    system.d = 1;
    for (size_t k = 0; k < transfer->count; k++) {
        const Section *section = &transfer->sections[k];
        for (size_t i = 0; i < section->order; i++) {
            double *row = &system.a[(first + i) * order];
            double gain = section->b[i + 1] - section->a[i + 1] * section->b[0];
            for (size_t j = 0; j < first; j++)
                row[j] = gain * system.c[j];
            system.b[first + i] = gain * system.d;
            row[first] = -section->a[i + 1];
            if (i + 1 < section->order)
                row[first + i + 1] = 1;
        }
        for (size_t j = 0; j < first; j++)
            system.c[j] *= section->b[0];
        system.d *= section->b[0];
        if (section->order > 0)
            system.c[first] = 1;
        first += section->order;
    }
    return system;
}
