#include "analyze/peaks.h"

#include "analyze/harmonics.h"
#include "analyze/lock.h"
#include "base/units.h"

#include <stdlib.h>

static const double LEAST_STEPS = 0.4;     // RMS; rounding to counts alone makes 0.29
static const double LEAST_OF_ERROR = 1e-3; // RMS
static const double PITCH_MATCH = 0.02;
static const double WIDEST_MAINS_HZ = 1.5;
static const double LONGEST_PITCH_MM = 0.25; // of an optical scale; magnets and screws are longer
static const double LONGEST_PITCH_COUNTS = 4096;
static const double SLOWEST_SERVO_S = 130e-6; // XPS: 100 or 125 us; XCD and Agito are faster
static const double HUNTING_HARMONICS = 21;
static const double DEMAND_PROMINENCE = 4, COMB_DOMINANCE = 10;

const char *peak_kind_name(PeakKind kind) {
    static const char *const NAMES[] = {"resonance",  "mains",  "cogging", "interpolation",
                                        "unresolved", "motion", "hunting"};
    return NAMES[kind];
}

bool is_thinned(const Trace *trace, const Facts *facts) {
    if (isfinite(facts->servo_period_s))
        return trace->period_s > 1.5 * facts->servo_period_s;
    return trace->period_s > SLOWEST_SERVO_S;
}

static double least_rms(const PeakContext *context) {
    return fmax(LEAST_STEPS * context->trace->step, LEAST_OF_ERROR * context->error_rms);
}

// The harmonic of `period` that `cycles` a position unit is; 0 for none.
static int harmonic_of(double period, double cycles, double bin_width, int highest) {
    double order = rint(cycles * period);
    bool matches = fabs(cycles - order / period) < fmax(PITCH_MATCH * cycles, bin_width / 2);
    return matches && order >= 1 && order <= highest ? (int)order : 0;
}

// A degree counts as a millimetre, and so does a unit that is not stated.
static PeakKind kind_by_size(const PeakContext *context, double period) {
    const Unit *unit = unit_of_position(context->unit);
    double longest = LONGEST_PITCH_MM;
    if (context->facts->scale_pitch > 0)
        longest = (1 + PITCH_MATCH) * context->facts->scale_pitch;
    else if (unit && (unit->kind == UNIT_LENGTH || unit->kind == UNIT_ANGLE))
        longest /= unit_factor(unit, unit->kind == UNIT_LENGTH ? &MILLIMETRE : &DEGREE);
    else if ((unit && unit->kind == UNIT_COUNT) || context->trace->step == 1)
        longest = LONGEST_PITCH_COUNTS;
    return period <= longest ? PEAK_INTERPOLATION : PEAK_COGGING;
}

// False for a hump that belongs to the spectrum over time.
static bool name_over_position(const PeakContext *context, const PassGroup *group, Hump hump,
                               Peak *peak) {
    double bin_width = group->over_position.bin_width;
    Lock lock = find_lock(context, group, hump, &peak->basis);
    if (lock == LOCK_TIME)
        return false;
    peak->kind = kind_by_size(context, peak->period);
    if (harmonic_of(context->facts->scale_pitch, hump.frequency, bin_width, 4)) {
        peak->kind = PEAK_INTERPOLATION;
        peak->basis = "EncoderScalePitch is a whole number of its periods";
    } else if (harmonic_of(context->facts->magnet_period, hump.frequency, bin_width,
                           HIGHEST_HARMONIC)) {
        peak->kind = PEAK_COGGING;
        peak->basis = "MagneticTrackPeriod is a whole number of its periods";
    } else if (lock == LOCK_UNKNOWN) {
        peak->kind = PEAK_UNRESOLVED;
        peak->basis = "seen at one speed only, with too little rest to compare";
    }
    return true;
}

static Peak *same_period(Peaks *peaks, double cycles, double bin_width) {
    for (size_t i = 0; i < peaks->count; i++)
        if (fabs(1 / peaks->items[i].period - cycles) < bin_width)
            return &peaks->items[i];
    return NULL;
}

