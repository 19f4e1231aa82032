#include "support/planted.h"

#include "base/random.h"
#include "engine/motion/profile.h"
#include "engine/simulation.h"
#include "support/support.h"

static const double PERIOD_S = 1e-4;

typedef struct {
    Arena *arena;
    Random *random;
    LoopKind kind;
    Stage *stage;
    Plant plant;
    Profile profile;
    double bandwidth_rad_s, distance, dwell_s;
    size_t divisor;
    double hum, hum_hz, wiggle, wiggle_period; // errors of the measurement
    double truth;
} Rig;

static double between(Rig *rig, double low, double high) {
    return random_log_uniform(rig->random, low, high);
}

static void set(Rig *rig, const char *key, double value) {
    stage_set_number(rig->stage, key, value);
}

static void scale(Rig *rig, const char *key, double factor) {
    set(rig, key, factor * stage_number(rig->stage, key));
}

// A motor: a pair of poles at the bandwidth, and a slower one for the integrator.
static void draw_motor_loop(Rig *rig) {
    double w = rig->bandwidth_rad_s, damping = between(rig, 0.65, 1),
           slow = w * between(rig, 0.03, 0.5);
    bool voltage = rig->kind == LOOP_VOLTAGE;
    double gain = rig->plant.gain = voltage ? between(rig, 200, 2000) : 1;
    double drag = rig->plant.drag_per_s = voltage ? w * between(rig, 0.05, 0.3) : 0;
    stage_set(rig->stage, "CorrectorType", voltage ? "PIDDualFFVoltage" : "PIDFFAcceleration");
    set(rig, "KP", (w * w + 2 * damping * w * slow) / gain);
    set(rig, "KI", w * w * slow / gain);
    set(rig, "KD", (2 * damping * w + slow - drag) / gain);
    set(rig, "KFeedForwardAcceleration", 1 / gain);
    set(rig, "KFeedForwardVelocity", drag / gain);
    set(rig, "Friction", 0);
    set(rig, voltage ? "VoltageLimit" : "AccelerationLimit", 1e6 / gain);
}

// The driver's own velocity loop makes the lag.
static void draw_velocity_loop(Rig *rig) {
    double w = rig->bandwidth_rad_s;
    rig->plant.gain = rig->plant.drag_per_s = w * between(rig, 3, 8);
    stage_set(rig->stage, "CorrectorType", "PIDFFVelocity");
    set(rig, "KP", w);
    set(rig, "KI", w * w * between(rig, 0.03, 0.25));
    set(rig, "KD", 0);
    set(rig, "KFeedForwardVelocity", 1);
    set(rig, "VelocityLimit", 1e4);
}

static void draw_healthy(Rig *rig) {
    double velocity = between(rig, 10, 200), ramp_s = between(rig, 0.06, 0.2);
    rig->profile =
        (Profile){PROFILE_SGAMMA, velocity, velocity / ramp_s, 0.005, 0.04, 4 * PERIOD_S};
    if (random_index(rig->random, 4) == 0)
        rig->profile.kind = PROFILE_TRAPEZOID;
    rig->distance = velocity * ramp_s * between(rig, 1, 4);
    rig->dwell_s = between(rig, 0.15, 0.4);
    rig->divisor = (size_t[]){1, 4, 10}[random_index(rig->random, 3)];
    rig->bandwidth_rad_s = TWO_PI * between(rig, 15, 45);
    double step = (double[]){1e-6, 5e-6, 2e-5, 1e-4}[random_index(rig->random, 4)];
    rig->plant = (Plant){.period_s = PERIOD_S,
                         .lag_hz = between(rig, 1200, 3000),
                         .delay_s = PERIOD_S * between(rig, 0.3, 1.5),
                         .encoder_step = step,
                         .sensor_noise_rms = step * between(rig, 0.1, 2)};
    set(rig, "CorrectorISRPeriod", PERIOD_S);
    set(rig, "EncoderResolution", step);
    set(rig, "FatalFollowingError", 50);
    (rig->kind == LOOP_VELOCITY ? draw_velocity_loop : draw_motor_loop)(rig);
    rig->plant.disturbance_rms = stage_number(rig->stage, "KP") * step * between(rig, 1, 20);
}

// The output that accelerates the stage as its profile does.
static double full_push(const Rig *rig) {
    return rig->profile.acceleration / rig->plant.gain;
}

static void plant_feedforward(Rig *rig, const char *key) {
    rig->truth = stage_number(rig->stage, key);
    double wrong = between(rig, 0.2, 1);
    scale(rig, key, random_index(rig->random, 3) ? 1 - wrong : 1 + wrong / 2);
}

static void plant_ringing(Rig *rig) {
    double frequency_hz = rig->truth = rig->bandwidth_rad_s / TWO_PI * between(rig, 0.5, 0.9);
    // A frame that rocks: a pole just above its zero, inside the loop's bandwidth.
    rig->plant.modes[rig->plant.mode_count++] =
        (Mode){frequency_hz * 1.15, 0.02, frequency_hz, 0.02};
    rig->profile.kind = PROFILE_TRAPEZOID;
    rig->dwell_s = 12 / frequency_hz;
}

