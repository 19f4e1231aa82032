#include "calibrate/encoder.h"

#include "base/numeric.h"
#include "base/text.h"
#include "calibrate/statistics.h"

enum { MOST_REFERENCE_SAMPLES = 200000 };
static const double NOMINAL_AMPLITUDE_V = 0.5;
static const double USUAL_LOW_V = 0.25, USUAL_HIGH_V = 0.65; // amplitudes of a 1 Vpp encoder
static const double VOLTS_UP_TO = 5;                         // larger unnamed amplitudes are counts
static const double MID_SCALE_WITHIN = 0.25;                 // of the amplitude
static const double MOST_UNCERTAINTY_RAD = 0.1;
static const double WORSE_RATIO = 1.05;
static const double WORTH_UNCERTAINTIES = 2;

static bool is_counts(const EncoderCapture *capture, const Ellipse *ellipse) {
    return capture->unit ? capture->unit->kind != UNIT_DRIVE : ellipse->amplitude > VOLTS_UP_TO;
}

// An unsigned converter reads 0 V as a power of two.
static void choose_zero(const EncoderCapture *capture, EncoderCalibration *result,
                        Findings *findings) {
    const Ellipse *ellipse = &result->figure.fit.ellipse;
    bool given = !isnan(capture->zero);
    result->zero = given ? capture->zero : 0;
    result->zero_origin = given ? "option" : "default";
    double centre = (ellipse->centre_sine + ellipse->centre_cosine) / 2;
    if (given || !is_counts(capture, ellipse) || centre < ellipse->amplitude / 2)
        return;
    double mid_scale = exp2(rint(log2(centre)));
    if (fabs(centre - mid_scale) > MID_SCALE_WITHIN * ellipse->amplitude)
        return;
    result->zero = mid_scale;
    result->zero_origin = "assumed";
    findings_add(findings, SEVERITY_WARNING, "zero-assumed",
                 "The counts look unsigned, so %.0f was taken for 0 V. Both offsets depend on "
                 "that: give --zero if it is wrong.",
                 mid_scale);
}

static void choose_scale(const EncoderCapture *capture, EncoderCalibration *result,
                         Findings *findings) {
    const Ellipse *ellipse = &result->figure.fit.ellipse;
    result->scale_origin = "assumed";
    if (!isnan(capture->volts_per_unit)) {
        result->volts_per_unit = capture->volts_per_unit;
        result->scale_origin = "option";
    } else if (is_counts(capture, ellipse)) {
        result->volts_per_unit = NOMINAL_AMPLITUDE_V / ellipse->amplitude;
        findings_add(findings, SEVERITY_WARNING, "scale-assumed",
                     "The samples are not in volts, so the sine was taken to be 1 V peak to peak. "
                     "Both offsets scale with that: give --volts-per-count if you know better.");
    } else if (capture->unit) {
        result->volts_per_unit = capture->unit->size;
        result->scale_origin = "column's unit";
    } else {
        result->volts_per_unit = 1;
        findings_add(findings, SEVERITY_NOTE, "scale-assumed",
                     "The samples have no unit and were taken as volts; see --volts-per-count.");
    }
    double amplitude_v = ellipse->amplitude * result->volts_per_unit;
    if (amplitude_v < USUAL_LOW_V || amplitude_v > USUAL_HIGH_V)
        findings_add(findings, SEVERITY_WARNING, "amplitude",
                     "The sine is %.3g V peak to peak, and the controller expects 1 V. If a probe "
                     "or an amplifier changed it, the offsets are off by as much: give "
                     "--volts-per-count.",
                     2 * amplitude_v);
}

static Quadrature corrected_copy(Arena *arena, Quadrature samples, SincosCorrection correction) {
    double *sine = arena_copy(arena, samples.sine, samples.count, sizeof(double));
    double *cosine = arena_copy(arena, samples.cosine, samples.count, sizeof(double));
    sincos_correct(&correction, sine, cosine, samples.count);
    return (Quadrature){samples.count, sine, cosine};
}

static double radius_std(Arena *arena, Quadrature samples) {
    double *radius = NEW(arena, double, samples.count);
    for (size_t i = 0; i < samples.count; i++)
        radius[i] = sqrt(square(samples.sine[i]) + square(samples.cosine[i]));
    double std = array_deviation(radius, samples.count);
    arena_release(arena, radius);
    return std;
}

// Sorts the samples, less the zero, and passes the sound ones through the engine's correction.
static void split_samples(Arena *arena, Quadrature samples, EncoderCalibration *result) {
    Ellipse *ellipse = &result->figure.fit.ellipse;
    ellipse->centre_sine -= result->zero;
    ellipse->centre_cosine -= result->zero;
    LIST(double) sine[2] = {0}, cosine[2] = {0};
    for (size_t i = 0; i < samples.count; i++) {
        bool faulty = result->figure.state[i] != SAMPLE_SOUND;
        LIST_PUSH(arena, &sine[faulty], samples.sine[i] - result->zero);
        LIST_PUSH(arena, &cosine[faulty], samples.cosine[i] - result->zero);
    }
    result->raw = (Quadrature){sine[0].count, sine[0].items, cosine[0].items};
    result->faulty = (Quadrature){sine[1].count, sine[1].items, cosine[1].items};
    result->corrected = corrected_copy(arena, result->raw, ellipse_correction(ellipse));
    result->radius_std_before = radius_std(arena, result->raw);
    result->radius_std_after = radius_std(arena, result->corrected);
}

