// The response is measured three times. The first measurement knows nothing and gives a rough
// model. Each later one is guided by the model so far, which removes the bias at sharp resonances
// and lets every band be averaged whole.
#include "identify/identify.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "base/text.h"
#include "identify/body_kind.h"
#include "identify/capture_faults.h"
#include "identify/forces.h"
#include "identify/frame_mode.h"
#include "identify/low_modes.h"
#include "identify/phase_delay.h"
#include "identify/reading.h"
#include "identify/scatter.h"

static Choice first_choice(const TestConditions *given, const Measurement *measurement) {
    return model_first_choice(measurement, given->period_s);
}

// Modes would imitate a delay that a plant cannot have. A lag is as steep, but not for a whole
// turn; short of that, it takes a fit that ends on its bound. `fitted_s` is 0 before there is one.
static bool check_delay(const TestConditions *given, const Frf *band, double fitted_s,
                        Error *error) {
    double delay_s = phase_delay(band).least_s - given->period_s / 2;
    double longest_s = LONGEST_FITTED_CYCLES * given->period_s;
    if (delay_s > longest_s && (delay_s * band->frequency_hz[band->count - 1] > 1 ||
                                fitted_s > longest_s - given->period_s / 2))
        return REFUSE(error, "delay-too-long",
                      "The phase in %s shows a delay of about %.2g s, which is %.0f servo cycles "
                      "of %g s; a model can have %d. Check --period or the servo period, the unit "
                      "of the frequencies, and that no column is shifted in time",
                      given->name, delay_s, round_to_digits(delay_s / given->period_s, 2),
                      given->period_s, LONGEST_FITTED_CYCLES);
    return true;
}

// Points that no model follows are still of use, unless they answer before they are driven.
static bool check_model(const TestConditions *given, const Identification *identification,
                        Error *error) {
    static const double HOPELESS_MISFIT = 0.3, LEAD_RAD = 1;
    const KnownPlant *known = &identification->known;
    Frf band = frf_within(&known->measured, known->band_hz[0], known->band_hz[1]);
    double lead_s = given->period_s / 2 - phase_delay(&band).highest_s;
    if (!(identification->departure.typical < HOPELESS_MISFIT) &&
        TWO_PI * known->band_hz[1] * lead_s > LEAD_RAD)
        return REFUSE(error, "outside-model-family",
                      "The position in %s leads the output by about %.2g s, as no stage can. Check "
                      "that the columns are the output to the driver and the position, that "
                      "neither is shifted in time, and the sign of a table's phase",
                      given->name, lead_s);
    return check_delay(given, &band, known->plant.delay_s, error);
}

// Has the measurement merely found the corrector's inverse, so that 1 + P C is 0?
static bool is_inverse_of_corrector(const Reading *reading, const Model *model) {
    const Measurement *measurement = &reading->measurement;
    const Corrector *corrector = reading->given->corrector;
    if (reading_instrument(reading) == INSTRUMENT_EXCITATION)
        return false;
    Frf band = frf_within(measurement->frf, measurement->band_hz[0], measurement->band_hz[1]);
    Transfer feedback = {0};
    if (corrector)
        corrector->law->feedback(corrector, &feedback);
    size_t inverse = 0, noiseless = 0;
    for (size_t i = 0; i < band.count; i++) {
        inverse += corrector &&
                   magnitude(1 + band.response[i] *
                                     transfer_response(&feedback, band.frequency_hz[i])) < 0.25;
        noiseless += frf_relative_std(&band, i) < 1e-4;
    }
    return 2 * inverse > band.count ||
           (model->sign < 0 && (reading->experiment.closed_loop || 2 * noiseless > band.count));
}

static bool refuse_weak(const Reading *reading, Error *error) {
    enum { FEWEST_POINTS = 8 };
    const Experiment *experiment = &reading->experiment;
    if (experiment->candidate_count == 0 ||
        (reading_instrument(reading) != INSTRUMENT_EXCITATION && !experiment->moving &&
         reading->estimate.frf.count < FEWEST_POINTS))
        return refuse_unexcited(reading->arena, reading->given, experiment, error);
    return REFUSE(
        error, "too-little-excitation",
        "Too little excitation: %s gives the response to 10 %% over no useful band. %s. %s",
        reading->given->name,
        reading_instrument(reading) == INSTRUMENT_SETPOINT
            ? "Its moves are too few, or too smooth"
            : "The excitation is too weak against noise or stiction, too short, or at too few "
              "frequencies",
        better_excitation(reading->arena, reading->given, experiment, 4));
}

