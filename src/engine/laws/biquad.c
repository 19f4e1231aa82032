#include "engine/laws/biquad.h"

#include "base/numeric.h"
#include "base/portable_math.h"

static bool is_off(double frequency_hz, double period_s) {
    return !(frequency_hz > 0 && frequency_hz * period_s < 0.5 - 1e-12);
}

Biquad biquad_lowpass(double cutoff_hz, double period_s) {
    if (is_off(cutoff_hz, period_s))
        return BIQUAD_THROUGH;
    double k = portable_tan(PI * cutoff_hz * period_s);
    return (Biquad){.b0 = k / (1 + k), .b1 = k / (1 + k), .a1 = (k - 1) / (1 + k)};
}

Biquad biquad_exponential_lowpass(double cutoff_hz, double period_s) {
    if (is_off(cutoff_hz, period_s))
        return BIQUAD_THROUGH;
    double pole = portable_exp(-TWO_PI * cutoff_hz * period_s);
    return (Biquad){.b0 = 1 - pole, .a1 = -pole};
}

Biquad biquad_euler_lowpass(double cutoff_hz, double period_s) {
    if (is_off(cutoff_hz, period_s))
        return BIQUAD_THROUGH;
    double pole = 1 / (1 + TWO_PI * cutoff_hz * period_s);
    return (Biquad){.b0 = 1 - pole, .a1 = -pole};
}

// (top2 p^2 + top1 p + 1) / (p^2 + bottom1 p + 1), with p = s/w0 = (1 - 1/z) / (k (1 + 1/z)).
// Prewarping takes k = tan(w0 T / 2) in place of w0 T / 2.
static Biquad tustin(double top2, double top1, double bottom1, double k) {
    double kk = k * k;
    double scale = 1 / (1 + bottom1 * k + kk);
    return (Biquad){.b0 = (top2 + top1 * k + kk) * scale,
                    .b1 = 2 * (kk - top2) * scale,
                    .b2 = (top2 - top1 * k + kk) * scale,
                    .a1 = 2 * (kk - 1) * scale,
                    .a2 = (1 - bottom1 * k + kk) * scale};
}

Biquad biquad_butterworth(double cutoff_hz, double period_s) {
    if (is_off(cutoff_hz, period_s))
        return BIQUAD_THROUGH;
    return tustin(0, 0, sqrt(2), portable_tan(PI * (cutoff_hz * period_s)));
}

static Biquad notch(double frequency_hz, double bandwidth_hz, double gain, double period_s,
                    bool prewarped) {
    if (is_off(frequency_hz, period_s) || !(bandwidth_hz > 0) || gain == 1)
        return BIQUAD_THROUGH;
    double width = bandwidth_hz / frequency_hz, angle = PI * (frequency_hz * period_s);
    return tustin(1, gain * width, width, prewarped ? portable_tan(angle) : angle);
}

Biquad biquad_notch(double frequency_hz, double bandwidth_hz, double gain, double period_s) {
    return notch(frequency_hz, bandwidth_hz, gain, period_s, true);
}

Biquad biquad_unwarped_notch(double frequency_hz, double bandwidth_hz, double gain,
                             double period_s) {
    return notch(frequency_hz, bandwidth_hz, gain, period_s, false);
}

bool biquad_is_through(const Biquad *filter) {
    return filter->b0 == 1 && filter->b1 == 0 && filter->b2 == 0 && filter->a1 == 0 &&
           filter->a2 == 0;
}

bool biquad_is_stable(const Biquad *filter) {
    return fabs(filter->a2) < 1 && fabs(filter->a1) < 1 + filter->a2;
}

void biquad_append(const Biquad *filter, Transfer *transfer) {
    if (biquad_is_through(filter))
        return;
    transfer->sections[transfer->count++] = (Section){
        .order = 2, .b = {filter->b0, filter->b1, filter->b2}, .a = {1, filter->a1, filter->a2}};
}

double biquad_hold(const Biquad *filter, double *memory, double input) {
    double output = input * (filter->b0 + filter->b1 + filter->b2) / (1 + filter->a1 + filter->a2);
    memory[0] = output - filter->b0 * input;
    memory[1] = filter->b2 * input - filter->a2 * output;
    return output;
}
