// The response is measured three times. The first measurement knows nothing and gives a rough
// model. Each later one is guided by the model so far, which removes the bias at sharp resonances
// and lets every band be averaged whole.
#include "identify/identify.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "identify/capture_faults.h"
#include "identify/scatter.h"

static const double RIGID_BELOW_HZ = 40;     // or a third of the first mode
static const double MISFIT_OF_MOVES = 0.005; // friction is never quite Coulomb's
static const double HOPELESS_MISFIT = 0.3;

typedef struct {
    Arena *arena;
    const Circumstances *given;
    Experiment experiment;
    Candidate instrument;
    Spectra spectra;
    LocalEstimate estimate;
    Measurement measurement;
    Findings *findings;
    Error *error;
} Work;

// Flat at the low end of the band is a stiff plant; a motor falls as 1/f or 1/f^2.
static Body body_of(const Circumstances *given, const Measurement *measurement) {
    if (given->law)
        return given->law->drive == DRIVE_POSITION ? BODY_STIFF : BODY_INERTIA;
    Frf band = frf_within(measurement->frf, measurement->band_hz[0], measurement->band_hz[1]);
    size_t upper = 1;
    while (upper + 1 < band.count && band.frequency_hz[upper] < 2.5 * band.frequency_hz[0])
        upper++;
    double slope = portable_log(magnitude(band.response[upper] / band.response[0])) /
                   portable_log(band.frequency_hz[upper] / band.frequency_hz[0]);
    return slope > -0.4 ? BODY_STIFF : BODY_INERTIA;
}

static Choice first_choice(const Circumstances *given, const Measurement *measurement) {
    Model skeleton = {.period_s = given->period_s, .sign = 1, .body = body_of(given, measurement)};
    skeleton.free[AT_LAG] = skeleton.free[AT_DELAY] = true;
    skeleton.free[AT_SPRING] = skeleton.body == BODY_STIFF;
    skeleton.free[AT_INERTIA] = skeleton.free[AT_VISCOUS] = skeleton.body == BODY_INERTIA;
    return model_first_choice(measurement, &skeleton);
}

static void transform(Work *work, const double *output) {
    const Experiment *experiment = &work->experiment;
    work->spectra = spectra_of(work->arena, experiment->position, output, work->instrument.signal,
                               experiment->rows, experiment->row_period_s);
    // The output of a feedback loop follows from the position with no noise at all.
    if (work->instrument.kind != INSTRUMENT_EXCITATION)
        work->spectra.least_noise = 0.05 * experiment->encoder_step / sqrt(12);
}

// Keeps the last measurement unless the new one has a trusted band.
static bool measure(Work *work, const Plant *guide) {
    LocalEstimate estimate =
        local_polynomial(work->arena, &work->spectra, guide, work->estimate.sensor_noise);
    if (work->experiment.divisor > 1) // the upper part is mixed with what lies above it
        estimate.frf = frf_within(&estimate.frf, 0, 0.3 / work->experiment.row_period_s);
    bool distorted = scatter_raise_std(&estimate.frf, guide) && guide;
    bool trusted = trusted_band(&estimate.frf, work->measurement.band_hz);
    if (trusted || !guide)
        work->estimate = estimate;
    work->measurement.frf = &work->estimate.frf;
    bool from_moves = work->instrument.kind == INSTRUMENT_SETPOINT;
    work->measurement.least_misfit = from_moves ? MISFIT_OF_MOVES : 0;
    work->measurement.distorted = distorted || from_moves;
    if (trusted && work->measurement.distorted) // beyond its band, it shows only the distortion
        work->estimate.frf =
            frf_within(&estimate.frf, work->measurement.band_hz[0], work->measurement.band_hz[1]);
    return trusted;
}

static bool has_friction(const RigidBody *body) {
    return body->coulomb.value > 5 * body->coulomb.std &&
           body->coulomb.value > 0.02 * body->output_rms;
}