// Whether the model has come to rest: a point leans a little on its guide, most at a sharp peak and
// in the lowest band, so it has not while it differs from the guide by as much as the noise.
static bool has_settled(const Plant *guide, const Choice *choice, const Frf *frf) {
    static const double SETTLED = 0.6; // in standard errors
    Plant plant = model_plant(&choice->fit.model);
    for (size_t i = 0; i < frf->count; i++)
        if (magnitude(plant_continuous_response(&plant, frf->frequency_hz[i]) -
                      plant_continuous_response(guide, frf->frequency_hz[i])) >
            SETTLED * observed_std(&(Observed){frf, choice->misfit, false}, i))
            return false;
    return true;
}

static Choice refine(Reading *reading, Choice choice) {
    Plant guide = model_plant(&choice.fit.model);
    // Friction bends the first model, and a better model gives a better direction of motion.
    for (int round = 0; round < 2 && reading_remove_forces(reading, &guide); round++) {
        reading_repeat(reading, &guide);
        choice = first_choice(reading->given, &reading->measurement);
        guide = model_plant(&choice.fit.model);
    }
    reading_repeat(reading, &guide);
    if (guide.stiffness_per_s2 == 0 && !body_is_possible(&reading->measurement, guide.body))
        choice = first_choice(reading->given, &reading->measurement);
    choice = model_improve_choice(&reading->measurement, &choice.fit.model);
    Plant better = model_plant(&choice.fit.model);
    reading_repeat(reading, &better);
    if (better.mode_count != guide.mode_count || reading->measurement.distorted ||
        choice.misfit > 0)
        choice = model_improve_choice(&reading->measurement, &choice.fit.model);
    choice = model_final_choice(&reading->measurement, &choice);
    for (int round = 0; round < 4 && !has_settled(&better, &choice, reading->measurement.frf);
         round++) {
        better = model_plant(&choice.fit.model);
        reading_repeat(reading, &better);
        if (round == 1) // so slow a guide may have left modes that only mended its errors
            choice = model_improve_choice(&reading->measurement, &choice.fit.model);
        choice = model_final_choice(&reading->measurement, &choice);
    }
    return choice;
}

// The points lean on their guide, so they are measured again without the modes that go.
static bool drop_low_modes(Reading *reading, Choice *choice) {
    if (!low_modes_drop(&reading->measurement, choice))
        return false;
    for (int round = 0; round < 2; round++) {
        Plant guide = model_plant(&choice->fit.model);
        reading_repeat(reading, &guide);
        *choice = model_final_choice(&reading->measurement, choice);
    }
    return true;
}

// The bins place the pole better than the points can, so it is held. The mass line above stays.
static bool add_frame_mode(Reading *reading, Choice *choice) {
    Model *model = &choice->fit.model;
    Plant guide = model_plant(model);
    Mode mode;
    if (!reading->bearings || model->body != BODY_INERTIA || model->mode_count == PLANT_MAX_MODES ||
        !frame_mode_find(reading->bearings, &guide, &mode) ||
        mode.frequency_hz < reading->given->fit_hz[0])
        return false;
    model->value[AT_INERTIA] *= square(mode.frequency_hz / mode.zero_hz);
    model_add_mode(model, mode);
    size_t added = model->mode_count - 1;
    model->free[mode_at(added, MODE_LOG_HZ)] = model->free[mode_at(added, MODE_LOG_DAMPING)] =
        false;
    reading->bearings->frame_mode = true;
    for (int round = 0; round < 2; round++) {
        guide = model_plant(model);
        reading_repeat(reading, &guide);
        *choice = model_final_choice(&reading->measurement, choice);
    }
    return true;
}

// Moves put nearly all their power into the lowest few points of the response, so the fit in time
// usually knows the rigid body better.
static void prefer_motion_in_time(const Reading *reading, Choice choice,
                                  Identification *identification) {
    const RigidBody *body = &reading->body;
    Model *model = &choice.fit.model;
    Estimate inertia = body->inertia;
    if (model->body != BODY_INERTIA || model->value[AT_SPRING] > 0 || !(inertia.value > 0) ||
        !(inertia.std < 2 * identification->body.inertia.std))
        return;
    model->value[AT_INERTIA] = inertia.value;
    model->value[AT_VISCOUS] = fmax(body->viscous.value, 0);
    model->free[AT_INERTIA] = model->free[AT_VISCOUS] = false;
    choice = model_final_choice(&reading->measurement, &choice);
    identification_fill(reading->arena, &reading->measurement, &choice, identification);
    identification->body.inertia.std = inertia.std;
    identification->body.viscous.std = body->viscous.std;
    identification->gain.std = inertia.std / square(inertia.value);
}

