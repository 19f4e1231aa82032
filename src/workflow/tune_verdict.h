// What a tuning means, in words: the verdict, and the findings that qualify it.
#pragma once

#include "tune/tuning.h"
#include "workflow/plants.h"

void judge_tuning(Job *job, const TuningProblem *problem, const Tuning *tuning, Units units);