// Fits the forces that are not linear, and returns the output without them.
static const double *linear_output(Work *work, double cutoff_hz, RigidBody *body) {
    rigid_body_fit(&work->experiment, cutoff_hz, work->given->cogging_period, body);
    RigidBody known = *body;
    if (!has_friction(body))
        known.coulomb = NO_ESTIMATE;
    if (!has_friction(body) && body->cogging_count == 0)
        return work->experiment.output;
    return rigid_body_linear_output(work->arena, &work->experiment, &known);
}

static bool is_position_loop(const Work *work) {
    return work->given->law && work->given->law->drive == DRIVE_POSITION;
}

static bool find_instrument(Work *work, RigidBody *body) {
    for (size_t i = 0; i < work->experiment.candidate_count; i++) {
        work->instrument = work->experiment.candidates[i];
        bool from_moves = work->instrument.kind == INSTRUMENT_SETPOINT && !is_position_loop(work);
        transform(work,
                  from_moves ? linear_output(work, RIGID_BELOW_HZ, body) : work->experiment.output);
        if (measure(work, NULL))
            return true;
    }
    return false;
}

// Has the measurement merely found the corrector's inverse, so that 1 + P C is 0?
static bool is_inverse_of_corrector(const Work *work, const Plant *plant) {
    if (work->instrument.kind == INSTRUMENT_EXCITATION)
        return false;
    Frf band = frf_within(work->measurement.frf, work->measurement.band_hz[0],
                          work->measurement.band_hz[1]);
    Transfer feedback = {0};
    if (work->given->corrector)
        work->given->corrector->law->feedback(work->given->corrector, &feedback);
    size_t inverse = 0, noiseless = 0;
    for (size_t i = 0; i < band.count; i++) {
        inverse += feedback.count > 0 &&
                   magnitude(1 + band.response[i] *
                                     transfer_response(&feedback, band.frequency_hz[i])) < 0.25;
        noiseless += frf_relative_std(&band, i) < 1e-4;
    }
    return 2 * inverse > band.count ||
           (plant->gain < 0 && (work->experiment.closed_loop || 2 * noiseless > band.count));
}

static bool refuse_weak(Work *work) {
    const Experiment *experiment = &work->experiment;
    if (experiment->candidate_count == 0 || (work->instrument.kind == INSTRUMENT_OUTPUT &&
                                             !experiment->moving && work->estimate.frf.count < 8))
        return refuse_unexcited(work->arena, work->given, experiment, work->error);
    bool moves = experiment->candidates[0].kind == INSTRUMENT_SETPOINT;
    return REFUSE(
        work->error, "too-little-excitation",
        "Too little excitation: %s gives the response to 10 %% over no useful band. %s. %s",
        work->given->name,
        moves ? "Its moves are too few or too smooth"
              : "It is too weak, too short, or at too few frequencies",
        better_excitation(work->arena, work->given, experiment, 4));
}

static bool check_model(const Circumstances *given, const Identification *identification,
                        Error *error) {
    if (!(identification->departure.typical < HOPELESS_MISFIT))
        return REFUSE(error, "outside-model-family",
                      "No model of a rigid body, a lag, a delay and modes comes within %.0f %% of "
                      "the response in %s. Check that the columns are the output to the driver and "
                      "the position, and capture again with more excitation",
                      100 * HOPELESS_MISFIT, given->name);
    return true;
}

static void note_instrument(const Work *work, const Identification *identification) {
    const char *name = work->given->name;
    const double *band_hz = identification->known.band_hz;
    if (work->instrument.kind == INSTRUMENT_REBUILT)
        findings_add(work->findings, SEVERITY_NOTE, "excitation-rebuilt",
                     "%s has no excitation column, so the excitation was rebuilt as the recorded "
                     "output less the replayed one. That cannot confirm the configured gains; "
                     "\"stagelab replay\" on a capture of an ordinary move can.",
                     name);
    if (work->instrument.kind == INSTRUMENT_SETPOINT)
        findings_add(work->findings, SEVERITY_WARNING, "moves-only",
                     "%s has moves but no excitation, and they show the stage only from %.3g to "
                     "%.3g Hz. A resonance above that is not seen. %s.",
                     name, band_hz[0], band_hz[1],
                     better_excitation(work->arena, work->given, &work->experiment, 1));
    if (work->instrument.kind == INSTRUMENT_OUTPUT)
        findings_add(work->findings,
                     work->experiment.closed_loop ? SEVERITY_WARNING : SEVERITY_NOTE,
                     "no-instrument",
                     "%s has no excitation column, and without the gains (--config) none can be "
                     "rebuilt. The loop was taken as open, and only frequencies where the output "
                     "explains most of the position are used, with the possible bias added to "
                     "their uncertainty.",
                     name);
}

