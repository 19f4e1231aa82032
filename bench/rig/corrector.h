// The XPS corrector at standstill: PID, derivative low-pass and two notches, in six notch forms.
#pragma once

#include <complex.h>
#include <stdbool.h>
#include <stdio.h>

typedef enum {
    RIG_ASSUMED,
    RIG_DOUBLE,
    RIG_HALF,
    RIG_DIGITAL,
    RIG_UNWARPED,
    RIG_NUMERATOR,
    RIG_FORMS
} RigForm;

extern const char *const RIG_FORM_NAMES[RIG_FORMS];

typedef struct {
    double hz, bandwidth_hz, gain;
} RigNotch;

typedef struct {
    double kp, ki, kd, cutoff_hz;
    RigNotch notches[2];
    double ks, integration_s;
} RigTuning;

// No gains and no filters; the integral has the usual limit and no leak.
extern const RigTuning RIG_BLANK_TUNING;

// Reads the tuning from a stages.ini of one stage.
bool rig_tuning_read(const char *path, RigTuning *tuning);
// The tuning's lines of a stages.ini.
void rig_tuning_print(FILE *file, const RigTuning *tuning);
// The value that a key of stages.ini names, or NULL.
double *rig_tuning_value(RigTuning *tuning, const char *key);

// (b0 + b1/z + b2/z²) / (1 + a1/z + a2/z²), with its memory.
typedef struct {
    double b0, b1, b2, a1, a2, memory[2];
} RigFilter;

RigFilter rig_butterworth(double hz, double period_s);
RigFilter rig_notch(RigNotch notch, RigForm form, double period_s);
double rig_filter_step(RigFilter *filter, double input);

typedef struct {
    RigTuning tuning;
    double period_s, leak;
    RigFilter lowpass, notches[2];
    double integral, last_error;
} RigCorrector;

RigCorrector rig_corrector(const RigTuning *tuning, RigForm form, double period_s);
// One cycle, before the excitation is added and the output clamped.
double rig_corrector_step(RigCorrector *corrector, double error, double feedforward, double limit);

// The responses take `back` = 1/z.
double complex rig_pid_at(const RigCorrector *corrector, double complex back);
double complex rig_notches_at(const RigCorrector *corrector, double complex back);

static inline double rig_power(double complex value) {
    return creal(value) * creal(value) + cimag(value) * cimag(value);
}
