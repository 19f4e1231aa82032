// What a capture shows of the firmware's notch equation. The corrector is deterministic, so one
// stretch in which it ran alone, with a notch on, tells the forms apart.
#pragma once

#include "engine/replay/replay.h"

typedef enum {
    NOTCH_OFF,       // no notch was on, or the law has only one form
    NOTCH_HIDDEN,    // one was on, but the capture cannot tell the forms apart
    NOTCH_CONFIRMED, // one form reproduces the output, and no other does
    NOTCH_UNKNOWN,   // none does
} NotchStatus;

enum { NOTCH_FIT_MOST_ORDER = 2 * LAW_MAX_FILTERS };

// The filter that the controller ran: (b[0] + b[1]/z + ...) / (1 + a[1]/z + ...).
typedef struct {
    size_t order; // 0 when there is no fit
    double b[NOTCH_FIT_MOST_ORDER + 1], a[NOTCH_FIT_MOST_ORDER + 1];
    double residual; // of its equation, over the RMS of the output's steps
} NotchFit;

// `{0}` is the evidence of no capture.
typedef struct {
    NotchStatus status;
    NotchFormSet excluded; // none for NOTCH_UNKNOWN
    NotchFit fit;          // for NOTCH_UNKNOWN
} NotchEvidence;

// The corrector's notch values are taken to be those that were in force: a notch twice as wide as
// was configured cannot be told from the form "double". Its gains and conventions may be wrong.
NotchEvidence notch_evidence(const Corrector *corrector, const Axis *axis);
// Of two captures of one controller. Where they contradict each other the form is unknown.
NotchEvidence notch_evidence_joined(NotchEvidence a, NotchEvidence b);
// The first form that is not excluded.
size_t notch_evidence_form(const NotchEvidence *evidence);
