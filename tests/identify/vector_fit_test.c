#include "identify/vector_fit.h"
#include "support/support.h"
#include "support/trial_stage.h"

static Frf exact_response(const Plant *plant, size_t count) {
    Frf frf = frf_new(test_arena(), count);
    for (size_t i = 0; i < count; i++) {
        double hz = 10 * pow(100, (double)i / (double)count);
        frf_add(&frf, hz, plant_continuous_response(plant, hz), 0);
    }
    return frf;
}

Test(vector_fit, finds_resonances_and_their_zeros_from_no_starting_point) {
    Plant plant = trial_plant();
    Frf frf = exact_response(&plant, 300);
    Mode modes[PLANT_MAX_MODES];
    CHECK(vector_fit_modes(&frf, BODY_INERTIA, 5, modes) == 2);
    for (size_t i = 0; i < 2; i++) {
        CHECK_RELATIVE(modes[i].frequency_hz, plant.modes[i].frequency_hz, 1e-4);
        CHECK_RELATIVE(modes[i].damping, plant.modes[i].damping, 1e-2);
        CHECK_RELATIVE(modes[i].zero_hz, plant.modes[i].zero_hz, 1e-4);
    }
}

Test(vector_fit, finds_nothing_in_too_few_points) {
    Plant plant = trial_plant();
    Frf frf = exact_response(&plant, 9);
    Mode modes[PLANT_MAX_MODES];
    CHECK(vector_fit_modes(&frf, BODY_INERTIA, 4, modes) == 0);
}
