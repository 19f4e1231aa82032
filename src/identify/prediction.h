// A model's sampled response at the measured points, quickly enough for a fit. Sampling folds every
// f + k/T onto f. Most of that changes slowly with the model, so it is held between updates.
#pragma once

#include "identify/frf.h"
#include "identify/model.h"

// The response is factor[0] R(f) + factor[1] R(f - 1/T) + factor[2] R(f + 1/T), with R the model's
// rational part. The last term also carries the further aliases; where all are small, the first
// does.
typedef struct {
    double complex factor[3];
    bool aliased;
} Folding;

typedef struct {
    const Frf *frf;
    Folding *points;
    double delay_s; // of the model at the last update
} Prediction;

Prediction prediction_new(Arena *arena, const Frf *frf);
// Makes the prediction exact for this model.
void prediction_update(Prediction *prediction, const Model *model);
// `slopes`, unless NULL, gets d(log response)/d(value) for every value.
double complex prediction_at(const Prediction *prediction, const Model *model,
                             const ModelPoles *poles, size_t point, double complex *slopes);
