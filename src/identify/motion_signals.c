#include "identify/motion_signals.h"

#include "base/fourier.h"
#include "base/numeric.h"
#include "engine/mechanics.h"

void motion_smooth(const Biquad *lowpass, double *signal, size_t count) {
    double memory[2];
    biquad_hold(lowpass, memory, signal[0]);
    for (size_t i = 0; i < count; i++)
        signal[i] = biquad_step(lowpass, memory, signal[i]);
    biquad_hold(lowpass, memory, signal[count - 1]);
    for (size_t i = count; i-- > 0;)
        signal[i] = biquad_step(lowpass, memory, signal[i]);
}

double *motion_velocity(Arena *arena, const Experiment *experiment) {
    double *velocity = NEW(arena, double, experiment->rows);
    for (size_t i = 0; i < experiment->rows; i++) {
        size_t at = min_size(i, experiment->rows - 2);
        velocity[i] =
            (experiment->position[at + 1] - experiment->position[at]) / experiment->row_period_s;
    }
    return velocity;
}

double *motion_direction(Arena *arena, const Experiment *experiment) {
    double *direction = motion_velocity(arena, experiment);
    Biquad lowpass =
        biquad_butterworth(fmin(500, 0.1 / experiment->row_period_s), experiment->row_period_s);
    motion_smooth(&lowpass, direction, experiment->rows);
    for (size_t i = 0; i < experiment->rows; i++)
        direction[i] = sign_of(direction[i]);
    return direction;
}

double *motion_dahl(Arena *arena, const Experiment *experiment, double presliding) {
    double *friction = NEW(arena, double, experiment->rows), now = 0;
    for (size_t i = 0; i < experiment->rows; i++) {
        double step =
            experiment->position[min_size(i + 1, experiment->rows - 1)] - experiment->position[i];
        double next = dahl_friction(1, presliding, now, step);
        friction[i] = (now + next) / 2;
        now = next;
    }
    return friction;
}

double *motion_force(Arena *arena, const Experiment *experiment, const Plant *flexing) {
    size_t rows = experiment->rows, count = fourier_fast_count(rows + rows / 4);
    double *force = arena_copy(arena, experiment->output, rows, sizeof(double));
    if (!flexing)
        return force;
    Plant stiff = plant_linear_part(flexing);
    stiff.body = BODY_STIFF;
    stiff.gain = 1;
    Fourier *fourier = fourier_new(arena, count);
    for (size_t i = 0; i < count; i++)
        fourier->samples[i] = force[i < rows ? i : 2 * i < rows + count ? rows - 1 : 0];
    fourier_forward(fourier);
    for (size_t k = 0; k <= count / 2; k++)
        fourier->bins[k] *= plant_continuous_response(
            &stiff, (double)k / ((double)count * experiment->row_period_s));
    fourier_inverse(fourier);
    for (size_t i = 0; i < rows; i++)
        force[i] = fourier->samples[i];
    return force;
}
