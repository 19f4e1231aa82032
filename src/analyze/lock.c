#include "analyze/lock.h"

static const double PRESENT = 0.25, VANISHED = 0.03; // of a line's power
static const double ECHO_PROMINENCE = 10; // of a line that is looked for where it should be
static const double SHARPER = 1.5;        // in power: one view gathers what the other smears
static const double OTHER_SPEED = 0.08;
static const double CLEAR_BINS = 8;
static const double MAINS_MATCH = 0.006;

double folded(double frequency_hz, double period_s) {
    return fabs(frequency_hz - rint(frequency_hz * period_s) / period_s);
}

bool is_mains(double frequency_hz, double bin_width, double period_s) {
    static const double LINES_HZ[] = {50, 60, 100, 120, 150, 180};
    for (size_t i = 0; i < COUNT_OF(LINES_HZ); i++)
        if (fabs(frequency_hz - folded(LINES_HZ[i], period_s)) <
            fmin(fmax(0.3 * bin_width, MAINS_MATCH * LINES_HZ[i]), 5 * MAINS_MATCH * LINES_HZ[i]))
            return true;
    return false;
}

bool is_near(double frequency_hz, double other_hz, double width_hz) {
    return fabs(frequency_hz - other_hz) <= fmax(width_hz, RING_MATCH * other_hz);
}

bool rings_at(const PeakContext *context, double frequency_hz) {
    return context->ringing.seen_in && is_near(frequency_hz, context->ringing.frequency_hz, 0);
}

// Whether a group has a line of some size at so many cycles a position unit.
static bool shows(const PassGroup *group, double cycles, double least_power) {
    const Spectrum *spectrum = &group->over_position;
    double bin = rint(cycles / spectrum->bin_width);
    return spectrum->averages && bin >= 3 && bin < (double)spectrum->bins &&
           spectrum_line_power(spectrum, cycles) > least_power &&
           spectrum_prominence(spectrum, (size_t)bin) > ECHO_PROMINENCE;
}

static Lock lock_by_other_speed(const PassGroup *group, const PassGroup *other, Hump hump) {
    const Spectrum *spectrum = &other->over_position;
    double ratio = other->speed / group->speed, least = VANISHED * square(hump.rms);
    double same_frequency = hump.frequency / ratio;
    if (fabs(ratio - 1) < OTHER_SPEED ||
        fabs(same_frequency - hump.frequency) < 2 * spectrum->bin_width)
        return LOCK_UNKNOWN;
    // In a short pass the two places overlap, and the stronger one counts.
    bool apart = fabs(same_frequency - hump.frequency) > CLEAR_BINS * spectrum->bin_width;
    if (shows(other, hump.frequency, least) &&
        (apart || spectrum_line_power(spectrum, hump.frequency) >
                      spectrum_line_power(spectrum, same_frequency)))
        return LOCK_POSITION;
    // A ripple in position would not vanish at a speed so close.
    bool vanished = ratio > 0.5 && ratio < 2 && spectrum->averages &&
                    hump.frequency < (double)spectrum->bins * spectrum->bin_width / 2 &&
                    spectrum_line_power(spectrum, hump.frequency) < least;
    return vanished || shows(other, same_frequency, least) ? LOCK_TIME : LOCK_UNKNOWN;
}

static Lock lock_by_other_speeds(const Passes *passes, const PassGroup *group, Hump hump) {
    Lock lock = LOCK_UNKNOWN;
    for (size_t i = 0; i < passes->count; i++) {
        Lock one = lock_by_other_speed(group, &passes->groups[i], hump);
        lock = one > lock ? one : lock;
    }
    return lock;
}

Lock lock_by_rest(const PeakContext *context, double frequency_hz, double power) {
    const Spectrum *rest = &context->spectra->rest;
    if (!rest->averages)
        return LOCK_UNKNOWN;
    if (frequency_hz > 2 * rest->bin_width)
        return spectrum_line_power(rest, frequency_hz) > PRESENT * power ? LOCK_TIME
                                                                         : LOCK_POSITION;
    // Half a period is enough to see a wave that large.
    bool unseen = square(context->jitter_rms) < 1e-3 * power && frequency_hz > rest->bin_width / 2;
    return unseen ? LOCK_POSITION : LOCK_UNKNOWN;
}

bool speed_changes(const PassGroup *group) {
    return group->over_position.bin_width * group->speed / group->over_time.bin_width >
           1 + OTHER_SPEED;
}

// Tries the evidence from the strongest to the weakest.
Lock find_lock(const PeakContext *context, const PassGroup *group, Hump hump, const char **basis) {
    double frequency_hz = hump.frequency * group->speed;
    if (context->trace->period_s == 0) {
        *basis = "it repeats with position; without a time base a vibration is not ruled out";
        return LOCK_POSITION;
    }
    const Spectrum *rest = &context->spectra->rest;
    if (lock_by_rest(context, frequency_hz, square(hump.rms)) == LOCK_TIME &&
        spectrum_prominence(rest, (size_t)rint(frequency_hz / rest->bin_width)) > ECHO_PROMINENCE)
        return LOCK_TIME;
    *basis = "it keeps its period at another speed";
    Lock lock = lock_by_other_speeds(&context->spectra->passes, group, hump);
    if (lock != LOCK_UNKNOWN)
        return lock;
    *basis = "it keeps its period while the speed changes";
    double power = spectrum_line_power(&group->over_position, hump.frequency);
    double timed = spectrum_strongest_line(&group->over_time, 0.5 * frequency_hz, frequency_hz);
    if (speed_changes(group))
        return power > SHARPER * timed ? LOCK_POSITION : LOCK_TIME;
    if (rings_at(context, frequency_hz))
        return LOCK_TIME;
    *basis = "it stops at rest; seen at one speed only";
    lock = lock_by_rest(context, frequency_hz, power);
    if (lock == LOCK_UNKNOWN &&
        is_mains(frequency_hz, group->over_time.bin_width, context->trace->period_s))
        return LOCK_TIME;
    return lock;
}
