// Identification and tuning against the truth, on seeded random stages (family.h).
//
//   bench-scorecard [STAGES [REFERENCE_EFFORT [FIRST_SEED]]]
//
// Each stage gets a synthetic capture of 6 s at standstill, half of them without the excitation
// column. The proposal is judged on the true plant, against a much longer search on that plant.
// Exits 1 when a target is missed. Each stage's line goes to standard error.
#include "family.h"

#include "base/portable_math.h"
#include "engine/excitation.h"
#include "identify/identify.h"
#include "tune/tuning.h"

#include <gsl/gsl_errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double CAPTURE_S = 6, EXCITATION_HZ = 2000, EXCITATION_SHARE = 0.22;
static const double DISTURBANCE_HZ = 40, DISTURBANCE_SHARE = 0.08; // of the excitation's density
static const double PEAK = 2, DRIFT = 0.03, NOISE = 0.02;
enum { MOST_STATES = 3 + 2 * PLANT_MAX_MODES, MOST_DELAY = 4 };

// The loop is closed here, and not by the engine's simulator, to add a coloured disturbance.
static Axis capture_of(Arena *arena, const FamilyStage *stage, unsigned long seed,
                       bool with_excitation) {
    const Plant *plant = &stage->plant;
    size_t rows = (size_t)(CAPTURE_S / plant->period_s);
    double amplitude = EXCITATION_SHARE * stage->corrector.limit;
    const double *excitation =
        excitation_signal(arena, &(Excitation){EXCITE_NOISE, EXCITATION_HZ, amplitude, CAPTURE_S},
                          plant->period_s, rows, seed);
    double *position = NEW(arena, double, rows), *output = NEW(arena, double, rows);
    double state[MOST_STATES] = {0}, next[MOST_STATES], line[MOST_DELAY] = {0}, memory = 0;
    SampledPlant sampled = plant_sample(arena, plant);
    Servo servo = servo_start(&stage->corrector);
    Biquad colour = biquad_lowpass(DISTURBANCE_HZ, plant->period_s);
    Random *random = random_new(arena, seed + 104729);
    for (size_t k = 0, n = sampled.order; k < rows; k++) {
        double exact = 0;
        for (size_t i = 0; i < n; i++)
            exact += sampled.c[i] * state[i];
        position[k] = plant->encoder_step * round(exact / plant->encoder_step);
        output[k] =
            servo_step(&servo, &(Cycle){.error = -position[k], .excitation = excitation[k]});
        memmove(line + 1, line, sizeof line - sizeof *line);
        line[0] = output[k] +
                  first_order_step(&colour, &memory,
                                   random_normal(random, DISTURBANCE_SHARE * amplitude / sqrt(3)));
        for (size_t i = 0; i < n; i++) {
            next[i] = sampled.b[i] * line[sampled.delay_cycles];
            for (size_t j = 0; j < n; j++)
                next[i] += sampled.a[i * n + j] * state[j];
        }
        memcpy(state, next, n * sizeof *state);
    }
    return (Axis){"Group1.Pos", rows, plant->period_s,
                  .signal = {[ROLE_SETPOINT] = NEW(arena, double, rows),
                             [ROLE_POSITION] = position,
                             [ROLE_OUTPUT] = output,
                             [ROLE_EXCITATION] = with_excitation ? excitation : NULL}};
}

typedef struct {
    bool answered, stable, gentle;
    double score, peak, gentle_peak, model_error;
    double frequency_error, damping_error; // the worst of its modes
    size_t modes, missed_modes, extra_modes, intervals, covered;
} Card;

// The 95th percentile from 10 Hz to 1 kHz.
static double model_error(const Plant *found, const Plant *truth) {
    enum { POINTS = 1000 };
    double errors[POINTS];
    for (size_t i = 0; i < POINTS; i++) {
        double hz = 10 * pow(100, (double)i / (POINTS - 1));
        errors[i] = magnitude(plant_response(found, hz) / plant_response(truth, hz) - 1);
    }
    return array_quantile(errors, POINTS, 0.95);
}

