// Whether a line in a spectrum keeps step with time or with position.
#pragma once

#include "analyze/peaks.h"

// A resonance and its ringing may differ in frequency by this share.
static const double RING_MATCH = 0.08;

typedef enum { LOCK_UNKNOWN, LOCK_TIME, LOCK_POSITION } Lock; // from the weakest claim

// For a hump in a group's spectrum over position. `basis` gets the reason for LOCK_POSITION.
Lock find_lock(const PeakContext *context, const PassGroup *group, Hump hump, const char **basis);
// Whether the mean speed of its passes is well below the highest.
bool speed_changes(const PassGroup *group);
// By whether a line of that power is there at rest.
Lock lock_by_rest(const PeakContext *context, double frequency_hz, double power);

// Where a tone shows when it is sampled.
double folded(double frequency_hz, double period_s);
bool is_mains(double frequency_hz, double bin_width, double period_s);
// Within `width_hz`, or RING_MATCH.
bool is_near(double frequency_hz, double other_hz, double width_hz);
bool rings_at(const PeakContext *context, double frequency_hz);
