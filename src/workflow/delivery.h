// The one way by which a file gets to a controller. A workflow sets its values and adds its stages
// and other files. delivery_read_back then writes the configuration and reads its bytes with no
// override in memory, and delivery_check runs `check` on them. The workflow judges its result again
// on what was read, and only then hands the files over.
#pragma once

#include "formats/config/config_check.h"
#include "workflow/job.h"

typedef enum { CONFIG_STAGES, CONFIG_SYSTEM, CONFIG_REFERENCE, CONFIG_KINDS } ConfigKind;

typedef enum {
    VALUE_RESULT,   // the job worked it out
    VALUE_OVERRIDE, // from --set
    VALUE_GIVEN,    // the user's file stays as it is, and only an excerpt gets it
    VALUE_ASSUMED,  // the result depends on it, and nobody gave it: only an excerpt has it, marked
} ValueSource;

typedef struct {
    ConfigKind kind;
    IniChange change;
    ValueSource source;
    bool replaces; // a value of the user's file
} DeliveredValue;

// One file of the configuration.
typedef struct {
    const char *name; // NULL when none is delivered
    Text text;
    bool changed;    // else it is the user's, and only goes along
    bool excerpt;    // by its first line
    bool incomplete; // it lacks keys that a controller needs
} DeliveredConfig;

typedef struct {
    Job *job;
    const char *folder;                      // "" or "gentle/"
    const char *excerpt_names[CONFIG_KINDS]; // by default, none that a controller's file has
    const char *excerpt_use;                 // ends its first line; NULL for that of an XPS
    bool loop_is_measured;                   // which outweighs check's ideal plant
    bool quiet;                              // its findings would repeat another delivery's

    Config original; // the user's files that can be patched
    LIST(DeliveredValue) values;
    LIST(const Stage *) stages;
    LIST(ResultFile) files; // tables and scripts
    DeliveredConfig configs[CONFIG_KINDS];

    Sources sources;       // in which the delivered files hide those beside the user's
    CheckedConfig checked; // the user's configuration with the delivered files in place
} Delivery;

// For the job's configuration, if it has read one.
Delivery *delivery_new(Job *job, const char *folder);
// The stage's name, or the one that an excerpt gives it.
const char *delivery_section(const Stage *stage);

// The first value for a key stands.
void delivery_set(Delivery *delivery, ConfigKind kind, IniChange change, ValueSource source);
// Sets each of the stage's overrides, and each given value that the job has read, in the file where
// it belongs. Fails for an override that has no such place.
bool delivery_add_stage(Delivery *delivery, const Stage *stage);
// A file of the configuration that the job has made whole.
void delivery_add_config(Delivery *delivery, ConfigKind kind, const Text *text);
void delivery_add_file(Delivery *delivery, const char *name, const Text *text);

// Fills `configs`, `sources` and the input of `checked`. Fails unless every value reads back as it
// was set.
bool delivery_read_back(Delivery *delivery);
// After that, the stage as the files have it. Of `stage` it keeps only what no controller's file
// holds: the assumptions and the conventions. NULL on failure.
Stage *delivery_stage(Delivery *delivery, const Stage *stage);
// Refuses, since `what` is not as it was meant.
bool delivery_mismatch(Delivery *delivery, const char *what);
// Adds the files to the job's.
void delivery_hand_over(const Delivery *delivery);

// Adds the steps that put the configuration into a controller for good.
void delivery_steps(const Delivery *delivery, Words *steps);
