// The result of `tune`.
#pragma once

#include "report/present/plant.h"
#include "tune/tuning.h"

typedef struct {
    const TuneRequest *request;
    const Tuning *tuning;
    Stage *stage;
    Units units;
    const char *calls, *gentle_calls; // to paste into the controller; NULL for none
    const char *loading;              // how the files are loaded, in a sentence
} TuneReport;

void present_tune(Document *document, const TuneReport *report);

// Its parts.
void present_tune_verdict(Document *document, const TuneReport *report);
void present_tune_figures(Document *document, const TuneReport *report);
const char *obstacle_in_words(Arena *arena, const Obstacle *obstacle);

static inline bool tuning_has_proposal(const Tuning *tuning) {
    return tuning->outcome < TUNING_TRIPS;
}
