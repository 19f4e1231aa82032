// `stagelab identify` against the true plant, from the files that it writes.
#include "rig/plant.h"
#include "rig/promise.h"
#include "rig/score.h"

#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

// A mode is found within 5 % of its frequency: under half the least spacing in any family.
static const double MATCH = 0.05, WRONG = 0.1;

typedef struct {
    RigRun run;
    bool answered, unsure;
    int modes, missed, invented, intervals, covered;
    double model_error, inertia_error;
    char outliers[160]; // the estimates outside their intervals, in standard errors
} Card;

static double number(json_t *object, const char *key) {
    json_t *value = json_object_get(object, key);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

static void count_interval(Card *card, json_t *object, const char *key, double truth) {
    double miss = (number(object, key) - truth) / number(object, rig_text("%s_std", key).text);
    if (isnan(miss))
        return;
    card->intervals++;
    size_t used = strlen(card->outliers);
    if (fabs(miss) <= 1.96)
        card->covered++;
    else
        snprintf(card->outliers + used, sizeof card->outliers - used, " %s %+.1f", key, miss);
}

static bool warns(json_t *result) {
    json_t *findings = json_object_get(result, "findings");
    for (size_t i = 0; i < json_array_size(findings); i++) {
        const char *severity =
            json_string_value(json_object_get(json_array_get(findings, i), "severity"));
        if (severity && strcmp(severity, "note") != 0)
            return true;
    }
    return false;
}

static void judge_modes(Card *card, json_t *found, const RigPlant *plant, const double band_hz[2]) {
    card->invented = (int)json_array_size(found);
    for (const RigMode *mode = plant->modes; mode < plant->modes + plant->mode_count; mode++) {
        json_t *match = NULL;
        double nearest = MATCH;
        for (size_t i = 0; i < json_array_size(found); i++) {
            double distance = fabs(number(json_array_get(found, i), "frequency_hz") / mode->hz - 1);
            if (distance < nearest) {
                nearest = distance;
                match = json_array_get(found, i);
            }
        }
        bool in_band = mode->hz >= band_hz[0] && mode->hz <= band_hz[1];
        card->modes += in_band;
        card->missed += in_band && !match;
        card->invented -= match != NULL;
        count_interval(card, match, "frequency_hz", mode->hz);
        count_interval(card, match, "damping", mode->damping);
    }
}

// The 95th percentile over the rows of frf.csv in the trusted band. Bearings have no one linear
// truth: there it starts an octave above their resonance, and takes the nearer of the sliding and
// the standing stage.
static double model_error(const char *path, const RigTruth *truth, const double band_hz[2]) {
    enum { MOST_ROWS = 100000 };
    FILE *file = fopen(path, "r");
    if (!file)
        return INFINITY;
    RigSampled sliding = rig_sample(&truth->stage.plant, 0);
    RigSampled standing = rig_sample(&truth->standstill, 0);
    double low_hz =
        fmax(band_hz[0], truth->stage.coulomb > 0 ? sqrt(truth->stuck.stiffness) / M_PI : 0);
    double *errors = rig_allocate(MOST_ROWS, sizeof *errors), hz, re, im;
    size_t count = 0;
    char line[512];
    while (count < MOST_ROWS && fgets(line, sizeof line, file))
        if (sscanf(line, "%lf,%*[^,],%*[^,],%*[^,],%lf,%lf", &hz, &re, &im) == 3 && hz >= low_hz &&
            hz <= band_hz[1]) {
            double complex back = rig_back(hz, sliding.period_s), model = re + I * im;
            errors[count++] = fmin(cabs(model / rig_plant_at(&sliding, back) - 1),
                                   cabs(model / rig_plant_at(&standing, back) - 1));
        }
    fclose(file);
    double error = count ? rig_quantile(errors, count, 0.95) : INFINITY;
    free(errors);
    return error;
}

static void judge_body(Card *card, json_t *body, const RigStage *stage, bool moves) {
    const RigPlant *plant = &stage->plant;
    double error = fabs(number(body, "inertia") * plant->gain - 1);
    card->inertia_error = isnan(error) ? INFINITY : error;
    count_interval(card, body, "inertia", 1 / plant->gain);
    // At standstill the bearings' loss hides the drag.
    if (moves || stage->coulomb == 0)
        count_interval(card, body, "viscous", plant->drag / plant->gain);
    if (moves && stage->coulomb > 0)
        count_interval(card, body, "coulomb", stage->coulomb);
    if (plant->stiffness > 0)
        count_interval(card, body, "spring", plant->stiffness / plant->gain);
}

static Card card_of(const RigScoring *scoring, size_t index) {
    RigPath folder = rig_score_folder(scoring, index);
    RigPath capture = rig_text("%s/%s.dat", folder.text, scoring->moves ? "moves" : "excitation");
    const char *out = scoring->moves ? "identify-moves" : "identify";
    RigTruth truth;
    if (!rig_truth_read(folder.text, &truth))
        exit(2);
    Card card = {.run = rig_score_run(scoring, folder.text, out,
                                      (const char *[]){"identify", capture.text, NULL})};
    json_t *result = json_load_file(rig_text("%s/%s/result.json", folder.text, out).text, 0, NULL);
    card.answered = result && (card.run.exit_code == 0 || card.run.exit_code == 1);
    double band_hz[2] = {0, INFINITY};
    if (card.answered) {
        json_unpack(result, "{s:[FF]}", "band_hz", &band_hz[0], &band_hz[1]);
        card.unsure = warns(result);
        judge_body(&card, json_object_get(result, "rigid_body"), &truth.stage, scoring->moves);
    }
    if (card.answered && !scoring->moves) {
        count_interval(&card, result, "lag_hz", truth.stage.plant.lag_hz);
        judge_modes(&card, json_object_get(result, "modes"), &truth.stage.plant, band_hz);
        card.model_error =
            model_error(rig_text("%s/%s/frf.csv", folder.text, out).text, &truth, band_hz);
    }
    json_decref(result);
    fprintf(stderr,
            "%s %lu: exit %d, %.2f s, %s, %.3g to %.4g Hz, model %.2f %%, inertia %.2f %%, "
            "modes %d -%d +%d, covered %d/%d%s\n",
            RIG_FAMILY_NAMES[scoring->family], scoring->first_seed + index, card.run.exit_code,
            card.run.cpu_s,
            !card.answered ? "NO ANSWER"
            : card.unsure  ? "warns"
                           : "confident",
            band_hz[0], band_hz[1], 100 * card.model_error, 100 * card.inertia_error, card.modes,
            card.missed, card.invented, card.covered, card.intervals, card.outliers);
    return card;
}

static bool print_table(const RigScoring *scoring, const Card *cards) {
    double refused = 0, unsure = 0, modes = 0, missed = 0, silent = 0, invented = 0, wrong = 0;
    double intervals = 0, covered = 0, inertia_error = 0;
    for (const Card *card = cards; card < cards + scoring->count; card++) {
        refused += !card->answered;
        unsure += card->unsure;
        modes += card->modes;
        missed += card->missed;
        silent += card->unsure ? 0 : card->missed;
        invented += card->invented;
        wrong += !card->unsure && card->model_error > WRONG;
        intervals += card->intervals;
        covered += card->covered;
        inertia_error = fmax(inertia_error, card->inertia_error);
    }
    printf("| Identifying %zu stages: %s | Measured | Target |\n|---|--:|---|\n", scoring->count,
           scoring->moves ? "moves" : RIG_FAMILY_NAMES[scoring->family]);
    bool met = rig_row("Stages with no answer", refused, NAN, 0);
    if (!scoring->moves) {
        rig_row("Results with a warning", unsure, NAN, NAN);
        rig_row("Modes in the trusted band", modes, NAN, NAN);
        rig_row("Modes missed", missed, NAN, NAN);
        met &= rig_row("Modes missed with no warning", silent, NAN, 0);
        rig_row("Modes invented", invented, NAN, NAN);
        met &= rig_row("Wrong models with no warning", wrong, NAN, 0);
    }
    bool standstill = scoring->family == RIG_BEARING && !scoring->moves;
    met &= rig_row("Inertia, worst error (%)", 100 * inertia_error, NAN, standstill ? 10 : NAN);
    rig_row("Intervals given", intervals, NAN, NAN);
    met &= rig_row("95 % intervals that cover the truth (%)",
                   intervals > 0 ? 100 * covered / intervals : 0, 92, 98);
    putchar('\n');
    return met;
}

bool rig_score_identification(const RigScoring *scoring) {
    Card *cards = rig_allocate(scoring->count, sizeof *cards);
    double *times = rig_allocate(scoring->count, sizeof *times);
#pragma omp parallel for schedule(dynamic) num_threads(scoring->threads)
    for (size_t i = 0; i < scoring->count; i++) {
        cards[i] = card_of(scoring, i);
        times[i] = cards[i].run.cpu_s;
    }
    bool met = print_table(scoring, cards);
    rig_print_times(times, scoring->count);
    free(times);
    free(cards);
    return met;
}