static void count_interval(Card *card, Estimate estimate, double truth) {
    card->intervals++;
    card->covered += fabs(estimate.value - truth) <= 1.96 * estimate.std;
}

static void judge_plant(Card *card, const Identification *found, const Plant *truth) {
    size_t count = found->known.plant.mode_count;
    card->model_error = model_error(&found->known.plant, truth);
    card->modes = truth->mode_count;
    count_interval(card, found->body.inertia, 1 / truth->gain);
    count_interval(card, found->body.viscous, truth->drag_per_s / truth->gain);
    count_interval(card, found->lag_hz, truth->lag_hz);
    for (const Mode *mode = truth->modes; mode < truth->modes + truth->mode_count; mode++) {
        const ModeEstimate *match = found->modes;
        while (match < found->modes + count &&
               fabs(match->frequency_hz.value / mode->frequency_hz - 1) > 0.1)
            match++;
        if (match == found->modes + count) {
            card->missed_modes++;
            continue;
        }
        card->frequency_error =
            fmax(card->frequency_error, fabs(match->frequency_hz.value / mode->frequency_hz - 1));
        card->damping_error =
            fmax(card->damping_error, fabs(match->damping.value / mode->damping - 1));
        count_interval(card, match->frequency_hz, mode->frequency_hz);
        count_interval(card, match->damping, mode->damping);
    }
    card->extra_modes = count + card->missed_modes - truth->mode_count;
}

static void judge_tuning(Arena *arena, Card *card, const FamilyStage *stage, const Tuning *tuning,
                         double effort) {
    enum { DRIFT_STEPS = 15 };
    PlantSet truth = {&(KnownPlant){.plant = stage->plant}, 1, 1};
    Assessment proposed = assess(&truth, &tuning->after.assessment.corrector, DRIFT, DRIFT_STEPS);
    card->stable = proposed.stable;
    card->peak = proposed.peak;
    card->gentle = tuning->gentle.exists;
    if (card->gentle) {
        Assessment gentle =
            assess(&truth, &tuning->gentle.assessment.corrector, DRIFT, DRIFT_STEPS);
        card->stable &= gentle.stable;
        card->gentle_peak = gentle.peak;
    }
    DesignSpace space = space_new(&stage->corrector, NULL);
    Design best = design_best(optimizer_new(arena, &truth, &space, tuning->limits, effort));
    card->score = fmin(best.assessment.error / proposed.error, best.found ? INFINITY : 0);
}

static Card card_of(unsigned long seed, double effort) {
    Arena arena = {0};
    FamilyStage stage = family_stage(&arena, seed);
    const Corrector *corrector = &stage.corrector;
    Axis axis = capture_of(&arena, &stage, seed, seed % 2);
    TestConditions given = {"synthetic",
                            axis.name,
                            &axis,
                            corrector->law,
                            corrector,
                            corrector->period_s,
                            corrector->limit,
                            stage.plant.encoder_step,
                            .cogging_period = 0};
    Identification found;
    Error error = {0};
    Card card = {.model_error = INFINITY};
    if (identify_capture(&arena, &given, &found, NULL, &error)) {
        judge_plant(&card, &found, &stage.plant);
        Tuning tuning =
            tune(&arena,
                 &(TuningProblem){&found, 1, *corrector, true, PEAK, DRIFT, NOISE, corrector->limit,
                                  stage.plant.encoder_step / sqrt(12), .effort = 1});
        card.answered = tuning.after.exists;
        if (card.answered)
            judge_tuning(&arena, &card, &stage, &tuning, effort);
    }
    fprintf(stderr,
            "%3lu score %.3f peak %.3f gentle %.3f model %.2f%% f %.3f%% damping %.1f%% modes %zu "
            "-%zu +%zu covered %zu/%zu band %.3g-%.4g %s\n",
            seed, card.score, card.peak, card.gentle_peak, 100 * card.model_error,
            100 * card.frequency_error, 100 * card.damping_error, card.modes, card.missed_modes,
            card.extra_modes, card.covered, card.intervals, found.known.band_hz[0],
            found.known.band_hz[1], error.message);
    arena_free(&arena);
    return card;
}