// An offset of d amplitudes gives an error of amplitude d; gain and phase give half their own size.
static void estimate_errors(EncoderCalibration *result) {
    const EllipseFit *fit = &result->figure.fit;
    double offsets = hypot(fit->std[SINCOS_SINE_OFFSET], fit->std[SINCOS_COSINE_OFFSET]);
    double shape = hypot(fit->std[SINCOS_GAIN], fit->std[SINCOS_PHASE_DEG] * PI / 180);
    result->uncertainty_rad = 2 * hypot(offsets / fit->ellipse.amplitude, shape / 2);
    result->distortion = angle_error_of_distortion(result->raw, &fit->ellipse);
    result->before = angle_error_of_ellipse(&fit->ellipse, &result->distortion);
    result->after_rad = result->distortion.known
                            ? hypot(result->distortion.peak_to_peak, result->uncertainty_rad)
                            : NAN;
    double radial = result->radius_std_after / fit->ellipse.amplitude;
    result->noise_rad = sqrt(fmax(square(radial) - square(result->distortion.rms), 0));
}

static void convert_for_controller(const EncoderCapture *capture, EncoderCalibration *result,
                                   Findings *findings) {
    const EllipseFit *fit = &result->figure.fit;
    SincosCorrection found = ellipse_correction(&fit->ellipse);
    for (size_t term = 0; term < SINCOS_TERMS; term++) {
        double scale = term <= SINCOS_COSINE_OFFSET ? result->volts_per_unit : 1;
        found.value[term] *= scale;
        result->std[term] = fit->std[term] * scale;
    }
    result->correction = sincos_compose(&capture->in_force, &found);
    result->loadable = true;
    for (size_t term = 0; term < SINCOS_TERMS; term++) {
        const SincosKey *key = &SINCOS_KEYS[term];
        double *value = &result->correction.value[term];
        *value = rint(*value * 1e8) / 1e8;
        result->in_range[term] = fabs(*value) <= key->limit;
        result->loadable &= result->in_range[term];
        if (!result->in_range[term])
            findings_add(findings, SEVERITY_ERROR, "out-of-range",
                         "%s would be %.4g, beyond the controller's range of ±%g%s%s, and is not "
                         "written. %s",
                         key->key, *value, key->limit, key->unit[0] ? " " : "", key->unit,
                         term <= SINCOS_COSINE_OFFSET
                             ? "If the signals ride on a bias, give --zero; else realign the head."
                             : "Check the probes, then realign the read head.");
    }
}

static void consult_reference(Arena *arena, const EncoderCapture *capture,
                              EncoderCalibration *result) {
    LIST(size_t) rows = {0};
    for (size_t i = 0; i < capture->samples.count; i++)
        if (result->figure.state[i] == SAMPLE_SOUND && isfinite(capture->reference.values[i]))
            LIST_PUSH(arena, &rows, i);
    size_t count = min_size(rows.count, MOST_REFERENCE_SAMPLES);
    double *sine = NEW(arena, double, count), *cosine = NEW(arena, double, count);
    double *values = NEW(arena, double, count);
    for (size_t i = 0; i < count; i++) {
        size_t row = rows.items[spread_index(i, count, rows.count)];
        sine[i] = capture->samples.sine[row] - result->zero;
        cosine[i] = capture->samples.cosine[row] - result->zero;
        values[i] = capture->reference.values[row];
    }
    Quadrature raw = {count, sine, cosine};
    Reference reference = capture->reference;
    reference.values = values;
    SincosCorrection correction = ellipse_correction(&result->figure.fit.ellipse);
    result->reference =
        reference_check(arena, raw, corrected_copy(arena, raw, correction), reference);
}

static void judge_by_reference(EncoderCalibration *result, Findings *findings) {
    const ReferenceCheck *check = &result->reference;
    if (!check->known) {
        findings_add(findings, SEVERITY_WARNING, "reference-unusable",
                     "The reference does not follow the signals' angle, so the true error is not "
                     "judged. It needs several samples a period, or the pitch and a unit.");
        return;
    }
    if (check->periods_per_unit < 0)
        findings_add(findings, SEVERITY_NOTE, "reference-reversed",
                     "The reference counts the opposite way to the signals; this is allowed for.");
    result->worse = check->after.rms > WORSE_RATIO * check->before.rms + 1e-9;
    result->loadable &= !result->worse;
    if (result->worse)
        findings_add(findings, SEVERITY_WARNING, "fit-makes-worse",
                     "Against the reference the fit makes the angle error worse: %.2g° RMS "
                     "before, %.2g° after. The figure is out of round for a reason that leaves "
                     "the angle alone, such as an amplitude that varies.",
                     check->before.rms * 180 / PI, check->after.rms * 180 / PI);
}

bool encoder_calibrate(Arena *arena, const EncoderCapture *capture, EncoderCalibration *result,
                       Findings *findings, Error *error) {
    *result = (EncoderCalibration){0};
    if (!lissajous_fit(arena, capture->samples, &result->figure, findings, error))
        return false;
    choose_zero(capture, result, findings);
    choose_scale(capture, result, findings);
    split_samples(arena, capture->samples, result);
    estimate_errors(result);
    if (!(result->uncertainty_rad < MOST_UNCERTAINTY_RAD))
        return REFUSE(error, "too-noisy",
                      "the fit is uncertain by %.2g %% of a period, as much as it could correct; "
                      "capture more samples, over a longer arc or with less noise",
                      100 * result->uncertainty_rad / TWO_PI);
    convert_for_controller(capture, result, findings);
    if (result->before.peak_to_peak < WORTH_UNCERTAINTIES * result->uncertainty_rad)
        findings_add(findings, SEVERITY_NOTE, "within-noise",
                     "The error found is within the fit's own uncertainty: a new correction gains "
                     "nothing that this capture can show.");
    if (capture->reference.values) {
        consult_reference(arena, capture, result);
        judge_by_reference(result, findings);
    }
    return true;
}
