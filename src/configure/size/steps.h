// How each quantity follows from others. For a quantity that the data sheet does not give, the
// first step that applies is taken; a quantity with no such step is missing.
#pragma once

#include "base/findings.h"
#include "configure/stage_kind.h"

// Beside the six choices of a stage, a condition may ask for Unit and for Mechanism, which is
// "direct" for a linear motor and "rotary" otherwise.
typedef struct {
    Condition when[2];
    const char *given; // "Rth|Icont": only if the data sheet has one of these
} Applicability;

typedef struct {
    const char *name;
    const char *formula; // or the word itself, for a key that takes a word
    const char *source;  // "Wizard 4.1.4", "units", or "ours" where the manual is silent
    Applicability applicability;
} Step;

// `need` must not exceed `have`. It is passed over where either lacks an input. Limits with one id
// stand together, and only the first of them that is broken is reported.
typedef struct {
    const char *id;
    Severity severity;
    const char *need, *have;
    const char *advice;
    Applicability applicability;
} MotorLimit;

extern const Step STEPS[];
extern const size_t STEP_COUNT;
extern const MotorLimit MOTOR_LIMITS[];
extern const size_t MOTOR_LIMIT_COUNT;
