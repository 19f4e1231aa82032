#include "identify/reading.h"

#include "base/numeric.h"
#include "identify/bearing_fit.h"
#include "identify/friction.h"
#include "identify/scatter.h"
#include "identify/sharp_peaks.h"
#include "identify/trust.h"

static const double MISFIT_OF_MOVES = 0.005; // friction is never quite Coulomb's

static bool is_position_loop(const Reading *reading) {
    return reading->given->law && reading->given->law->drive == DRIVE_POSITION;
}

// With the stage at rest at both ends there is next to no transient to fit.
static bool rests_at_both_ends(const Experiment *experiment) {
    size_t last = experiment->rows - 1, stretch = (size_t)(0.1 / experiment->row_period_s);
    const double *setpoint = experiment->setpoint;
    return stretch < last && setpoint[0] == setpoint[1] &&
           array_max(setpoint + last - stretch, stretch) ==
               array_min(setpoint + last - stretch, stretch);
}

static bool starts_at_rest(const Experiment *experiment) {
    const double *position = experiment->position;
    double fastest = 0;
    for (size_t i = 1; i < experiment->rows; i++)
        fastest = fmax(fastest, fabs(position[i] - position[i - 1]));
    return !experiment->moving &&
           fabs(position[1] - position[0]) <= 1.5 * experiment->encoder_step + 0.003 * fastest;
}

static Signals transform(Reading *reading, const double *output) {
    const Experiment *experiment = &reading->experiment;
    Instrument instrument = reading_instrument(reading);
    Signals signals = {experiment->position,
                       output,
                       experiment->candidates[0].signal,
                       experiment->rows,
                       experiment->row_period_s,
                       is_position_loop(reading),
                       .fade_out = false};
    if (reading->bearings) {
        signals.position = bearings_sliding_position(reading->arena, reading->bearings);
        signals.rows = reading->bearings->shake.fourier->count;
    }
    bool wide = reading->spectra.wide;
    reading->spectra = reading->lines.periods
                           ? periodic_spectra(reading->arena, &signals, &reading->lines)
                           : spectra_of(reading->arena, &signals);
    signals.fade_out = reading->lines.count == 0 && instrument != INSTRUMENT_SETPOINT &&
                       starts_at_rest(experiment) && spectra_excited_early(&reading->spectra);
    if (signals.fade_out)
        reading->spectra = spectra_of(reading->arena, &signals);
    reading->spectra.wide = wide;
    reading->spectra.at_rest = instrument == INSTRUMENT_SETPOINT && rests_at_both_ends(experiment);
    // The output of a feedback loop follows from the position with no noise at all.
    if (instrument != INSTRUMENT_EXCITATION)
        reading->spectra.least_noise = 0.05 * experiment->encoder_step / sqrt(12);
    return signals;
}

double reading_friction_weight(const Reading *reading) {
    return reading->chatter > 0 ? reading->chatter / array_deviation(reading->experiment.output,
                                                                     reading->experiment.rows)
                                : 0;
}

// The noise of the sensor shows above the lines as well as in any other capture.
static LocalEstimate estimate_response(Reading *reading, const Plant *guide) {
    LocalEstimate estimate = reading->estimate;
    if (reading->lines.count == 0 || !guide)
        estimate =
            local_polynomial(reading->arena, &reading->spectra, guide, estimate.sensor_noise);
    if (reading->lines.count > 0)
        estimate.frf = line_response(reading->arena, &reading->spectra, &reading->lines, guide,
                                     reading->experiment.encoder_step, &reading->periodic);
    else if (guide && reading_instrument(reading) != INSTRUMENT_SETPOINT)
        estimate.frf = sharp_peaks_resolve(reading->arena, &reading->spectra, guide, &estimate.frf);
    return estimate;
}

static bool measure(Reading *reading, const Plant *guide) {
    static const double UNFOLDED = 0.3; // of the row rate
    LocalEstimate estimate = estimate_response(reading, guide);
    if (reading->bearings && guide)
        estimate.frf = frf_within(&estimate.frf, bearings_lowest_hz(reading->bearings), INFINITY);
    if (reading->experiment.divisor > 1)
        estimate.frf = frf_within(&estimate.frf, 0, UNFOLDED / reading->experiment.row_period_s);
    bool from_moves = reading_instrument(reading) == INSTRUMENT_SETPOINT;
    // Without a guide, a sharp resonance would pass for scatter.
    Measurement measurement = {
        .least_misfit = from_moves ? MISFIT_OF_MOVES : 0,
        .distorted = ((guide || from_moves) && scatter_raise_std(&estimate.frf, guide)) ||
                     from_moves || reading_friction_weight(reading) > WEIGHTY_FRICTION,
        .averaged = reading->lines.count == 0,
        .position_drive = is_position_loop(reading)};
    bool trusted =
        measurement_take(reading->arena, &estimate.frf, reading->given->fit_hz, &measurement);
    if (!trusted && guide)
        return false;
    // Beyond the band, and off the lines of a drive, a distorted capture shows only its distortion.
    if (trusted && measurement.distorted && reading->lines.count == 0) {
        const double *band_hz = measurement.band_hz, *fit_hz = reading->given->fit_hz;
        estimate.frf = frf_within(&estimate.frf, fit_hz[1] > 0 ? 0 : band_hz[0],
                                  fit_hz[1] > 0 ? INFINITY : band_hz[1]);
        Frf fitted = frf_within(&estimate.frf, band_hz[0], band_hz[1]);
        measurement.frf = arena_copy(reading->arena, &fitted, 1, sizeof fitted);
        measurement.whole = estimate.frf;
    }
    if (measurement.distorted && isnan(reading->periodic.distortion))
        reading->periodic.distortion = line_scatter(&estimate.frf, reading->periodic.noise);
    reading->estimate = estimate;
    reading->measurement = measurement;
    return trusted;
}

