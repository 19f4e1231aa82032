// The calls that put a corrector's values into a running XPS, and their form on its terminal page.
#pragma once

#include "base/text.h"
#include "tune/changeover.h"

#define XPS_JERK_KEY "KFeedForwardJerk"

typedef enum { XPS_GAINS, XPS_NOTCHES, XPS_PARTS } XpsPart;

typedef struct {
    const char *function; // without its Get or Set
    const char *const *keys;
} XpsCall;

// An XPS-C8 has no argument for the jerk's feedforward.
typedef enum { JERK_PRESENT, JERK_LIKELY, JERK_UNLIKELY } XpsJerk;

typedef struct {
    const char *key, *value;
} XpsRequirement;

// A positioner's tunings, and the ways between them.
typedef struct {
    const char *positioner;
    Changeover changeover;
    const char *names[CHANGEOVER_MAX_GAINS]; // of its correctors, each one plain word
    bool old_known;                          // the running tuning should be one of them
    XpsJerk jerk;
    bool own[CORRECTOR_MAX_VALUES];     // the controller keeps its value, which is not known
    bool assumed[CORRECTOR_MAX_VALUES]; // and that must be the one in the correctors
    LIST(XpsRequirement) requirements;  // keys that no call sets, and the values that they need
} XpsPlan;

// NULL for a law of another controller.
const XpsCall *xps_call(const Law *law, XpsPart part);
// One call a line, as the terminal page takes them, from a tuning to another. `from` is NULL for
// one that is not known. A key stands in place of a value that the controller is to keep.
void xps_write_calls(Text *text, const XpsPlan *plan, const LoopState *from, size_t goal);
