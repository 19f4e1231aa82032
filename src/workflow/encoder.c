#include "workflow/encoder.h"

#include "base/c_locale.h"
#include "base/numeric.h"
#include "formats/calibration/mapping_file.h"
#include "formats/calibration/quadrature_table.h"
#include "workflow/calibration.h"
#include "workflow/delivery_check.h"

#include <stdlib.h>
#include <string.h>

// "0.02" is in the stage's unit; "20um" has its own.
static bool read_pitch(Job *job, const EncoderRequest *request, Stage *stage, Pitch *pitch) {
    if (!job_stage_unit(job, &request->unit, stage, &pitch->unit))
        return false;
    bool unit_stated = pitch->unit != NULL;
    pitch->unit = unit_stated ? pitch->unit : &MILLIMETRE;
    const char *text = job_text(job, &request->pitch);
    char *suffix = NULL;
    pitch->size = text ? c_strtod(text, &suffix) : stage_number(stage, "EncoderScalePitch");
    if (text && *suffix) {
        const Unit *unit = measurement_unit(job->arena, suffix);
        if (unit && !unit_stated && unit->kind == UNIT_ANGLE)
            pitch->unit = &DEGREE;
        pitch->size *= unit ? unit_factor(unit, pitch->unit) : NAN;
    }
    if ((text || !isnan(pitch->size)) && !(pitch->size > 0 && isfinite(pitch->size)))
        return FAIL(&job->error, "the pitch must be a positive distance, such as 0.02 or 20um");
    job_setting(job, (Setting){"unit", cell_text(pitch->unit->name), NULL,
                               unit_stated ? "stated" : "assumed"});
    return true;
}

static Reference reference_of(Job *job, const Column *column, Pitch pitch) {
    const Unit *unit = column ? measurement_unit(job->arena, column->unit) : NULL;
    return (Reference){column ? column->values : NULL,
                       pitch.size * (unit ? unit_factor(pitch.unit, unit) : 1),
                       unit && unit->kind == UNIT_ANGLE ? TWO_PI / unit->size : 0};
}

static bool read_in_force(Job *job, const EncoderRequest *request, Stage *stage,
                          SincosCorrection *in_force) {
    SincosCorrection configured;
    if (!sincos_from_stage(stage, &configured, &job->error))
        return false;
    bool any = array_peak(configured.value, SINCOS_TERMS) > 0;
    bool compose = request->in_force.given;
    job_setting(job,
                (Setting){"in-force", cell_flag(compose), NULL, compose ? "option" : "default"});
    if (compose && !any && !job->options.config_path)
        return FAIL(&job->error, "--in-force needs the present corrections, by --config or --set");
    if (compose)
        *in_force = configured;
    else if (any)
        findings_add(job->findings, SEVERITY_WARNING, "corrections-replaced",
                     "The stage has corrections already. The samples were taken to be raw, so the "
                     "new values replace them. Give --in-force if the samples had been corrected.");
    return true;
}

static bool reads_back(Delivery *delivery, const Stage *stage, const SincosCorrection *meant) {
    static const double WITHIN = 1e-11; // twelve decimals are written
    Stage *read = delivery_stage(delivery, stage);
    SincosCorrection filed;
    if (!read || !sincos_from_stage(read, &filed, &delivery->job->error))
        return false;
    for (size_t term = 0; term < SINCOS_TERMS; term++)
        if (!(fabs(filed.value[term] - meant->value[term]) <= WITHIN))
            return delivery_mismatch(delivery, SINCOS_KEYS[term].key);
    return true;
}

