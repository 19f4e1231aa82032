#include "identify/identification.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "identify/real_zero.h"

enum { PLANT_DIGITS = 7, POINT_DIGITS = 6, STD_DIGITS = 3 };

// What rounding to so many digits may leave, as a standard error.
static double rounding_of(double value, int digits) {
    return fabs(value) * portable_exp(M_LN10 * (1 - digits)) / sqrt(12);
}

static void round_plant(Plant *plant) {
    double *values[] = {&plant->gain, &plant->drag_per_s, &plant->stiffness_per_s2, &plant->lag_hz,
                        &plant->delay_s};
    for (size_t i = 0; i < COUNT_OF(values); i++)
        *values[i] = round_to_digits(*values[i], PLANT_DIGITS);
    for (Mode *mode = plant->modes; mode < plant->modes + plant->mode_count; mode++)
        *mode = (Mode){round_to_digits(mode->frequency_hz, PLANT_DIGITS),
                       round_to_digits(mode->damping, POINT_DIGITS),
                       round_to_digits(mode->zero_hz, PLANT_DIGITS),
                       round_to_digits(mode->zero_damping, POINT_DIGITS)};
}

static void store_measurement(Arena *arena, const Measurement *measurement, const Model *model,
                              const Covariance *covariance, KnownPlant *known) {
    const Frf *frf = &measurement->whole;
    known->measured = frf_new(arena, frf->count);
    known->model_std = NEW(arena, double, frf->count);
    for (size_t i = 0; i < frf->count; i++) {
        double hz = round_to_digits(frf->frequency_hz[i], PLANT_DIGITS);
        double size = magnitude(plant_response(&known->plant, hz));
        double rounding = rounding_of(magnitude(frf->response[i]), POINT_DIGITS) +
                          magnitude(plant_continuous_response(&known->plant, hz) -
                                    plant_continuous_response(&known->plant, frf->frequency_hz[i]));
        frf_add(&known->measured, hz,
                complex_of(round_to_digits(creal(frf->response[i]), POINT_DIGITS),
                           round_to_digits(cimag(frf->response[i]), POINT_DIGITS)),
                round_to_digits(fmax(frf->std[i], rounding), STD_DIGITS));
        known->model_std[i] =
            round_to_digits(size * fmin(model_relative_std(model, covariance, hz), 10), STD_DIGITS);
    }
    for (size_t i = 0; i < 2; i++)
        known->band_hz[i] = round_to_digits(measurement->band_hz[i], PLANT_DIGITS);
}

static void fill_values(Identification *identification) {
    const Plant *plant = &identification->known.plant;
    bool inertial = plant->body == BODY_INERTIA;
    identification->gain = (Estimate){plant->gain, NAN};
    identification->body.inertia = (Estimate){inertial ? 1 / plant->gain : NAN, NAN};
    identification->body.viscous =
        (Estimate){inertial ? plant->drag_per_s / plant->gain : NAN, NAN};
    identification->spring =
        (Estimate){plant->stiffness_per_s2 > 0 ? plant->stiffness_per_s2 / plant->gain : NAN, NAN};
    identification->lag_hz = (Estimate){plant->lag_hz > 0 ? plant->lag_hz : NAN, NAN};
    identification->delay_s = (Estimate){plant->delay_s, NAN};
    for (size_t i = 0; i < plant->mode_count; i++) {
        const Mode *mode = &plant->modes[i];
        bool zero = mode->zero_hz != 0;
        identification->modes[i] = (ModeEstimate){{mode->frequency_hz, NAN},
                                                  {mode->damping, NAN},
                                                  {zero ? mode->zero_hz : NAN, NAN},
                                                  {zero ? mode->zero_damping : NAN, NAN}};
    }
}

// |zero_hz| = (fp / |b1|)^1/2 and zero_damping = (b1 + 1/fp) |zero_hz| / 2, so both follow from the
// logarithms of fp and b1.
static void fill_real_zero_errors(const Model *model, const Covariance *covariance, size_t at,
                                  ModeEstimate *mode) {
    size_t pole = at + MODE_LOG_HZ, zero = at + MODE_B1;
    double b1 = model->value[zero], zero_hz = fabs(mode->zero_hz.value);
    double own = covariance->of[pole][pole] + covariance->of[zero][zero] / square(b1),
           shared = 2 * covariance->of[pole][zero] / b1;
    mode->zero_hz.std = zero_hz / 2 * sqrt(fmax(own - shared, 0));
    mode->zero_damping.std =
        fabs(b1 - 1 / mode->frequency_hz.value) * zero_hz / 4 * sqrt(fmax(own + shared, 0));
}

// zero_hz = b2^-1/2 and zero_damping = b1 zero_hz / 2, to first order.
static void fill_mode_errors(const Model *model, const Covariance *covariance, size_t index,
                             ModeEstimate *mode) {
    size_t at = mode_at(index, 0), b1 = at + MODE_B1, b2 = at + MODE_B2;
    mode->frequency_hz.std =
        mode->frequency_hz.value * sqrt(covariance->of[at + MODE_LOG_HZ][at + MODE_LOG_HZ]);
    mode->damping.std =
        mode->damping.value * sqrt(covariance->of[at + MODE_LOG_DAMPING][at + MODE_LOG_DAMPING]);
    if (is_real_zero(model, index)) {
        fill_real_zero_errors(model, covariance, at, mode);
        return;
    }
    double by_b1 = fabs(mode->zero_hz.value) / 2,
           by_b2 = -mode->zero_damping.value / (2 * model->value[b2]);
    mode->zero_hz.std = by_b1 * sqrt(covariance->of[b2][b2]) / fabs(model->value[b2]);
    mode->zero_damping.std =
        sqrt(square(by_b1) * covariance->of[b1][b1] + square(by_b2) * covariance->of[b2][b2] +
             2 * by_b1 * by_b2 * covariance->of[b1][b2]);
}

