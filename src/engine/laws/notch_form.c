#include "engine/laws/notch_form.h"

#include "base/numeric.h"
#include "base/portable_math.h"

static Biquad assumed(Notch notch, double period_s) {
    return biquad_notch(notch.frequency_hz, notch.bandwidth_hz, notch.gain, period_s);
}

static Biquad widened(Notch notch, double factor, double period_s) {
    notch.bandwidth_hz *= factor;
    return assumed(notch, period_s);
}

static Biquad numerator(Notch notch, double period_s) {
    if (notch.gain > 0)
        notch.bandwidth_hz /= notch.gain;
    return assumed(notch, period_s);
}

static Biquad twice_as_wide(Notch notch, double period_s) {
    return widened(notch, 2, period_s);
}

static Biquad half_as_wide(Notch notch, double period_s) {
    return widened(notch, 0.5, period_s);
}

// With t = tan(pi bandwidth T) and c = cos(w0 T):
//   ((1 + g t) - 2c/z + (1 - g t)/z^2) / ((1 + t) - 2c/z + (1 - t)/z^2)
static Biquad digital(Notch notch, double period_s) {
    static const double WIDEST = 0.4999; // of the servo rate: t has its pole at a half
    Biquad plain = assumed(notch, period_s);
    if (biquad_is_through(&plain))
        return plain;
    double t = portable_tan(PI * fmin(notch.bandwidth_hz * period_s, WIDEST));
    double c = creal(portable_phasor(TWO_PI * notch.frequency_hz * period_s)), scale = 1 / (1 + t);
    return (Biquad){.b0 = (1 + notch.gain * t) * scale,
                    .b1 = -2 * c * scale,
                    .b2 = (1 - notch.gain * t) * scale,
                    .a1 = -2 * c * scale,
                    .a2 = (1 - t) * scale};
}

static Biquad unwarped(Notch notch, double period_s) {
    return biquad_unwarped_notch(notch.frequency_hz, notch.bandwidth_hz, notch.gain, period_s);
}

const NotchForm NOTCH_FORMS[NOTCH_FORM_COUNT] = {
    {"assumed", NULL, NULL, assumed},
    {"numerator", "numerator-bandwidth", "a notch's bandwidth is that of its numerator", numerator},
    {"double", "double-bandwidth", "a notch is twice as wide as its bandwidth", twice_as_wide},
    {"half", "half-bandwidth", "a notch is half as wide as its bandwidth", half_as_wide},
    {"digital", "digital-bandwidth", "a notch's bandwidth is exact in the sampled filter", digital},
    {"unwarped", "unwarped-notch", "a notch follows Tustin's rule without prewarping", unwarped},
};
