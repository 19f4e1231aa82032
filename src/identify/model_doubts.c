#include "identify/model_doubts.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "identify/mode_kind.h"

// Without a point on it, a peak's height rests on a faint turn of the phase on its flanks, and the
// fit's standard error understates how much higher it could be.
static bool peak_is_unmeasured(const Frf *frf, const Mode *mode, double damping_std) {
    static const double HALF_WIDTHS = 2, SURE = 0.07; // flanks that are clean enough do fix it
    double reach_hz = HALF_WIDTHS * mode->damping * mode->frequency_hz;
    return damping_std > SURE * mode->damping &&
           frf_within(frf, mode->frequency_hz - reach_hz, mode->frequency_hz + reach_hz).count == 0;
}

// True for a mode that stands for a real zero or a delay.
static bool judge_stand_in(const Mode *mode, Findings *findings) {
    double zero_hz = mode_real_zero_hz(mode);
    if (zero_hz != 0)
        findings_add(findings, SEVERITY_NOTE, "real-zero",
                     "The mode at %.4g Hz is no resonance. It stands for a real pole there, and a "
                     "real zero at %.4g Hz in the %s.",
                     mode->frequency_hz, fabs(zero_hz),
                     zero_hz < 0 ? "right half plane: the stage first moves the wrong way, which "
                                   "limits the bandwidth"
                                 : "left half plane");
    else if (mode_is_all_pass(mode))
        findings_add(findings, SEVERITY_WARNING, "all-pass-mode",
                     "The mode at %.4g Hz turns the phase and has no peak, so it is not counted as "
                     "a resonance. It may stand for delay, and the true delay is then longer than "
                     "the one given.",
                     mode->frequency_hz);
    return zero_hz != 0 || mode_is_all_pass(mode);
}

static void judge_mode(const Identification *identification, size_t index, Findings *findings) {
    static const double VAGUE = 0.15;
    const KnownPlant *known = &identification->known;
    const Mode *mode = &known->plant.modes[index];
    const Estimate *damping = &identification->modes[index].damping;
    if (judge_stand_in(mode, findings))
        return;
    if (known->band_hz[1] > 0 &&
        (mode->frequency_hz < known->band_hz[0] || mode->frequency_hz > known->band_hz[1]))
        findings_add(findings,
                     damping->std > VAGUE * mode->damping ? SEVERITY_WARNING : SEVERITY_NOTE,
                     "mode-outside-band",
                     "The mode at %.4g Hz lies outside the trusted band: it is inferred from weak "
                     "evidence, its damping most of all.",
                     mode->frequency_hz);
    else if (mode->damping > BROAD_MODE && known->measured.count > 0)
        findings_add(
            findings, SEVERITY_NOTE, "broad-mode",
            "The mode at %.4g Hz is too well damped to be a resonance of the mechanics. It "
            "stands for a filter, the driver's loop or friction.",
            mode->frequency_hz);
    else if (damping->std > 2 * VAGUE * mode->damping)
        findings_add(findings, SEVERITY_WARNING, "mode-unresolved",
                     "The resonance at %.4g Hz is too sharp or too faint for the points around it, "
                     "so its damping of %.2g, and the height of its peak, are unsure by %.0f %%. "
                     "Capture for longer, or with lines closer together.",
                     mode->frequency_hz, mode->damping, 100 * damping->std / mode->damping);
    else if (peak_is_unmeasured(&known->measured, mode, damping->std))
        findings_add(findings, SEVERITY_WARNING, "mode-unresolved",
                     "No point lies on the peak of the resonance at %.4g Hz, so its damping of "
                     "%.2g is inferred from the flanks, and the peak may be several times higher. "
                     "Capture for longer, or with lines closer together.",
                     mode->frequency_hz, mode->damping);
}

static const double NOTICEABLE_LIFT = 1.15;

// How far the poles and zeros that are no resonance of the measured range lift its top.
static double lift_at_top(const Plant *plant, double top_hz) {
    double lift = 1;
    for (const Mode *mode = plant->modes; mode < plant->modes + plant->mode_count; mode++) {
        Plant alone = {.body = BODY_STIFF, .gain = 1, .mode_count = 1, .modes = {*mode}};
        Fraction own = plant_fraction(&alone, top_hz);
        if (mode_real_zero_hz(mode) != 0 && fabs(mode_real_zero_hz(mode)) < top_hz)
            continue;
        if (mode->frequency_hz > top_hz || mode->damping > BROAD_MODE)
            lift /= magnitude(own.denominator);
        if (mode->zero_hz != 0 && (fabs(mode->zero_hz) > top_hz || mode_has_broad_zero(mode)))
            lift *= magnitude(own.numerator);
    }
    return lift;
}

