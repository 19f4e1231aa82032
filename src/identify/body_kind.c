#include "identify/body_kind.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "identify/real_zero.h"

static const double GOOD_STD = 0.15;
static const double HEAVY_DAMPING = 0.65; // near the most that a mode may have

static size_t lowest_good(const Frf *frf) {
    size_t lowest = 0;
    while (frf_relative_std(frf, lowest) > GOOD_STD)
        lowest++; // the trusted band has better ones
    return lowest;
}

// A stiff plant is flat at its lowest good points; a motor falls as 1/f or 1/f^2. A resonance among
// those points can make either look like the other.
bool body_is_possible(const Measurement *measurement, Body body) {
    static const double SPAN = 2, FLAT_SLOPE = 0.4;
    const Frf *frf = measurement->frf;
    size_t lower = lowest_good(frf), upper = lower + 1;
    while (upper + 1 < frf->count && (frf->frequency_hz[upper] < SPAN * frf->frequency_hz[lower] ||
                                      frf_relative_std(frf, upper) > GOOD_STD))
        upper++;
    double complex lowest = frf->response[lower];
    double slope = portable_log(magnitude(complex_divide(frf->response[upper], lowest))) /
                   portable_log(frf->frequency_hz[upper] / frf->frequency_hz[lower]);
    bool in_phase = creal(lowest) > fabs(cimag(lowest));
    if (body == BODY_STIFF)
        return in_phase || slope > -FLAT_SLOPE;
    return !(fabs(slope) < FLAT_SLOPE && in_phase);
}

// Flexures under a motor resonate below 100 Hz, and piezos above. A position drive is tuned below
// its resonance, so wherever both names fit it stays stiff.
static bool is_soft(const Measurement *measurement, double hz) {
    static const double HIGHEST_HZ = 100, MASS_LINE = 8; // how far above it the band must reach
    const double *band_hz = measurement->band_hz;
    return hz <= measurement->frf->frequency_hz[0] ||
           (!measurement->position_drive && MASS_LINE * hz <= band_hz[1] &&
            hz <= fmax(HIGHEST_HZ, 2 * band_hz[0]));
}

// On a spring, 1/P is spring - inertia w^2 and a small imaginary part.
double body_spring_hz(const Measurement *measurement) {
    const Frf *frf = measurement->frf;
    size_t lowest = lowest_good(frf);
    double below = creal(complex_divide(1, frf->response[lowest]));
    for (size_t i = lowest + 1; i < frf->count && body_is_possible(measurement, BODY_STIFF); i++) {
        double above = creal(complex_divide(1, frf->response[i]));
        if (frf_relative_std(frf, i) > GOOD_STD || above * below > 0)
            continue;
        double hz = sqrt(
            (square(frf->frequency_hz[i]) * below - square(frf->frequency_hz[lowest]) * above) /
            (below - above));
        return is_soft(measurement, hz) ? hz : 0;
    }
    return 0;
}

// The model's gain at high frequencies is kept: `inertia` is the one that shows above the mode.
static void take_as_spring(Model *model, size_t index, double inertia) {
    Mode mode = model_plant(model).modes[index];
    double w = TWO_PI * mode.frequency_hz;
    model_drop_mode(model, index);
    model->body = BODY_INERTIA;
    model->value[AT_INERTIA] = inertia;
    model->value[AT_VISCOUS] = 2 * mode.damping * w * inertia;
    model->value[AT_SPRING] = w * w * inertia;
    model->free[AT_INERTIA] = model->free[AT_VISCOUS] = model->free[AT_SPRING] = true;
}

static double inertia_above(const Model *model, const Mode *mode) {
    return model->value[AT_SPRING] / square(TWO_PI * mode->frequency_hz);
}

// A zero far above the first pole belongs to the rest of the plant, and needs another mode.
static bool shed_far_zero(Model *model) {
    static const double FAR = 5, TOP = 0.45, BROAD = 0.6; // TOP is of the servo rate
    Mode first = model_plant(model).modes[0];
    if (first.zero_hz == 0)
        return true;
    if (fabs(first.zero_hz) < FAR * first.frequency_hz)
        return false;
    size_t bare = model->mode_count;
    for (size_t i = 1; i < model->mode_count; i++)
        bare = model_has_zero(model, i) ? bare : i;
    if (bare == PLANT_MAX_MODES)
        return false;
    if (bare == model->mode_count)
        model_add_mode(model, (Mode){TOP / model->period_s, BROAD, 0, 0});
    model_swap_zeros(model, 0, bare);
    return true;
}

bool body_rename(const Measurement *measurement, Model *model) {
    Plant plant = model_plant(model);
    if (model->body == BODY_STIFF) {
        if (plant.mode_count == 0 || is_real_zero(model, 0) ||
            !is_soft(measurement, plant.modes[0].frequency_hz) || !shed_far_zero(model))
            return false;
        take_as_spring(model, 0, inertia_above(model, &plant.modes[0]));
        return true;
    }
    double w = sqrt(plant.stiffness_per_s2), damping = plant.drag_per_s / (2 * w);
    // The margin keeps a spring at the border from changing its name with every fit.
    if (!(damping < HEAVY_DAMPING) || is_soft(measurement, 0.98 * w / TWO_PI) ||
        model->mode_count == PLANT_MAX_MODES || w * model->period_s > PI)
        return false;
    model->body = BODY_STIFF;
    model->value[AT_INERTIA] = model->value[AT_VISCOUS] = 0;
    model->free[AT_INERTIA] = model->free[AT_VISCOUS] = false;
    model_add_mode(model, (Mode){w / TWO_PI, fmax(damping, 1e-3), 0, 0});
    model_tidy(model);
    return true;
}

bool body_rival(const Measurement *measurement, const Model *model, Model *rival) {
    static const double LOW_ZERO = 0.6; // of its pole: no two masses are so unequal, as a rule
    Plant plant = model_plant(model);
    const Mode *first = &plant.modes[0];
    *rival = *model;
    if (plant.mode_count == 0 || is_real_zero(model, 0))
        return false;
    if (model->body == BODY_STIFF && first->zero_hz == 0 && first->damping > HEAVY_DAMPING)
        take_as_spring(rival, 0, inertia_above(model, first));
    else if (model->body == BODY_INERTIA && model->free[AT_INERTIA] && first->zero_hz != 0 &&
             (fabs(first->zero_hz) < LOW_ZERO * first->frequency_hz ||
              first->frequency_hz < 2 * measurement->band_hz[0]))
        take_as_spring(rival, 0,
                       model->value[AT_INERTIA] * square(first->zero_hz / first->frequency_hz));
    else
        return false;
    return true;
}