static bool write_stages(Job *job, const Stage *stage, const SincosCorrection *correction,
                         Words *steps) {
    Delivery *delivery = delivery_new(job, "");
    for (size_t term = 0; term < SINCOS_TERMS; term++)
        delivery_set(delivery, CONFIG_STAGES,
                     (IniChange){delivery_section(stage), SINCOS_KEYS[term].key,
                                 mapping_number(job->arena, correction->value[term])},
                     VALUE_RESULT);
    if (!delivery_add_stage(delivery, stage) || !delivery_check(delivery) ||
        !reads_back(delivery, stage, correction))
        return false;
    delivery_hand_over(delivery);
    delivery_steps(delivery, steps);
    job_warn_of_sharing(job, stage);
    const StageValue *type = stage_find(stage, "EncoderType");
    if (type && !strcasestr(type->text, "Analog"))
        findings_add(job->findings, SEVERITY_WARNING, "encoder-type",
                     "EncoderType is %s: these keys act only on an analog encoder.", type->text);
    return true;
}

static AngleScale angle_scale(Pitch pitch) {
    const Unit *shown = pitch.unit->kind == UNIT_ANGLE ? &ARCSECOND : &NANOMETRE;
    double period = pitch.size * unit_factor(pitch.unit, shown);
    if (isnan(period))
        return (AngleScale){"% of a period", shown->name, 100 / TWO_PI, false};
    return (AngleScale){shown->name, shown->name, period / TWO_PI, true};
}

static void give_verdict(Job *job, const AngleScale *scale, const EncoderCalibration *result) {
    const ReferenceCheck *check = &result->reference;
    double before = result->before.peak_to_peak * scale->per_radian;
    Verdict level =
        findings_count(job->findings, SEVERITY_WARNING) ? VERDICT_CAUTION : VERDICT_GOOD;
    if (result->worse)
        job_verdict(job, VERDICT_BAD,
                    "Do not load these values: they make the figure rounder but the angle "
                    "worse. No configuration was written.");
    else if (!result->loadable)
        job_verdict(job, VERDICT_BAD,
                    "The signals need more correction than the controller can give. No "
                    "configuration was written.");
    else if (check->known)
        job_verdict(job, level,
                    "Against the reference, these values take the error from %.3g to %.3g %s "
                    "RMS.",
                    check->before.rms * scale->per_radian, check->after.rms * scale->per_radian,
                    scale->unit);
    else if (isnan(result->after_rad))
        job_verdict(job, VERDICT_CAUTION,
                    "These values should remove an error of %.3g %s peak to peak. What "
                    "remains cannot be told from part of a period.",
                    before, scale->unit);
    else
        job_verdict(job, level,
                    "These values should take the interpolation error from %.3g to about %.2g "
                    "%s peak to peak, judged by the shape of the figure.",
                    before, result->after_rad * scale->per_radian, scale->unit);
}

static bool fit_signals(Job *job, const EncoderRequest *request, size_t rows,
                        QuadratureColumns columns, Stage *stage, EncoderResult *result) {
    EncoderCapture capture = {.samples = {rows, columns.sine->values, columns.cosine->values},
                              .unit = measurement_unit(job->arena, columns.sine->unit),
                              .volts_per_unit = job_number(job, &request->volts_per_count),
                              .zero = job_number(job, &request->zero),
                              .reference = reference_of(job, columns.reference, result->pitch)};
    result->signal_unit = capture.unit ? capture.unit->name : "as captured";
    if (capture.unit && columns.cosine->unit &&
        !text_same(columns.sine->unit, columns.cosine->unit))
        return FAIL(&job->error, "the sine is in %s and the cosine in %s; they need one unit",
                    columns.sine->unit, columns.cosine->unit);
    if (!read_in_force(job, request, stage, &capture.in_force))
        return false;
    EncoderCalibration *calibration = &result->calibration;
    if (!encoder_calibrate(job->arena, &capture, calibration, job->findings, &job->error)) {
        result->outcome = ENCODER_SIGNALS_REFUSED;
        result->refused = capture.samples;
        return false;
    }
    job->negative = findings_count(job->findings, SEVERITY_ERROR) > 0;
    if (calibration->loadable &&
        !write_stages(job, stage, &calibration->correction, &result->loading))
        return false;
    job_setting(job, (Setting){"zero", cell_number(calibration->zero), result->signal_unit,
                               calibration->zero_origin});
    job_setting(job, (Setting){"volts-per-count", cell_number(calibration->volts_per_unit), "V",
                               calibration->scale_origin});
    result->outcome = ENCODER_CALIBRATED;
    result->scale = angle_scale(result->pitch);
    give_verdict(job, &result->scale, calibration);
    return true;
}

