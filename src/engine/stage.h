// The configuration in force for one positioner, from whatever controller: keys and their values,
// each with its origin. A value that is read is marked, so that a result can list all it relied on.
#pragma once

#include "base/arena.h"
#include "base/error.h"

// Assumed where nothing gives a servo period: that of the XPS-C and of most real system.ref files.
#define DEFAULT_SERVO_PERIOD_S 100e-6
// The other servo period in the field (Wizard 3.1.1). Every rule is stricter at it than at
// DEFAULT_SERVO_PERIOD_S, so a stage whose period is only assumed is judged at both.
#define SLOW_SERVO_PERIOD_S 125e-6

typedef enum { ORIGIN_FILE, ORIGIN_OPTION, ORIGIN_ASSUMED } Origin;

typedef struct {
    const char *key; // as the parameter table spells it
    const char *text;
    Origin origin;
    const char *file; // for ORIGIN_FILE, with the line from 1
    size_t line;
    bool used;
} StageValue;

// `Stage stage = {.arena = arena}` is a stage of which nothing is known.
typedef struct {
    Arena *arena;
    const char *name;       // the section of stages.ini, or NULL
    const char *positioner; // "Group.Name", or NULL
    LIST(StageValue) values;
} Stage;

// Adds a value or replaces the one with that key. The strings must outlive the stage.
void stage_put(Stage *stage, StageValue value);
// As `--set` would.
void stage_set(Stage *stage, const char *key, const char *text);
// A value that nobody gave. Does nothing when the key has one.
void stage_assume(Stage *stage, const char *key, const char *text);
void stage_set_number(Stage *stage, const char *key, double number);
Stage *stage_copy(Arena *arena, const Stage *stage);

// Looks without marking. NULL when the key is absent; an empty value counts as absent.
const StageValue *stage_find(const Stage *stage, const char *key);
// True when the key came from a file or an option.
bool stage_has(const Stage *stage, const char *key);

// The value, else the parameter table's default (kept as an assumption), else NULL or NaN.
const char *stage_text(Stage *stage, const char *key);
double stage_number(Stage *stage, const char *key);
// The same with a last resort, which is kept as an assumption when it is finite.
double stage_number_or(Stage *stage, const char *key, double last_resort);
// Fails, naming file and line or the option to give, unless there is a number.
bool stage_require(Stage *stage, const char *key, double *number, Error *error);
// "stages.ini:12", "--set" or "assumed", to start a message about a key.
const char *stage_where(Stage *stage, const char *key);