static void plant_hunting(Rig *rig) {
    double w = rig->bandwidth_rad_s;
    set(rig, "KI", stage_number(rig->stage, "KP") * w * between(rig, 0.3, 0.4));
    scale(rig, "KD", 0.6);
    scale(rig, "KFeedForwardAcceleration", 0.5); // leaves an error to start from
    rig->plant.coulomb =
        stage_number(rig->stage, "KP") * rig->plant.encoder_step * between(rig, 400, 1000);
    rig->plant.static_friction = rig->plant.coulomb * between(rig, 2, 3);
    rig->profile.kind = PROFILE_TRAPEZOID;
    rig->dwell_s = 3;
    rig->divisor = 10;
}

static void plant_position_ripple(Rig *rig, Fault fault) {
    rig->distance = rig->profile.velocity * between(rig, 1, 2);
    double period = rig->profile.velocity / between(rig, 12, 60);
    if (fault == FAULT_COGGING) {
        rig->truth = period = fmax(period, 0.4);
        rig->distance = fmax(rig->distance, 20 * period);
        rig->plant.cogging[rig->plant.cogging_count++] =
            (Cogging){period, full_push(rig) * between(rig, 0.05, 0.2), 1};
        return;
    }
    rig->truth = rig->wiggle_period = (double[]){0.004, 0.02, 0.04}[random_index(rig->random, 3)];
    rig->wiggle = fmax(0.01 * rig->truth, 5 * rig->plant.encoder_step);
    double slower = rig->truth * between(rig, 100, 300) / rig->profile.velocity;
    rig->profile.velocity *= slower;
    rig->profile.acceleration *= slower;
    rig->distance *= slower;
}

static void plant(Rig *rig, int fault) {
    bool voltage = rig->kind == LOOP_VOLTAGE;
    if (fault == FAULT_ACCELERATION) {
        plant_feedforward(rig, "KFeedForwardAcceleration");
    } else if (fault == FAULT_VELOCITY && rig->kind != LOOP_ACCELERATION) {
        plant_feedforward(rig, "KFeedForwardVelocity");
    } else if (fault == FAULT_VELOCITY) {
        rig->plant.drag_per_s = between(rig, 3, 30);
    } else if (fault == FAULT_DIRECTION) {
        rig->plant.coulomb = full_push(rig) * between(rig, 0.1, 0.5);
        rig->truth = voltage ? rig->plant.coulomb : NAN;
    } else if (fault == FAULT_RINGING) {
        plant_ringing(rig);
    } else if (fault == FAULT_HUNTING) {
        plant_hunting(rig);
    } else if (fault == FAULT_SATURATION && rig->kind == LOOP_VELOCITY) {
        set(rig, "VelocityLimit", rig->profile.velocity * between(rig, 0.6, 0.85));
        rig->distance *= 2;
    } else if (fault == FAULT_SATURATION) {
        set(rig, "AccelerationLimit", full_push(rig) * between(rig, 0.6, 0.85));
    } else if (fault == FAULT_BACKLASH) {
        rig->truth = rig->plant.backlash =
            fmax(0.02, between(rig, 5, 20) * full_push(rig) / rig->bandwidth_rad_s);
    } else if (fault == FAULT_MAINS) {
        rig->truth = rig->hum_hz = random_index(rig->random, 2) ? 50 : 60;
        rig->hum = rig->plant.encoder_step * between(rig, 10, 50);
    } else if (fault == FAULT_COGGING || fault == FAULT_INTERPOLATION) {
        plant_position_ripple(rig, (Fault)fault);
    }
}

// Out in two moves, the second shorter and slower, and back the same way.
static Setpoints four_moves(Rig *rig) {
    Setpoints parts[4];
    size_t cycles = 0, row = 0;
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        Profile profile = rig->profile;
        profile.velocity *= i % 2 ? 0.6 : 1;
        Error error;
        CHECK_OK(setpoints_of_move(
                     rig->arena, &profile, rig->distance * (i < 2 ? 1 : -1) * (i % 2 ? 0.5 : 1),
                     (Sampling){PERIOD_S, i ? 0 : 0.05, rig->dwell_s}, &parts[i], &error),
                 error);
        cycles += parts[i].cycles;
    }
    Setpoints all = setpoints_new(rig->arena, cycles, PERIOD_S);
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        double origin = row ? all.position[row - 1] : 0;
        for (size_t k = 0; k < parts[i].cycles; k++, row++) {
            all.position[row] = origin + parts[i].position[k];
            all.target[row] = origin + parts[i].target[k];
            all.velocity[row] = parts[i].velocity[k];
            all.acceleration[row] = parts[i].acceleration[k];
            all.jerk[row] = parts[i].jerk[k];
        }
    }
    return all;
}

static double *thinned(const Rig *rig, const double *x, size_t rows) {
    double *kept = NEW(rig->arena, double, rows);
    for (size_t i = 0; i < rows; i++)
        kept[i] = x[i * rig->divisor];
    return kept;
}

