// The plant that a corrector's kind implies: 1/s for a velocity command, 1/s^2 for an acceleration,
// 1 for a position, behind the hold and with no other delay.
#pragma once

#include "engine/laws/law.h"
#include "engine/plant.h"

// A motor under voltage control is 1 / (Ka s^2 + Kv s) if its two feedforward gains are right;
// gains made by the manual's rule give Ka too. False when neither gives the motor.
bool ideal_plant(const Corrector *corrector, Plant *plant);

enum { LIKELY_PLANTS = 6 };

typedef struct {
    size_t count;
    Plant plants[LIKELY_PLANTS];
} LikelyPlants;

// Rigid plants on which a loop may do better than on the ideal one: a velocity or position driver
// that lags, or a motor of another inertia. None for a motor whose back EMF is not known.
LikelyPlants likely_plants(const Corrector *corrector);
// False when there are none.
bool unstable_on_likely_plants(const Corrector *corrector);
