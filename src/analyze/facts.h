// What a configuration adds to a capture, and which of its keys answers each fault.
#pragma once

#include "base/capture.h"
#include "base/units.h"
#include "engine/stage.h"

typedef enum {
    LOOP_UNKNOWN, // taken to be an XPS
    LOOP_ACCELERATION,
    LOOP_VELOCITY,
    LOOP_VOLTAGE,
    LOOP_POSITION,
    LOOP_OBSERVER, // SR1
    LOOP_OPEN,     // for remedies only: no gain acts
    LOOP_XCD,
    LOOP_AGITO,
    LOOP_KINDS
} LoopKind;

// A number that is not known is NaN.
typedef struct {
    LoopKind kind;
    const char *unit; // of position, or NULL
    bool known_closed, known_open;
    double encoder_step, window, fatal_error, output_limit, servo_period_s;
    double scale_pitch, magnet_period;
    double kp, kd, integral_per_s; // of a PID corrector
    double gain_swing, gain_reach; // of variable gains: the largest change, and KForm
    bool weak_integral;            // it leaks, or has a low limit
    double feedforward[3]; // for acceleration, velocity and direction, where the law has one
} Facts;

// `stage` may be empty, or NULL. The capture's column names can show the make of the controller.
Facts facts_of(Stage *stage, const Capture *capture);

// By its name or any spelling; NULL for none.
const Unit *unit_of_position(const char *name);

typedef enum {
    FAULT_ACCELERATION, // the first three in the order of Term
    FAULT_VELOCITY,
    FAULT_DIRECTION,
    FAULT_RINGING,
    FAULT_HUNTING,
    FAULT_SATURATION,
    FAULT_BACKLASH,
    FAULT_FATAL,
    FAULT_MAINS,
    FAULT_COGGING,
    FAULT_INTERPOLATION,
    FAULT_RIPPLE,
    FAULT_ALIAS,
    FAULT_KINDS
} Fault;

typedef struct {
    const char *keys;   // the first is the one to try first; NULL when no setting helps
    const char *advice; // a sentence
    bool feedforward;   // the first key is the feedforward that would cancel the fault
} Remedy;

// The id of a fault's finding.
const char *fault_id(Fault fault);
// A few words, to follow a colon.
const char *fault_name(Fault fault);
// A feedforward is to be raised where the stage `lags`, and else lowered.
Remedy fault_remedy(Arena *arena, Fault fault, LoopKind kind, bool lags);
