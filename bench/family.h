// Seeded random stages of one family: a rigid body, a lag, whole cycles of delay, and one to three
// modes whose zeros lie below them, above them or nowhere. Each comes with a timid tuning.
#pragma once

#include "base/numeric.h"
#include "base/random.h"
#include "engine/laws/law.h"
#include "loop/margins.h"

typedef struct {
    Plant plant;
    Corrector corrector;
} FamilyStage;

static inline void family_draw_modes(Random *random, Plant *plant) {
    plant->mode_count = 1 + random_index(random, 3);
    double hz = random_log_uniform(random, 70, plant->mode_count == 3 ? 220 : 400);
    for (size_t i = 0; i < plant->mode_count; i++) {
        double ratios[] = {random_uniform(random, 0.7, 0.93), random_uniform(random, 1.07, 1.35),
                           0};
        plant->modes[i] =
            (Mode){hz, random_uniform(random, 0.01, 0.05), hz * ratios[random_index(random, 3)],
                   random_uniform(random, 0.01, 0.05)};
        hz *= random_uniform(random, 1.7, 2.5);
    }
}

static inline const char *family_draw_body(Random *random, unsigned long seed, Plant *plant,
                                           double *limit) {
    plant->gain = random_uniform(random, 0.7, 1.3);
    plant->encoder_step = seed % 3 == 0 ? 1e-6 : 1e-5;
    if (seed % 3 == 0) {
        plant->drag_per_s = random_uniform(random, 0.5, 5);
        *limit = 5000;
        return "PIDFFAcceleration";
    }
    plant->drag_per_s =
        seed % 3 == 1 ? random_uniform(random, 500, 1500) : random_uniform(random, 25, 120);
    plant->gain *= plant->drag_per_s * (seed % 3 == 1 ? 1 : 4);
    *limit = seed % 3 == 1 ? 120 : 48;
    return seed % 3 == 1 ? "PIDFFVelocity" : "PIDDualFFVoltage";
}

// Slows a plain PID down until its peak is modest.
static inline void family_tune_timidly(const Plant *plant, Corrector *corrector) {
    for (int i = 0; i < 40; i++) {
        double w = TWO_PI * 35 * pow(0.85, i);
        double size = sqrt(square(w * w) + square(plant->drag_per_s * w)) / plant->gain;
        bool velocity = corrector->law->drive == DRIVE_VELOCITY;
        double kp = velocity ? size : 0.6 * size;
        corrector_set(corrector, "KP", round_to_digits(kp, 4));
        corrector_set(corrector, "KI", round_to_digits(kp * w / 8, 4));
        corrector_set(corrector, "KD", velocity ? 0 : round_to_digits(0.9 * w / plant->gain, 4));
        Transfer feedback;
        corrector->law->feedback(corrector, &feedback);
        Margins margins = loop_margins(plant, &feedback);
        if (margins.stable && margins.ms < 1.7)
            return;
    }
}

static inline FamilyStage family_stage(Arena *arena, unsigned long seed) {
    Random *random = random_new(arena, 7919 * seed);
    FamilyStage drawn = {.plant.period_s = random_index(random, 2) ? 100e-6 : 125e-6};
    Plant *plant = &drawn.plant;
    Stage stage = {.arena = arena};
    double limit = 0;
    stage_set(&stage, "CorrectorType", family_draw_body(random, seed, plant, &limit));
    stage_set_number(&stage, "CorrectorISRPeriod", plant->period_s);
    plant->lag_hz = random_log_uniform(random, 500, 2000);
    plant->delay_s = (double)(1 + random_index(random, 2)) * plant->period_s;
    family_draw_modes(random, plant);
    bool complete = false;
    Error error;
    corrector_from_partial_stage(&stage, &drawn.corrector, &complete, &error);
    drawn.corrector.limit = limit;
    family_tune_timidly(plant, &drawn.corrector);
    return drawn;
}