static double quantile_of(const Card *cards, size_t count, size_t offset, double fraction) {
    Arena arena = {0};
    double *values = NEW(&arena, double, count);
    for (size_t i = 0; i < count; i++)
        memcpy(&values[i], (const char *)&cards[i] + offset, sizeof *values);
    double quantile = array_quantile(values, count, fraction);
    arena_free(&arena);
    return quantile;
}

// A target from `low` to `high`; NaN for an open end.
static bool row(const char *measure, double value, double low, double high) {
    bool met = !(value < low) && !(value > high) && !isnan(value);
    printf("| %s | %.4g | ", measure, value);
    if (!isnan(low))
        printf("≥ %g%s", low, isnan(high) ? "" : ", ");
    if (!isnan(high))
        printf("≤ %g", high);
    printf("%s |\n", met ? "" : " (missed)");
    return met;
}

#define QUANTILE(member, fraction) quantile_of(cards, count, offsetof(Card, member), fraction)

static bool print_table(const Card *cards, size_t count) {
    double refused = 0, unstable = 0, gentle = 0, modes = 0, missed = 0, extra = 0, intervals = 0,
           covered = 0;
    for (const Card *card = cards; card < cards + count; card++) {
        refused += !card->answered;
        unstable += card->answered && !card->stable;
        gentle += card->gentle;
        modes += (double)card->modes;
        missed += (double)card->missed_modes;
        extra += (double)card->extra_modes;
        intervals += (double)card->intervals;
        covered += (double)card->covered;
    }
    printf("| Over %zu stages with %g modes | Measured | Target |\n|---|--:|---|\n", count, modes);
    bool met = row("Stages with no proposal", refused, NAN, 0);
    met &= row("Unstable proposals or gentle steps", unstable, NAN, 0);
    met &= row("Highest true peak under drift", QUANTILE(peak, 1), NAN, 2.15);
    met &= row("Score, median", QUANTILE(score, 0.5), 0.95, NAN);
    met &= row("Score, worst", QUANTILE(score, 0), 0.85, NAN);
    met &= row("Model error, median stage (%)", 100 * QUANTILE(model_error, 0.5), NAN, 1);
    met &= row("Model error, worst stage (%)", 100 * QUANTILE(model_error, 1), NAN, 5);
    met &= row("Modes missed", missed, NAN, 0);
    met &= row("Mode frequency, worst error (%)", 100 * QUANTILE(frequency_error, 1), NAN, 0.5);
    met &= row("Mode damping, worst error (%)", 100 * QUANTILE(damping_error, 1), NAN, 10);
    met &= row("95 % intervals that cover the truth (%)", 100 * covered / intervals, 92, 98);
    row("Modes invented", extra, NAN, NAN);
    row("Stages with a gentle step", gentle, NAN, NAN);
    row("Highest true peak of a gentle step", QUANTILE(gentle_peak, 1), NAN, NAN);
    return met;
}

int main(int argc, char **argv) {
    gsl_set_error_handler_off();
    size_t count = argc > 1 ? strtoul(argv[1], NULL, 10) : 120;
    double effort = argc > 2 ? strtod(argv[2], NULL) : 20;
    unsigned long first = argc > 3 ? strtoul(argv[3], NULL, 10) : 3000;
    Arena arena = {0};
    Card *cards = NEW(&arena, Card, count);
#pragma omp parallel for schedule(dynamic)
    for (size_t i = 0; i < count; i++)
        cards[i] = card_of(first + i, effort);
    bool met = print_table(cards, count);
    arena_free(&arena);
    return met ? 0 : 1;
}
