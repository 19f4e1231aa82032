// Moves and an excited capture of one stage are one measurement: the modes come from the
// excitation, and friction, cogging and the drag of the sliding stage from the moves.
#pragma once

#include "identify/identification.h"

// False when the capture has an excitation, or no moves. What is to be said of it goes to
// `findings`.
bool join_read_moves(Arena *arena, const TestConditions *given, Experiment *moves,
                     Findings *findings);
// Joins them if they show the same rigid body, and says which was done. False when they do not, or
// when either is of a kind that cannot be compared.
bool join_moves(Arena *arena, const TestConditions *given, const Experiment *moves,
                Identification *excited, Findings *findings);
// For moves that join nothing: their own rigid body under the resonances of the nearest of the
// excited captures. False when they are too far from all.
bool join_borrow_modes(Arena *arena, const TestConditions *given, const Experiment *moves,
                       const Identification *excited, size_t count, Identification *borrowed);
// Whether the inertia of `moved` proves another stage than that of `excited`.
bool join_contradicts(const Identification *moved, const Identification *excited);
