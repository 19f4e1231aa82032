#include "identify/bearings.h"

#include "base/numeric.h"
#include "base/portable_math.h"

void bearings_anchor(Bearings *bearings, double presliding) {
    const Shake *shake = &bearings->shake;
    size_t bins = shake->fourier->count / 2 + 1;
    double factor = portable_exp(BEARINGS_LINEAR_SHIFT / 2);
    const double complex *side = shake_dahl_bins(shake, presliding / factor);
    for (size_t k = 0; k < bins; k++)
        bearings->dahl[k] = side[k];
    side = shake_dahl_bins(shake, presliding * factor);
    for (size_t k = 0; k < bins; k++) {
        bearings->slope[k] = (side[k] - bearings->dahl[k]) * (1 / BEARINGS_LINEAR_SHIFT);
        bearings->dahl[k] = (side[k] + bearings->dahl[k]) * 0.5;
    }
    bearings->anchor = presliding;
    bearings->force = (BearingForce){.dahl = bearings->carriage.friction};
}

// The stretch of a spring that drags a slider along once it reaches `reach`.
static const double complex *slider_bins(Arena *arena, const Shake *shake, double reach) {
    Fourier *fourier = shake->fourier;
    fourier->samples[0] = 0;
    for (size_t i = 1; i < fourier->count; i++)
        fourier->samples[i] = clamp(
            fourier->samples[i - 1] + shake->samples[i] - shake->samples[i - 1], -reach, reach);
    fourier_forward(fourier);
    return arena_copy(arena, fourier->bins, fourier->count / 2 + 1, sizeof(double complex));
}

Bearings *bearings_new(Arena *arena, const Shake *shake, Carriage carriage) {
    Bearings found = {.shake = *shake, .carriage = carriage};
    found.inertia = found.drag_per_s = found.stiffness_per_s2 = found.coulomb = found.presliding =
        NO_ESTIMATE;
    found.dahl = NEW(arena, double complex, shake->fourier->count / 2 + 1);
    found.slope = NEW(arena, double complex, shake->fourier->count / 2 + 1);
    found.left = NEW(arena, Leftover, shake_end(shake));
    bearings_anchor(&found, found.carriage.presliding);
    double reach = 2 * fmin(found.anchor, shake->motion);
    // The first two are soft ones, which creep as Dahl's friction does.
    for (size_t i = 0; i < 2; i++)
        found.sliders[i] = arena_copy(arena, shake_dahl_bins(shake, found.anchor * (i ? 5 : 0.2)),
                                      shake->fourier->count / 2 + 1, sizeof(double complex));
    for (size_t i = 2; i < SLIDERS; i++) {
        found.sliders[i] = slider_bins(arena, shake, reach);
        reach /= 2.5;
    }
    return arena_copy(arena, &found, 1, sizeof found);
}

Bearings *bearings_find(Arena *arena, const Experiment *experiment) {
    Shake shake = shake_of(arena, experiment);
    Carriage carriage;
    return hysteresis_find(&shake, &carriage) ? bearings_new(arena, &shake, carriage) : NULL;
}

// As an acceleration.
static double complex friction_at(const Bearings *bearings, size_t bin) {
    const BearingForce *force = &bearings->force;
    double complex sum =
        (force->dahl + force->lead * shake_s(&bearings->shake, bin)) * bearings->dahl[bin] +
        force->slope * bearings->slope[bin];
    for (size_t i = 0; i < SLIDERS; i++)
        sum += force->sliders[i] * bearings->sliders[i][bin];
    return sum;
}

// The spring and the damper that come nearest to the friction, weighted by the power of the
// velocity, which lies where the bearings resonate.
static void linearise_friction(const Bearings *bearings, double *stiffness, double *drag) {
    const Shake *shake = &bearings->shake;
    double by_position = 0, by_velocity = 0, velocities = 0;
    for (const BinRange *band = shake->bands.items; band < shake->bands.items + shake->bands.count;
         band++)
        for (size_t k = band->first; k < band->first + band->count; k++) {
            double complex s = shake_s(shake, k), v = s * shake->position[k];
            by_position += creal(conj(v) * s * friction_at(bearings, k));
            by_velocity += creal(conj(v) * friction_at(bearings, k));
            velocities += norm_squared(v);
        }
    *stiffness = by_position / velocities;
    *drag = by_velocity / velocities;
}

Sliding bearings_sliding(const Bearings *bearings) {
    static const double PROVEN = 5; // standard errors
    static const double MISJUDGED =
        0.1; // of the friction's loss, where its law is only approximate
    const Carriage *carriage = &bearings->carriage;
    double stiffness = 0, drag = 0;
    linearise_friction(bearings, &stiffness, &drag);
    bool refined = isfinite(bearings->drag_per_s.std);
    double all_drag = fmax(drag + carriage->drag_per_s, 0);
    Sliding sliding = {.drag_doubt_per_s =
                           refined ? fmin(bearings->drag_per_s.std, all_drag) : all_drag / 2};
    if (refined && !bearings->dahl_holds)
        sliding.drag_doubt_per_s =
            sqrt(square(sliding.drag_doubt_per_s) + square(MISJUDGED * drag));
    double margin = bearings->dahl_holds || !refined ? 0 : 2 * sliding.drag_doubt_per_s;
    sliding.drag_per_s = clamp(carriage->drag_per_s - margin, 0, all_drag);
    // A spring that outweighs the bearings' may be a flexure. A weaker one may just be theirs.
    bool sprung = carriage->stiffness_per_s2 > fabs(stiffness) &&
                  carriage->stiffness_per_s2 > PROVEN * bearings->stiffness_per_s2.std;
    sliding.stiffness_per_s2 = sprung ? carriage->stiffness_per_s2 : 0;
    sliding.bearing_drag_per_s = all_drag - sliding.drag_per_s;
    sliding.bearing_stiffness_per_s2 =
        fmax(stiffness + carriage->stiffness_per_s2 - sliding.stiffness_per_s2, 0);
    return sliding;
}

double bearings_resonance_hz(const Bearings *bearings) {
    return sqrt(bearings_sliding(bearings).bearing_stiffness_per_s2) / TWO_PI;
}

// Far below their resonance the bearings take nearly all the output, and creep.
double bearings_lowest_hz(const Bearings *bearings) {
    static const double FAR = 5;
    return bearings->dahl_holds ? 0 : bearings_resonance_hz(bearings) / FAR;
}

// x + (all forces that the sliding body does not have) / (s^2 + drag s + stiffness). Formed on the
// transform, the added motion has the period of the capture and brings no leakage of its own.
const double *bearings_sliding_position(Arena *arena, const Bearings *bearings) {
    const Shake *shake = &bearings->shake;
    Fourier *fourier = shake->fourier;
    Sliding sliding = bearings_sliding(bearings);
    fourier->bins[0] = 0;
    for (size_t k = 1; k <= fourier->count / 2; k++) {
        double complex s = shake_s(shake, k);
        double complex surplus = (bearings->carriage.drag_per_s - sliding.drag_per_s) * s +
                                 (bearings->carriage.stiffness_per_s2 - sliding.stiffness_per_s2);
        fourier->bins[k] = complex_divide(friction_at(bearings, k) + surplus * shake->position[k],
                                          (s + sliding.drag_per_s) * s + sliding.stiffness_per_s2);
    }
    fourier_inverse(fourier);
    double *position = NEW(arena, double, fourier->count);
    for (size_t i = 0; i < fourier->count; i++)
        position[i] = shake->samples[i] + fourier->samples[i];
    return position;
}
