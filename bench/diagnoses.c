// How often `analyze` is right on the bearing family. Every such stage has some drag, friction and
// wrong mass, so the truth is taken from the simulator: a cause's share is that of the error which
// goes when the moves are made again without it.
#include "rig/files.h"
#include "rig/folder.h"
#include "rig/machine.h"

#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MASS, DRAG, FRICTION, CAUSES };
enum { CONFIG, OUTPUT, POSITIONS, STALE, STALE_POSITIONS, VIEWS };
enum { MOST_ROWS = 40000 };
// analyze names a cause from 15 % of the error. Under a third of that it is a false alarm, and from
// twice that it must be found.
static const double SLIGHT = 0.05, PLAIN = 0.3;
static const double SAME_MODE = 0.15;
static const char *const IDS[CAUSES] = {"error-follows-acceleration", "error-follows-velocity",
                                        "error-follows-direction"};

typedef struct {
    unsigned long seed;
    RigPath folder;
    RigStage stage;
    RigTuning tuning;
    size_t rows;
    double x[MOST_ROWS], v[MOST_ROWS], a[MOST_ROWS], error[MOST_ROWS], again[MOST_ROWS];
    double configured[CAUSES], right[CAUSES], share[CAUSES], rms;
} Trial;

typedef struct {
    int plain[CAUSES], found[CAUSES][VIEWS], named[CAUSES][VIEWS], wrong[CAUSES][VIEWS];
    int others[VIEWS], alarmed[VIEWS], mismatches[VIEWS];
    int proposals, improved, as_expected;
} Tally;

// Reads the setpoints, and writes the capture again with nothing but setpoint and error.
static bool read_moves(Trial *trial) {
    FILE *in = fopen(rig_text("%s/moves.dat", trial->folder.text).text, "r");
    FILE *out = in ? fopen(rig_text("%s/positions.csv", trial->folder.text).text, "w") : NULL;
    char line[512];
    trial->rows = 0;
    for (int number = 0; out && trial->rows < MOST_ROWS && fgets(line, sizeof line, in); number++) {
        if (number == 0)
            fputs("time,setpoint,error\n", out);
        if (number < 2)
            continue;
        char *at = line;
        size_t k = trial->rows++;
        trial->x[k] = strtod(at, &at);
        trial->v[k] = strtod(at, &at);
        trial->a[k] = strtod(at, &at);
        fprintf(out, "%.9g,%.13g,%.13g\n", (double)k * trial->stage.plant.period_s, trial->x[k],
                strtod(at, &at));
    }
    if (in)
        fclose(in);
    return out && fclose(out) == 0 && trial->rows > 0;
}

// Returns the RMS error, without noise.
static double make_moves(const Trial *trial, const RigStage *stage, const double *feedforward,
                         double *error) {
    RigMachine machine = rig_machine(stage, &trial->tuning);
    double squares = 0;
    for (size_t k = 0; k < trial->rows; k++) {
        double v = trial->v[k];
        RigInput input = {.setpoint = trial->x[k],
                          .feedforward = feedforward[MASS] * trial->a[k] + feedforward[DRAG] * v +
                                         feedforward[FRICTION] * ((v > 0) - (v < 0))};
        error[k] = trial->x[k] - rig_machine_step(&machine, input).position;
        squares += error[k] * error[k];
    }
    return sqrt(squares / (double)trial->rows);
}

static void find_truth(Trial *trial) {
    const RigPlant *plant = &trial->stage.plant;
    double lag_s = 1 / (2 * M_PI * plant->lag_hz) + (plant->delay + 0.5) * plant->period_s;
    trial->configured[MASS] = trial->stage.drive == RIG_ACCELERATION;
    trial->configured[DRAG] = trial->stage.drive == RIG_VELOCITY;
    trial->right[MASS] = (1 + plant->drag * lag_s) / plant->gain;
    trial->right[DRAG] = plant->drag / plant->gain;
    trial->right[FRICTION] = trial->stage.coulomb;
    trial->rms = make_moves(trial, &trial->stage, trial->configured, trial->error);
    for (int cause = 0; cause < CAUSES; cause++) {
        RigStage stage = trial->stage;
        double feedforward[CAUSES], squares = 0;
        memcpy(feedforward, trial->configured, sizeof feedforward);
        if (cause == FRICTION)
            stage.coulomb = 0;
        else
            feedforward[cause] = trial->right[cause];
        make_moves(trial, &stage, feedforward, trial->again);
        for (size_t k = 0; k < trial->rows; k++)
            squares += pow(trial->error[k] - trial->again[k], 2);
        trial->share[cause] = squares / (double)trial->rows / pow(trial->rms, 2);
    }
}

