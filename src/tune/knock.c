#include "tune/knock.h"

#include "base/numeric.h"
#include "engine/mechanics.h"

#include <string.h>

typedef struct {
    double size; // over the output limit
    double duration_s;
} Push;

// The first is a quarter above the hardest of the promise, and LARGEST_RESIDUE a quarter below its
// fifth: the model is not the stage.
static const Push PUSHES[] = {{3.75, 0.005}, {3, 0.005}, {1.5, 0.01}, {1.5, 0.002}, {0.9, 0.01}};
static const double LARGEST_RESIDUE = 0.15;
static const double JUDGED_FROM_S = 0.9, END_S = 1;
// A stable loop that has stayed this small and unsaturated, for a time that is long beside its own
// swings, is linear from there on.
static const double QUIET_SHARE = 0.02, LEAST_QUIET_S = 0.04;
// Without friction the outcome is the same for any limit, as long as it dwarfs every dead band.
static const double STAND_IN_LIMIT = 1e9;

static bool recovers(Mechanics mechanics, const Corrector *corrector, Push push) {
    memset(mechanics.state, 0, mechanics.linear.order * sizeof(double));
    mechanics_preload(&mechanics, 0);
    Servo servo = servo_start(corrector);
    double period_s = corrector->period_s, peak = 0, residue = 0, loud_until_s = 0;
    for (size_t k = 0; (double)k * period_s <= END_S; k++) {
        double time_s = (double)k * period_s, error = -mechanics_measure(&mechanics);
        double output = servo_step(&servo, &(Cycle){.error = error});
        if (!isfinite(error))
            return false;
        peak = fmax(peak, fabs(error));
        if (time_s >= JUDGED_FROM_S)
            residue = fmax(residue, fabs(error));
        if (fabs(error) >= QUIET_SHARE * peak || fabs(output) >= corrector->limit)
            loud_until_s = time_s;
        if (time_s - loud_until_s > fmax(LEAST_QUIET_S, loud_until_s / 2))
            break;
        mechanics.push =
            push.size * corrector->limit * clamp((push.duration_s - time_s) / period_s, 0, 1);
        mechanics_advance(&mechanics, output);
    }
    return residue <= LARGEST_RESIDUE * peak;
}

bool recovers_from_knocks(const Plant *plant, const Corrector *corrector) {
    if (!corrector->law->limit_key)
        return true;
    Corrector limited = *corrector;
    Plant knocked = plant_linear_part(plant);
    if (isfinite(corrector->limit)) {
        knocked.coulomb = plant->coulomb;
        knocked.presliding = plant->presliding;
    } else {
        limited.limit = STAND_IN_LIMIT;
    }
    Arena scratch = {0};
    Mechanics mechanics = mechanics_start_at_carriage(&scratch, &knocked, 0, 0, 0);
    bool all = true;
    for (size_t i = 0; i < COUNT_OF(PUSHES) && all; i++)
        all = recovers(mechanics, &limited, PUSHES[i]);
    arena_free(&scratch);
    return all;
}
