// Point-to-point moves from rest to rest: the XPS's SGamma profile, and the plain trapezoid.
#pragma once

#include "engine/motion/setpoints.h"

typedef enum { PROFILE_SGAMMA, PROFILE_TRAPEZOID } ProfileKind;

typedef struct {
    ProfileKind kind;
    double velocity, acceleration;
    double shortest_jerk_s, longest_jerk_s, tick_s; // for SGamma
} Profile;

// The phases of one move. Speeding up takes 2 jerk_s + accelerating_s, and so does slowing down.
typedef struct {
    double jerk_s, accelerating_s, cruising_s;
    double velocity, acceleration; // the peaks, above 0
    double duration_s;
} MovePlan;

// The profile that the stage's controller moves with.
ProfileKind usual_profile(const Stage *stage);
// Of a controller that has only one period; else 0.
double fixed_servo_period(const Stage *stage);
// CorrectorISRPeriod, else the fixed period, else an assumed 100 us.
bool servo_period(Stage *stage, double *period_s, Error *error);
// The time between two steps of the XPS's profiler.
bool profiler_tick(Stage *stage, double *tick_s, Error *error);
// Completes a profile whose kind is set. A velocity or an acceleration that is not yet above 0 is
// the stage's maximum.
bool profile_from_stage(Stage *stage, Profile *profile, Error *error);

// The profile along a straight move of all axes that is the fastest within each one's stage, where
// `profile` does not give the velocity or the acceleration itself.
bool profile_for_axes(const Trajectory *trajectory, const double *distances, Profile *profile,
                      Error *error);
// The step of position that the controller rounds a target to; 0 when it is not known.
double encoder_resolution(Stage *stage);

MovePlan profile_plan(const Profile *profile, double distance);
// The nearest longer distance that an SGamma move covers at exactly the profile's velocity.
double sgamma_exact_distance(const Profile *profile, double distance);

// Appends a straight move from where the axes are, by one distance an axis. The profile applies
// along the line.
void trajectory_add_move(Trajectory *trajectory, Place place, const Profile *profile,
                         const double *distances);
// One move of one axis from 0, sampled.
bool setpoints_of_move(Arena *arena, const Profile *profile, double distance, Sampling sampling,
                       Setpoints *setpoints, Error *error);