static void fill_errors(const Model *model, const Covariance *covariance,
                        Identification *identification) {
    double std[AT_MODES];
    for (size_t i = 0; i < AT_MODES; i++)
        std[i] = model->free[i] ? sqrt(covariance->of[i][i]) : NAN;
    identification->gain.std = square(identification->gain.value) *
                               std[model->body == BODY_STIFF ? AT_SPRING : AT_INERTIA];
    identification->body.inertia.std = std[AT_INERTIA];
    identification->body.viscous.std = std[AT_VISCOUS];
    identification->spring.std = isnan(identification->spring.value) ? NAN : std[AT_SPRING];
    identification->lag_hz.std = TWO_PI * square(identification->lag_hz.value) * std[AT_LAG];
    identification->delay_s.std = std[AT_DELAY];
    for (size_t i = 0; i < model->mode_count; i++)
        fill_mode_errors(model, covariance, i, &identification->modes[i]);
}

static void add_rounding(Estimate *estimate, int digits) {
    estimate->std = sqrt(square(estimate->std) + square(rounding_of(estimate->value, digits)));
}

// Clean data can know a value to more digits than are kept. And a point that is the mean over a
// whole peak moves half as much with the pole as the response at the peak does.
static void widen_errors(const Measurement *measurement, Identification *identification) {
    const Frf *frf = measurement->frf;
    add_rounding(&identification->gain, PLANT_DIGITS);
    add_rounding(&identification->body.inertia, PLANT_DIGITS);
    add_rounding(&identification->spring, PLANT_DIGITS);
    for (size_t i = 0; i < identification->known.plant.mode_count; i++) {
        ModeEstimate *mode = &identification->modes[i];
        size_t above = frf_within(frf, 0, mode->frequency_hz.value).count;
        double half_width_hz = mode->damping.value * mode->frequency_hz.value;
        if (measurement->averaged && above > 0 && above < frf->count &&
            frf->frequency_hz[above] - frf->frequency_hz[above - 1] > 4 * half_width_hz) {
            mode->frequency_hz.std *= 2;
            mode->damping.std *= 2;
        }
        add_rounding(&mode->frequency_hz, PLANT_DIGITS);
        add_rounding(&mode->damping, POINT_DIGITS);
    }
}

void identification_fill(Arena *arena, const Measurement *measurement, const Choice *choice,
                         Identification *identification) {
    const Model *model = &choice->fit.model;
    KnownPlant *known = &identification->known;
    Covariance covariance =
        likelihood_covariance(&(Observed){measurement->frf, choice->misfit, false}, &choice->fit);
    known->plant = model_plant(model);
    round_plant(&known->plant);
    store_measurement(arena, measurement, model, &covariance, known);
    fill_values(identification);
    fill_errors(model, &covariance, identification);
    widen_errors(measurement, identification);
    identification->validation = validation_residual(measurement, choice);
    identification->departure = model_departure(measurement, &known->plant);
    known->model_misses = identification->departure.gross;
    identification->unseen = unseen_modes(measurement, choice->misfit, model);
}

void identification_fill_rigid(Arena *arena, const RigidBody *body, double period_s,
                               Identification *identification) {
    KnownPlant *known = &identification->known;
    known->plant = (Plant){.period_s = period_s,
                           .gain = 1 / body->inertia.value,
                           .drag_per_s = fmax(body->viscous.value, 0) / body->inertia.value};
    round_plant(&known->plant);
    known->model_std = NEW(arena, double, known->measured.count);
    for (size_t i = 0; i < known->measured.count; i++)
        known->model_std[i] = known->measured.std[i];
    fill_values(identification);
    identification->body.inertia.std = body->inertia.std;
    identification->body.viscous.std = body->viscous.std;
    identification->delay_s = NO_ESTIMATE;
    identification->validation = identification->departure.typical = NAN;
}

Identification identification_of_known(const KnownPlant *known) {
    Identification identification = {
        .known = *known, .instrument = INSTRUMENT_TABLE, .validation = NAN};
    const Plant *plant = &known->plant;
    fill_values(&identification);
    identification.body.coulomb = (Estimate){plant->coulomb > 0 ? plant->coulomb : NAN, NAN};
    identification.body.offset = (Estimate){plant->offset, NAN};
    identification.body.presliding =
        (Estimate){plant->presliding > 0 ? plant->presliding : NAN, NAN};
    identification.body.inertia.std = known->inertia_std > 0 ? known->inertia_std : NAN;
    identification.body.viscous.std = known->viscous_std > 0 ? known->viscous_std : NAN;
    identification.body.coulomb.std = known->coulomb_std > 0 ? known->coulomb_std : NAN;
    identification.body.cogging_count = plant->cogging_count;
    for (size_t i = 0; i < plant->cogging_count; i++) {
        identification.body.cogging[i] = plant->cogging[i];
        identification.body.cogging_std[i] = NAN;
    }
    Measurement measurement = {&known->measured, .band_hz = {known->band_hz[0], known->band_hz[1]}};
    identification.departure = model_departure(&measurement, plant);
    double band_hz[2];
    if (!trusted_band(&known->measured, band_hz)) // as identification_fill_rigid leaves it
        identification.departure = (Departure){.typical = NAN};
    identification.known.model_misses = identification.departure.gross;
    return identification;
}