// False, and with no lines left, unless the drive has lines that give a trusted band.
static bool measure_at_lines(Reading *reading, const Signals *signals) {
    Signals unfaded = *signals;
    unfaded.fade_out = false;
    Spectra whole = signals->fade_out ? spectra_of(reading->arena, &unfaded) : reading->spectra;
    reading->lines = periodic_lines(reading->arena, &unfaded, &whole);
    if (reading->lines.count == 0)
        return false;
    whole = reading->spectra;
    transform(reading, signals->output);
    if (measure(reading, NULL))
        return true;
    reading->lines = (ExcitedLines){0};
    reading->periodic = (LineSummary){0};
    reading->spectra = whole;
    return false;
}

static const double *output_of_moves(Reading *reading) {
    RigidBody *body = &reading->body;
    rigid_body_of_moves(
        &reading->experiment,
        (BodyHints){RIGID_BELOW_HZ, .cogging_period = reading->given->cogging_period}, body);
    return rigid_body_linear_output(reading->arena, &reading->experiment, body,
                                    body->coulomb.value > 5 * body->coulomb.std);
}

// A velocity or a position drive has its own loop, which hides the bearings.
static bool may_show_bearings(const Reading *reading) {
    const Law *law = reading->given->law;
    return reading->experiment.candidate_count > 0 && !reading->experiment.moving &&
           !(law && (law->drive == DRIVE_POSITION || law->drive == DRIVE_VELOCITY));
}

bool reading_start(Reading *reading) {
    Experiment *experiment = &reading->experiment;
    if (may_show_bearings(reading) && !reading->spring_examined)
        reading->bearings = bearings_find(reading->arena, experiment);
    for (size_t tried = 0; tried < experiment->candidate_count; tried++) {
        Candidate next = experiment->candidates[tried];
        experiment->candidates[tried] = experiment->candidates[0];
        experiment->candidates[0] = next;
        bool from_moves = next.kind == INSTRUMENT_SETPOINT && !is_position_loop(reading);
        Signals signals =
            transform(reading, from_moves ? output_of_moves(reading) : experiment->output);
        if ((next.kind != INSTRUMENT_SETPOINT && measure_at_lines(reading, &signals)) ||
            measure(reading, NULL))
            return true;
        // A noisy capture may still give a coarser response.
        reading->spectra.wide = !from_moves;
        if (reading->spectra.wide && measure(reading, NULL))
            return true;
        reading->spectra.wide = false;
    }
    return false;
}

void reading_repeat(Reading *reading, const Plant *guide) {
    if (reading->bearings) {
        bearing_fit(reading->bearings, guide);
        transform(reading, reading->experiment.output);
    }
    measure(reading, guide);
}

bool reading_examine_spring(Reading *reading, const Plant *guide) {
    if (reading->bearings || reading->spring_examined || !may_show_bearings(reading) ||
        !bearing_fit_suspects(guide))
        return false;
    reading->spring_examined = true;
    reading->bearings = bearing_fit_faint(reading->arena, &reading->experiment, guide);
    reading->chatter = reading->bearings ? 0 : reading->chatter;
    return reading->bearings;
}

bool reading_remove_forces(Reading *reading, const Plant *guide) {
    RigidBody *body = &reading->body;
    if (reading->bearings) // the first model is of a rough cleaning, which the next repeat refines
        return isnan(reading->bearings->inertia.value);
    if (reading_examine_spring(reading, guide))
        return true;
    if (reading_instrument(reading) == INSTRUMENT_SETPOINT || guide->body != BODY_INERTIA)
        return false;
    double cutoff_hz =
        fmin(RIGID_BELOW_HZ, guide->mode_count ? guide->modes[0].frequency_hz / 3 : INFINITY);
    rigid_body_fit(&reading->experiment,
                   (BodyHints){cutoff_hz, .cogging_period = reading->given->cogging_period}, body);
    if (body->cogging_count > 0 || reading->chatter > 0)
        transform(reading,
                  rigid_body_linear_output(reading->arena, &reading->experiment, body, false));
    Estimate found = NO_ESTIMATE;
    bool chatters = friction_remove(reading->arena, &reading->spectra, guide,
                                    reading->measurement.band_hz[1], &found);
    // Under excitation, only moves both ways let the fit in time tell friction from damping.
    if (!reading->experiment.moving || (chatters && !(body->coulomb.std < found.std)))
        body->coulomb = found;
    reading->chatter = chatters ? found.value : 0;
    return chatters || body->cogging_count > 0;
}
