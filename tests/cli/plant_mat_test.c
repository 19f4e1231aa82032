// plant.mat, loaded by the very lines that docs/files.md shows, against our own responses.
#include "base/numeric.h"
#include "engine/state_space.h"
#include "support/support.h"

#include <stdlib.h>
#include <string.h>

static const char *documented(const char *language) {
    const char *fence = text_format(test_arena(), "```%s\n", language);
    const char *start = strstr(file_contents(project_path("docs/files.md"), NULL), fence);
    CHECK(start);
    start += strlen(fence);
    return text_slice(test_arena(), start, (size_t)(strstr(start, "```") - start));
}

// Two and a half cycles of delay, a lag and a mode.
static const Plant PLANT = {.period_s = 1e-4,
                            .gain = 0.9,
                            .drag_per_s = 3,
                            .lag_hz = 1500,
                            .delay_s = 2.5e-4,
                            .mode_count = 1,
                            .modes = {{300, 0.02, 250, 0.02}}};

static Run tuned(const char *folder) {
    Text table = {.arena = test_arena()};
    text_printf(&table, "frequency_hz,re,im\n");
    for (int i = 0; i < 200; i++) {
        double hz = 5 * pow(600, i / 199.0);
        double complex response = plant_response(&PLANT, hz);
        text_printf(&table, "%.9g,%.9g,%.9g\n", hz, creal(response), cimag(response));
    }
    scratch_write("table.csv", table.bytes);
    Run run = RUN_STAGELAB("tune table.csv --period 1e-4 --set CorrectorType=PIDFFAcceleration "
                           "--no-report --json -o %s",
                           folder);
    CHECK_EXIT(run, 0);
    return run;
}

// The script prints re and im of the plant at 20, 280 and 2000 Hz, and of the loop at its
// crossover.
static void check_printed(Run script, Run tuning) {
    CHECK_EXIT(script, 0);
    static const double hz[] = {20, 280, 2000};
    char *at = (char *)script.out;
    double complex values[4];
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        values[i] = strtod(at, &at);
        values[i] += I * strtod(at, &at);
    }
    for (size_t i = 0; i < COUNT_OF(hz); i++)
        CHECK_NEAR(cabs(values[i] / plant_response(&PLANT, hz[i]) - 1), 0, 1e-3);
    CHECK_NEAR(cabs(values[3]), 1, 2e-3);
    CHECK_NEAR(carg(-values[3]) * 180 / PI,
               json_number_at(tuning.json, "after.crossovers[0].phase_margin_deg"), 0.1);
}

Test(plant_mat, loads_in_scipy) {
    if (run_shell("/usr/bin/python3 -c 'import scipy'").exit_code != 0)
        cr_skip_test("needs python3-scipy");
    Run run = tuned("out");
    scratch_write(
        "check.py",
        text_format(test_arena(),
                    "%s"
                    "import numpy as np\n"
                    "def at(s, hz):\n"
                    "    z = np.exp(2j * np.pi * hz * s.dt) * np.eye(len(s.A))\n"
                    "    return (s.C @ np.linalg.solve(z - s.A, s.B) + s.D).item()\n"
                    "wc = %.9g\n"
                    "for h in [at(P, f) for f in (20, 280, 2000)] + [at(P, wc) * at(K, wc)]:\n"
                    "    print(h.real, h.imag)\n",
                    documented("python"),
                    json_number_at(run.json, "after.crossovers[0].frequency_hz")));
    check_printed(run_shell("cd out && /usr/bin/python3 ../check.py"), run);
}

Test(plant_mat, loads_in_octave) {
    if (run_shell("command -v octave-cli && ls -d /usr/share/octave/packages/control-*")
            .exit_code != 0)
        cr_skip_test("needs octave and octave-control");
    Run run = tuned("out");
    scratch_write(
        "check.m",
        text_format(
            test_arena(),
            "%s"
            "h = [freqresp(P, 2 * pi * [20 280 2000])(:); freqresp(P * K, 2 * pi * %.9g)];\n"
            "printf('%%.9g %%.9g\\n', [real(h) imag(h)]');\n",
            documented("octave"), json_number_at(run.json, "after.crossovers[0].frequency_hz")));
    check_printed(run_shell("cd out && octave-cli --norc --no-history --quiet ../check.m"), run);
}

Test(plant_mat, has_the_same_bytes_each_time_and_opens_in_matio) {
    const char *call = text_format(test_arena(), "stagelab identify '%s' --config '%s' --no-report",
                                   project_path("datasets/excitation/Gathering.dat"),
                                   project_path("configs/example"));
    CHECK_EXIT(run_shell("%s -o a && %s -o b && cmp a/plant.mat b/plant.mat", call, call), 0);
    Run run = RUN_STAGELAB("analyze a/plant.mat --column position=absent");
    CHECK_CONTAINS(run.err, "Ac (");
    CHECK_CONTAINS(run.err, "Ts = 0.0001, D = 0, model_misses = 0");
}

// The sum of h[k] / z^k, for a system whose impulse response dies out.
static double complex response_by_impulse(StateSpace system, double angle) {
    double *x = arena_copy(test_arena(), system.b, system.order, sizeof *x),
           *next = NEW(test_arena(), double, system.order);
    double complex sum = system.d;
    for (int k = 1; k < 400; k++) {
        for (size_t i = 0; i < system.order; i++) {
            sum += system.c[i] * x[i] * cexp(-I * angle * k);
            next[i] = 0;
            for (size_t j = 0; j < system.order; j++)
                next[i] += system.a[i * system.order + j] * x[j];
        }
        memcpy(x, next, system.order * sizeof *x);
    }
    return sum;
}

Test(plant_mat, state_space_keeps_the_response) {
    const double cycles[] = {0, 0.4, 1, 3, 3.7};
    for (size_t i = 0; i < COUNT_OF(cycles); i++) {
        Plant plant = {.period_s = 1e-3,
                       .body = BODY_STIFF,
                       .gain = 2,
                       .lag_hz = 50,
                       .delay_s = cycles[i] * 1e-3};
        double complex response =
            response_by_impulse(state_space_of_plant(test_arena(), &plant), TWO_PI * 0.07);
        CHECK_NEAR(cabs(response - plant_response(&plant, 70)), 0, 1e-9);
    }
    Transfer transfer = {
        1e-3, 3, {{2, {2, 1, 0.5}, {1, -0.4, 0.2}}, {0, {3}, {1}}, {1, {0.5, -0.2}, {1, 0.3}}}};
    double complex response =
        response_by_impulse(state_space_of_transfer(test_arena(), &transfer), TWO_PI * 0.07);
    CHECK_NEAR(cabs(response - transfer_response(&transfer, 70)), 0, 1e-9);
}
