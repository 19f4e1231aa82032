#include "rig/plant.h"

#include <math.h>

static void quadratic_roots(double linear, double constant, double complex roots[2]) {
    roots[0] = (-linear - csqrt(linear * linear - 4 * constant)) / 2;
    roots[1] = constant / roots[0];
}

// The plant times the product of (s - pole) over all its poles.
static double complex numerator(const RigPlant *plant, double scale, double complex s) {
    double complex product = plant->gain * 2 * M_PI * plant->lag_hz;
    for (const RigMode *mode = plant->modes; mode < plant->modes + plant->mode_count; mode++) {
        double w = scale * mode->hz;
        product *= w * w;
        if (mode->zero_hz > 0) {
            double complex ratio = s / (scale * mode->zero_hz);
            product *= 1 + ratio * (2 * mode->zero_damping + ratio);
        }
    }
    return product;
}

RigSampled rig_sample(const RigPlant *plant, double drift) {
    RigSampled sampled = {.count = 3 + 2 * plant->mode_count,
                          .delay = plant->delay,
                          .period_s = plant->period_s,
                          .integrates = plant->stiffness == 0};
    double scale = 2 * M_PI * (1 + drift);
    double complex poles[3 + 2 * RIG_MOST_MODES];
    quadratic_roots(plant->drag, plant->stiffness, poles);
    poles[2] = -2 * M_PI * plant->lag_hz;
    for (int i = 0; i < plant->mode_count; i++) {
        double w = scale * plant->modes[i].hz;
        quadratic_roots(2 * plant->modes[i].damping * w, w * w, poles + 3 + 2 * i);
    }
    for (int i = 0; i < sampled.count; i++) {
        double complex residue = numerator(plant, scale, poles[i]);
        for (int k = 0; k < sampled.count; k++)
            if (k != i)
                residue /= poles[i] - poles[k];
        sampled.pole[i] = cexp(poles[i] * plant->period_s);
        double complex held = poles[i] == 0 ? plant->period_s : (sampled.pole[i] - 1) / poles[i];
        sampled.drive[i] = residue * held;
        if (i < 2)
            sampled.push[i] = plant->gain / (poles[i] - poles[1 - i]) * held;
    }
    return sampled;
}

double complex rig_back(double hz, double period_s) {
    double angle = 2 * M_PI * hz * period_s;
    return cos(angle) - I * sin(angle);
}

double complex rig_plant_at(const RigSampled *plant, double complex back) {
    double complex sum = 0;
    for (int i = 0; i < plant->count; i++)
        sum += plant->drive[i] / (conj(back) - plant->pole[i]);
    for (int i = 0; i < plant->delay; i++)
        sum *= back;
    return sum;
}