static bool fit_model(Reading *reading, Identification *identification, Error *error) {
    Choice choice = first_choice(reading->given, &reading->measurement);
    if (is_inverse_of_corrector(reading, &choice.fit.model))
        return refuse_unexcited(reading->arena, reading->given, &reading->experiment, error);
    bool examined = reading->spring_examined;
    choice = refine(reading, choice);
    if (drop_low_modes(reading, &choice)) // they may have hidden the bearings
        reading->spring_examined = examined;
    Plant refined = model_plant(&choice.fit.model);
    if (reading_examine_spring(reading, &refined)) {
        reading_repeat(reading, &refined);
        choice = refine(reading, first_choice(reading->given, &reading->measurement));
        drop_low_modes(reading, &choice);
    }
    bool rocks = add_frame_mode(reading, &choice);
    identification_fill(reading->arena, &reading->measurement, &choice, identification);
    if (rocks) { // the steps of its search
        ModeEstimate *frame = &identification->modes[0];
        frame->frequency_hz.std = frame->frequency_hz.value * frame->damping.value / 2;
        frame->damping.std = frame->damping.value / 2;
    }
    if (reading_instrument(reading) == INSTRUMENT_SETPOINT)
        prefer_motion_in_time(reading, choice, identification);
    return check_model(reading->given, identification, error);
}

// Trusted from one cycle over the capture up to the root mean square frequency of its motion.
static bool fit_rigid_body_alone(Reading *reading, Identification *identification, Error *error) {
    const RigidBody *body = &reading->body;
    const Experiment *experiment = &reading->experiment;
    KnownPlant *known = &identification->known;
    bool one_is_known = body->inertia.value > 10 * body->inertia.std ||
                        body->viscous.value > 10 * body->viscous.std;
    if (!experiment->moving || !one_is_known || !(body->inertia.value > 2 * body->inertia.std))
        return refuse_weak(reading, error);
    known->band_hz[0] = round_to_digits(reading->spectra.bin_hz, 3);
    known->band_hz[1] = round_to_digits(fmax(body->typical_hz, 2 * known->band_hz[0]), 3);
    known->measured = frf_within(&known->measured, known->band_hz[0], known->band_hz[1]);
    identification_fill_rigid(reading->arena, body, reading->given->period_s, identification);
    return true;
}

static void note_instrument(const Reading *reading, const Identification *identification,
                            Findings *findings) {
    const char *name = reading->given->name;
    const double *band_hz = identification->known.band_hz;
    Instrument instrument = reading_instrument(reading);
    if (instrument == INSTRUMENT_REBUILT)
        findings_add(findings, SEVERITY_NOTE, "excitation-rebuilt",
                     "%s has no excitation column, so the excitation was rebuilt as the recorded "
                     "output less the replayed one. %s",
                     name,
                     reading->experiment.confirmation.law
                         ? "The idle part of the capture confirms the configured gains."
                         : "That cannot confirm the configured gains; \"stagelab replay\" on a "
                           "capture of an ordinary move can.");
    if (instrument == INSTRUMENT_SETPOINT)
        findings_add(findings, SEVERITY_WARNING, "moves-only",
                     "%s has moves but no excitation, and they show the stage only from %.3g to "
                     "%.3g Hz. A resonance above that is not seen. %s.",
                     name, band_hz[0], band_hz[1],
                     better_excitation(reading->arena, reading->given, &reading->experiment, 1));
    if (instrument == INSTRUMENT_OUTPUT)
        findings_add(findings, reading->experiment.closed_loop ? SEVERITY_WARNING : SEVERITY_NOTE,
                     "no-instrument",
                     "%s has no excitation column, and without the gains (--config) none can be "
                     "rebuilt. The loop was taken as open, and only frequencies where the output "
                     "explains most of the position are used, with the possible bias added to "
                     "their uncertainty.",
                     name);
}

