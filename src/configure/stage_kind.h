// What kind of stage a section describes. Six keys choose it (corrector, interface, driver,
// encoder, limit switches, home search), and the choice says which other keys the section needs.
// `check` looks for those keys, and `size` writes them.
#pragma once

#include "base/words.h"
#include "engine/stage.h"

// Holds when the key's value matches: "XPS-DRV03*|XPS-DRV02", whatever the letter case. A leading
// "!" turns it round, and it then holds for an absent key too. With no key it always holds.
typedef struct {
    const char *key, *patterns;
} Condition;

#define IF_CORRECTOR(words) "CorrectorType", (words)
#define IF_INTERFACE(words) "MotorDriverInterface", (words)
#define IF_DRIVER(words) "DriverName", (words)
#define IF_ENCODER(words) "EncoderType", (words)
#define IF_LIMITS(words) "ServitudesType", (words)
#define IF_HOME(words) "HomeSearchSequenceType", (words)

#define ANY_CLOSED_LOOP "PID*|SR1*|PIPosition"
#define ANY_BRUSHLESS "Analog*Sin*"
#define ANY_ACCELERATION "Analog*Acceleration*"
#define ANY_STEPPER "AnalogStepperPosition|Pulse*"
#define ANY_EXTERNAL "XPS-DRV00*|NON_CONFIGURABLE_DRV"

bool condition_holds(const Stage *stage, Condition condition);

typedef enum {
    NEED_CUSTOMARY,  // real files have it, but it may be absent
    NEED_DOCUMENTED, // the manual asks for it
    NEED_ESSENTIAL,  // and the stage cannot even be simulated without it
} Need;

typedef struct {
    const char *key;
    const char *topic;  // heads its part of a section
    const char *chosen; // the key whose value asks for it; NULL when every stage has it
    Need need;
} NeededKey;

typedef LIST(NeededKey) NeededKeys;

// In the order of a section that the controller's own wizard writes.
NeededKeys stage_needed_keys(Arena *arena, const Stage *stage);
// False for a key that only other kinds of stage read.
bool stage_reads_key(const Stage *stage, const char *key);
