// The one interface to a control law, for replay, simulation and tuning. A law is a step function
// with its transfer function beside it; a new controller is a new file and a row in law.c.
#pragma once

#include "base/error.h"
#include "engine/stage.h"
#include "engine/transfer.h"

enum { CORRECTOR_MAX_VALUES = 40 };

typedef struct Law Law;

// What the output commands, which says what the plant should look like.
typedef enum {
    DRIVE_ACCELERATION,
    DRIVE_VELOCITY,
    DRIVE_VOLTAGE,
    DRIVE_POSITION,
    DRIVE_FORCE
} Drive;

// A law with its numbers. Plain data: copy it and change a value to ask "what if".
typedef struct {
    const Law *law;
    double period_s;
    double limit;         // on the absolute output; INFINITY when not known
    unsigned conventions; // rivals to the assumed equations, a bit each; 0 is the default
    double values[CORRECTOR_MAX_VALUES]; // one for each of the law's keys
} Corrector;

struct Law {
    const char *name; // the value of CorrectorType
    Drive drive;
    const char *output_unit; // "units" stands for the position unit
    const char *limit_key;   // NULL when the output has no limit
    const char *const *keys; // the configuration keys behind Corrector.values, ending in NULL
    // From following error to output, for small signals at rest on the target. Tuning calls this
    // some 100,000 times: it allocates nothing and uses base/portable_math.h, not libm.
    void (*feedback)(const Corrector *corrector, Transfer *transfer);
};

// By name, whatever the letter case; NULL when there is none.
const Law *law_find(const char *name);
// The place of a key in Corrector.values; -1 when the law has no such key.
int law_key_index(const Law *law, const char *key);
// NaN when the law has no such key.
double corrector_value(const Corrector *corrector, const char *key);

// Reads CorrectorType, CorrectorISRPeriod, the limit, the conventions and the law's keys. Fails,
// naming the key, when one is missing or cannot be run.
bool corrector_from_stage(Stage *stage, Corrector *corrector, Error *error);
// The same where the gains may be unknown: a key with no value and no default is 0, and
// `complete` says whether all were there.
bool corrector_from_partial_stage(Stage *stage, Corrector *corrector, bool *complete, Error *error);
