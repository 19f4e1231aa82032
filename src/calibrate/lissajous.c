#include "calibrate/lissajous.h"

#include "base/numeric.h"
#include "base/text.h"
#include "calibrate/clipping.h"

enum {
    LEAST_SAMPLES = 16,
    LEAST_FADE = 8, // samples in a row

    ARC_STEPS = 360,
    SECTOR_STEPS = 15,
    LEAST_SECTORS = 6
};
static const double LARGEST_VALUE = 1e30; // oscilloscopes write 9.9e37 for "out of range"
static const double FAULT_DEVIATIONS = 6;
static const double LEAST_FAULT = 2e-3; // of the amplitude; less does no harm
static const double MOST_SOUND = 0.66;  // of the amplitude; a fault however noisy the rest

static const double SHALLOW_FAULTS = 2; // times the limit of a sound sample
static const double LEAST_ARC_DEG = 170, FULL_ARC_DEG = 300;

static Quadrature sound_samples(Arena *arena, Quadrature samples, const Lissajous *figure) {
    double *sine = NEW(arena, double, samples.count), *cosine = NEW(arena, double, samples.count);
    size_t count = 0;
    for (size_t i = 0; i < samples.count; i++) {
        if (figure->state[i] != SAMPLE_SOUND)
            continue;
        sine[count] = samples.sine[i];
        cosine[count++] = samples.cosine[i];
    }
    return (Quadrature){count, sine, cosine};
}

static double distance_of(Quadrature samples, const Lissajous *figure, size_t i) {
    return ellipse_foot(&figure->fit.ellipse, samples.sine[i], samples.cosine[i]).distance;
}

static double fault_limit(const EllipseFit *fit) {
    return clamp(FAULT_DEVIATIONS * fit->scatter, LEAST_FAULT * fit->ellipse.amplitude,
                 MOST_SOUND * fit->ellipse.amplitude);
}

static void mark_far_samples(Quadrature samples, Lissajous *figure) {
    double limit = fault_limit(&figure->fit);
    for (size_t i = 0; i < samples.count; i++) {
        double distance = figure->state[i] == SAMPLE_SOUND ? distance_of(samples, figure, i) : 0;
        if (!(fabs(distance) <= limit))
            figure->state[i] = distance < 0 ? SAMPLE_DROPOUT : SAMPLE_SPIKE;
    }
}

// A signal that drops to exactly 0 still crosses the ellipse twice. Those samples are faults too.
static void mark_dead_signal(const double *signal, size_t count, SampleState *state) {
    size_t zeros = 0, faults = 0;
    for (size_t i = 0; i < count; i++) {
        zeros += signal[i] == 0;
        faults += signal[i] == 0 && state[i] != SAMPLE_SOUND;
    }
    for (size_t i = 0; i < count && 2 * faults > zeros; i++)
        if (signal[i] == 0)
            state[i] = SAMPLE_DROPOUT;
}

// Dirt dims the signals gradually. The shallow edges of such a dropout would pass for sound, so it
// is followed outward for as long as the samples stay inside the ellipse.
static void mark_fading_edges(Quadrature samples, Lissajous *figure, bool forward) {
    size_t length = 0, previous = 0;
    for (size_t n = 0; n < samples.count; n++) {
        size_t i = forward ? n : samples.count - 1 - n;
        if (length >= LEAST_FADE && figure->state[i] == SAMPLE_SOUND &&
            distance_of(samples, figure, i) < 0 &&
            distance_of(samples, figure, previous) > -SHALLOW_FAULTS * fault_limit(&figure->fit))
            figure->state[i] = SAMPLE_DROPOUT;
        length = figure->state[i] == SAMPLE_DROPOUT ? length + 1 : 0;
        previous = i;
    }
}

static void mark_faults(Quadrature samples, Lissajous *figure) {
    mark_far_samples(samples, figure);
    mark_dead_signal(samples.sine, samples.count, figure->state);
    mark_dead_signal(samples.cosine, samples.count, figure->state);
    mark_fading_edges(samples, figure, true);
    mark_fading_edges(samples, figure, false);
    for (size_t i = 0; i < samples.count; i++)
        figure->count[figure->state[i]]++;
}

static void mark_degrees_seen(Quadrature sound, const Ellipse *ellipse, bool *seen) {
    for (size_t i = 0; i < sound.count; i++) {
        EllipseFoot foot = ellipse_foot(ellipse, sound.sine[i], sound.cosine[i]);
        double turn = atan2(foot.sin_angle, foot.cos_angle) / TWO_PI + 1;
        seen[(size_t)(turn * ARC_STEPS) % ARC_STEPS] = true;
    }
}