// At standstill the friction is worth a word only when it stands out; moves always give it.
static void add_forces(const Work *work, const RigidBody *body, Identification *identification) {
    Plant *plant = &identification->known.plant;
    RigidBody *kept = &identification->body;
    Estimate inertia = kept->inertia, viscous = kept->viscous;
    *kept = *body;
    kept->inertia = inertia;
    kept->viscous = viscous;
    if (!work->experiment.moving && !has_friction(body))
        kept->coulomb = NO_ESTIMATE;
    if (!work->experiment.moving && has_friction(body))
        findings_add(
            work->findings, SEVERITY_WARNING, "friction-at-standstill",
            "Coulomb friction of about %.3g acts in %s. At standstill it passes for "
            "damping that a moving stage does not have, so it was taken out of the output, "
            "which is approximate. Stronger excitation makes it matter less. %s.",
            body->coulomb.value, work->given->name,
            better_excitation(work->arena, work->given, &work->experiment, 3));
    plant->coulomb = plant->static_friction =
        has_friction(body) ? round_to_digits(body->coulomb.value, 6) : 0;
    plant->offset = fabs(body->offset.value) > 3 * body->offset.std
                        ? round_to_digits(body->offset.value, 6)
                        : 0;
    plant->cogging_count = body->cogging_count;
    for (size_t i = 0; i < body->cogging_count; i++)
        plant->cogging[i] = (Cogging){round_to_digits(body->cogging[i].period, 7),
                                      round_to_digits(body->cogging[i].amplitude, 6),
                                      round_to_digits(body->cogging[i].phase_rad, 6)};
}

// What the noise at the top of the spectrum leaves over the encoder's rounding is the sensor's.
static void add_noise(const Work *work, Plant *plant) {
    double rounding = square(work->experiment.encoder_step) / 12,
           noise = square(work->estimate.sensor_noise);
    plant->encoder_step = work->experiment.encoder_step;
    plant->sensor_noise_rms = noise > 2 * rounding ? round_to_digits(sqrt(noise - rounding), 2) : 0;
}

static Choice refine(Work *work, Choice choice, RigidBody *body) {
    Plant guide = model_plant(&choice.fit.model);
    if (work->instrument.kind != INSTRUMENT_SETPOINT && guide.body == BODY_INERTIA) {
        double cutoff_hz =
            fmin(RIGID_BELOW_HZ, guide.mode_count ? guide.modes[0].frequency_hz / 3 : INFINITY);
        const double *output = linear_output(work, cutoff_hz, body);
        if (output != work->experiment.output)
            transform(work, output);
    }
    measure(work, &guide);
    choice = model_improve_choice(&work->measurement, &choice.fit.model);
    Plant better = model_plant(&choice.fit.model);
    measure(work, &better);
    if (better.mode_count != guide.mode_count || work->measurement.distorted ||
        choice.misfit > work->measurement.least_misfit)
        choice = model_improve_choice(&work->measurement, &choice.fit.model);
    return model_final_choice(&work->measurement, &choice);
}

