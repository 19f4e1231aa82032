#include "rig/folder.h"

#include "rig/excitation.h"
#include "rig/files.h"
#include "rig/machine.h"

#include <gsl/gsl_randist.h>
#include <math.h>
#include <stdlib.h>

static const double DISTURBANCE_HZ = 80;

typedef struct {
    RigStage stage;
    RigTuning tuning;
    RigExcitation excitation;
    gsl_rng *random;
} Bench;

static void print_stages(FILE *file, const Bench *bench) {
    static const char *const QUANTITY[RIG_DRIVES] = {"Acceleration", "Velocity", "Voltage"};
    static const char *const FEEDFORWARD[RIG_DRIVES] = {
        "KFeedForwardAcceleration = 1\nKFeedForwardJerk = 0\n", "KFeedForwardVelocity = 1\n",
        ("KFeedForwardVelocity = 0\nKFeedForwardAcceleration = 0\n"
         "KFeedForwardVelocityOpenLoop = 0\nFriction = 0\n")};
    const RigStage *stage = &bench->stage;
    const char *quantity = QUANTITY[stage->drive];
    fprintf(file,
            "; Synthetic stage, in millimetres\n[RIG]\nCorrectorType = %s\n"
            "ClosedLoopStatus = Closed\nFatalFollowingError = 1\n",
            RIG_CORRECTOR_TYPES[stage->drive]);
    rig_tuning_print(file, &bench->tuning);
    fprintf(file,
            "GKP = 0\nGKI = 0\nGKD = 0\nKForm = 0\nDeadBandThreshold = 0\n%s"
            "MotorDriverInterface = Analog%s\nScaling%s = %g\n%sLimit = %g\n"
            "EncoderType = AquadB\nEncoderResolution = %g\n"
            "MinimumTargetPosition = -50\nMaximumTargetPosition = 50\nHomePreset = 0\n"
            "MaximumVelocity = 50\nMaximumAcceleration = 500\n"
            "MinimumJerkTime = 0.005\nMaximumJerkTime = 0.05\nMotionDoneMode = Theoretical\n",
            FEEDFORWARD[stage->drive], quantity, quantity, rig_full_scale(stage), quantity,
            stage->limit, stage->resolution);
}

static void print_system(FILE *file, const Bench *bench) {
    (void)bench;
    fputs("[GROUPS]\nSingleAxisInUse = Group1\n\n[Group1]\nPositionerInUse = Pos\n\n"
          "[Group1.Pos]\nPlugNumber = 1\nStageName = RIG\n",
          file);
}

static void print_rates(FILE *file, const Bench *bench) {
    fprintf(file, "[GENERAL]\nCorrectorISRPeriod = %g\nProfileGeneratorISRRatio = 4\n",
            bench->stage.plant.period_s);
}

static void print_response(FILE *file, const Bench *bench) {
    enum { POINTS = 2000 };
    RigSampled plant = rig_sample(&bench->stage.plant, 0);
    fputs("frequency_hz,re,im\n", file);
    for (int i = 0; i < POINTS; i++) {
        double hz = pow(0.4999 / plant.period_s, i / (POINTS - 1.0));
        double complex response = rig_plant_at(&plant, rig_back(hz, plant.period_s));
        fprintf(file, "%.10g,%.10g,%.10g\n", hz, creal(response), cimag(response));
    }
}

static void print_header(FILE *file, double period_s, const char *const *types, int count) {
    fprintf(file, "%g", period_s);
    for (int i = 1; i < count; i++)
        fputs("\t0", file);
    for (int i = 0; i < count; i++)
        fprintf(file, "%cGroup1.Pos.%s", i ? '\t' : '\n', types[i]);
    fputc('\n', file);
}

static double disturbance(const Bench *bench, RigFilter *colour) {
    return rig_filter_step(colour, gsl_ran_gaussian(bench->random, bench->excitation.disturbance));
}

static void print_standstill(FILE *file, const Bench *bench) {
    static const char *const TYPES[] = {"SetpointPosition", "CurrentPosition", "CorrectorOutput",
                                        "ExcitationSignalInput"};
    const RigExcitation *excitation = &bench->excitation;
    RigMachine machine = rig_machine(&bench->stage, &bench->tuning);
    RigFilter colour = rig_butterworth(DISTURBANCE_HZ, machine.plant.period_s);
    print_header(file, machine.plant.period_s, TYPES, excitation->gathered ? 4 : 3);
    for (size_t k = 0; k < excitation->rows; k++) {
        RigGathered row =
            rig_machine_step(&machine, (RigInput){.excitation = excitation->values[k],
                                                  .disturbance = disturbance(bench, &colour)});
        fprintf(file, "0\t%.13g\t%.13g", row.position, row.output);
        if (excitation->gathered)
            fprintf(file, "\t%.13g", excitation->values[k]);
        fputc('\n', file);
    }
}

