#include "tune/uncertainty.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "tune/feedforward.h"
#include "tune/measured_loop.h"

static const double FADING_FROM = 0.25, WHOLE_RANGE = 0.35; // of the servo rate
static const double MODEL_SIGMAS = 2, NOISE_SIGMAS = 3;
static const double POORLY_MEASURED = 0.1; // a relative standard error, as for the trusted band
static const double WIDEST_GAP = 1.25;     // between two points of one measurement, as a ratio
// The peak of a full-strength resonance with 1 % damping. Held to the usual peaks, the loop stays
// stable at 0.5 %, the least that bolted metal has.
static const double UNSEEN_QUALITY = 50;
// Over the rigid body: an encoder far from the centre of mass sees a tilt magnified.
static const double STRONGEST_MODE = 4;
// What a fit takes for a little less lag, where it is the tail of a mode further up.
static const double ABSORBED_TAIL = 0.15;

// The model's own uncertainty, and whatever of the measurement's distance noise does not explain.
static double radius_of_point(const KnownPlant *known, size_t i, double *proven) {
    static const double LOW_END = 3, LARGEST_SHARE = 0.5;
    const Frf *frf = &known->measured;
    double hz = frf->frequency_hz[i];
    double complex model = known_response(known, hz);
    double size = magnitude(model), distance = magnitude(frf->response[i] - model);
    *proven = fmax(0, distance - NOISE_SIGMAS * frf->std[i]);
    double radius =
        *proven + (known->correction
                       ? MODEL_SIGMAS * frf->std[i] + size * correction_doubt(known->correction, hz)
                       : MODEL_SIGMAS * known->model_std[i]);
    // Doubt about the drag is doubt about 1/P: it never brings the plant near 0, as a large disc
    // would.
    if (hz < LOW_END * known->band_hz[0])
        return fmin(radius, LARGEST_SHARE * size);
    // What is sharper than the measurement's bands shows as noise, and may be a resonance.
    bool gap = hz < 0.8 * known->band_hz[1] && frf->std[i] > POORLY_MEASURED * size;
    return gap ? fmax(radius, distance + frf->std[i]) : radius;
}

// Above the band a resonance could hide in the noise. Towards half the servo rate every excitation
// fades and the noise soars, but a stage's response does not: there the lowest noise so far bounds
// it.
static void fill_radii(Arena *arena, Uncertainty *uncertainty) {
    const KnownPlant *known = uncertainty->known;
    const Frf *frf = &known->measured;
    double *radii = NEW(arena, double, frf->count), *proven = NEW(arena, double, frf->count);
    double hidden = INFINITY;
    for (size_t i = 0; i < frf->count; i++) {
        radii[i] = radius_of_point(known, i, &proven[i]);
        if (frf->frequency_hz[i] <= known->band_hz[1])
            continue;
        bool fading = frf->frequency_hz[i] * known->plant.period_s > FADING_FROM;
        hidden = fmin(fading ? hidden : INFINITY, MODEL_SIGMAS * frf->std[i]);
        radii[i] = fmax(radii[i], hidden);
    }
    uncertainty->radii = radii;
    uncertainty->proven = proven;
}

// Where the points above the band first leave a gap, counting those no noisier than `largest_std`.
static double reach_hz(const KnownPlant *known, double largest_std) {
    const Frf *frf = &known->measured;
    double end_hz = known->band_hz[1];
    for (size_t i = 0; i < frf->count && frf->frequency_hz[i] <= WIDEST_GAP * end_hz; i++)
        if (frf->frequency_hz[i] > end_hz &&
            frf->std[i] <= largest_std * magnitude(frf->response[i]))
            end_hz = frf->frequency_hz[i];
    return end_hz;
}

double measured_end_hz(const KnownPlant *known) {
    double end_hz = reach_hz(known, INFINITY);
    return end_hz * known->plant.period_s < WHOLE_RANGE ? end_hz : 0;
}

