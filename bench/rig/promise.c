#include "rig/promise.h"

#include "rig/files.h"
#include "rig/loop.h"
#include "rig/machine.h"

#include <math.h>

// Half the lightest damping of a mode, and all of it.
static const double DRIFT_STEP = 0.0025, FAR_DRIFT_STEP = 0.005;

// The least-squares spring and damper for the Dahl force along the captured positions. The spring
// is fitted to the steps of both: the slow wander of the position, against which the bearings slip,
// would hide the stiffness that a frequency response shows.
static bool linearise_bearings(const char *path, const RigStage *stage, RigPlant *plant) {
    FILE *file = fopen(path, "r");
    if (!file)
        return rig_complain(path, "cannot be read");
    double last = 0, force = 0, xx = 0, vv = 0, fx = 0, fv = 0, position;
    char line[512];
    for (int number = 1; fgets(line, sizeof line, file); number++) {
        if (number < 3 || sscanf(line, "%*s %lf", &position) != 1)
            continue;
        // At mid-step, where position and velocity are uncorrelated.
        double next = rig_dahl(stage, force, position - last), mean = (force + next) / 2;
        double step = position - last, v = step / plant->period_s;
        xx += step * step;
        vv += v * v;
        fx += (next - force) * step;
        fv += mean * v;
        force = next;
        last = position;
    }
    fclose(file);
    if (!(xx > 0 && vv > 0))
        return rig_complain(path, "has no motion in its second column");
    plant->stiffness += plant->gain * fx / xx;
    plant->drag += plant->gain * fv / vv;
    return true;
}

bool rig_truth_under(const char *folder, const char *gathering, RigTruth *truth) {
    const RigStage *stage = &truth->stage;
    truth->form_known = false;
    if (!rig_stage_read(folder, &truth->stage))
        return false;
    truth->standstill = truth->stuck = stage->plant;
    if (stage->coulomb == 0)
        return true;
    truth->stuck.stiffness += stage->plant.gain * stage->coulomb / stage->presliding;
    return linearise_bearings(gathering, stage, &truth->standstill);
}

bool rig_truth_read(const char *folder, RigTruth *truth) {
    return rig_truth_under(folder, rig_text("%s/excitation.dat", folder).text, truth);
}

double rig_knock_remains(const RigStage *stage, const RigTuning *tuning) {
    static const struct {
        double limits, seconds;
    } KNOCKS[] = {{0.9, 0.01}, {1.5, 0.002}, {1.5, 0.01}, {3, 0.005}};
    double worst = 0, period_s = stage->plant.period_s;
    for (size_t i = 0; i < sizeof KNOCKS / sizeof *KNOCKS; i++) {
        RigMachine machine = rig_machine(stage, tuning);
        long pushed = lround(KNOCKS[i].seconds / period_s), cycles = lround(1 / period_s);
        double peak = 0, late = 0;
        for (long k = 0; k < cycles; k++) {
            RigInput input = {.push = k < pushed ? KNOCKS[i].limits * stage->limit : 0};
            double error = fabs(rig_machine_step(&machine, input).position);
            peak = fmax(peak, error);
            if (10 * k >= 9 * cycles)
                late = fmax(late, error);
        }
        worst = fmax(worst, isfinite(machine.position) ? late / peak : 1);
    }
    return worst;
}

typedef struct {
    const RigTuning *tuning;
    double peak, rival_peak;
    bool hasty;    // end at the first breach
    bool standing; // every breach is then one of point 6
    RigVerdict verdict;
} Trial;

static bool over(const Trial *trial) {
    return trial->hasty && trial->verdict.broken;
}

static void require(Trial *trial, int point, bool holds) {
    if (!holds)
        trial->verdict.broken |= 1U << (trial->standing ? 6 : point);
}

static RigLoop loop_of(const Trial *trial, const RigPlant *plant, double drift, RigForm form) {
    RigSampled sampled = rig_sample(plant, drift);
    RigCorrector corrector = rig_corrector(trial->tuning, form, plant->period_s);
    RigLoop loop = rig_loop(&sampled, &corrector);
    if (!loop.stable)
        loop.peak = loop.error = INFINITY;
    return loop;
}

