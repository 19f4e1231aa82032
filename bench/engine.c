// Times the replay and the closed-loop simulation. bench/peers/engine.py runs the same loop in
// SciPy's dlsim; both print the RMS position, which must agree. Times are the best CPU time of
// several runs on one thread, and include all set-up and allocation.
#include "base/numeric.h"
#include "engine/replay/replay.h"
#include "engine/simulation.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { RUNS = 7 };
static const double PERIOD_S = 1e-4, PEER_S = 10, REPLAY_S = 100;

static const Plant PLANT = {.gain = 0.92,
                            .drag_per_s = 1.5,
                            .lag_hz = 1800,
                            .delay_s = 1e-4,
                            .mode_count = 2,
                            .modes = {{215, 0.025, 185, 0.03}, {640, 0.015, 0, 0}}};

static const char *const SETTINGS[][2] = {
    {"CorrectorType", "PIDFFAcceleration"},
    {"CorrectorISRPeriod", "1e-4"},
    {"AccelerationLimit", "10000"},
    {"KP", "9000"},
    {"KI", "160000"},
    {"KD", "140"},
    {"DerivativeFilterCutOffFrequency", "2000"},
    {"NotchFrequency1", "640"},
    {"NotchBandwidth1", "200"},
    {"NotchGain1", "0.1"},
    {"NotchFrequency2", "1500"},
    {"NotchBandwidth2", "300"},
    {"NotchGain2", "0.5"},
};

static void need(bool done, const char *message) {
    if (done)
        return;
    fprintf(stderr, "bench-engine: %s\n", message);
    exit(1);
}

static double cpu_s(void) {
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void time_simulation(const char *name, const Scenario *scenario) {
    double best_s = INFINITY, rms = 0;
    for (int run = 0; run < RUNS; run++) {
        Arena arena = {0};
        Simulation simulation;
        Error error = {0};
        double start_s = cpu_s();
        need(simulate(&arena, scenario, &simulation, &error), error.message);
        best_s = fmin(best_s, cpu_s() - start_s);
        rms = array_rms(simulation.position, simulation.cycles);
        arena_free(&arena);
    }
    printf("%s_cycles_per_s %.4g\n%s_position_rms %.8g\n", name, PEER_S / PERIOD_S / best_s, name,
           rms);
}

static void time_replay(Arena *arena, const Corrector *corrector) {
    Excitation noise = {EXCITE_NOISE, 1500, 2500, REPLAY_S};
    Simulation recorded;
    Error error = {0};
    need(simulate(arena, &(Scenario){corrector, &PLANT, .excitation = &noise}, &recorded, &error),
         error.message);
    // It starts in mid-run, so the state has to be estimated.
    const size_t skipped = 1000;
    Axis axis = {.rows = recorded.cycles - skipped,
                 .period_s = PERIOD_S,
                 .signal = {[ROLE_SETPOINT] = recorded.setpoints.position + skipped,
                            [ROLE_ERROR] = recorded.error + skipped,
                            [ROLE_OUTPUT] = recorded.output + skipped,
                            [ROLE_EXCITATION] = recorded.excitation + skipped}};
    double best_s = INFINITY;
    for (int run = 0; run < RUNS; run++) {
        Arena scratch = {0};
        Replay replay;
        double start_s = cpu_s();
        need(replay_output(&scratch, corrector, &axis, &replay, &error), error.message);
        best_s = fmin(best_s, cpu_s() - start_s);
        need(replay_matches(&replay), "the replay does not match");
        arena_free(&scratch);
    }
    printf("replay_cycles_per_s %.4g\n", (double)axis.rows / best_s);
}

int main(void) {
    Arena arena = {0};
    Stage stage = {.arena = &arena};
    for (size_t i = 0; i < COUNT_OF(SETTINGS); i++)
        stage_set(&stage, SETTINGS[i][0], SETTINGS[i][1]);
    Corrector corrector;
    Error error = {0};
    need(corrector_from_stage(&stage, &corrector, &error), error.message);
    time_replay(&arena, &corrector);

    Excitation step = {EXCITE_STEP, 0, 500, PEER_S};
    time_simulation("simulate", &(Scenario){&corrector, &PLANT, .excitation = &step});
    // What dlsim cannot do.
    Plant rough = PLANT;
    rough.coulomb = 8;
    rough.static_friction = 10;
    rough.disturbance_rms = 6;
    rough.encoder_step = 5e-6;
    rough.cogging[rough.cogging_count++] = (Cogging){16, 12, 0};
    time_simulation("simulate_nonlinear", &(Scenario){&corrector, &rough, .excitation = &step});
    arena_free(&arena);
    return 0;
}
