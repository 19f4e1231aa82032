#include "report/present/encoder.h"

#include "base/numeric.h"
#include "report/present/encoder_figures.h"
#include "report/present/loading.h"

static void list_parameters(Document *document, const EncoderCalibration *result) {
    static const Field FIELDS[] = {
        {.label = "Key"}, {.label = "Value"}, {.label = "Standard error"}, {.label = "Unit"}};
    Table *table = document_grid(document, SHOW_SUMMARY, "Corrections", FIELDS, COUNT_OF(FIELDS));
    for (size_t term = 0; term < SINCOS_TERMS; term++) {
        const char *key = SINCOS_KEYS[term].key;
        Cell value = cell_precise(result->correction.value[term], 5);
        value.emphasis = !result->in_range[term];
        table_cell(table, cell_text(key));
        table_cell_at(table, value, "fitted.%s", key);
        table_cell_at(table, cell_precise(result->std[term], 2), "standard_errors.%s", key);
        table_cell(table, cell_text(SINCOS_KEYS[term].unit));
        document_key(document, result->in_range[term] ? value : cell_number(NAN), "parameters.%s",
                     key);
    }
    document_key(document, cell_flag(result->loadable), "loadable");
}

// An angle goes into result.json in degrees of the signal, and as a distance where it can.
static void add_angle(const AngleView *view, Table *table, double radians, const char *path) {
    document_key(view->document, cell_number(radians * DEGREES_PER_RADIAN), "%s_deg", path);
    document_key(view->document,
                 cell_number(view->scale.has_pitch ? radians * view->scale.per_radian : NAN),
                 "%s_%s", path, view->scale.key_unit);
    table_cell(table, cell_precise(radians * view->scale.per_radian, 3));
}

static void compare_angles(const AngleView *view, Table *table, const char *label, const char *path,
                           double before, double after) {
    Arena *arena = view->document->arena;
    table_cell(table, cell_text(label));
    add_angle(view, table, before, text_format(arena, "%s.before", path));
    add_angle(view, table, after, text_format(arena, "%s.after", path));
    table_cell(table, cell_text(view->scale.unit));
}

static double known_or_nan(const AngleError *error, double value) {
    return error->known ? value : NAN;
}

static void list_errors(const AngleView *view, const EncoderCalibration *result, const char *unit) {
    static const Field FIELDS[] = {
        {.label = "Quantity"}, {.label = "Before"}, {.label = "After"}, {.label = "Unit"}};
    Table *table = document_grid(view->document, SHOW_SUMMARY, "Errors", FIELDS, COUNT_OF(FIELDS));
    compare_angles(view, table, "Interpolation error, peak to peak", "interpolation_error",
                   result->before.peak_to_peak, result->after_rad);
    const ReferenceCheck *check = &result->reference;
    if (check->known) {
        compare_angles(view, table, "Against the reference, peak to peak", "reference.periodic",
                       known_or_nan(&check->before, check->before.peak_to_peak),
                       known_or_nan(&check->after, check->after.peak_to_peak));
        compare_angles(view, table, "Against the reference, RMS", "reference.rms",
                       check->before.rms, check->after.rms);
        document_key(view->document, cell_number(check->periods_per_unit),
                     "reference.periods_per_unit");
    } else {
        document_key(view->document, cell_number(NAN), "reference");
    }
    table_cell(table, cell_text("Standard deviation of the radius"));
    table_cell_at(table, cell_number(result->radius_std_before), "radius_std.before");
    table_cell_at(table, cell_number(result->radius_std_after), "radius_std.after");
    table_cell(table, cell_text(unit));
}

static void list_harmonics(const AngleView *view, const EncoderCalibration *result) {
    const ReferenceCheck *check = &result->reference;
    const Field fields[] = {{.label = "Cycles a period"},
                            {.label = "Before", .unit = view->scale.unit},
                            {.label = "After", .unit = view->scale.unit},
                            {.label = "Before, by the reference", .unit = view->scale.unit},
                            {.label = "After, by the reference", .unit = view->scale.unit}};
    const AngleError *errors[] = {&result->before, &result->distortion, &check->before,
                                  &check->after};
    const char *keys[] = {"before", "after", "reference_before", "reference_after"};
    size_t columns = check->known ? 4 : 2;
    Table *table = document_grid(view->document, SHOW_REPORT, "Harmonics of the error, amplitudes",
                                 fields, 1 + columns);
    for (size_t k = 0; k < ANGLE_HARMONICS; k++) {
        table_cell_at(table, cell_integer((double)k + 1), "harmonics[%zu].order", k);
        for (size_t i = 0; i < columns; i++) {
            double amplitude = errors[i]->harmonic[k] > 1e-9 ? errors[i]->harmonic[k] : 0;
            add_angle(view, table, known_or_nan(errors[i], amplitude),
                      text_format(view->document->arena, "harmonics[%zu].%s", k, keys[i]));
        }
    }
}