static double arc_of(const bool *seen, size_t *sectors) {
    size_t gap = 0, widest = 0, last_sector = ARC_STEPS;
    for (size_t i = 0; i < 2 * (size_t)ARC_STEPS; i++) {
        gap = seen[i % ARC_STEPS] ? 0 : gap + 1;
        widest = min_size(max_size(widest, gap), ARC_STEPS);
        if (i < ARC_STEPS && seen[i] && i / SECTOR_STEPS != last_sector) {
            last_sector = i / SECTOR_STEPS;
            ++*sectors;
        }
    }
    return 360.0 * (double)(ARC_STEPS - widest) / ARC_STEPS;
}

static bool judge_arc(const bool *seen, Lissajous *figure, Findings *findings, Error *error) {
    size_t sectors = 0;
    figure->arc_deg = arc_of(seen, &sectors);
    if (figure->arc_deg < LEAST_ARC_DEG)
        return REFUSE(error, "short-arc",
                      "the samples cover too short an arc, about %.0f of the period's 360 degrees; "
                      "capture while the stage moves over several whole periods of the scale",
                      figure->arc_deg);
    if (sectors < LEAST_SECTORS)
        return REFUSE(error, "short-arc",
                      "the samples fall on a few short arcs only, as when sampling keeps step "
                      "with the scale; capture again at a lower speed");
    if (figure->arc_deg < FULL_ARC_DEG && figure->count[SAMPLE_CLIPPED] == 0)
        findings_add(findings, SEVERITY_WARNING, "short-arc",
                     "The samples cover an arc of only %.0f of 360 degrees. Any distortion of the "
                     "signals shifts the result by more than its standard errors show: capture "
                     "whole periods if you can.",
                     figure->arc_deg);
    return true;
}

static void name_faults(const Lissajous *figure, size_t count, const Text *levels,
                        Findings *findings) {
    const size_t *found = figure->count;
    if (found[SAMPLE_CLIPPED])
        findings_add(findings, SEVERITY_WARNING, "clipping",
                     "Clipping cuts off %s: %zu of %zu samples, left out of the fit. If the "
                     "controller's input clips too, no correction helps: lower the amplitude.",
                     text_string(levels), found[SAMPLE_CLIPPED], count);
    if (found[SAMPLE_DROPOUT])
        findings_add(findings, SEVERITY_WARNING, "dropouts",
                     "%zu of %zu samples are dropouts, missing or far inside the figure, and were "
                     "left out. Look for dirt on the scale or a loose cable.",
                     found[SAMPLE_DROPOUT], count);
    if (found[SAMPLE_SPIKE])
        findings_add(findings, SEVERITY_WARNING, "spikes",
                     "%zu of %zu samples are outliers far outside the figure, and were left out. "
                     "Look for electrical interference.",
                     found[SAMPLE_SPIKE], count);
}

static bool refuse_figure(Error *error) {
    return REFUSE(error, "short-arc",
                  "the two signals draw no ring: the arc is too short, or they are not a sine and "
                  "a cosine of like size; capture both while the stage moves over several periods "
                  "of the scale");
}

static bool fit_figure(Arena *scratch, Quadrature samples, Lissajous *figure, Findings *findings,
                       Error *error) {
    Text levels = {.arena = scratch};
    Quadrature present = sound_samples(scratch, samples, figure);
    if (!clipping_search(scratch, samples, present, figure, &levels))
        return refuse_figure(error);
    mark_faults(samples, figure);
    // With the faults gone, every sample has its full weight: distortion is no outlier.
    Quadrature sound = sound_samples(scratch, samples, figure);
    double scatter = figure->fit.scatter;
    figure->fit.scatter = INFINITY;
    if (!ellipse_refine(sound, &figure->fit))
        return refuse_figure(error);
    figure->fit.scatter = scatter;
    bool seen[ARC_STEPS] = {0};
    mark_degrees_seen(sound, &figure->fit.ellipse, seen);
    name_faults(figure, samples.count, &levels, findings);
    return judge_arc(seen, figure, findings, error);
}

bool lissajous_fit(Arena *arena, Quadrature samples, Lissajous *figure, Findings *findings,
                   Error *error) {
    *figure = (Lissajous){.state = NEW(arena, SampleState, samples.count)};
    size_t present = 0;
    for (size_t i = 0; i < samples.count; i++) {
        bool there = fabs(samples.sine[i]) + fabs(samples.cosine[i]) < LARGEST_VALUE;
        figure->state[i] = there ? SAMPLE_SOUND : SAMPLE_DROPOUT;
        present += there;
    }
    if (present < LEAST_SAMPLES)
        return REFUSE(error, "too-few-samples",
                      "%zu samples are too few for an ellipse; capture some hundreds over several "
                      "periods of the scale",
                      present);
    Arena scratch = {0};
    bool fitted = fit_figure(&scratch, samples, figure, findings, error);
    arena_free(&scratch);
    return fitted;
}