// Points 1 to 5. Returns the error.
static double try_plant(Trial *trial, const RigTruth *truth, const RigPlant *plant) {
    const RigStage *stage = &truth->stage;
    RigForm own = rig_own_form(truth);
    RigVerdict *verdict = &trial->verdict;
    RigLoop nominal = loop_of(trial, plant, 0, own);
    double noise = nominal.noise_gain * stage->resolution / sqrt(12) / stage->limit;
    verdict->noise = fmax(verdict->noise, noise);
    verdict->notch_loss_db = fmax(verdict->notch_loss_db, nominal.notch_loss_db);
    require(trial, 4, nominal.notch_loss_db <= RIG_NOTCH_LOSS_DB);
    require(trial, 5, noise <= RIG_NOISE);
    long near = lround(RIG_DRIFT / DRIFT_STEP), far = lround(RIG_FAR_DRIFT / FAR_DRIFT_STEP);
    for (long i = -near; i <= near && !over(trial); i++) {
        double peak = loop_of(trial, plant, (double)i * DRIFT_STEP, own).peak;
        verdict->peak = fmax(verdict->peak, peak);
        require(trial, 1, peak <= trial->peak);
    }
    for (RigForm form = RIG_ASSUMED + 1; form < RIG_FORMS && !truth->form_known && !over(trial);
         form++) {
        double peak = loop_of(trial, plant, 0, form).peak;
        verdict->rival_peak = fmax(verdict->rival_peak, peak);
        require(trial, 3, peak <= trial->rival_peak);
    }
    for (long i = -far; i <= far && !over(trial); i++) {
        double drift = (double)i * FAR_DRIFT_STEP;
        if (fabs(drift) > RIG_DRIFT)
            require(trial, 2, loop_of(trial, plant, drift, own).stable);
    }
    return nominal.error;
}

static RigVerdict try_all(const RigTruth *truth, const RigTuning *tuning, double peak,
                          double allowance, bool hasty) {
    const RigStage *stage = &truth->stage;
    Trial trial = {tuning, peak * (1 + allowance), fmax(peak, RIG_RIVAL_PEAK) * (1 + allowance),
                   .hasty = hasty};
    trial.verdict.knock_remains = rig_knock_remains(stage, tuning);
    require(&trial, 7, trial.verdict.knock_remains < RIG_KNOCK_REMAINS);
    trial.verdict.error = try_plant(&trial, truth, &stage->plant);
    if (stage->coulomb > 0) {
        trial.standing = true;
        try_plant(&trial, truth, &truth->standstill);
        for (RigForm form = 0; form < RIG_FORMS && !over(&trial); form++)
            if (!truth->form_known || form == stage->form)
                require(&trial, 6, loop_of(&trial, &truth->stuck, 0, form).stable);
    }
    return trial.verdict;
}

RigVerdict rig_judge(const RigTruth *truth, const RigTuning *tuning, double peak,
                     double allowance) {
    return try_all(truth, tuning, peak, allowance, false);
}

double rig_kept_error(const RigTruth *truth, const RigTuning *tuning, double peak) {
    RigVerdict verdict = try_all(truth, tuning, peak, 0, true);
    return verdict.broken ? INFINITY : verdict.error;
}

RigLine rig_verdict_line(const RigVerdict *verdict) {
    char points[16] = "", *end = points;
    for (int point = 1; point <= 7; point++)
        if (verdict->broken >> point & 1) {
            *end++ = ' ';
            *end++ = (char)('0' + point);
        }
    RigLine line;
    snprintf(line.text, sizeof line.text,
             "%s%s: error %.5g, peak %.3f, other forms %.3f, notch loss %.2f dB, noise %.4f, "
             "knock %.3f",
             verdict->broken ? "BREAKS" : "kept", points, verdict->error, verdict->peak,
             verdict->rival_peak, verdict->notch_loss_db, verdict->noise, verdict->knock_remains);
    return line;
}