static void add_angle_value(const AngleView *view, Table *table, const char *label,
                            const char *path, double radians) {
    table_cell(table, cell_text(label));
    add_angle(view, table, radians, path);
    table_cell(table, cell_text(view->scale.unit));
}

static void list_capture(const AngleView *view, const EncoderCalibration *result) {
    static const Field COUNTS[SAMPLE_STATES] = {{"used", "Samples used", NULL},
                                                {"dropouts", "Dropouts", NULL},
                                                {"spikes", "Spikes", NULL},
                                                {"clipped", "Clipped samples", NULL}};
    const Lissajous *figure = &result->figure;
    Table *table = document_values(view->document, SHOW_REPORT, "The capture", "capture");
    for (size_t state = 0; state < SAMPLE_STATES; state++)
        table_value(table, COUNTS[state], cell_integer((double)figure->count[state]));
    table_value(table, (Field){"arc_deg", "Arc covered", "deg"}, cell_number(figure->arc_deg));
    table_value(table, (Field){"amplitude_v", "Amplitude of the sine", "V"},
                cell_number(figure->fit.ellipse.amplitude * result->volts_per_unit));
    add_angle_value(view, table, "Error that no ellipse removes, peak to peak",
                    "interpolation_error.distortion",
                    known_or_nan(&result->distortion, result->distortion.peak_to_peak));
    add_angle_value(view, table, "Uncertainty of the fit, peak to peak",
                    "interpolation_error.uncertainty", result->uncertainty_rad);
    add_angle_value(view, table, "Noise of one sample, RMS", "interpolation_error.noise",
                    result->noise_rad);
}

static void present_calibration(Document *document, const EncoderCalibration *result,
                                AngleScale scale, const char *signal_unit) {
    AngleView view = {document, scale};
    list_parameters(document, result);
    list_errors(&view, result, signal_unit);
    document_place_findings(document);
    plot_encoder(&view, result, signal_unit);
    list_harmonics(&view, result);
    list_capture(&view, result);
}

static void list_no_fit(Document *document) {
    for (size_t term = 0; term < SINCOS_TERMS; term++)
        document_key(document, cell_number(NAN), "parameters.%s", SINCOS_KEYS[term].key);
    document_key(document, cell_number(NAN), "radius_std.before");
    document_key(document, cell_number(NAN), "radius_std.after");
}

static void present_refused_signals(Document *document, Quadrature samples,
                                    const char *signal_unit) {
    list_no_fit(document);
    plot_refused_signals(document, samples, signal_unit);
}

static void present_pitch_ripple(Document *document, const EncoderResult *result) {
    static const char *const CAUSES[] = {"offsets", "gain and phase"};
    const PitchRipple *ripple = &result->ripple;
    AngleView view = {document, result->scale};
    double radians = TWO_PI / result->pitch.size, shown = radians * view.scale.per_radian;
    list_no_fit(document);
    const Field fields[] = {{.label = "Cycles a pitch"},
                            {.label = "Amplitude", .unit = view.scale.unit},
                            {.label = "Standard error", .unit = view.scale.unit},
                            {.label = "Usual cause"},
                            {.label = "Its size", .unit = "% of the signal"}};
    Table *table = document_grid(document, SHOW_SUMMARY, "Ripple", fields, COUNT_OF(fields));
    for (size_t k = 0; k < RIPPLE_HARMONICS; k++) {
        table_cell_at(table, cell_integer((double)k + 1), "harmonics[%zu].order", k);
        add_angle(&view, table, ripple->amplitude[k] * radians,
                  text_format(document->arena, "harmonics[%zu].before", k));
        add_angle(&view, table, ripple->std[k] * radians,
                  text_format(document->arena, "harmonics[%zu].std", k));
        table_cell(table, cell_text(CAUSES[k]));
        table_cell(table, cell_precise(result->ripple_cause_percent[k], 2));
    }
    table = document_values(document, SHOW_SUMMARY, "Constant velocity", "capture");
    table_value(table, (Field){"pitches", "Pitches travelled", NULL},
                cell_integer(ripple->pitches));
    table_value(table, (Field){"frequency_hz", "One cycle a pitch", "Hz"},
                cell_number(ripple->frequency_hz));
    document_place_findings(document);
    plot_pitch_ripple(&view, ripple, shown);
}

void present_encoder(Document *document, const EncoderResult *result) {
    if (!result->capture_name)
        return;
    document->title = "Encoder calibration";
    document->subject = result->capture_name;
    if (result->outcome == ENCODER_CALIBRATED)
        present_calibration(document, &result->calibration, result->scale, result->signal_unit);
    else if (result->outcome == ENCODER_RIPPLE_ONLY)
        present_pitch_ripple(document, result);
    else if (result->outcome == ENCODER_SIGNALS_REFUSED)
        present_refused_signals(document, result->refused, result->signal_unit);
    present_loading(document, result->loading);
}
