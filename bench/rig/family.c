#include "rig/family.h"

#include "rig/loop.h"

#include <gsl/gsl_randist.h>
#include <math.h>
#include <string.h>

const char *const RIG_FAMILY_NAMES[RIG_FAMILIES] = {"linear", "bearing", "multisine",
                                                    "sweep",  "spring",  "modes"};

RigFamily rig_family_named(const char *name) {
    RigFamily family = 0;
    while (family < RIG_FAMILIES && strcmp(name, RIG_FAMILY_NAMES[family]) != 0)
        family++;
    return family;
}

static double log_flat(gsl_rng *random, double low, double high) {
    return exp(gsl_ran_flat(random, log(low), log(high)));
}

static void draw_body(RigStage *stage, gsl_rng *random) {
    static const struct {
        double drag[2], gain[2], lag_hz[2], resolution, limit;
    } BODIES[RIG_DRIVES] = {
        [RIG_ACCELERATION] = {{0.5, 5}, {0.7, 1.3}, {800, 2000}, 1e-6, 5000},
        [RIG_VELOCITY] = {{500, 1500}, {0.8, 1.2}, {500, 1500}, 1e-5, 120},
        [RIG_VOLTAGE] = {{25, 80}, {2.5, 5}, {350, 1000}, 1e-5, 48},
    };
    RigPlant *plant = &stage->plant;
    RigDrive drive = stage->drive;
    plant->period_s = gsl_ran_bernoulli(random, 0.5) ? 100e-6 : 125e-6;
    plant->delay = gsl_ran_bernoulli(random, 0.25) ? 2 : 1;
    plant->drag = gsl_ran_flat(random, BODIES[drive].drag[0], BODIES[drive].drag[1]);
    plant->gain = gsl_ran_flat(random, BODIES[drive].gain[0], BODIES[drive].gain[1]) *
                  (drive == RIG_ACCELERATION ? 1 : plant->drag);
    plant->lag_hz = log_flat(random, BODIES[drive].lag_hz[0], BODIES[drive].lag_hz[1]);
    stage->resolution = BODIES[drive].resolution;
    stage->limit = BODIES[drive].limit;
}

static void add_mode(RigPlant *plant, gsl_rng *random, double hz, double zero_ratio,
                     double least_damping, double most_damping) {
    RigMode *mode = &plant->modes[plant->mode_count++];
    *mode = (RigMode){.hz = hz, .zero_hz = hz * zero_ratio};
    mode->damping = gsl_ran_flat(random, least_damping, most_damping);
    mode->zero_damping = gsl_ran_flat(random, least_damping, most_damping);
}

// The first may have no zero, as when the encoder sits beyond the compliance.
static void add_main_modes(RigPlant *plant, gsl_rng *random) {
    unsigned long count = 1 + gsl_rng_uniform_int(random, 3);
    double hz = log_flat(random, 70, count == 3 ? 220 : 400);
    for (unsigned long i = 0; i < count; i++) {
        unsigned long side = gsl_rng_uniform_int(random, i == 0 ? 3 : 2);
        double ratio = side == 0   ? gsl_ran_flat(random, 0.7, 0.93)
                       : side == 1 ? gsl_ran_flat(random, 1.07, 1.35)
                                   : 0;
        add_mode(plant, random, hz, ratio, 0.01, 0.05);
        hz *= gsl_ran_flat(random, 1.7, 2.5);
    }
}

static void add_weak_mode(RigPlant *plant, gsl_rng *random, double hz) {
    double apart = gsl_ran_flat(random, 0.02, 0.07);
    add_mode(plant, random, hz, gsl_ran_bernoulli(random, 0.5) ? 1 + apart : 1 - apart, 0.005,
             0.02);
}

static void add_many_modes(RigPlant *plant, gsl_rng *random) {
    int count = 10 + (int)gsl_rng_uniform_int(random, 11);
    double lowest_hz = log_flat(random, 60, 150), highest_hz = gsl_ran_flat(random, 1500, 2200);
    for (int i = 0; i < count; i++) {
        double place = (i + gsl_ran_flat(random, -0.2, 0.2)) / (count - 1);
        add_weak_mode(plant, random, lowest_hz * pow(highest_hz / lowest_hz, place));
    }
}

