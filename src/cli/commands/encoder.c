// stagelab encoder: the four corrections of an analog encoder, from its sine and cosine.
#include "report/present/encoder.h"
#include "base/numeric.h"
#include "cli/calibration.h"
#include "formats/calibration/mapping_file.h"
#include "formats/calibration/quadrature_table.h"

#include <stdlib.h>
#include <string.h>

// "0.02" is in the stage's unit; "20um" has its own.
static bool read_pitch(Call *call, Stage *stage, Pitch *pitch) {
    if (!call_stage_unit(call, stage, &pitch->unit))
        return false;
    bool unit_stated = pitch->unit != NULL;
    pitch->unit = unit_stated ? pitch->unit : &MILLIMETRE;
    const char *text = call_text(call, "pitch");
    char *suffix = NULL;
    pitch->size = text ? strtod(text, &suffix) : stage_number(stage, "EncoderScalePitch");
    if (text && *suffix) {
        const Unit *unit = measurement_unit(call->job->arena, suffix);
        if (unit && !unit_stated && unit->kind == UNIT_ANGLE)
            pitch->unit = &DEGREE;
        pitch->size *= unit ? unit_factor(unit, pitch->unit) : NAN;
    }
    if ((text || !isnan(pitch->size)) && !(pitch->size > 0 && isfinite(pitch->size)))
        return FAIL(&call->job->error,
                    "the pitch must be a positive distance, such as 0.02 or 20um");
    job_setting(call->job, (Setting){"unit", cell_text(pitch->unit->name), NULL,
                                     unit_stated ? "stated" : "assumed"});
    return true;
}

static Reference reference_of(Call *call, const Column *column, Pitch pitch) {
    const Unit *unit = column ? measurement_unit(call->job->arena, column->unit) : NULL;
    return (Reference){column ? column->values : NULL,
                       pitch.size * (unit ? unit_factor(pitch.unit, unit) : 1),
                       unit && unit->kind == UNIT_ANGLE ? TWO_PI / unit->size : 0};
}

static bool read_in_force(Call *call, Stage *stage, SincosCorrection *in_force) {
    SincosCorrection configured;
    if (!sincos_from_stage(stage, &configured, &call->job->error))
        return false;
    bool any = array_peak(configured.value, SINCOS_TERMS) > 0;
    bool compose = call_given(call, "in-force");
    job_setting(call->job,
                (Setting){"in-force", cell_flag(compose), NULL, compose ? "option" : "default"});
    if (compose && !any && !call_given(call, "config"))
        return FAIL(&call->job->error,
                    "--in-force needs the present corrections, by --config or --set");
    if (compose)
        *in_force = configured;
    else if (any)
        findings_add(call->job->findings, SEVERITY_WARNING, "corrections-replaced",
                     "The stage has corrections already. The samples were taken to be raw, so the "
                     "new values replace them. Give --in-force if the samples had been corrected.");
    return true;
}

static bool write_stages(Call *call, const Stage *stage, const SincosCorrection *correction) {
    IniChange changes[SINCOS_TERMS];
    for (size_t term = 0; term < SINCOS_TERMS; term++)
        changes[term] = (IniChange){stage->name, SINCOS_KEYS[term].key,
                                    mapping_number(call->job->arena, correction->value[term])};
    Text patched = {.arena = call->job->arena};
    if (!ini_write(&patched, call->job->config->stages, changes, SINCOS_TERMS, &call->job->error))
        return false;
    job_add_file(call->job, "stages.ini", &patched);
    call_warn_of_sharing(call, stage);
    const StageValue *type = stage_find(stage, "EncoderType");
    if (type && !strcasestr(type->text, "Analog"))
        findings_add(call->job->findings, SEVERITY_WARNING, "encoder-type",
                     "EncoderType is %s: these keys act only on an analog encoder.", type->text);
    return true;
}