// What the noise at the top of the spectrum leaves over the encoder's rounding is the sensor's.
static void add_noise(const Reading *reading, Plant *plant) {
    double rounding = square(reading->experiment.encoder_step) / 12,
           noise = square(reading->estimate.sensor_noise);
    plant->encoder_step = reading->experiment.encoder_step;
    plant->sensor_noise_rms = noise > 2 * rounding && reading->experiment.divisor == 1
                                  ? round_to_digits(sqrt(noise - rounding), 2)
                                  : 0;
}

// Distortion of any kind can pass for hysteresis. Where the carriage's equation then finds no
// friction, the capture is read again as it is, and that reading stands if it is undistorted.
static bool fit_confirmed_model(Reading *reading, Identification *identification, Error *error) {
    bool fitted = fit_model(reading, identification, error);
    if (!reading->bearings || isfinite(reading->bearings->coulomb.value))
        return fitted;
    Reading plain = {reading->arena, reading->given, reading->experiment, .body = NO_RIGID_BODY,
                     .spring_examined = true};
    Identification linear = {.known.name = reading->given->name};
    Error ignored;
    if (!reading_start(&plain) || !fit_model(&plain, &linear, &ignored) ||
        plain.measurement.distorted)
        return fitted;
    *reading = plain;
    *identification = linear;
    return true;
}

bool identify_capture(Arena *arena, const TestConditions *given, Identification *identification,
                      Findings *findings, Error *error) {
    Reading reading = {.arena = arena, .given = given, .body = NO_RIGID_BODY};
    const Experiment *experiment = &reading.experiment;
    *identification = (Identification){.known.name = given->name};
    if (!experiment_prepare(arena, given, &reading.experiment, findings, error) ||
        !check_signals(arena, given, experiment, findings, error))
        return false;
    bool measured = reading_start(&reading);
    identification->known.measured = reading.estimate.frf;
    if (experiment->candidate_count > 0 &&
        (measured || reading_instrument(&reading) != INSTRUMENT_OUTPUT) &&
        !check_aliasing(arena, given, experiment, &reading.spectra, findings, error))
        return false;
    if (!(measured ? fit_confirmed_model : fit_rigid_body_alone)(&reading, identification, error))
        return false;
    identification->instrument = reading_instrument(&reading);
    identification->periodic = reading.periodic;
    identification->output_peak = array_peak(experiment->output, experiment->rows);
    add_noise(&reading, &identification->known.plant);
    note_instrument(&reading, identification, findings);
    forces_enter(&reading, identification, findings);
    return true;
}

// A table with no standard errors gets them from its scatter, which a model makes plainer to see.
static bool measure_table(Arena *arena, const TestConditions *given, Frf *table, const Plant *guide,
                          Measurement *measurement) {
    if (measurement->distorted)
        scatter_set_std(table, guide);
    Frf thinned = frf_thinned(arena, table, guide);
    Measurement next = *measurement;
    bool trusted = measurement_take(arena, &thinned, given->fit_hz, &next);
    *measurement = trusted ? next : *measurement;
    return trusted;
}

bool identify_response(Arena *arena, const TestConditions *given, Frf *frf,
                       Identification *identification, Error *error) {
    bool has_std = frf->count > 0 && frf->std[0] > 0;
    Measurement measurement = {.distorted = !has_std,
                               .position_drive = given->law && given->law->drive == DRIVE_POSITION};
    *identification = (Identification){
        .known.name = given->name, .instrument = INSTRUMENT_TABLE, .body = NO_RIGID_BODY};
    if (!measure_table(arena, given, frf, NULL, &measurement))
        return REFUSE(error, "too-little-excitation",
                      "%s gives the response to 10 %% over no useful band: measure it with more "
                      "excitation, more averages or more points",
                      given->name);
    Frf band = frf_within(measurement.frf, measurement.band_hz[0], measurement.band_hz[1]);
    if (!check_delay(given, &band, 0, error))
        return false;
    Choice choice = first_choice(given, &measurement);
    for (int round = 0; round < 2; round++) {
        choice = model_improve_choice(&measurement, &choice.fit.model);
        Plant guide = model_plant(&choice.fit.model);
        measure_table(arena, given, frf, &guide, &measurement);
    }
    choice = model_final_choice(&measurement, &choice);
    low_modes_drop(&measurement, &choice);
    identification_fill(arena, &measurement, &choice, identification);
    identification->known.plant.encoder_step = given->encoder_step;
    return check_model(given, identification, error);
}