// A lag above the measurement cannot be told from a delay, so it is not counted on.
static double body_gain(const Uncertainty *uncertainty, double hz) {
    Plant body = uncertainty->known->plant;
    body.mode_count = 0;
    body.lag_hz = body.lag_hz < uncertainty->edge_hz ? body.lag_hz : 0;
    return magnitude(plant_continuous_response(&body, hz));
}

// The fit explains the tail of a mode beyond the edge by a mode there, or by a broad pole or zero.
static bool hints_at_more(const Plant *plant, double edge_hz) {
    for (const Mode *mode = plant->modes; mode < plant->modes + plant->mode_count; mode++)
        if (mode->frequency_hz > edge_hz ||
            (mode->frequency_hz > edge_hz / 2 && mode->damping > RESONANT_DAMPING) ||
            (fabs(mode->zero_hz) > edge_hz / 2 && fabs(mode->zero_damping) > RESONANT_DAMPING))
            return true;
    return false;
}

static void describe_edge(Uncertainty *uncertainty) {
    static const double LAST_PART = 0.8;
    const KnownPlant *known = uncertainty->known;
    double edge_hz = uncertainty->edge_hz = reach_hz(known, POORLY_MEASURED);
    Frf last = frf_within(&known->measured, LAST_PART * edge_hz, edge_hz);
    double model_gain = magnitude(known_response(known, edge_hz)) / body_gain(uncertainty, edge_hz);
    double log_gains = 0, misfits = 0;
    for (size_t i = 0; i < last.count; i++) {
        double complex model = known_response(known, last.frequency_hz[i]);
        double size = fmax(magnitude(last.response[i]), last.std[i]);
        log_gains += portable_log(size / body_gain(uncertainty, last.frequency_hz[i]));
        misfits += (magnitude(last.response[i] - model) + last.std[i]) / size;
    }
    double count = (double)last.count;
    uncertainty->edge_gain = last.count ? portable_exp(log_gains / count) : model_gain;
    uncertainty->edge_slack =
        last.count == 0 || known->correction || hints_at_more(&known->plant, edge_hz)
            ? 1
            : fmin(1, ABSORBED_TAIL + misfits / count);
}

// The zero's damping goes with the pole's, which keeps the mode's strength and so shows least.
static Mode with_damping(Mode mode, double damping) {
    if (mode.zero_hz > 0 && fabs(mode.zero_hz / mode.frequency_hz - 1) < 0.3)
        mode.zero_damping += damping - mode.damping;
    mode.damping = damping;
    return mode;
}

static bool points_rule_out(const KnownPlant *known, size_t index, Mode changed) {
    static const double RULED_OUT = 25; // five standard errors: the other parameters take up some
    Plant other = known->plant;
    other.modes[index] = changed;
    Frf near = frf_within(&known->measured, changed.frequency_hz / 2, 2 * changed.frequency_hz);
    double squares = 0;
    for (size_t i = 0; i < near.count && squares < RULED_OUT; i++)
        squares += norm_squared(plant_response(&other, near.frequency_hz[i]) -
                                plant_response(&known->plant, near.frequency_hz[i])) /
                   square(near.std[i]);
    return squares >= RULED_OUT;
}

// The model's standard errors are known only at the points. A peak with none on it may be as sharp
// as its flanks allow.
static void find_sharpest(Uncertainty *uncertainty) {
    static const double LEAST_DAMPING = 0.003, STEP = 0.8;
    const KnownPlant *known = uncertainty->known;
    uncertainty->sharpest = known->plant;
    for (size_t i = 0; i < known->plant.mode_count; i++) {
        Mode mode = known->plant.modes[i], *sharpest = &uncertainty->sharpest.modes[i];
        double half_width_hz = 2 * mode.damping * mode.frequency_hz;
        if (mode.frequency_hz > uncertainty->edge_hz || mode.frequency_hz < known->band_hz[0] ||
            known->measured.count == 0 ||
            frf_within(&known->measured, mode.frequency_hz - half_width_hz,
                       mode.frequency_hz + half_width_hz)
                    .count >= 2)
            continue;
        while (STEP * sharpest->damping > LEAST_DAMPING &&
               !points_rule_out(known, i, with_damping(mode, STEP * sharpest->damping))) {
            *sharpest = with_damping(mode, STEP * sharpest->damping);
            uncertainty->has_sharper = true;
        }
    }
}