static bool fit_signals(Call *call, size_t rows, QuadratureColumns columns, Stage *stage,
                        Pitch pitch) {
    EncoderCapture capture = {.samples = {rows, columns.sine->values, columns.cosine->values},
                              .unit = measurement_unit(call->job->arena, columns.sine->unit),
                              .volts_per_unit = call_number(call, "volts-per-count"),
                              .zero = call_number(call, "zero"),
                              .reference = reference_of(call, columns.reference, pitch)};
    const char *unit = capture.unit ? capture.unit->name : "as captured";
    if (capture.unit && columns.cosine->unit &&
        !text_same(columns.sine->unit, columns.cosine->unit))
        return FAIL(&call->job->error, "the sine is in %s and the cosine in %s; they need one unit",
                    columns.sine->unit, columns.cosine->unit);
    if (!read_in_force(call, stage, &capture.in_force))
        return false;
    EncoderCalibration *result = NEW(call->job->arena, EncoderCalibration, 1);
    if (!encoder_calibrate(call->job->arena, &capture, result, call->job->findings,
                           &call->job->error)) {
        present_refused_signals(call->document, capture.samples, unit);
        return false;
    }
    call->job->negative = findings_count(call->job->findings, SEVERITY_ERROR) > 0;
    if (result->loadable && call->job->config->stages && stage->name &&
        !write_stages(call, stage, &result->correction))
        return false;
    present_encoder(call->document, result, pitch, unit);
    return true;
}

static bool estimate_ripple(Call *call, const MeasuredTable *table, Stage *stage, Pitch pitch) {
    if (!axis_position(call->job->arena, table->axis))
        return FAIL(&call->job->error,
                    "%s: no columns hold the sine and the cosine; give --column sin=NAME and "
                    "--column cos=NAME (the columns are %s)",
                    table->capture->name, measurement_names(table));
    if (isnan(pitch.size))
        return FAIL(&call->job->error,
                    "%s has no sine and cosine (see --column); to look for ripple in its position, "
                    "give --pitch or a --config with EncoderScalePitch",
                    table->capture->name);
    const Unit *unit = measurement_unit(call->job->arena, table->axis->unit[ROLE_POSITION]);
    if (unit)
        pitch = (Pitch){pitch.size * unit_factor(pitch.unit, unit), unit};
    if (isnan(pitch.size))
        return FAIL(&call->job->error, "the pitch cannot be converted to %s, the position's unit",
                    pitch.unit->name);
    pitch.size *= 1 + stage_number(stage, "LinearEncoderCorrection") / 1e6;
    PitchRipple ripple;
    if (!pitch_ripple_estimate(call->job->arena, table->axis, pitch.size, &ripple,
                               call->job->findings, &call->job->error))
        return false;
    present_pitch_ripple(call->document, &ripple, pitch);
    return true;
}

static bool run(Call *call) {
    MeasuredTable table;
    if (!call_measurement(call, call->job->inputs.items[0], &table))
        return false;
    call->document->title = "Encoder calibration";
    call->document->subject = table.capture->name;
    Stage *stage = job_stage(call->job, measurement_is_gathering(&table) ? table.axis->name : NULL);
    Pitch pitch;
    if (!stage || !read_pitch(call, stage, &pitch))
        return false;
    QuadratureColumns columns = quadrature_columns(&table, call->job->findings);
    return columns.sine ? fit_signals(call, table.capture->rows, columns, stage, pitch)
                        : estimate_ripple(call, &table, stage, pitch);
}

const Command COMMAND_ENCODER = {
    .name = "encoder",
    .rank = 80,
    .summary = "Calibrate an analog encoder from its sine and cosine",
    .inputs = "FILE",
    .least_inputs = 1,
    .most_inputs = 1,
    .description =
        "Fits an ellipse to the two signals, from a gathering or an oscilloscope, and gives the "
        "controller's offset, gain and phase corrections with the interpolation error before and "
        "after. A reference column shows the true error. From a constant-velocity gathering "
        "without the signals, it estimates the size of the error alone.",
    .options =
        (const Option[]){
            {"pitch", OPTION_TEXT, "LENGTH",
             .help = "One period of the scale, as 0.02 or 20um; else EncoderScalePitch"},
            {"unit", OPTION_TEXT, "UNIT", .help = "The stage's unit; else its Unit key, else mm"},
            {"in-force", OPTION_FLAG,
             .help = "The samples had the configuration's corrections applied: compose the two"},
            {"volts-per-count", OPTION_NUMBER, "VOLTS",
             .help = "At the controller's input, for one unit of the samples", .low = 1e-15,
             .high = 1e6},
            {"zero", OPTION_NUMBER, "LEVEL", .help = "The sample value that stands for 0 V"},
            {0}},
    .examples =
        (const char *const[]){
            "stagelab encoder datasets/encoder/scope.csv --pitch 20um",
            "stagelab encoder datasets/encoder/constant_velocity.dat --pitch 20um", NULL},
    .run = run,
};