// A stale file has three times the KP, and the same KI and KD.
static json_t *analyse(const Trial *trial, int view) {
    const char *folder = trial->folder.text;
    bool bare = view == POSITIONS || view == STALE_POSITIONS;
    RigPath input = rig_text("%s/%s", folder, bare ? "positions.csv" : "moves.dat");
    RigPath out = rig_text("%s/analysis-%d", folder, view);
    RigPath config = rig_text("--config=%s/stages.ini", folder);
    RigPath gain = rig_text("--set=KP=%g", 3 * trial->tuning.kp);
    const char *words[] = {"build/stagelab",
                           "analyze",
                           input.text,
                           "--no-report",
                           "-o",
                           out.text,
                           view == OUTPUT || view == POSITIONS ? NULL : config.text,
                           view >= STALE ? gain.text : NULL,
                           NULL};
    int code = rig_run(words, rig_text("%s/analysis.log", folder).text).exit_code;
    return code == 0 || code == 1
               ? json_load_file(rig_text("%s/result.json", out.text).text, 0, NULL)
               : NULL;
}

static const char *text_of(json_t *object, const char *key) {
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

static double number_of(json_t *object, const char *key) {
    return json_number_value(json_object_get(object, key));
}

static bool rings_at_a_mode(const Trial *trial, json_t *axis) {
    json_t *peaks = json_object_get(axis, "peaks");
    for (size_t i = 0; i < json_array_size(peaks); i++) {
        if (strcmp(text_of(json_array_get(peaks, i), "kind"), "resonance") != 0)
            continue;
        double hz = number_of(json_array_get(peaks, i), "frequency_hz");
        for (int k = 0; k < trial->stage.plant.mode_count; k++) {
            RigMode mode = trial->stage.plant.modes[k];
            if (fabs(mode.hz / hz - 1) < SAME_MODE || fabs(mode.zero_hz / hz - 1) < SAME_MODE)
                return true;
        }
    }
    return false;
}

static void try_proposal(Trial *trial, int cause, json_t *diagnosis, Tally *tally) {
    if (!json_is_number(json_object_get(diagnosis, "proposed")))
        return;
    double feedforward[CAUSES];
    memcpy(feedforward, trial->configured, sizeof feedforward);
    feedforward[cause] = number_of(diagnosis, "proposed");
    double rms = make_moves(trial, &trial->stage, feedforward, trial->again);
    double expected = number_of(json_object_get(diagnosis, "expected_error"), "rms");
    tally->proposals++;
    tally->improved += rms < trial->rms;
    tally->as_expected += fabs(rms - expected) < 0.1 * trial->rms;
    fprintf(stderr, "seed %lu: %s: %.3g for %.3g; RMS %.3g to %.3g, expected %.3g\n", trial->seed,
            IDS[cause], feedforward[cause], trial->right[cause], trial->rms, rms, expected);
}

// True for a false alarm.
static bool judge_cause(Trial *trial, json_t *axis, int cause, int view, Tally *tally) {
    json_t *diagnoses = json_object_get(axis, "diagnoses"), *found = NULL;
    for (size_t i = 0; i < json_array_size(diagnoses); i++)
        if (strcmp(text_of(json_array_get(diagnoses, i), "id"), IDS[cause]) == 0)
            found = json_array_get(diagnoses, i);
    const char *wrong_way = trial->right[cause] > trial->configured[cause] ? "lower" : "raise";
    bool wrong = trial->share[cause] < SLIGHT || strcmp(text_of(found, "change"), wrong_way) == 0;
    tally->found[cause][view] += !wrong && trial->share[cause] >= PLAIN;
    tally->named[cause][view]++;
    tally->wrong[cause][view] += wrong;
    if (view == CONFIG)
        try_proposal(trial, cause, found, tally);
    return wrong;
}

static void judge(Trial *trial, json_t *result, int view, Tally *tally) {
    json_t *findings = json_object_get(result, "findings");
    json_t *axis = json_array_get(json_object_get(result, "positioners"), 0);
    bool alarmed = false;
    for (size_t i = 0; i < json_array_size(findings); i++) {
        json_t *finding = json_array_get(findings, i);
        const char *id = text_of(finding, "id");
        bool mismatch = strcmp(id, "configuration-mismatch") == 0;
        tally->mismatches[view] += mismatch;
        // The fatal limit is a fact, and no guess at a cause.
        if (view >= STALE || strcmp(text_of(finding, "severity"), "note") == 0 ||
            strcmp(id, "near-fatal-following-error") == 0)
            continue;
        int cause = 0;
        while (cause < CAUSES && strcmp(id, IDS[cause]) != 0)
            cause++;
        bool wrong = cause < CAUSES ? judge_cause(trial, axis, cause, view, tally)
                                    : strcmp(id, "ringing") != 0 || !rings_at_a_mode(trial, axis);
        tally->others[view] += wrong && cause == CAUSES;
        alarmed |= wrong;
        if (wrong)
            fprintf(stderr, "seed %lu, view %d: false %s; true shares %.2f, %.2f, %.2f\n",
                    trial->seed, view, id, trial->share[MASS], trial->share[DRAG],
                    trial->share[FRICTION]);
    }
    tally->alarmed[view] += alarmed;
}

static bool run_trial(Trial *trial, Tally *tally) {
    const char *folder = trial->folder.text;
    if ((!rig_exists(rig_text("%s/truth.json", folder).text) &&
         !rig_generate(RIG_BEARING, trial->seed, folder)) ||
        !rig_stage_read(folder, &trial->stage) ||
        !rig_tuning_read(rig_text("%s/stages.ini", folder).text, &trial->tuning) ||
        !read_moves(trial))
        return false;
    find_truth(trial);
    for (int cause = 0; cause < CAUSES; cause++)
        tally->plain[cause] += trial->share[cause] >= PLAIN;
    for (int view = 0; view < VIEWS; view++) {
        json_t *result = analyse(trial, view);
        if (!result)
            return rig_complain(folder, "analyze gave no result; see analysis.log");
        judge(trial, result, view, tally);
        json_decref(result);
    }
    return true;
}

static void print_row(const char *what, const int *counts, const int *of, int all) {
    printf("| %s |", what);
    for (int view = 0; view < STALE; view++)
        printf(" %d of %d |", counts[view], of ? of[view] : all);
    printf("\n");
}

static void print_tally(const Tally *tally, int stages) {
    static const char *const NAMES[CAUSES] = {"Wrong mass", "Drag", "Friction"};
    printf("| | With `--config` | With the output | With positions only |\n|---|---:|---:|---:|\n");
    for (int cause = 0; cause < CAUSES; cause++) {
        print_row(rig_text("%s: found", NAMES[cause]).text, tally->found[cause], NULL,
                  tally->plain[cause]);
        print_row(rig_text("%s: false, of those given", NAMES[cause]).text, tally->wrong[cause],
                  tally->named[cause], 0);
    }
    print_row("Other false warnings", tally->others, NULL, stages);
    print_row("Stages with any false alarm", tally->alarmed, NULL, stages);
    printf("\n`configuration-mismatch`: %d of %d with the true file; with KP tripled, %d with the "
           "output and %d without.\n",
           tally->mismatches[CONFIG], stages, tally->mismatches[STALE],
           tally->mismatches[STALE_POSITIONS]);
    printf("Of %d values proposed, %d lower the error, and %d give the RMS expected to within a "
           "tenth of the RMS before.\n",
           tally->proposals, tally->improved, tally->as_expected);
}

int main(int argc, char **argv) {
    static Trial trial;
    int stages = argc == 4 ? (int)strtol(argv[1], NULL, 10) : 0;
    if (stages < 1) {
        fputs("usage: build/bench-diagnoses STAGES FIRST_SEED FOLDER\n", stderr);
        return 2;
    }
    Tally tally = {0};
    for (int i = 0; i < stages; i++) {
        trial.seed = strtoul(argv[2], NULL, 10) + (unsigned long)i;
        trial.folder = rig_text("%s/diagnoses-%lu", argv[3], trial.seed);
        if (!run_trial(&trial, &tally))
            return 2;
    }
    print_tally(&tally, stages);
    return 0;
}
