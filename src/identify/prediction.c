#include "identify/prediction.h"

#include "base/numeric.h"
#include "base/portable_math.h"

static const double SHIFTS[] = {0, -1, 1}; // of the terms, in servo rates

Prediction prediction_new(Arena *arena, const Frf *frf) {
    return (Prediction){frf, NEW(arena, Folding, frf->count), 0};
}

// See plant_response for the sum.
static Folding folding_at(const Model *model, const ModelPoles *poles, const Plant *plant,
                          double hz) {
    static const double SMALL_ALIASES = 0.05; // below this share, updates settle at once
    double period_s = model->period_s;
    double complex half_cycle = portable_phasor(PI * hz * period_s);
    double complex hold = cimag(half_cycle) / (PI * period_s) * conj(half_cycle);
    double complex rest = plant_response(plant, hz);
    Folding folding = {0};
    for (size_t k = 0; k < COUNT_OF(SHIFTS); k++) {
        double at_hz = hz + SHIFTS[k] / period_s;
        double complex rational = model_rational(model, poles, at_hz, NULL);
        double complex factor = hold * portable_phasor(-TWO_PI * at_hz * plant->delay_s) / at_hz;
        bool last = k == 0 ? norm_squared(rest - factor * rational) <
                                 square(SMALL_ALIASES) * norm_squared(rest)
                           : k + 1 == COUNT_OF(SHIFTS);
        folding.factor[k] = last ? complex_divide(rest, rational) : factor;
        if (last)
            break;
        folding.aliased = true;
        rest -= factor * rational;
    }
    return folding;
}

void prediction_update(Prediction *prediction, const Model *model) {
    Plant plant = model_plant(model);
    ModelPoles poles = model_poles(model);
    prediction->delay_s = model->value[AT_DELAY];
    for (size_t i = 0; i < prediction->frf->count; i++)
        prediction->points[i] = folding_at(model, &poles, &plant, prediction->frf->frequency_hz[i]);
}

static double complex term_at(const Prediction *prediction, const Model *model,
                              const ModelPoles *poles, size_t point, size_t k,
                              double complex *slopes) {
    double hz = prediction->frf->frequency_hz[point] + SHIFTS[k] / model->period_s;
    double late_s = model->value[AT_DELAY] - prediction->delay_s;
    double complex term =
        model_rational(model, poles, hz, slopes) * prediction->points[point].factor[k];
    return late_s != 0 ? term * portable_phasor(-TWO_PI * hz * late_s) : term;
}

double complex prediction_at(const Prediction *prediction, const Model *model,
                             const ModelPoles *poles, size_t point, double complex *slopes) {
    double complex sum = term_at(prediction, model, poles, point, 0, slopes);
    if (!prediction->points[point].aliased)
        return sum;
    double complex own[COUNT_OF(SHIFTS)][MODEL_MAX_VALUES], terms[COUNT_OF(SHIFTS)] = {sum};
    for (size_t k = 1; k < COUNT_OF(SHIFTS); k++) {
        terms[k] = term_at(prediction, model, poles, point, k, slopes ? own[k] : NULL);
        sum += terms[k];
    }
    for (size_t k = 0; slopes && k < COUNT_OF(SHIFTS); k++) {
        double complex share = complex_divide(terms[k], sum);
        for (size_t j = 0; j < mode_at(model->mode_count, 0); j++)
            slopes[j] = k ? slopes[j] + share * own[k][j] : share * slopes[j];
    }
    return sum;
}
