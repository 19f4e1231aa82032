// The firmware's form of the notch, as a job's captures show it, for replay, identify and tune.
#pragma once

#include "engine/replay/notch_evidence.h"
#include "workflow/job.h"

// `{0}` before the first capture.
typedef struct {
    NotchEvidence evidence;
    const char *capture; // the one that decided
} NotchFinding;

// Adds what one capture shows. `corrector` is the one that was in force for it.
void notch_finding_add(NotchFinding *found, const Corrector *corrector, const Axis *axis,
                       const char *capture);
// Gives the corrector, and its stage, a form that was found in place of one that is excluded.
// False when there was no need.
bool notch_finding_adopt(const NotchFinding *found, Stage *stage, Corrector *corrector);
void notch_finding_report(Job *job, const NotchFinding *found);
// Ends the verdict with a sentence on the form.
void notch_finding_conclude(Job *job, const NotchFinding *found);

// "confirmed", "untested" or "unknown"; and the form's name, or NULL unless it is confirmed.
const char *notch_finding_status(const NotchFinding *found);
const char *notch_finding_name(const NotchFinding *found);