// An offset of a fraction e of the signal turns the angle by e radians, once a period; a gain or
// phase error of e turns it by e / 2, twice a period.
static void judge_ripple(Job *job, EncoderResult *result) {
    const double *amplitude = result->ripple.amplitude;
    double radians = TWO_PI / result->pitch.size, shown = radians * result->scale.per_radian;
    for (size_t k = 0; k < RIPPLE_HARMONICS; k++)
        result->ripple_cause_percent[k] = 100 * amplitude[k] * radians * ((double)k + 1);
    job_verdict(job, VERDICT_CAUTION,
                "The position ripples by %.3g %s peak to peak at one cycle a pitch, and by "
                "%.3g at two. To get the corrections, capture the sine and the cosine.",
                2 * amplitude[0] * shown, result->scale.unit, 2 * amplitude[1] * shown);
}

static bool estimate_ripple(Job *job, const MeasuredTable *table, Stage *stage,
                            EncoderResult *result) {
    Pitch pitch = result->pitch;
    if (!axis_position(job->arena, table->axis))
        return FAIL(&job->error,
                    "%s: no columns hold the sine and the cosine; give --column sin=NAME and "
                    "--column cos=NAME (the columns are %s)",
                    table->capture->name, measurement_names(table));
    if (isnan(pitch.size))
        return FAIL(&job->error,
                    "%s has no sine and cosine (see --column); to look for ripple in its position, "
                    "give --pitch or a --config with EncoderScalePitch",
                    table->capture->name);
    const Unit *unit = measurement_unit(job->arena, table->axis->unit[ROLE_POSITION]);
    if (unit)
        pitch = (Pitch){pitch.size * unit_factor(pitch.unit, unit), unit};
    if (isnan(pitch.size))
        return FAIL(&job->error, "the pitch cannot be converted to %s, the position's unit",
                    pitch.unit->name);
    pitch.size *= 1 + stage_number(stage, "LinearEncoderCorrection") / 1e6;
    if (!pitch_ripple_estimate(job->arena, table->axis, pitch.size, &result->ripple, job->findings,
                               &job->error))
        return false;
    result->outcome = ENCODER_RIPPLE_ONLY;
    result->pitch = pitch;
    result->scale = angle_scale(pitch);
    judge_ripple(job, result);
    return true;
}

static void list_signals(Job *job, const char *file, QuadratureColumns found) {
    const Column *columns[] = {found.sine, found.cosine, found.reference};
    static const Role roles[] = {ROLE_SIN, ROLE_COS, ROLE_REFERENCE};
    column_uses_drop(&job->columns, file, NULL);
    for (size_t i = 0; i < COUNT_OF(columns); i++)
        if (columns[i])
            column_uses_add(&job->columns, (ColumnUse){file, NULL, role_name(roles[i]),
                                                       columns[i]->name, columns[i]->unit});
}

bool workflow_encoder(Job *job, const EncoderRequest *request, EncoderResult *result) {
    *result = (EncoderResult){0};
    MeasuredTable table;
    if (!job_measurement(job, job_capture(job, job->inputs.items[0]), &table))
        return false;
    result->capture_name = table.capture->name;
    Stage *stage = job_stage(job, measurement_is_gathering(&table) ? table.axis->name : NULL);
    if (!stage || !read_pitch(job, request, stage, &result->pitch))
        return false;
    QuadratureColumns columns = quadrature_columns(&table, job->findings);
    if (columns.sine)
        list_signals(job, table.capture->name, columns);
    return columns.sine ? fit_signals(job, request, table.capture->rows, columns, stage, result)
                        : estimate_ripple(job, &table, stage, result);
}