// Moves put nearly all their power into the lowest few points of the response, so the fit in time
// usually knows the rigid body better. In it, a lag passes for viscous * lag more inertia.
static void prefer_motion_in_time(Work *work, const RigidBody *body, Choice choice,
                                  Identification *identification) {
    Model *model = &choice.fit.model;
    double passing = body->viscous.value * (model->value[AT_LAG] + model->value[AT_DELAY]);
    Estimate inertia = {body->inertia.value - passing,
                        sqrt(square(body->inertia.std) + square(passing / 2))};
    if (model->body != BODY_INERTIA || model->value[AT_SPRING] > 0 || !(inertia.value > 0) ||
        !(inertia.std < 2 * identification->body.inertia.std))
        return;
    model->value[AT_INERTIA] = inertia.value;
    model->value[AT_VISCOUS] = fmax(body->viscous.value, 0);
    model->free[AT_INERTIA] = model->free[AT_VISCOUS] = false;
    choice = model_final_choice(&work->measurement, &choice);
    identification_fill(work->arena, &work->measurement, &choice, identification);
    identification->body.inertia.std = inertia.std;
    identification->body.viscous.std = body->viscous.std;
    identification->gain.std = inertia.std / square(inertia.value);
}

bool identify_capture(Arena *arena, const Circumstances *given, Identification *identification,
                      Findings *findings, Error *error) {
    Work work = {.arena = arena, .given = given, .findings = findings, .error = error};
    RigidBody body = NO_RIGID_BODY;
    *identification = (Identification){.known.name = given->name};
    if (!experiment_prepare(arena, given, &work.experiment, findings, error) ||
        !check_signals(arena, given, &work.experiment, findings, error))
        return false;
    bool measured = find_instrument(&work, &body);
    identification->known.measured = work.estimate.frf;
    if (work.experiment.candidate_count > 0 &&
        (measured || work.instrument.kind != INSTRUMENT_OUTPUT) &&
        !check_aliasing(arena, given, &work.experiment, &work.spectra, findings, error))
        return false;
    if (!measured)
        return refuse_weak(&work);
    Choice choice = first_choice(given, &work.measurement);
    Plant rough = model_plant(&choice.fit.model);
    if (is_inverse_of_corrector(&work, &rough))
        return refuse_unexcited(arena, given, &work.experiment, error);
    choice = refine(&work, choice, &body);
    identification_fill(arena, &work.measurement, &choice, identification);
    if (work.instrument.kind == INSTRUMENT_SETPOINT)
        prefer_motion_in_time(&work, &body, choice, identification);
    identification->instrument = work.instrument.kind;
    identification->output_peak = array_peak(work.experiment.output, work.experiment.rows);
    identification->law_confirmed = work.experiment.law_confirmed;
    identification->notches_confirmed = work.experiment.notches_confirmed;
    add_forces(&work, &body, identification);
    add_noise(&work, &identification->known.plant);
    note_instrument(&work, identification);
    return check_model(given, identification, error);
}

// A table with no standard errors gets them from its scatter, which a model makes plainer to see.
static bool measure_table(Arena *arena, Frf *table, bool has_std, const Plant *guide,
                          Measurement *measurement) {
    if (!has_std)
        scatter_set_std(table, guide);
    Frf thinned = frf_thinned(arena, table);
    if (!trusted_band(&thinned, measurement->band_hz))
        return false;
    measurement->frf = arena_copy(arena, &thinned, 1, sizeof thinned);
    return true;
}

bool identify_response(Arena *arena, const Circumstances *given, Frf *frf,
                       Identification *identification, Error *error) {
    bool has_std = frf->count > 0 && frf->std[0] > 0;
    Measurement measurement = {.distorted = !has_std};
    *identification = (Identification){
        .known.name = given->name, .instrument = INSTRUMENT_TABLE, .body = NO_RIGID_BODY};
    if (!measure_table(arena, frf, has_std, NULL, &measurement))
        return REFUSE(error, "too-little-excitation",
                      "%s gives the response to 10 %% over no useful band: measure it with more "
                      "excitation, more averages or more points",
                      given->name);
    Choice choice = first_choice(given, &measurement);
    for (int round = 0; round < 2; round++) {
        choice = model_improve_choice(&measurement, &choice.fit.model);
        Plant guide = model_plant(&choice.fit.model);
        measure_table(arena, frf, has_std, &guide, &measurement);
    }
    choice = model_final_choice(&measurement, &choice);
    identification_fill(arena, &measurement, &choice, identification);
    identification->known.plant.encoder_step = given->encoder_step;
    return check_model(given, identification, error);
}
