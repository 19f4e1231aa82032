#include "identify/sliding.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "base/text.h"

enum { PLANT_DIGITS = 7, FORCE_DIGITS = 6, STD_DIGITS = 3 };

void sliding_take_forces(const RigidBody *body, Identification *identification) {
    static const double STANDS_OUT = 4;
    Plant *plant = &identification->known.plant;
    RigidBody *kept = &identification->body;
    Estimate inertia = kept->inertia, viscous = kept->viscous;
    *kept = *body;
    kept->inertia = inertia;
    kept->viscous = viscous;
    bool rubs = body->coulomb.value > STANDS_OUT * body->coulomb.std;
    plant->coulomb = plant->static_friction =
        rubs ? round_to_digits(body->coulomb.value, FORCE_DIGITS) : 0;
    plant->presliding = rubs && body->presliding.value > 0
                            ? round_to_digits(body->presliding.value, FORCE_DIGITS)
                            : 0;
    plant->offset = fabs(body->offset.value) > STANDS_OUT * body->offset.std
                        ? round_to_digits(body->offset.value, FORCE_DIGITS)
                        : 0;
    plant->cogging_count = body->cogging_count;
    for (size_t i = 0; i < body->cogging_count; i++)
        plant->cogging[i] = (Cogging){round_to_digits(body->cogging[i].period, PLANT_DIGITS),
                                      round_to_digits(body->cogging[i].amplitude, FORCE_DIGITS),
                                      round_to_digits(body->cogging[i].phase_rad, FORCE_DIGITS)};
}

static double complex body_at(const Plant *plant, double frequency_hz) {
    double w = TWO_PI * frequency_hz;
    return complex_of(plant->stiffness_per_s2 - w * w, plant->drag_per_s * w);
}

static void judge_again(Identification *identification) {
    const KnownPlant *known = &identification->known;
    Measurement measurement = {&known->measured, .band_hz = {known->band_hz[0], known->band_hz[1]}};
    identification->departure = model_departure(&measurement, &known->plant);
}

void sliding_add_doubt(Arena *arena, Identification *identification, double inertia_share,
                       double drag_per_s) {
    KnownPlant *known = &identification->known;
    Frf *frf = &known->measured;
    if (!identification->noise_std) {
        identification->noise_std = frf->std;
        identification->fit_std = known->model_std;
    }
    // Coulomb's friction is taken from the output, where an error shows in the points' own noise.
    bool cleaned = known->bearing_stiffness_per_s2 > 0 || known->bearing_drag_per_s > 0;
    frf->std = NEW(arena, double, frf->count);
    known->model_std = NEW(arena, double, frf->count);
    for (size_t i = 0; i < frf->count; i++) {
        double hz = frf->frequency_hz[i], w = TWO_PI * hz;
        double variance = (square(inertia_share * w * w) + square(drag_per_s * w)) /
                          norm_squared(body_at(&known->plant, hz)) * norm_squared(frf->response[i]);
        frf->std[i] = round_to_digits(
            sqrt(square(identification->noise_std[i]) + (cleaned ? variance : 0)), STD_DIGITS);
        known->model_std[i] =
            round_to_digits(sqrt(square(identification->fit_std[i]) + variance), STD_DIGITS);
    }
    judge_again(identification);
}

static double *scaled(Arena *arena, const double *std, const double complex *factors,
                      size_t count) {
    double *result = std ? NEW(arena, double, count) : NULL;
    for (size_t i = 0; std && i < count; i++)
        result[i] = round_to_digits(std[i] * magnitude(factors[i]), STD_DIGITS);
    return result;
}

static void scale_points(Arena *arena, const double complex *factors,
                         Identification *identification) {
    KnownPlant *known = &identification->known;
    Frf *frf = &known->measured;
    double complex *response = NEW(arena, double complex, frf->count);
    for (size_t i = 0; i < frf->count; i++) {
        double complex point = frf->response[i] * factors[i];
        response[i] = complex_of(round_to_digits(creal(point), FORCE_DIGITS),
                                 round_to_digits(cimag(point), FORCE_DIGITS));
    }
    frf->response = response;
    frf->std = scaled(arena, frf->std, factors, frf->count);
    known->model_std = scaled(arena, known->model_std, factors, frf->count);
    identification->noise_std = scaled(arena, identification->noise_std, factors, frf->count);
    identification->fit_std = scaled(arena, identification->fit_std, factors, frf->count);
}

