// The controller's CNC FIFO: what it accepts, and how it changes segments as later ones arrive.
// All of this is decided at the push, before anything moves, and without CNCAPercents.
#pragma once

#include "engine/programs/agito_curve.h"
#include "engine/programs/agito_speed.h"

// Why the controller lowered a segment's end speed.
typedef enum {
    AGITO_AS_PUSHED,
    AGITO_FOR_CONTINUITY,
    AGITO_FOR_JUMP,
    AGITO_FOR_ACCELERATION,
    AGITO_REDUCTION_COUNT
} AgitoReduction;

typedef enum {
    AGITO_CORNER_NO_LINE, // as it is when pushed
    AGITO_CORNER_AT_REST,
    AGITO_CORNER_TOO_FLAT,
    AGITO_CORNER_TOO_SHARP,
    AGITO_CORNER_NO_ROOM,
    AGITO_CORNER_MADE,
} AgitoCornerState;

// A segment that moves or waits. The others only change the state of the FIFO.
typedef struct {
    AgitoType type;
    size_t id, line; // ids count all segments from 1
    AgitoAxes axes;
    bool start_known;
    AgitoCurve curve; // of length 0 for a wait or an empty corner
    double speed, end_speed, pushed_end_speed;
    double factor; // SpeedPercentsInternal / 100
    AgitoDynamics dynamics;
    double wait_s;
    AgitoReduction reduction;
    AgitoCornerState corner;
    double deviation; // of a corner, from the junction of its lines
} AgitoSegment;

typedef struct {
    AgitoShape shape;
    bool by_error, limit_speed;
    double size; // the radius, the error or the acceleration
    double least_angle_deg;
    double max_acceleration[AGITO_AXES];
} AgitoCornerRules;

typedef struct {
    Arena *arena;
    bool force_zero_speed; // CNCAEndSegMod
    LIST(AgitoSegment) segments;
    size_t pushed, motions; // segments of any type, and those that move
    AgitoPush open;         // `needed` is 0 when there is none
    size_t reductions[AGITO_REDUCTION_COUNT];

    // Masks of axes: those of Set Initial Positions; of any motion; whose position is known; and
    // those that moved before it was.
    unsigned initial_axes, moved_axes, known_axes, guessed_axes;
    // Curves stay in the coordinates of the start. Set Positions only changes the origin.
    double start[AGITO_AXES], position[AGITO_AXES], origin[AGITO_AXES];
    size_t last_motion, last_driven; // places in `segments`; a corner is not driven

    bool dynamics_pushed, dynamics_guessed;
    double factor;
    AgitoDynamics dynamics;
    AgitoCornerRules corner_rules, rules_of_last_corner;
    bool limit_jumps;
    double max_jump[AGITO_AXES];
} AgitoFifo;

// Counts by which the two radii of an arc may differ, as whole-count coordinates make them.
#define AGITO_RADIUS_TOLERANCE 2.0

// As after CNCAClear. `acceleration` holds until vector parameters are pushed.
AgitoFifo agito_fifo_empty(Arena *arena, double acceleration);
// Each returns why the controller rejects the message, or NULL.
const char *agito_fifo_push_type(AgitoFifo *fifo, int32_t word, size_t line);
const char *agito_fifo_push_parameter(AgitoFifo *fifo, int32_t value);
