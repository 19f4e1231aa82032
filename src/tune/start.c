#include "tune/start.h"

#include "base/numeric.h"
#include "base/portable_math.h"

static const double WORST_EXCESS = 1; // at a start
static const double LOWERING = 0.72;
enum { MOST_LOWERINGS = 22 };

static double highest_crossover_hz(const KnownPlant *known) {
    double by_delay = 0.1 / (known->plant.delay_s + known->plant.period_s);
    return known->band_hz[1] > 0 ? fmin(by_delay, known->band_hz[1]) : by_delay;
}

// Of two modes at random, the one that a derivative would lift higher.
static const Mode *prominent_mode(const Plant *plant, Random *random) {
    const Mode *best = NULL;
    double highest = -1;
    for (int i = 0; i < 2; i++) {
        const Mode *mode = &plant->modes[random_index(random, plant->mode_count)];
        double height =
            magnitude(plant_continuous_response(plant, mode->frequency_hz)) * mode->frequency_hz;
        best = best && !(height > highest) ? best : mode;
        highest = fmax(highest, height);
    }
    return best;
}

// A notch must bear being 1/gain times as wide, so few good ones are deeper than 0.15, or much
// wider than their frequency.
void start_draw_filter(const DesignSpace *space, const KnownPlant *known, size_t filter,
                       Random *random, Knobs *knobs) {
    static const double ON_A_MODE = 0.65;
    const Plant *plant = &known->plant;
    size_t first = filter_knob(filter, 0);
    double *knob = &knobs->value[first], top_hz = space->high[first + FILTER_HZ];
    double lowest_hz = highest_crossover_hz(known) / 10;
    if (plant->mode_count > 0)
        lowest_hz = fmin(lowest_hz, plant->modes[0].frequency_hz / 2);
    if (space->base.law->filters[filter].kind == FILTER_BIQUAD_LOWPASS) {
        knob[FILTER_HZ] = random_log_uniform(random, 2 * lowest_hz, top_hz);
        knob[FILTER_WIDTH] = knob[FILTER_HZ] * random_uniform(random, 0.8, 2);
    } else if (plant->mode_count > 0 && random_uniform(random, 0, 1) < ON_A_MODE) {
        knob[FILTER_HZ] = prominent_mode(plant, random)->frequency_hz;
        knob[FILTER_HZ] *= random_log_uniform(random, 0.85, 1.15);
        knob[FILTER_WIDTH] = knob[FILTER_HZ] * random_log_uniform(random, 0.15, 3);
    } else {
        knob[FILTER_HZ] = random_log_uniform(random, lowest_hz, top_hz);
        knob[FILTER_WIDTH] = knob[FILTER_HZ] * random_log_uniform(random, 0.3, 5);
    }
    knob[FILTER_GAIN] = random_log_uniform(random, 0.12, 0.75);
    for (size_t i = 0; i < FILTER_KNOBS; i++)
        knob[i] = clamp(knob[i], space->low[first + i], space->high[first + i]);
}

bool start_split_notch(const DesignSpace *space, size_t filter, Random *random, Knobs *knobs) {
    for (size_t i = 0; i < LAW_MAX_FILTERS; i++)
        if (space->base.law->filters[i].kind != FILTER_NOTCH || !space_own_filter(space, i))
            return false;
    double *wide = &knobs->value[filter_knob(filter, 0)],
           *narrow = &knobs->value[filter_knob(1 - filter, 0)];
    narrow[FILTER_HZ] = wide[FILTER_HZ];
    narrow[FILTER_WIDTH] = wide[FILTER_WIDTH] * random_log_uniform(random, 0.2, 0.8);
    narrow[FILTER_GAIN] = wide[FILTER_GAIN] * random_uniform(random, 1, 1.3);
    wide[FILTER_GAIN] = sqrt(wide[FILTER_GAIN]);
    narrow[FILTER_GAIN] = fmin(narrow[FILTER_GAIN], 1);
    return true;
}

// The plant without its resonances' peaks, times the filters: what the gains have to work on.
static double complex smooth_loop(const DesignSpace *space, const Plant *plant, const Knobs *knobs,
                                  double hz) {
    Plant damped = *plant;
    for (size_t i = 0; i < plant->mode_count; i++)
        damped.modes[i].damping = damped.modes[i].zero_damping = 0.3;
    Corrector corrector = space_corrector(space, knobs);
    Transfer transfer;
    corrector.law->feedback(&corrector, &transfer);
    double complex loop =
        plant_continuous_response(&damped, hz) * portable_phasor(-PI * hz * plant->period_s);
    double complex step_back = portable_phasor(-TWO_PI * hz * plant->period_s);
    for (size_t i = 1; i < transfer.count; i++) // the first section holds the gains
        loop *= section_at(&transfer.sections[i], step_back);
    return loop;
}