Uncertainty uncertainty_of(Arena *arena, const KnownPlant *known) {
    Uncertainty uncertainty = {known, .end_hz = measured_end_hz(known)};
    fill_radii(arena, &uncertainty);
    if (known->band_hz[1] > 0)
        describe_edge(&uncertainty);
    find_sharpest(&uncertainty);
    return uncertainty;
}

// A mode at f that takes the share r of the rigid body adds r / ((f/edge)^2 - 1) of it at the edge,
// and peaks at r times its quality. So the slack at the edge bounds r. Unless the data hints at
// more, r is at most 1.
static double unseen_radius(const Uncertainty *uncertainty, double hz) {
    double strength =
        uncertainty->edge_gain * uncertainty->edge_slack * (square(hz / uncertainty->edge_hz) - 1);
    double most = uncertainty->edge_slack < 1 ? 1 : STRONGEST_MODE;
    // A stiff stage's modes share its static travel between them.
    strength = fmin(strength, uncertainty->known->plant.body == BODY_STIFF
                                  ? 1
                                  : most * fmax(1, uncertainty->edge_gain));
    return fmax(UNSEEN_QUALITY * strength * body_gain(uncertainty, hz),
                magnitude(known_response(uncertainty->known, hz)));
}

static size_t first_point_from(const Frf *frf, double hz) {
    size_t low = 0;
    for (size_t high = frf->count; low < high;)
        if (frf->frequency_hz[(low + high) / 2] < hz)
            low = (low + high) / 2 + 1;
        else
            high = (low + high) / 2;
    return low;
}

// Interpolated; a grid may be coarser than the measurement, so no point since `from_hz` is passed
// over.
static double largest_between(const KnownPlant *known, const double *radii, double from_hz,
                              double hz) {
    const Frf *frf = &known->measured;
    const double *at = frf->frequency_hz;
    hz = fmin(hz, at[frf->count - 1]);
    double passed = 0;
    size_t i = first_point_from(frf, fmin(from_hz, hz));
    for (; at[i] < hz; i++)
        passed = fmax(passed, radii[i] * square(at[i] / hz));
    if (i == 0)
        return radii[0];
    double share = (hz - at[i - 1]) / (at[i] - at[i - 1]);
    // Between points far apart, a straight line would lie far above a response that falls as 1/f^2.
    bool falls = known->plant.body == BODY_INERTIA;
    double below = radii[i - 1] * (falls ? square(at[i - 1] / hz) : 1),
           above = radii[i] * (falls ? square(at[i] / hz) : 1);
    return fmax(passed, (1 - share) * below + share * above);
}

double uncertainty_radius(const Uncertainty *uncertainty, double from_hz, double hz) {
    static const double LARGEST_SHARE_BELOW = 0.3;
    const KnownPlant *known = uncertainty->known;
    const Frf *frf = &known->measured;
    bool beyond_edge = uncertainty->edge_hz > 0 && hz > uncertainty->edge_hz;
    if (frf->count == 0 || (uncertainty->end_hz > 0 && hz > uncertainty->end_hz))
        return beyond_edge ? unseen_radius(uncertainty, hz) : 0;
    if (hz <= frf->frequency_hz[0])
        return magnitude(known_response(known, hz)) *
               fmin(uncertainty->radii[0] / magnitude(known_response(known, frf->frequency_hz[0])),
                    LARGEST_SHARE_BELOW);
    double measured = largest_between(known, uncertainty->radii, from_hz, hz);
    if (uncertainty->has_sharper)
        measured += magnitude(plant_continuous_response(&uncertainty->sharpest, hz) -
                              plant_continuous_response(&known->plant, hz));
    if (!beyond_edge)
        return measured;
    return fmax(fmin(measured, unseen_radius(uncertainty, hz)),
                largest_between(known, uncertainty->proven, from_hz, hz));
}