// A step of `distance` through four moving averages, which makes the jerk triangular, as in SGamma.
typedef struct {
    double distance, spans_s[4];
} Move;

// The move's position (order 0), velocity (1) or acceleration (2): differences of t⁴/24.
static double move_at(const Move *move, double time_s, int order) {
    static const double FACTORIAL[] = {24, 6, 2};
    const double *spans = move->spans_s;
    if (time_s > spans[0] + spans[1] + spans[2] + spans[3] - 1e-9)
        return order == 0 ? move->distance : 0;
    long double sum = 0;
    for (unsigned corner = 0; corner < 16; corner++) {
        long double since = time_s, term = 1;
        for (unsigned i = 0; i < 4; i++)
            if (corner >> i & 1) {
                since -= spans[i];
                term = -term;
            }
        for (int i = order; i < 4; i++)
            term *= fmaxl(since, 0);
        sum += term;
    }
    return (double)sum * move->distance /
           (FACTORIAL[order] * spans[0] * spans[1] * spans[2] * spans[3]);
}

static void print_moves(FILE *file, const Bench *bench) {
    static const char *const TYPES[] = {"SetpointPosition", "SetpointVelocity",
                                        "SetpointAcceleration", "FollowingError",
                                        "CorrectorOutput"};
    // A rest, then a long, a short and a slow move, each there and back.
    static const Move MOVES[] = {{0, {0, 0, 0, 0}},
                                 {6, {0.15, 0.08, 0.01, 0.01}},
                                 {-6, {0.15, 0.08, 0.01, 0.01}},
                                 {1.5, {0.08, 0.06, 0.01, 0.01}},
                                 {-1.5, {0.08, 0.06, 0.01, 0.01}},
                                 {4.5, {0.3, 0.08, 0.01, 0.01}},
                                 {-4.5, {0.3, 0.08, 0.01, 0.01}}};
    RigMachine machine = rig_machine(&bench->stage, &bench->tuning);
    double period_s = machine.plant.period_s, origin = 0;
    RigFilter colour = rig_butterworth(DISTURBANCE_HZ, period_s);
    RigDrive drive = bench->stage.drive;
    print_header(file, period_s, TYPES, 5);
    for (const Move *move = MOVES; move < MOVES + sizeof MOVES / sizeof *MOVES; move++) {
        double seconds = move == MOVES ? 0.1 : move->spans_s[0] + move->spans_s[1] + 0.27;
        for (long k = 0; k < lround(seconds / period_s); k++) {
            double time_s = (double)k * period_s, x = origin + move_at(move, time_s, 0);
            double v = move_at(move, time_s, 1), a = move_at(move, time_s, 2);
            double feedforward = drive == RIG_ACCELERATION ? a : drive == RIG_VELOCITY ? v : 0;
            RigGathered row =
                rig_machine_step(&machine, (RigInput){.setpoint = x,
                                                      .feedforward = feedforward,
                                                      .disturbance = disturbance(bench, &colour)});
            fprintf(file, "%.13g\t%.13g\t%.13g\t%.13g\t%.13g\n", x, v, a, x - row.position,
                    row.output);
        }
        origin += move->distance;
    }
}

static bool write_file(const char *folder, const char *name, const Bench *bench,
                       void (*print)(FILE *, const Bench *)) {
    RigPath path = rig_text("%s/%s", folder, name);
    FILE *file = fopen(path.text, "w");
    if (!file)
        return rig_complain(path.text, "cannot be written");
    print(file, bench);
    bool failed = ferror(file);
    return (fclose(file) == 0 && !failed) || rig_complain(path.text, "cannot be written");
}

bool rig_generate(RigFamily family, unsigned long seed, const char *folder) {
    Bench bench = {.random = gsl_rng_alloc(gsl_rng_mt19937)};
    gsl_rng_set(bench.random, 1 + 16 * seed + family);
    bench.stage = rig_draw_stage(family, seed, bench.random);
    bench.tuning = rig_draw_timid_tuning(family, &bench.stage, bench.random);
    bench.excitation = rig_draw_excitation(family, &bench.stage, bench.random);
    bool written =
        rig_make_folder(folder) && write_file(folder, "stages.ini", &bench, print_stages) &&
        write_file(folder, "system.ini", &bench, print_system) &&
        write_file(folder, "system.ref", &bench, print_rates) &&
        write_file(folder, "excitation.dat", &bench, print_standstill) &&
        (family != RIG_BEARING || write_file(folder, "moves.dat", &bench, print_moves)) &&
        write_file(folder, "truth_frf.csv", &bench, print_response) &&
        rig_stage_write(folder, &bench.stage,
                        rig_text("family %s, seed %lu", RIG_FAMILY_NAMES[family], seed).text);
    free(bench.excitation.values);
    gsl_rng_free(bench.random);
    return written;
}