// At the crossover, kp + i (kd w - ki/w) is what puts the loop `margin_rad` from -1, within the
// phase that a PID has to give.
static void aim_at(const DesignSpace *space, const Plant *plant, double hz, double margin_rad,
                   double integral_share, Knobs *knobs) {
    double complex loop = smooth_loop(space, plant, knobs, hz);
    double size = magnitude(loop), w = TWO_PI * hz;
    double complex phase = -portable_phasor(margin_rad) * conj(loop) / size;
    if (creal(phase) < 0.35)
        phase = cimag(phase) > 0 || plant->body == BODY_INERTIA ? complex_of(0.35, 0.94)
                                                                : complex_of(0.1, -1);
    double integral = integral_share * creal(phase) + fmax(-cimag(phase), 0);
    knobs_set_pid(space, creal(phase) / size, integral * w / size,
                  (cimag(phase) + integral) / (w * size), knobs);
}

static bool will_do(const Iterate *iterate) {
    return isfinite(iterate->merit) && largest_excess(iterate) < WORST_EXCESS;
}

Iterate start_draw_gains(Descent *descent, const MeritFunction *merit_function,
                         const KnownPlant *known, Random *random, Knobs knobs) {
    const DesignSpace *space = merit_function->space;
    double hz = highest_crossover_hz(known) * random_log_uniform(random, 0.15, 1);
    double margin_rad = random_uniform(random, 0.6, 1.2),
           integral_share = random_log_uniform(random, 0.05, 0.4);
    double cutoff_ratio = random_log_uniform(random, 4, 100);
    double first_hz = hz;
    Iterate best = {.merit = INFINITY};
    for (int i = 0; i < MOST_LOWERINGS && !will_do(&best); i++) {
        knobs.value[KNOB_CUTOFF] =
            clamp(cutoff_ratio * hz, space->low[KNOB_CUTOFF], space->high[KNOB_CUTOFF]);
        aim_at(space, &known->plant, hz, margin_rad, integral_share, &knobs);
        // On a flat plant a lower crossover leaves the proportional gain as it was.
        if (known->plant.body == BODY_STIFF && !space->structure->cascade)
            knobs.value[KNOB_P] *= hz / first_hz;
        Iterate iterate = descent_evaluate(descent, merit_function, &knobs);
        if (will_do(&iterate) || iterate.merit < best.merit)
            best = iterate;
        hz *= LOWERING;
    }
    return best;
}

Iterate start_boldly(Descent *descent, const MeritFunction *merit_function, const KnownPlant *known,
                     Random *random, Knobs knobs) {
    const DesignSpace *space = merit_function->space;
    double hz = highest_crossover_hz(known) * random_log_uniform(random, 0.15, 1.5);
    double margin_rad = random_uniform(random, 0.4, 1.2),
           integral_share = random_log_uniform(random, 0.03, 0.3);
    knobs.value[KNOB_CUTOFF] = space->high[KNOB_CUTOFF];
    aim_at(space, &known->plant, hz, margin_rad, integral_share, &knobs);
    Iterate iterate = descent_evaluate(descent, merit_function, &knobs);
    if (largest_excess(&iterate) > 4 * WORST_EXCESS)
        iterate.merit = INFINITY;
    return iterate;
}

// Slowing the loop by a factor keeps its shape: kd, kp and ki go as its first three powers.
Iterate start_lower_gains(Descent *descent, const MeritFunction *merit_function, Knobs knobs) {
    static const double GENTLY = 0.88;
    bool cascade = merit_function->space->structure->cascade;
    Iterate iterate = descent_evaluate(descent, merit_function, &knobs);
    for (int i = 0; i < MOST_LOWERINGS && !will_do(&iterate); i++) {
        knobs.value[KNOB_D] *= GENTLY;
        knobs.value[KNOB_P] *= cascade ? GENTLY : GENTLY * GENTLY;
        knobs.value[KNOB_I] *= cascade ? GENTLY : GENTLY * GENTLY * GENTLY;
        iterate = descent_evaluate(descent, merit_function, &knobs);
    }
    return iterate;
}
