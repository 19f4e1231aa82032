// Judges an XPS configuration by the manuals' rules, before a controller has to.
// An error is what a controller would refuse or what is dangerous. A documented rule that working
// configurations break, a likely slip and a recommendation are warnings or notes.
#pragma once

#include "base/findings.h"
#include "engine/laws/law.h"
#include "loop/margins.h"

// The peak of the sensitivity above which a loop is said to ring.
#define HIGHEST_SOUND_MS 2.0

// A section as it stands in its file: keys in their own spelling, repeats included.
typedef struct {
    const char *name, *file;
    size_t line;
    LIST(StageValue) entries;
} CheckSection;

typedef LIST(CheckSection) CheckSections;

typedef struct {
    CheckSections stages, system, reference;
    bool has_stages;         // the file is there, though it may be empty
    LIST(StageValue) strays; // lines that are no header, entry or comment; `key` is their text
    const Stage *options;    // values that override the files'; may be NULL
    const char *only_stage;  // NULL for all of them, and the system
    bool period_is_assumed;  // the one in `reference` is itself a default
} CheckInput;

typedef struct {
    Severity severity;
    const char *id;
    const char *file; // NULL for a value from an option
    size_t line;
    const char *section, *key; // either may be NULL
    const char *text;          // starts with the key and its value
    size_t stage;              // counted from 1; 0 outside stages.ini
} Problem;

typedef struct {
    double period_s, profile_ratio;
    const char *period_origin, *ratio_origin; // "system.ref:4", "--set" or "assumed"
    bool assumed;
    bool used; // by the rules for some stage
} Timing;

// The loop that the gains make with an ideal stage.
typedef struct {
    const char *unknown; // why there are no margins, else NULL
    Plant plant;
    Corrector corrector;
    Margins margins;
} NominalLoop;

typedef struct {
    const CheckSection *section;
    Stage keys;              // those in force
    const char *positioners; // that use it, or NULL
    const NominalLoop *loop;
    size_t errors, warnings;
} CheckedStage;

typedef struct {
    Arena *arena;
    Timing timing;
    LIST(CheckedStage) stages;
    LIST(Problem) problems;
    size_t errors, warnings;
} CheckReport;

// Fails only for an input that is too large or is no configuration at all.
bool check_configuration(Arena *arena, const CheckInput *input, CheckReport *result, Error *error);
// Sorts the problems by file and line and counts them; again after more were added.
void check_tally(CheckReport *result);

// "stages.ini:12", or "--set".
const char *problem_place(Arena *arena, const Problem *problem);
// "[STAGE] KS = 2 must be ...".
const char *problem_text(Arena *arena, const Problem *problem);