static void add_position_peaks(Arena *arena, const PeakContext *context, const PassGroup *group,
                               Peaks *peaks) {
    Hump humps[MOST_HUMPS];
    size_t count = spectrum_humps(&group->over_position, least_rms(context), humps);
    for (size_t i = 0; i < count; i++) {
        double part = (double)group->rows / (double)context->rows;
        Peak peak = {.frequency_hz =
                         context->trace->period_s > 0 ? humps[i].frequency * group->speed : NAN,
                     .period = 1 / humps[i].frequency,
                     .speed = context->trace->period_s > 0 ? group->speed : NAN,
                     .rms = humps[i].rms,
                     .share = square(humps[i].rms / context->error_rms) * part,
                     .steady = true};
        if (!humps[i].narrow || !name_over_position(context, group, humps[i], &peak))
            continue;
        Peak *known = same_period(peaks, humps[i].frequency, group->over_position.bin_width);
        if (!known) {
            LIST_PUSH(arena, peaks, peak);
            continue;
        }
        peak.share += known->share;
        known->share = peak.share;
        if (peak.rms > known->rms)
            *known = peak;
    }
}

static void add_harmonics(Arena *arena, const PeakContext *context, const PassGroup *group,
                          Peaks *peaks) {
    if (context->trace->period_s == 0 || !speed_changes(group))
        return;
    double magnets = context->facts->magnet_period;
    Harmonics family = find_harmonics(&group->over_position, least_rms(context), magnets);
    int of_magnets = harmonic_of(magnets, 1 / family.period, 0, HIGHEST_HARMONIC);
    if (of_magnets) // smeared lines give the period less well than the track does
        family.period = magnets / of_magnets;
    const char *basis = of_magnets ? "MagneticTrackPeriod is a whole number of its periods"
                                   : "it keeps its period, with harmonics, while the speed changes";
    for (int order = 1; order <= HIGHEST_HARMONIC; order++) {
        double period = family.period / order, rms = family.rms[order];
        if (rms > 0 && !same_period(peaks, 1 / period, 2 * group->over_position.bin_width))
            LIST_PUSH(arena, peaks,
                      (Peak){of_magnets ? PEAK_COGGING : kind_by_size(context, family.period),
                             group->speed / period, period, group->speed, rms,
                             square(rms / context->error_rms) * (double)group->rows /
                                 (double)context->rows,
                             .steady = true, .basis = basis});
    }
}

// Whether a peak over time is one that is listed already, at some speed.
static Peak *listed_at(const PeakContext *context, Peaks *peaks, double frequency_hz,
                       double width_hz) {
    const Passes *passes = &context->spectra->passes;
    for (size_t i = 0; i < peaks->count; i++) {
        Peak *peak = &peaks->items[i];
        if (isnan(peak->period) &&
            fabs(frequency_hz - peak->frequency_hz) <=
                (peak->steady ? width_hz : fmax(width_hz, RING_MATCH * frequency_hz)))
            return peak;
        for (size_t k = 0; k < passes->count; k++)
            if (is_near(frequency_hz, passes->groups[k].speed / peak->period, width_hz))
                return peak;
    }
    return NULL;
}

static bool is_driven_by_moves(const AxisSpectra *spectra, Hump hump) {
    return spectra->demand.averages &&
           spectrum_prominence(&spectra->demand, hump.bin) > DEMAND_PROMINENCE &&
           spectrum_dominance(&spectra->residual, hump.bin) <
               COMB_DOMINANCE * fmax(spectrum_dominance(&spectra->demand, hump.bin), 1);
}

// A scale's pitch passes faster than rows are taken at all but the lowest speeds.
static bool is_folded_pitch(const PeakContext *context, double bin_width, Peak *peak) {
    const Passes *passes = &context->spectra->passes;
    for (size_t i = 0; i < passes->count; i++)
        for (int order = 1; order <= 2; order++) {
            double period = context->facts->scale_pitch / order, speed = passes->groups[i].speed;
            if (fabs(folded(speed / period, context->trace->period_s) - peak->frequency_hz) <
                bin_width) {
                peak->period = period;
                peak->speed = speed;
                return true;
            }
        }
    return false;
}

