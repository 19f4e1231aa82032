#include "rig/loop.h"

#include <math.h>

// The sweep starts below every corner of a plant or a tuning. Its step is under the half-width of
// the sharpest mode (0.5 %), and is halved while 1 + L changes by more than 3 % within it.
static const double LOWEST_HZ = 1e-3, SLOW_HZ = 1, SLOW_STEP = 1.025, STEP = 1.004, CHANGE = 0.03;
enum { MOST_HALVINGS = 12 };

typedef struct {
    double hz, notch_power, error_density, noise_density;
    double complex open;
} Point;

typedef struct {
    const RigSampled *plant;
    const RigCorrector *corrector;
    Point last;
    bool crossed;
    double phase, peak_power, least_notch_power, error_energy, noise_energy, crossover_hz;
} Sweep;

static Point point_at(const Sweep *sweep, double hz) {
    double complex back = rig_back(hz, sweep->plant->period_s);
    double complex plant = rig_plant_at(sweep->plant, back);
    double complex notches = rig_notches_at(sweep->corrector, back);
    double complex corrector = rig_pid_at(sweep->corrector, back) * notches;
    double distance = rig_power(1 + plant * corrector), w = 2 * M_PI * hz;
    return (Point){hz, rig_power(notches), rig_power(plant) / (distance * w * w),
                   rig_power(corrector) / distance, plant * corrector};
}

static void follow_crossover(Sweep *sweep, const Point *next) {
    const Point *last = &sweep->last;
    double before = rig_power(last->open), after = rig_power(next->open);
    double share = after < 1 ? log(before) / log(before / after) : 1;
    sweep->least_notch_power =
        fmin(sweep->least_notch_power,
             last->notch_power + share * (next->notch_power - last->notch_power));
    sweep->crossover_hz = last->hz + share * (next->hz - last->hz);
    sweep->crossed = after < 1;
}

static void advance(Sweep *sweep, Point next, int halvings) {
    const Point *last = &sweep->last;
    if (halvings < MOST_HALVINGS &&
        rig_power(next.open - last->open) > CHANGE * CHANGE * rig_power(1 + next.open)) {
        advance(sweep, point_at(sweep, (last->hz + next.hz) / 2), halvings + 1);
        advance(sweep, next, halvings + 1);
        return;
    }
    sweep->phase += carg((1 + next.open) * conj(1 + last->open));
    sweep->peak_power =
        fmax(sweep->peak_power, fmax(1, rig_power(next.open)) / rig_power(1 + next.open));
    sweep->error_energy += (next.hz - last->hz) * (next.error_density + last->error_density);
    sweep->noise_energy += (next.hz - last->hz) * (next.noise_density + last->noise_density);
    if (!sweep->crossed)
        follow_crossover(sweep, &next);
    sweep->last = next;
}

// A notch can be narrower than the step, so the sweep stops at its centre.
static double next_hz(const RigCorrector *corrector, double hz) {
    double next = fmin(hz * (hz < SLOW_HZ ? SLOW_STEP : STEP), 0.5 / corrector->period_s);
    for (int i = 0; i < 2; i++) {
        const RigFilter *notch = &corrector->notches[i];
        double centre = acos(-notch->a1 / (1 + notch->a2)) / (2 * M_PI * corrector->period_s);
        if (centre > hz && centre < next)
            next = centre;
    }
    return next;
}

static bool filter_stable(const RigFilter *filter) {
    return fabs(filter->a2) < 1 && fabs(filter->a1) < 1 + filter->a2;
}

// Nyquist's criterion. With stable filters the open loop has no pole outside the unit circle, and
// the phase of 1 + L, which starts at -90° for each integrator, must end at 0.
RigLoop rig_loop(const RigSampled *plant, const RigCorrector *corrector) {
    Sweep sweep = {.plant = plant, .corrector = corrector, .least_notch_power = 1};
    sweep.last = point_at(&sweep, LOWEST_HZ);
    double start = -M_PI_2 * (plant->integrates + (corrector->tuning.ki != 0));
    sweep.phase = start + remainder(carg(1 + sweep.last.open) - start, 2 * M_PI);
    sweep.crossed = rig_power(sweep.last.open) <= 1;
    sweep.error_energy = 2 * LOWEST_HZ * sweep.last.error_density;
    while (sweep.last.hz < 0.5 / plant->period_s)
        advance(&sweep, point_at(&sweep, next_hz(corrector, sweep.last.hz)), 0);
    const RigTuning *tuning = &corrector->tuning;
    bool pushes_back = tuning->ki > 0 || (tuning->ki == 0 && tuning->kp > 0);
    return (RigLoop){.stable = pushes_back && fabs(sweep.phase) < 1 &&
                               filter_stable(&corrector->notches[0]) &&
                               filter_stable(&corrector->notches[1]),
                     .peak = sqrt(sweep.peak_power),
                     .error = tuning->ki > 0 ? sqrt(sweep.error_energy) : INFINITY,
                     .noise_gain = sqrt(sweep.noise_energy * plant->period_s),
                     .crossover_hz = sweep.crossover_hz,
                     .notch_loss_db = 10 * log10(1 / sweep.least_notch_power)};
}