static void judge_top(const KnownPlant *known, Findings *findings) {
    static const double WHOLE_RANGE = 0.45; // of the servo rate
    double top_hz = known->measured.frequency_hz[known->measured.count - 1];
    double lift = lift_at_top(&known->plant, top_hz);
    if (lift > NOTICEABLE_LIFT && top_hz * known->plant.period_s < WHOLE_RANGE)
        findings_add(
            findings, SEVERITY_WARNING, "resonance-beyond-band",
            "Where %s ends, at %.4g Hz, the response is %.2g times what the body and the "
            "measured resonances give. That is the flank of a resonance further up. The "
            "model's broad poles and zeros, and those above %.4g Hz, only stand in for it: "
            "its frequency and its peak are not known. Measure to a higher frequency.",
            known->name, top_hz, lift, top_hz);
}

static void judge_unseen(const Identification *identification, Findings *findings) {
    // Below this a stage has no sharp modes, and a lightly damped frame barely shows.
    static const double LOWEST_HZ = 30;
    static const double LARGE = 2; // such a peak can triple the loop's gain
    const UnseenModes *unseen = &identification->unseen;
    const char *name = identification->known.name;
    if (unseen->suspect_hz > 0 && identification->departure.count == 0)
        findings_add(
            findings, SEVERITY_WARNING, "mode-suspected",
            "Near %.4g Hz the points of %s depart from the model as a resonance would, but "
            "too few or too faintly to fit one. It is unsure whether there is a mode. "
            "Capture for longer, more strongly, or with lines closer together.",
            unseen->suspect_hz, name);
    const BlindSpot *worst = NULL;
    for (const BlindSpot *spot = unseen->octaves; spot < unseen->octaves + unseen->count; spot++)
        if (!worst || worst->worst_hz < LOWEST_HZ || spot->peak > worst->peak)
            worst = spot;
    if (worst)
        findings_add(findings, worst->peak > LARGE ? SEVERITY_WARNING : SEVERITY_NOTE,
                     "mode-could-hide",
                     "A sharp mode (damping %g) could hide between the points of %s, most easily "
                     "near %.4g Hz, where its peak would have to change the response by %g %% "
                     "to be found.",
                     UNSEEN_DAMPING, name, worst->worst_hz, round_to_digits(100 * worst->peak, 2));
}

// Modes above the last point are fitted only roughly, and that shows most near the end.
static const char *cause_of_departure(const KnownPlant *known, const Departure *departure) {
    const Plant *plant = &known->plant;
    double top_hz = known->band_hz[1];
    bool beyond =
        lift_at_top(plant, top_hz) > NOTICEABLE_LIFT ||
        (plant->mode_count > 0 && plant->modes[plant->mode_count - 1].frequency_hz > top_hz);
    return beyond && departure->worst_hz > top_hz / 2
               ? "Resonances past the end of the band"
               : "Friction, backlash or a response that changes with position";
}

static void judge_fit(const Identification *identification, Findings *findings) {
    const KnownPlant *known = &identification->known;
    const Departure *departure = &identification->departure;
    if (departure->count > 0)
        findings_add(findings, SEVERITY_WARNING, "outside-model-family",
                     "The plant in %s is outside the model's family (rigid body, lag, delay, "
                     "modes): at %zu points from %.4g to %.4g Hz the measurement departs from the "
                     "model by more than its noise, by %.0f %% at %.4g Hz. %s can do that. Tuning "
                     "keeps that much more "
                     "distance there.",
                     known->name, departure->count, departure->low_hz, departure->high_hz,
                     100 * departure->worst, departure->worst_hz,
                     cause_of_departure(known, departure));
    if (known->model_misses)
        findings_add(findings, SEVERITY_WARNING, "model-misses",
                     "%s is measured well, but the best model that was found misses it grossly in "
                     "places. Rely on the measured points in frf.csv, and not on the model's "
                     "values. --band LOW,HIGH fits only the part that matters.",
                     known->name);
    if (known->plant.gain < 0)
        findings_add(findings, SEVERITY_WARNING, "reversed-sign",
                     "In %s a positive output moves the position backwards: one of the two is "
                     "recorded with the opposite sign.",
                     known->name);
}

// A nonlinearity that scatters the lines by some share also shifts them, by about as much.
static void judge_distortion(const Identification *identification, Findings *findings) {
    static const double NOTICEABLE = 0.002, LARGE = 0.03;
    const LineSummary *periodic = &identification->periodic;
    if (periodic->distortion > fmax(NOTICEABLE, periodic->noise))
        findings_add(
            findings, periodic->distortion > LARGE ? SEVERITY_WARNING : SEVERITY_NOTE,
            "nonlinear-distortion",
            "The stage in %s is not linear: distortion that repeats with the excitation is "
            "%.2g %% of a typical line, and noise %.2g %%. The model is the best linear one "
            "at this amplitude. At another, its damping and drag will differ by more than "
            "their standard errors.",
            identification->known.name, 100 * periodic->distortion, 100 * periodic->noise);
}

void identification_judge(const Identification *identification, Findings *findings) {
    const KnownPlant *known = &identification->known;
    judge_fit(identification, findings);
    judge_distortion(identification, findings);
    for (size_t i = 0; i < known->plant.mode_count; i++)
        judge_mode(identification, i, findings);
    if (known->measured.count > 0)
        judge_top(known, findings);
    if (identification->instrument != INSTRUMENT_SETPOINT) // moves have a warning of their own
        judge_unseen(identification, findings);
}