static void put_on_bearings(RigStage *stage, gsl_rng *random) {
    RigPlant *plant = &stage->plant;
    if (gsl_ran_bernoulli(random, 0.6)) {
        double hz = gsl_ran_flat(random, 12, 35);
        add_mode(plant, random, hz, gsl_ran_flat(random, 0.96, 0.99), 0.02, 0.08);
    }
    add_main_modes(plant, random);
    for (unsigned long weak = gsl_rng_uniform_int(random, 4); weak > 0; weak--) {
        double hz = plant->modes[plant->mode_count - 1].hz * gsl_ran_flat(random, 1.25, 1.75);
        if (hz <= 2500)
            add_weak_mode(plant, random, hz);
    }
    stage->converter_step = rig_full_scale(stage) / 32768;
    stage->presliding = gsl_ran_flat(random, 1e-3, 8e-3);
    stage->magnet_period = 16;
    if (stage->drive != RIG_VELOCITY) {
        stage->coulomb = stage->limit * gsl_ran_flat(random, 0.005, 0.03);
        stage->cogging = stage->limit * gsl_ran_flat(random, 0, 0.01);
    }
}

static void put_on_spring(RigPlant *plant, gsl_rng *random) {
    double w = 2 * M_PI * log_flat(random, 3, 40);
    plant->stiffness = w * w;
    plant->drag += 2 * w * log_flat(random, 0.01, 0.2);
}

RigStage rig_draw_stage(RigFamily family, unsigned long seed, gsl_rng *random) {
    RigStage stage = {.drive = (RigDrive)(seed % RIG_DRIVES),
                      .form = (RigForm)((seed + seed / RIG_FORMS) % RIG_FORMS)};
    // A velocity loop would hide a spring.
    if (family == RIG_SPRING && stage.drive == RIG_VELOCITY)
        stage.drive = RIG_ACCELERATION;
    draw_body(&stage, random);
    if (family == RIG_BEARING)
        put_on_bearings(&stage, random);
    else if (family == RIG_MODES)
        add_many_modes(&stage.plant, random);
    else
        add_main_modes(&stage.plant, random);
    if (family == RIG_SPRING)
        put_on_spring(&stage.plant, random);
    return stage;
}

static double four_digits(double value) {
    double unit = value > 0 ? pow(10, floor(log10(value)) - 3) : 1;
    return unit * round(value / unit);
}

// A well-damped loop of about w rad/s on the rigid body alone.
static RigTuning plain_pid(const RigStage *stage, double w) {
    const RigPlant *plant = &stage->plant;
    RigTuning tuning = RIG_BLANK_TUNING;
    bool velocity = stage->drive == RIG_VELOCITY;
    tuning.kp = four_digits((velocity ? 0.78 * w * plant->drag : 0.67 * w * w) / plant->gain);
    tuning.ki = four_digits(tuning.kp * w / 8);
    tuning.kd = velocity ? 0 : four_digits(fmax(0, 1.53 * w - plant->drag) / plant->gain);
    return tuning;
}

static bool calm(const RigStage *stage, double w) {
    RigTuning tuning = plain_pid(stage, w);
    RigSampled plant = rig_sample(&stage->plant, 0);
    RigCorrector corrector = rig_corrector(&tuning, RIG_ASSUMED, plant.period_s);
    RigLoop loop = rig_loop(&plant, &corrector);
    return loop.stable && loop.peak < 2;
}

RigTuning rig_draw_timid_tuning(RigFamily family, const RigStage *stage, gsl_rng *random) {
    double w = 2 * M_PI * 120;
    while (w > 1 && !calm(stage, w))
        w *= 0.85;
    w *= family == RIG_BEARING ? gsl_ran_flat(random, 0.4, 0.8) : gsl_ran_flat(random, 0.7, 1);
    while (w > 1 && !calm(stage, w))
        w *= 0.85;
    return plain_pid(stage, w);
}