static void name_over_time(const PeakContext *context, const Spectrum *spectrum, Hump hump,
                           Peak *peak) {
    bool at_rest = lock_by_rest(context, hump.frequency, square(hump.rms)) == LOCK_TIME;
    double hunt = context->hunting.frequency_hz, order = rint(hump.frequency / hunt);
    if ((hump.narrow || hump.width < WIDEST_MAINS_HZ) && !rings_at(context, hump.frequency) &&
        is_mains(hump.frequency, spectrum->bin_width, context->trace->period_s)) {
        peak->kind = PEAK_MAINS;
        peak->basis = "a steady line at the mains frequency or a harmonic";
    } else if (context->hunting.seen_in && fmod(order, 2) == 1 && order <= HUNTING_HARMONICS &&
               is_near(hump.frequency, order * hunt, spectrum->bin_width)) {
        peak->kind = PEAK_HUNTING;
        peak->basis = "the beat of the hunting, or a harmonic";
    } else if (rings_at(context, hump.frequency)) {
        peak->basis = "it rings after moves";
    } else if (spectrum->density != context->spectra->rest.density &&
               is_driven_by_moves(context->spectra, hump)) {
        peak->kind = PEAK_MOTION;
        peak->basis = "the setpoint has the same line";
    } else if (!at_rest && is_folded_pitch(context, spectrum->bin_width, peak)) {
        peak->kind = PEAK_INTERPOLATION;
        peak->basis = "the rate at which EncoderScalePitch passes folds to this frequency";
    } else {
        peak->basis = at_rest ? "it is there at rest" : "it does not keep a period in position";
    }
}

static void add_time_peaks(Arena *arena, const PeakContext *context, const Spectrum *spectrum,
                           bool at_rest, Peaks *peaks) {
    Hump humps[MOST_HUMPS];
    double least = at_rest ? LEAST_STEPS * context->trace->step : least_rms(context);
    size_t count = spectrum_humps(spectrum, fmax(least, 0.1 * context->trace->resolution), humps);
    for (size_t i = 0; i < count; i++) {
        double part = at_rest ? (double)context->rest_rows / (double)context->rows : 1;
        Peak peak = {.kind = PEAK_RESONANCE,
                     .frequency_hz = humps[i].frequency,
                     .period = NAN,
                     .speed = NAN,
                     .rms = humps[i].rms,
                     .share = square(humps[i].rms / context->error_rms) * part,
                     .rest_share =
                         at_rest ? fmin(square(humps[i].rms / context->jitter_rms), 1) : 0,
                     .steady = humps[i].narrow};
        Peak *known =
            listed_at(context, peaks, peak.frequency_hz, fmax(humps[i].width, spectrum->bin_width));
        if (known) {
            known->rest_share = fmax(known->rest_share, peak.rest_share);
            continue;
        }
        name_over_time(context, spectrum, humps[i], &peak);
        LIST_PUSH(arena, peaks, peak);
    }
}

// A few swings after a move make no hump in a long spectrum.
static void add_ringing(Arena *arena, const PeakContext *context, Peaks *peaks) {
    const Oscillation *ring = &context->ringing;
    if (!ring->seen_in ||
        listed_at(context, peaks, ring->frequency_hz, RING_MATCH * ring->frequency_hz))
        return;
    double rms = sqrt(ring->squares / (double)context->trace->rows);
    LIST_PUSH(arena, peaks,
              (Peak){PEAK_RESONANCE, ring->frequency_hz, NAN, NAN, rms,
                     square(rms / context->error_rms), .basis = "it rings after moves"});
}

static int by_strength(const void *a, const void *b) {
    const Peak *first = a, *second = b;
    double order = second->rms != first->rms ? second->rms - first->rms
                                             : first->frequency_hz - second->frequency_hz;
    return (int)sign_of(order);
}

Peaks name_peaks(Arena *arena, const PeakContext *context) {
    const AxisSpectra *spectra = context->spectra;
    Peaks peaks = {0};
    for (size_t i = 0; i < spectra->passes.count; i++)
        add_position_peaks(arena, context, &spectra->passes.groups[i], &peaks);
    for (size_t i = 0; i < spectra->passes.count; i++)
        add_harmonics(arena, context, &spectra->passes.groups[i], &peaks);
    if (spectra->residual.density != spectra->rest.density)
        add_time_peaks(arena, context, &spectra->residual, false, &peaks);
    add_time_peaks(arena, context, &spectra->rest, true, &peaks);
    add_ringing(arena, context, &peaks);
    for (size_t i = 0; i < peaks.count; i++) {
        Peak *peak = &peaks.items[i];
        peak->share = clamp(peak->share, 0, 1);
        peak->may_be_alias = is_thinned(context->trace, context->facts) &&
                             (peak->kind == PEAK_RESONANCE || peak->kind == PEAK_UNRESOLVED);
    }
    if (peaks.count)
        qsort(peaks.items, peaks.count, sizeof *peaks.items, by_strength);
    return peaks;
}