void sliding_move_to_bearings(Arena *arena, Identification *identification, double drag_per_s,
                              double stiffness_per_s2) {
    KnownPlant *known = &identification->known;
    Plant *plant = &known->plant, before = *plant;
    Frf *frf = &known->measured;
    plant->drag_per_s = round_to_digits(drag_per_s, PLANT_DIGITS);
    plant->stiffness_per_s2 = round_to_digits(stiffness_per_s2, PLANT_DIGITS);
    known->bearing_stiffness_per_s2 = round_to_digits(
        fmax(known->bearing_stiffness_per_s2 + before.stiffness_per_s2 - stiffness_per_s2, 0), 4);
    if (known->bearing_stiffness_per_s2 > 0 || known->bearing_drag_per_s > 0)
        known->bearing_drag_per_s =
            round_to_digits(fmax(known->bearing_drag_per_s + before.drag_per_s - drag_per_s, 0), 4);
    double complex *factors = NEW(arena, double complex, frf->count);
    for (size_t i = 0; i < frf->count; i++)
        factors[i] = complex_divide(body_at(&before, frf->frequency_hz[i]),
                                    body_at(plant, frf->frequency_hz[i]));
    scale_points(arena, factors, identification);
    identification->body.viscous.value = plant->drag_per_s / plant->gain;
    identification->spring.value =
        stiffness_per_s2 > 0 ? plant->stiffness_per_s2 / plant->gain : NAN;
    identification->spring.std = stiffness_per_s2 > 0 ? identification->spring.std : NAN;
    judge_again(identification);
}

void sliding_scale_gain(Arena *arena, Identification *identification, double factor) {
    KnownPlant *known = &identification->known;
    Frf *frf = &known->measured;
    double complex *factors = NEW(arena, double complex, frf->count);
    for (size_t i = 0; i < frf->count; i++)
        factors[i] = factor;
    known->plant.gain = round_to_digits(known->plant.gain * factor, PLANT_DIGITS);
    identification->gain = (Estimate){known->plant.gain, identification->gain.std * factor};
    scale_points(arena, factors, identification);
}

static double stored(double *std) {
    if (!isfinite(*std))
        return 0;
    return *std = round_to_digits(*std, STD_DIGITS);
}

void sliding_store_errors(Identification *identification) {
    KnownPlant *known = &identification->known;
    RigidBody *body = &identification->body;
    if (known->plant.presliding == 0 && known->bearing_stiffness_per_s2 == 0)
        return;
    known->inertia_std = stored(&body->inertia.std);
    known->viscous_std = stored(&body->viscous.std);
    known->coulomb_std = stored(&body->coulomb.std);
}

double sliding_spring_hz(const Plant *plant, const Law *law) {
    static const double STIFFEST_HZ = 150; // a friction of 0.1 g that gives way within 1 um
    if (law && (law->drive == DRIVE_POSITION || law->drive == DRIVE_VELOCITY))
        return 0;
    if (plant->body == BODY_INERTIA)
        return sqrt(plant->stiffness_per_s2) / TWO_PI;
    const Mode *first = &plant->modes[0];
    return law && plant->mode_count > 0 && first->zero_hz == 0 && first->frequency_hz < STIFFEST_HZ
               ? first->frequency_hz
               : 0;
}

// A stiff body whose first mode has no zero is an inertia on a spring by another name.
static void take_mode_as_spring(Identification *identification) {
    Plant *plant = &identification->known.plant;
    double w = TWO_PI * plant->modes[0].frequency_hz;
    plant->body = BODY_INERTIA;
    plant->gain = round_to_digits(plant->gain * w * w, PLANT_DIGITS);
    plant->stiffness_per_s2 = w * w;
    plant->drag_per_s = 2 * plant->modes[0].damping * w;
    plant->mode_count--;
    for (size_t i = 0; i < plant->mode_count; i++) {
        plant->modes[i] = plant->modes[i + 1];
        identification->modes[i] = identification->modes[i + 1];
    }
    identification->gain = (Estimate){plant->gain, NAN};
    identification->body.inertia = (Estimate){1 / plant->gain, NAN};
}

// The bearings' loss comes with their spring, and at most damps it critically.
Identification sliding_without_spring(Arena *arena, const Identification *sprung) {
    Identification sliding = *sprung;
    const Plant *plant = &sliding.known.plant;
    sliding.known.name = text_format(arena, "%s, without its spring", sprung->known.name);
    sliding.spring_in_doubt = false;
    if (plant->body == BODY_STIFF)
        take_mode_as_spring(&sliding);
    sliding_move_to_bearings(arena, &sliding,
                             fmax(plant->drag_per_s - 2 * sqrt(plant->stiffness_per_s2), 0), 0);
    sliding_store_errors(&sliding);
    return sliding;
}
