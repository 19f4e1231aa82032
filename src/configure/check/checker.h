// What the rules share: the section under judgement, and the way to report on one of its keys.
#pragma once

#include "base/text.h"
#include "configure/check/check.h"
#include "configure/stage_kind.h"
#include "engine/parameters/parameters.h"

// Far above any real configuration; the rules stop reporting here and the check fails.
enum { CHECK_MOST_PROBLEMS = 20000 };

typedef struct {
    Arena *arena;
    CheckReport *result;
    const CheckSection *section;
    Stage *keys;  // the section's known keys, each with the value in force
    size_t stage; // as in Problem
} Checker;

// The first value of each known key.
Stage section_keys(Arena *arena, const CheckSection *section);
// The first of that name, whatever its letter case, or NULL.
const CheckSection *section_named(const CheckSections *sections, const char *name);

// The value as written; NULL when it is absent or empty.
const char *checker_text(const Checker *checker, const char *key);
// NaN unless the key has a number within its range, so that one mistake is reported once.
double checker_number(const Checker *checker, const char *key);
bool checker_is_full(const Checker *checker);

// Reports at the key's line, as "KEY = VALUE " and the text. For a key that is absent it reports
// at the section's line, as "KEY " and the text; for NULL, as the text alone.
PRINTF_LIKE(5)
void flag(Checker *checker, Severity severity, const char *id, const char *key, const char *format,
          ...);
// The same for one entry, which need not be the one in force.
PRINTF_LIKE(5)
void flag_entry(Checker *checker, Severity severity, const char *id, const StageValue *entry,
                const char *format, ...);

// The rules, a file for each.
void check_entries(Checker *checker, ParameterHome home);
// Only the values in force of the keys that belong there.
void check_values_of(Checker *checker, ParameterHome home);
void check_missing_keys(Checker *checker);
void check_pairings(Checker *checker);
void check_bounds(Checker *checker);
void check_features(Checker *checker);
// That a mapping file named by `prefix`FileName comes with the keys that describe it.
void check_mapping_keys(Checker *checker, const char *prefix, size_t axes);
void check_groups(CheckReport *result, const CheckInput *input);

// Stages often share their gains, so loops are kept and looked up before one is computed.
typedef struct {
    LIST(const NominalLoop *) loops;
    size_t searches; // for a remedy, so far
} KnownLoops;

const NominalLoop *check_loop(Checker *checker, KnownLoops *known);
