#include "rig/corrector.h"

#include "rig/files.h"

#include <math.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

const char *const RIG_FORM_NAMES[RIG_FORMS] = {"assumed", "double",   "half",
                                               "digital", "unwarped", "numerator"};
const RigTuning RIG_BLANK_TUNING = {.ks = 0.8, .integration_s = 1e99};

static const struct {
    const char *name;
    size_t offset;
} KEYS[] = {
    {"KP", offsetof(RigTuning, kp)},
    {"KI", offsetof(RigTuning, ki)},
    {"KD", offsetof(RigTuning, kd)},
    {"KS", offsetof(RigTuning, ks)},
    {"IntegrationTime", offsetof(RigTuning, integration_s)},
    {"DerivativeFilterCutOffFrequency", offsetof(RigTuning, cutoff_hz)},
    {"NotchFrequency1", offsetof(RigTuning, notches[0].hz)},
    {"NotchBandwidth1", offsetof(RigTuning, notches[0].bandwidth_hz)},
    {"NotchGain1", offsetof(RigTuning, notches[0].gain)},
    {"NotchFrequency2", offsetof(RigTuning, notches[1].hz)},
    {"NotchBandwidth2", offsetof(RigTuning, notches[1].bandwidth_hz)},
    {"NotchGain2", offsetof(RigTuning, notches[1].gain)},
};
enum { KEY_COUNT = sizeof KEYS / sizeof *KEYS };

double *rig_tuning_value(RigTuning *tuning, const char *key) {
    for (size_t i = 0; i < KEY_COUNT; i++)
        if (strcmp(KEYS[i].name, key) == 0)
            return (double *)((char *)tuning + KEYS[i].offset);
    return NULL;
}

bool rig_tuning_read(const char *path, RigTuning *tuning) {
    FILE *file = fopen(path, "r");
    if (!file)
        return rig_complain(path, "cannot be read");
    *tuning = RIG_BLANK_TUNING;
    tuning->kp = NAN;
    bool numbers = true;
    char line[1024], key[64], text[64], *end;
    while (fgets(line, sizeof line, file)) {
        if (sscanf(line, " %63[A-Za-z0-9] = %63[^; \t\r\n]", key, text) != 2)
            continue;
        double *value = rig_tuning_value(tuning, key);
        if (value) {
            *value = strtod(text, &end);
            numbers &= !*end && isfinite(*value);
        }
    }
    fclose(file);
    return (numbers && !isnan(tuning->kp)) ||
           rig_complain(path, "has no KP, or a gain that is not a number");
}

void rig_tuning_print(FILE *file, const RigTuning *tuning) {
    RigTuning copy = *tuning;
    for (size_t i = 0; i < KEY_COUNT; i++)
        fprintf(file, "%s = %.12g\n", KEYS[i].name, *rig_tuning_value(&copy, KEYS[i].name));
}

RigFilter rig_butterworth(double hz, double period_s) {
    double k = tan(M_PI * hz * period_s), a0 = 1 + M_SQRT2 * k + k * k, b = k * k / a0;
    return (RigFilter){b, 2 * b, b, 2 * (k * k - 1) / a0, (1 - M_SQRT2 * k + k * k) / a0, {0}};
}

// Every form is ((1 + g t) - 2c/z + (1 - g t)/z²) / ((1 + t) - 2c/z + (1 - t)/z²). Tustin's rule
// s = (w0/k) (z - 1)/(z + 1) gives t = (wb/w0) k/(1 + k²) and c = (1 - k²)/(1 + k²).
RigFilter rig_notch(RigNotch notch, RigForm form, double period_s) {
    if (notch.hz == 0 || notch.bandwidth_hz == 0)
        return (RigFilter){.b0 = 1};
    double angle = M_PI * notch.hz * period_s, k = form == RIG_UNWARPED ? angle : tan(angle);
    double widening = form == RIG_DOUBLE      ? 2
                      : form == RIG_HALF      ? 0.5
                      : form == RIG_NUMERATOR ? 1 / notch.gain
                                              : 1;
    double t = form == RIG_DIGITAL ? tan(M_PI * notch.bandwidth_hz * period_s)
                                   : widening * notch.bandwidth_hz / notch.hz * k / (1 + k * k);
    double middle = -2 * (1 - k * k) / (1 + k * k) / (1 + t);
    return (RigFilter){(1 + notch.gain * t) / (1 + t),
                       middle,
                       (1 - notch.gain * t) / (1 + t),
                       middle,
                       (1 - t) / (1 + t),
                       {0}};
}

static RigFilter derivative_lowpass(double hz, double period_s) {
    if (hz == 0 || hz * period_s >= 0.5)
        return (RigFilter){.b0 = 1};
    double k = tan(M_PI * hz * period_s);
    return (RigFilter){.b0 = k / (1 + k), .b1 = k / (1 + k), .a1 = (k - 1) / (1 + k)};
}

double rig_filter_step(RigFilter *filter, double input) {
    double output = filter->b0 * input + filter->memory[0];
    filter->memory[0] = filter->b1 * input - filter->a1 * output + filter->memory[1];
    filter->memory[1] = filter->b2 * input - filter->a2 * output;
    return output;
}

RigCorrector rig_corrector(const RigTuning *tuning, RigForm form, double period_s) {
    return (RigCorrector){.tuning = *tuning,
                          .period_s = period_s,
                          .leak = 1 - period_s / tuning->integration_s,
                          .lowpass = derivative_lowpass(tuning->cutoff_hz, period_s),
                          .notches = {rig_notch(tuning->notches[0], form, period_s),
                                      rig_notch(tuning->notches[1], form, period_s)}};
}

double rig_corrector_step(RigCorrector *corrector, double error, double feedforward, double limit) {
    const RigTuning *tuning = &corrector->tuning;
    double sum = corrector->leak * corrector->integral + tuning->ki * corrector->period_s * error;
    corrector->integral = fmax(-tuning->ks * limit, fmin(tuning->ks * limit, sum));
    double slope =
        rig_filter_step(&corrector->lowpass, (error - corrector->last_error) / corrector->period_s);
    corrector->last_error = error;
    double pid = tuning->kp * error + corrector->integral + tuning->kd * slope + feedforward;
    return rig_filter_step(&corrector->notches[1], rig_filter_step(&corrector->notches[0], pid));
}

static double complex filter_at(const RigFilter *filter, double complex back) {
    return (filter->b0 + back * (filter->b1 + back * filter->b2)) /
           (1 + back * (filter->a1 + back * filter->a2));
}

double complex rig_pid_at(const RigCorrector *corrector, double complex back) {
    const RigTuning *tuning = &corrector->tuning;
    return tuning->kp + tuning->ki * corrector->period_s / (1 - corrector->leak * back) +
           tuning->kd / corrector->period_s * (1 - back) * filter_at(&corrector->lowpass, back);
}

double complex rig_notches_at(const RigCorrector *corrector, double complex back) {
    return filter_at(&corrector->notches[0], back) * filter_at(&corrector->notches[1], back);
}
