// One target a parser. Each reads any bytes, and aborts when a promise of the reader is broken.
// libFuzzer drives them for minutes (tests/fuzz/run), and the suite for a moment.
#pragma once

#include "base/error.h"
#include "formats/source.h"

typedef struct {
    const char *name; // also the folder of its samples under seeds/
    // False when the input was refused, with the reason in `error`.
    bool (*read)(Arena *arena, const Source *source, Error *error);
} FuzzTarget;

extern const FuzzTarget FUZZ_TARGETS[];
extern const size_t FUZZ_TARGET_COUNT;

// True when the input was accepted.
bool fuzz_run(const FuzzTarget *target, const void *bytes, size_t size);

// For readers that take a path: these sources already hold the input, so no file is opened.
Sources *fuzz_sources(Arena *arena, const Source *source);
void fuzz_broken(const char *promise) __attribute__((noreturn));
#define PROMISE(condition) ((condition) ? (void)0 : fuzz_broken(#condition))

bool fuzz_number(Arena *arena, const Source *source, Error *error);
bool fuzz_lines(Arena *arena, const Source *source, Error *error);
bool fuzz_table(Arena *arena, const Source *source, Error *error);
bool fuzz_mat(Arena *arena, const Source *source, Error *error);
bool fuzz_workbook(Arena *arena, const Source *source, Error *error);
bool fuzz_config(Arena *arena, const Source *source, Error *error);
bool fuzz_pvt(Arena *arena, const Source *source, Error *error);
bool fuzz_pt(Arena *arena, const Source *source, Error *error);
bool fuzz_line_arc(Arena *arena, const Source *source, Error *error);
bool fuzz_spline(Arena *arena, const Source *source, Error *error);
bool fuzz_mapping(Arena *arena, const Source *source, Error *error);
bool fuzz_plant(Arena *arena, const Source *source, Error *error);
bool fuzz_frf(Arena *arena, const Source *source, Error *error);
bool fuzz_motor(Arena *arena, const Source *source, Error *error);
bool fuzz_jobs(Arena *arena, const Source *source, Error *error);
bool fuzz_baseline(Arena *arena, const Source *source, Error *error);
bool fuzz_check(Arena *arena, const Source *source, Error *error);
