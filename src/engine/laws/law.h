// The one interface to a control law, for replay, simulation and tuning. A law is a step function
// with its transfer function beside it; a new controller is a new file and a row in law.c.
#pragma once

#include "base/error.h"
#include "engine/laws/biquad.h"
#include "engine/laws/convention.h"
#include "engine/stage.h"
#include "engine/transfer.h"

enum { LAW_MAX_FILTERS = 2 };
enum {
    CORRECTOR_MAX_VALUES = 40,
    SERVO_FILTERS = LAW_MAX_FILTERS + 1,
    SERVO_CONSTANTS = 10,
    SERVO_MEMORY = 12
};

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
    double limit;                        // on the absolute output; INFINITY when not known
    unsigned conventions;                // a set of Convention bits; 0 is the default
    double values[CORRECTOR_MAX_VALUES]; // one for each of the law's keys
} Corrector;

// What a law is given in one servo cycle.
typedef struct {
    double error; // setpoint less position
    double setpoint, velocity, acceleration, jerk;
    double target; // where the present move ends; the setpoint itself when there is no such place
    double excitation;
} Cycle;

// The parts of the output, before the filters and the limit.
typedef enum {
    SHARE_PROPORTIONAL,
    SHARE_INTEGRAL,
    SHARE_DERIVATIVE,
    SHARE_FEEDFORWARD,
    SHARE_COUNT
} Share;

// A corrector at work. Plain data; each law names the places that it uses in the arrays.
typedef struct {
    Corrector corrector;
    Biquad filters[SERVO_FILTERS];     // fixed by Law.prepare
    double constants[SERVO_CONSTANTS]; // likewise
    double memory[SERVO_MEMORY];       // all that one cycle leaves for the next; 0 at rest
    double shares[SHARE_COUNT];        // of the last cycle
} Servo;

typedef struct {
    const char *key, *text;
} Assumption;

// How a filter's keys set it, and for a biquad what tuning makes of it. See filters.h.
typedef enum {
    FILTER_NONE,
    FILTER_NOTCH,          // frequency, bandwidth and gain
    FILTER_BIQUAD_NOTCH,   // an enable flag and five coefficients
    FILTER_BIQUAD_LOWPASS, // likewise; tuned as w0^2 / (s^2 + wb s + w0^2)
} FilterKind;

typedef struct {
    FilterKind kind;
    size_t first; // the place of its first key in Corrector.values; the others follow
} Filter;

#define LAW_KEYS(...) ((const char *const[]){__VA_ARGS__, NULL})

struct Law {
    const char *name; // the value of CorrectorType
    Drive drive;
    const char *output_unit; // "units" stands for the position unit
    const char *limit_key;   // NULL when the output has no limit
    const char *const *keys; // the configuration keys behind Corrector.values, ending in NULL
    Filter filters[LAW_MAX_FILTERS]; // in series behind the gains
    // From following error to output, for small signals at rest on the target. Tuning calls this
    // some 100,000 times: it allocates nothing and uses base/portable_math.h, not libm.
    void (*feedback)(const Corrector *corrector, Transfer *transfer);
    // Fills the filters and constants from servo->corrector, any limit on the integral among them.
    void (*prepare)(Servo *servo);
    // One servo cycle. Returns all that goes to the driver.
    double (*step)(Servo *servo, const Cycle *cycle);
    // Sets the memory as if `load` had been put out for long while at rest at `cycle`, as far as
    // the law can do that without an error. Returns the output that results.
    double (*hold)(Servo *servo, const Cycle *cycle, double load);
    // Why the values cannot be run, with the key at fault; NULL when they can.
    const char *(*objection)(const Corrector *corrector, const char **key);
    size_t memory_count;   // the places of Servo.memory that carry signals, which come first
    size_t integral_place; // the one of them that is the integral, in output units
    // What a replay may fit, each list ending in NULL: the gains first, and if they do not explain
    // a recording, the other values that the output depends on smoothly.
    const char *const *gains, *const *shapes;
    unsigned rivals;       // the conventions that can change what this law does
    double fixed_period_s; // where the controller has only one servo period, else 0
    bool trapezoid_moves;  // its controller's moves are trapezoids, not SGamma
    // Where its controller has other names than MaximumVelocity, MaximumAcceleration and
    // FatalFollowingError, else NULL.
    const char *velocity_key, *acceleration_key, *fatal_error_key;
    // What its maker does not publish and no convention covers, ending in one with no key.
    const Assumption *assumptions;
};

// By name, whatever the letter case; NULL when there is none.
const Law *law_find(const char *name);
// For listing them: NULL from the last one on.
const Law *law_at(size_t index);
// The place of a key in Corrector.values; -1 when the law has no such key.
int law_key_index(const Law *law, const char *key);
// NaN when the law has no such key. ClosedLoopStatus is 1 or 0; an open loop has no feedback.
double corrector_value(const Corrector *corrector, const char *key);
// Does nothing when the law has no such key.
void corrector_set(Corrector *corrector, const char *key, double value);

// Reads CorrectorType, CorrectorISRPeriod, the limit, the conventions and the law's keys. Fails,
// naming the key, when one is missing or cannot be run.
bool corrector_from_stage(Stage *stage, Corrector *corrector, Error *error);
// The same where the gains may be unknown: a key with no value and no default is 0, and
// `complete` says whether all were there.
bool corrector_from_partial_stage(Stage *stage, Corrector *corrector, bool *complete, Error *error);

// A servo at rest on its target.
Servo servo_start(const Corrector *corrector);

static inline double servo_step(Servo *servo, const Cycle *cycle) {
    return servo->corrector.law->step(servo, cycle);
}

// An error is whole encoder counts, and so is a threshold as a rule. This part of a threshold keeps
// rounding from deciding on which side an equal error lies.
#define THRESHOLD_SLACK 1e-7

// True from the end of the profile: what the manuals call the theoretical motion done.
static inline bool cycle_at_rest(const Cycle *cycle) {
    return cycle->setpoint == cycle->target && cycle->velocity == 0;
}
