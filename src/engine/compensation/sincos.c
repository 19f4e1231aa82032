#include "engine/compensation/sincos.h"

#include "base/numeric.h"

static const double RADIANS_PER_DEGREE = PI / 180;

const SincosKey SINCOS_KEYS[SINCOS_TERMS] = {
    {"EncoderSinusOffset", "V", 0.1},
    {"EncoderCosinusOffset", "V", 0.1},
    {"EncoderDifferentialGain", "", 0.1},
    {"EncoderPhaseCompensation", "deg", 10},
};

// The corrected cosine is stretch * cosine + shear * sine, both without their offsets.
typedef struct {
    double stretch, shear;
} Mixing;

static Mixing mixing_of(const SincosCorrection *correction) {
    double phase = correction->value[SINCOS_PHASE_DEG] * RADIANS_PER_DEGREE;
    return (Mixing){(1 + correction->value[SINCOS_GAIN]) / cos(phase), tan(phase)};
}

bool sincos_from_stage(Stage *stage, SincosCorrection *correction, Error *error) {
    for (size_t term = 0; term < SINCOS_TERMS; term++) {
        stage_number_or(stage, SINCOS_KEYS[term].key, 0);
        if (!stage_require(stage, SINCOS_KEYS[term].key, &correction->value[term], error))
            return false;
    }
    return true;
}

void sincos_correct(const SincosCorrection *correction, double *sine, double *cosine,
                    size_t count) {
    Mixing mixing = mixing_of(correction);
    for (size_t i = 0; i < count; i++) {
        sine[i] -= correction->value[SINCOS_SINE_OFFSET];
        cosine[i] = mixing.stretch * (cosine[i] - correction->value[SINCOS_COSINE_OFFSET]) +
                    mixing.shear * sine[i];
    }
}

SincosCorrection sincos_compose(const SincosCorrection *first, const SincosCorrection *second) {
    Mixing inner = mixing_of(first), outer = mixing_of(second);
    // The second centre, taken back through the first correction.
    double sine_offset = second->value[SINCOS_SINE_OFFSET];
    double cosine_offset =
        (second->value[SINCOS_COSINE_OFFSET] - inner.shear * sine_offset) / inner.stretch;
    double phase = atan(outer.stretch * inner.shear + outer.shear);
    return (SincosCorrection){{first->value[SINCOS_SINE_OFFSET] + sine_offset,
                               first->value[SINCOS_COSINE_OFFSET] + cosine_offset,
                               outer.stretch * inner.stretch * cos(phase) - 1,
                               phase / RADIANS_PER_DEGREE}};
}