// The simulator has no hum and no interpolation error: these are added to what it measured.
static Capture gather(Rig *rig, const Simulation *run) {
    size_t rows = run->cycles / rig->divisor;
    double period_s = PERIOD_S * (double)rig->divisor, step = rig->plant.encoder_step;
    double *setpoint = thinned(rig, run->setpoints.position, rows),
           *position = thinned(rig, run->position, rows);
    for (size_t i = 0; i < rows; i++) {
        double off = rig->hum * sin(TWO_PI * rig->hum_hz * period_s * (double)i);
        off += rig->wiggle > 0 ? rig->wiggle * sin(TWO_PI * position[i] / rig->wiggle_period) : 0;
        position[i] += step * rint(off / step);
    }
    Capture capture = capture_of(rig->arena, rows, period_s, setpoint, NULL);
    const double **signal = capture.axes.items[0].signal;
    signal[ROLE_POSITION] = position;
    if (random_index(rig->random, 2)) {
        signal[ROLE_SETPOINT_VELOCITY] = thinned(rig, run->setpoints.velocity, rows);
        signal[ROLE_SETPOINT_ACCELERATION] = thinned(rig, run->setpoints.acceleration, rows);
    }
    signal[ROLE_OUTPUT] = thinned(rig, run->output, rows);
    return capture;
}

static LoopKind draw_kind(Rig *rig, int fault) {
    static const LoopKind KINDS[] = {LOOP_ACCELERATION, LOOP_VOLTAGE, LOOP_VELOCITY};
    if (fault == FAULT_SATURATION)
        return KINDS[2 * random_index(rig->random, 2)];
    if (fault == FAULT_BACKLASH)
        return LOOP_VELOCITY; // a motor with no friction would rattle in the play
    bool any = fault == HEALTHY || fault == FAULT_VELOCITY || fault == FAULT_MAINS ||
               fault == FAULT_INTERPOLATION;
    return KINDS[random_index(rig->random, any ? 3 : 2)];
}

static Planted draw(Arena *arena, int fault, unsigned long seed) {
    Rig rig = {arena, random_new(arena, 1000 * seed + (unsigned long)fault + 1),
               .stage = NEW(arena, Stage, 1), .truth = NAN};
    rig.stage->arena = arena;
    rig.kind = draw_kind(&rig, fault);
    draw_healthy(&rig);
    plant(&rig, fault);
    Setpoints setpoints = four_moves(&rig);
    Corrector corrector;
    Simulation run;
    Error error;
    CHECK_OK(corrector_from_stage(rig.stage, &corrector, &error), error);
    CHECK_OK(simulate(arena, &(Scenario){&corrector, &rig.plant, &setpoints, .seed = seed}, &run,
                      &error),
             error);
    return (Planted){
        gather(&rig, &run), rig.stage, rig.truth,
        text_format(arena,
                    "seed %lu: %s, %.0f Hz, KI/KP %.0f, profile %d, %.3g mm at %.3g mm/s, step %g, "
                    "divisor %zu",
                    seed, corrector.law->name, rig.bandwidth_rad_s / TWO_PI,
                    corrector_value(&corrector, "KI") / corrector_value(&corrector, "KP"),
                    rig.profile.kind, rig.distance, rig.profile.velocity, rig.plant.encoder_step,
                    rig.divisor)};
}

// Not every sticky stage hunts: one that does still swings widely at the end of the capture.
static bool still_swings(const Planted *planted) {
    const Axis *axis = planted->capture.axes.items;
    size_t rows = (size_t)(1 / axis->period_s);
    return array_deviation(axis->signal[ROLE_POSITION] + axis->rows - rows, rows) >
           50 * stage_number(planted->stage, "EncoderResolution");
}

Planted plant_fault(Arena *arena, int fault, unsigned long seed) {
    Planted planted = draw(arena, fault, seed);
    while (fault == FAULT_HUNTING && !still_swings(&planted))
        planted = draw(arena, fault, seed += 1000);
    return planted;
}

Capture capture_of(Arena *arena, size_t rows, double period_s, const double *setpoint,
                   const double *error) {
    Capture capture = {.name = "test", .rows = rows, .period_s = period_s};
    LIST_PUSH(arena, &capture.axes,
              (Axis){"axis", rows, period_s,
                     .signal = {[ROLE_SETPOINT] = setpoint, [ROLE_ERROR] = error}});
    return capture;
}

const AxisAnalysis *analysed(const Capture *capture, Stage *stage, AnalysisOptions options) {
    Analysis analysis;
    Error error;
    CHECK_OK(analyze_capture(test_arena(), capture, &stage, options, &analysis, &error), error);
    return analysis.axes;
}

const Diagnosis *diagnosis_of(const AxisAnalysis *axis, Fault fault) {
    for (size_t i = 0; i < axis->diagnoses.count; i++)
        if (axis->diagnoses.items[i].fault == fault)
            return &axis->diagnoses.items[i];
    return NULL;
}
