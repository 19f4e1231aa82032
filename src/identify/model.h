// A plant as a vector of unknowns, in a form that is nearly linear in each:
//
//   P = sign / (inertia s^2 + viscous s + spring) / (1 + lag s) * exp(-delay s)
//       * the product over the modes of (1 + i b1 f - b2 f^2) / (1 + 2 i damping f/fp - f^2/fp^2)
#pragma once

#include "engine/plant.h"

enum { AT_INERTIA, AT_VISCOUS, AT_SPRING, AT_LAG, AT_DELAY, AT_MODES };
enum { MODE_LOG_HZ, MODE_LOG_DAMPING, MODE_B1, MODE_B2, MODE_VALUES };
enum { MODEL_MAX_VALUES = AT_MODES + MODE_VALUES * PLANT_MAX_MODES };

typedef struct {
    double period_s, sign;
    Body body; // a stiff one has the spring alone
    size_t mode_count;
    double value[MODEL_MAX_VALUES];
    bool free[MODEL_MAX_VALUES]; // false for a value that is held, such as a zero that is absent
} Model;

static inline size_t mode_at(size_t mode, size_t value) {
    return AT_MODES + MODE_VALUES * mode + value;
}

Plant model_plant(const Model *model);
size_t model_free_count(const Model *model);
bool model_has_zero(const Model *model, size_t mode);
// Both keep the other modes in order. Adding to a full model does nothing.
void model_add_mode(Model *model, Mode mode);
void model_drop_mode(Model *model, size_t mode);
// The lag takes up the difference.
void model_set_delay_cycles(Model *model, double cycles);
void model_swap_zeros(Model *model, size_t first, size_t second);
// Gives each zero to the nearest pole, sorts the modes by frequency, and calls the slower of two
// real poles the drag. The response stays the same.
void model_tidy(Model *model);

// P without its delay and hold. `slopes`, unless NULL, gets d(log P)/d(value) for every value.
// `poles` is from model_poles.
typedef struct {
    double over_hz[PLANT_MAX_MODES], damping[PLANT_MAX_MODES];
} ModelPoles;

ModelPoles model_poles(const Model *model);
double complex model_rational(const Model *model, const ModelPoles *poles, double frequency_hz,
                              double complex *slopes);
