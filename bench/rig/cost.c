#include "rig/cost.h"

#include "rig/plant.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_POINTS = 4096, MOST_GRIDS = 48, MOST_CASES = 64 };
// A breach of 1 % costs as much as 10 % of error, which is more than it can buy.
static const double PENALTY = 10, UNSTABLE = 1000, LOWEST_HZ = 0.3;

// With θ = ω T: `haversine` is sin²(θ/2), `sine` is sin θ and `tangent` is tan(θ/2).
typedef struct {
    int count;
    bool integrates;
    float hz[MOST_POINTS], haversine[MOST_POINTS], sine[MOST_POINTS], tangent[MOST_POINTS];
    float re[MOST_POINTS], im[MOST_POINTS];
} Grid;

typedef struct {
    const Grid *grid;
    RigForm form;
    double peak; // infinite where stability is enough
} Case;

struct RigCost {
    const RigStage *stage;
    RigForm own;
    bool fine;
    int grid_count, case_count;
    Grid grids[MOST_GRIDS];
    Case cases[MOST_CASES]; // the first is the nominal one
    // Of the last case: 1 + L, and the powers of L, C and the notches.
    float re[MOST_POINTS], im[MOST_POINTS];
    float open[MOST_POINTS], corrector[MOST_POINTS], notches[MOST_POINTS];
};

// Each step is as long as a given change of the plant allows.
static const Grid *add_grid(RigCost *cost, const RigPlant *plant, double drift) {
    double longest = cost->fine ? 0.02 : 0.05, change = cost->fine ? 0.05 : 0.16;
    RigSampled sampled = rig_sample(plant, drift);
    Grid *grid = &cost->grids[cost->grid_count++];
    grid->integrates = sampled.integrates;
    for (double hz = LOWEST_HZ; hz < 0.499 / plant->period_s && grid->count < MOST_POINTS;) {
        double complex here = rig_plant_at(&sampled, rig_back(hz, plant->period_s));
        double half = M_PI * hz * plant->period_s, step = hz < 3 ? 4 * longest : longest;
        int i = grid->count++;
        grid->hz[i] = (float)hz;
        grid->haversine[i] = (float)(sin(half) * sin(half));
        grid->sine[i] = (float)sin(2 * half);
        grid->tangent[i] = (float)tan(half);
        grid->re[i] = (float)creal(here);
        grid->im[i] = (float)cimag(here);
        while (hz >= 3 && step > 3e-4 &&
               cabs(rig_plant_at(&sampled, rig_back(hz * (1 + step), plant->period_s)) / here - 1) >
                   change)
            step *= 0.75;
        hz *= 1 + step;
    }
    return grid;
}

static void add_case(RigCost *cost, const Grid *grid, RigForm form, double peak) {
    cost->cases[cost->case_count++] = (Case){grid, form, peak};
}

static void add_drifts(RigCost *cost, const RigPlant *plant, double from, double to, int steps,
                       double peak) {
    for (int i = steps; i > 0; i--)
        for (int sign = -1; sign <= 1; sign += 2)
            add_case(cost, add_grid(cost, plant, sign * (from + (to - from) * i / steps)),
                     cost->own, peak);
}

RigCost *rig_cost_new(const RigTruth *truth, double peak, bool fine) {
    RigCost *cost = calloc(1, sizeof *cost);
    if (!cost)
        abort();
    cost->stage = &truth->stage;
    cost->fine = fine;
    cost->own = rig_own_form(truth);
    bool friction = truth->stage.coulomb > 0;
    for (int standing = 0; standing <= friction; standing++) {
        const RigPlant *plant = standing ? &truth->standstill : &truth->stage.plant;
        const Grid *nominal = add_grid(cost, plant, 0);
        add_case(cost, nominal, cost->own, peak);
        add_drifts(cost, plant, 0, RIG_DRIFT, fine && !standing ? 4 : 1, peak);
        if (standing && !fine)
            break;
        for (RigForm form = RIG_FORMS - 1; form > RIG_ASSUMED && !truth->form_known; form--)
            add_case(cost, nominal, form, fmax(peak, RIG_RIVAL_PEAK));
        // A peak of 50 keeps a hair's breadth from instability, which a grid cannot place exactly.
        add_drifts(cost, plant, RIG_DRIFT, RIG_FAR_DRIFT, fine && !standing ? 3 : 1, 50);
    }
    if (friction)
        add_case(cost, add_grid(cost, &truth->stuck, 0), cost->own, INFINITY);
    return cost;
}

// On the unit circle a notch is (a + j above sin θ) / (a + j below sin θ), a = cos θ - cos θ0.
typedef struct {
    float haversine, above, below;
} Dip;

static Dip dip_of(const RigFilter *notch) {
    double scale = 1 / (1 + notch->a2);
    return (Dip){(float)((1 + notch->a1 * scale) / 2), (float)((notch->b0 - notch->b2) * scale),
                 (float)((1 - notch->a2) * scale)};
}

