// Below the trusted band the bearings bend the response, and a mode can imitate that. It then
// scales the inertia by (pole / zero)^2, on the word of a few poor points. So the inertia is taken
// from the mass line above such a mode, and a spring explains what lies below.
#include "identify/low_modes.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "identify/mode_kind.h"
#include "identify/real_zero.h"

static bool is_low(const Mode *mode, double band_start_hz) {
    return mode->zero_hz != 0 && fmin(mode->frequency_hz, fabs(mode->zero_hz)) < band_start_hz;
}

static bool could_be_spring(const Mode *mode) {
    static const double FAR_ABOVE = 1.4; // a frame's pole is within a tenth of its zero
    return mode->frequency_hz > FAR_ABOVE * fabs(mode->zero_hz);
}

// Two masses have an antiresonance as sharp as their resonance. A broad one imitates the loss of
// friction, which does not grow with frequency, and so fits better than a spring's damper can.
static bool imitates_friction(const Model *model, double band_start_hz) {
    Plant plant = model_plant(model);
    for (const Mode *mode = plant.modes; mode < plant.modes + plant.mode_count; mode++)
        if (is_low(mode, band_start_hz) && could_be_spring(mode) && mode_is_resonance(mode) &&
            mode_has_broad_zero(mode))
            return true;
    return false;
}

// Keeps the response above the low modes.
static Model without_low_modes(const Model *model, double band_start_hz) {
    Plant plant = model_plant(model);
    Model rest = *model;
    const Mode *spring = NULL;
    for (size_t i = plant.mode_count; i-- > 0;) {
        const Mode *mode = &plant.modes[i];
        if (!is_low(mode, band_start_hz) || is_real_zero(model, i))
            continue;
        rest.value[AT_INERTIA] *= square(mode->zero_hz / mode->frequency_hz);
        model_drop_mode(&rest, i);
        if (!spring && could_be_spring(mode))
            spring = mode;
    }
    if (spring) {
        double w = TWO_PI * spring->frequency_hz, inertia = rest.value[AT_INERTIA];
        rest.value[AT_SPRING] = w * w * inertia;
        rest.value[AT_VISCOUS] = 2 * spring->damping * w * inertia;
        rest.free[AT_SPRING] = true;
    }
    return rest;
}

bool low_modes_drop(const Measurement *measurement, Choice *choice) {
    static const double NEEDED = 20; // in log likelihood: about what a mode is charged
    static const double TOLERANCE = 0.01;
    const Model *model = &choice->fit.model;
    if (model->body != BODY_INERTIA || measurement->least_misfit > 0)
        return false;
    Model rest = without_low_modes(model, measurement->band_hz[0]);
    if (rest.mode_count == model->mode_count)
        return false;
    Frf band = frf_within(measurement->frf, measurement->band_hz[0], measurement->band_hz[1]);
    Observed trusted = {&band, choice->misfit, measurement->distorted};
    Fit with = likelihood_fit(&trusted, model, TOLERANCE),
        without = likelihood_fit(&trusted, &rest, TOLERANCE);
    if (!(without.cost - with.cost < NEEDED * with.correlation) &&
        !imitates_friction(model, measurement->band_hz[0]))
        return false;
    *choice = model_final_choice(measurement, &(Choice){without, choice->misfit});
    return true;
}
