#include "support/loop.h"

#include "engine/motion/profile.h"
#include "support/support.h"

#include <string.h>

Stage *stage_from_words(const char *words) {
    Stage *stage = NEW(test_arena(), Stage, 1);
    stage->arena = test_arena();
    char *rest = text_format(test_arena(), "%s", words);
    for (char *word = NULL; (word = strsep(&rest, " "));) {
        const char *key = strsep(&word, "=");
        if (word)
            stage_set(stage, key, word);
    }
    return stage;
}

Corrector corrector_from_words(const char *words) {
    Stage *stage = stage_from_words(words);
    const Law *law = law_find(stage_text(stage, "CorrectorType"));
    if (law && law->fixed_period_s == 0)
        stage_number_or(stage, "CorrectorISRPeriod", 1e-4);
    Corrector corrector;
    Error error;
    CHECK_OK(corrector_from_stage(stage, &corrector, &error), error);
    return corrector;
}

Axis axis_of_simulation(const Simulation *simulation, size_t first, size_t divisor) {
    Axis axis = {.name = "axis",
                 .rows = (simulation->cycles - first - 1) / divisor + 1,
                 .period_s = simulation->period_s * (double)divisor,
                 .signal = {[ROLE_SETPOINT] = simulation->setpoints.position,
                            [ROLE_SETPOINT_VELOCITY] = simulation->setpoints.velocity,
                            [ROLE_SETPOINT_ACCELERATION] = simulation->setpoints.acceleration,
                            [ROLE_POSITION] = simulation->position,
                            [ROLE_ERROR] = simulation->error,
                            [ROLE_OUTPUT] = simulation_gathered_output(test_arena(), simulation),
                            [ROLE_EXCITATION] = simulation->excitation}};
    for (Role role = 0; role < ROLE_COUNT; role++) {
        double *rows = axis.signal[role] ? NEW(test_arena(), double, axis.rows) : NULL;
        for (size_t i = 0; rows && i < axis.rows; i++)
            rows[i] = axis.signal[role][first + i * divisor];
        axis.signal[role] = rows;
    }
    return axis;
}

Setpoints test_move(double distance, double period_s) {
    Profile profile = {PROFILE_SGAMMA, 50, 1000, 0.005, 0.02, 4 * period_s};
    Setpoints setpoints;
    Error error;
    CHECK_OK(setpoints_of_move(test_arena(), &profile, distance, (Sampling){period_s, 0.02, 0},
                               &setpoints, &error),
             error);
    return setpoints;
}

Simulation simulated(const Scenario *scenario) {
    Simulation simulation;
    Error error;
    CHECK_OK(simulate(test_arena(), scenario, &simulation, &error), error);
    return simulation;
}