// Fills the cost's arrays, and returns the peak of |S| and |T|. In real arithmetic, to vectorise.
static double respond(RigCost *cost, const Grid *grid, const RigCorrector *corrector) {
    const RigTuning *tuning = &corrector->tuning;
    Dip one = dip_of(&corrector->notches[0]), two = dip_of(&corrector->notches[1]);
    double period_s = corrector->period_s, cutoff = tuning->cutoff_hz * period_s;
    float kp = (float)tuning->kp, ki = (float)(tuning->ki * period_s / 2);
    float kd = (float)(tuning->kd / period_s), peak = 0;
    float slowness = cutoff > 0 && cutoff < 0.5 ? (float)(1 / tan(M_PI * cutoff)) : 0;
#pragma omp simd reduction(max : peak)
    for (int i = 0; i < grid->count; i++) {
        float h = grid->haversine[i], s = grid->sine[i], lag = slowness * grid->tangent[i];
        float derivative = kd / (1 + lag * lag);
        float pid_re = kp + ki + derivative * (2 * h + s * lag);
        float pid_im = derivative * (s - 2 * h * lag) - ki / grid->tangent[i];
        float a = 2 * (one.haversine - h) / s, b = 2 * (two.haversine - h) / s;
        float top_re = a * b - one.above * two.above, top_im = a * two.above + b * one.above;
        float low_re = a * b - one.below * two.below, low_im = a * two.below + b * one.below;
        float scale = 1 / (low_re * low_re + low_im * low_im);
        float notch_re = (top_re * low_re + top_im * low_im) * scale;
        float notch_im = (top_im * low_re - top_re * low_im) * scale;
        float c_re = pid_re * notch_re - pid_im * notch_im;
        float c_im = pid_re * notch_im + pid_im * notch_re;
        float re = c_re * grid->re[i] - c_im * grid->im[i];
        float im = c_re * grid->im[i] + c_im * grid->re[i];
        float open = re * re + im * im;
        cost->re[i] = 1 + re;
        cost->im[i] = im;
        cost->open[i] = open;
        cost->corrector[i] = c_re * c_re + c_im * c_im;
        cost->notches[i] = notch_re * notch_re + notch_im * notch_im;
        // (x + 1 + |x - 1|)/2 is the larger of x and 1.
        float power = (open + 1 + fabsf(open - 1)) / (2 * ((1 + re) * (1 + re) + im * im));
        peak = power > peak ? power : peak;
    }
    return sqrtf(peak);
}

// 1 + L must cross the negative real axis as often upwards as downwards.
static bool stable(const RigCost *cost, const Grid *grid) {
    int turns = grid->integrates && cost->im[0] > 0;
#pragma omp simd reduction(+ : turns)
    for (int i = 1; i < grid->count; i++) {
        float crossing =
            cost->re[i] * fabsf(cost->im[i - 1]) + cost->re[i - 1] * fabsf(cost->im[i]);
        turns += (crossing < 0) * ((cost->im[i] > 0) - (cost->im[i - 1] > 0));
    }
    return turns == 0 && cost->re[grid->count - 1] > 0;
}

static double notch_loss_db(const RigCost *cost, const Grid *grid) {
    float least = 1;
    int i = 0;
    for (; i < grid->count && cost->open[i] > 1; i++)
        least = cost->notches[i] < least ? cost->notches[i] : least;
    if (i > 0 && i < grid->count) {
        float share = logf(cost->open[i - 1]) / logf(cost->open[i - 1] / cost->open[i]);
        least = fminf(least, cost->notches[i - 1] * (1 - share) + cost->notches[i] * share);
    }
    return -10 * log10f(least);
}

// Returns the logarithm of the error, and gives that of the worse of points 4 and 5 over its limit.
static double weigh_nominal(const RigCost *cost, const Grid *grid, double ki, double *breach) {
    float error = 0, noise = 0;
#pragma omp simd reduction(+ : error, noise)
    for (int i = 1; i < grid->count - 1; i++) {
        float weight = (grid->hz[i + 1] - grid->hz[i - 1]) /
                       (cost->re[i] * cost->re[i] + cost->im[i] * cost->im[i]);
        error += weight * (grid->re[i] * grid->re[i] + grid->im[i] * grid->im[i]) /
                 (grid->hz[i] * grid->hz[i]);
        noise += weight * cost->corrector[i];
    }
    const RigStage *stage = cost->stage;
    double rms = sqrt(noise * stage->plant.period_s / 12) * stage->resolution / stage->limit;
    *breach =
        fmax(log(rms / RIG_NOISE), (notch_loss_db(cost, grid) - RIG_NOTCH_LOSS_DB) * M_LN10 / 20);
    // Below the grid, P S / s is 1/KI.
    return log(error / (4 * M_PI * M_PI) + (grid->hz[0] + grid->hz[1]) / (ki * ki)) / 2;
}

double rig_cost(RigCost *cost, const RigTuning *tuning, double bound) {
    double log_error = 0, breach = 0, sum = 0;
    for (int i = 0; i < cost->case_count; i++) {
        Case trial = cost->cases[i];
        RigCorrector corrector = rig_corrector(tuning, trial.form, cost->stage->plant.period_s);
        double peak = respond(cost, trial.grid, &corrector);
        // Less gain is the likelier way back to stability.
        if (!stable(cost, trial.grid))
            return UNSTABLE + log(tuning->ki + 100 * tuning->kp + 1e4 * tuning->kd);
        if (i == 0)
            log_error = weigh_nominal(cost, trial.grid, tuning->ki, &breach);
        breach = fmax(fmax(breach, 0), log(peak / trial.peak));
        sum = log_error + PENALTY * breach;
        if (sum > bound) {
            // The case that stopped this tuning is likely to stop the next.
            if (i > 1) {
                cost->cases[i] = cost->cases[i / 2];
                cost->cases[i / 2] = trial;
            }
            break;
        }
    }
    return sum;
}
