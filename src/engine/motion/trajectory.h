// A planned motion of one or more axes, from whatever move, file or program: pieces that follow
// one another in time and can be evaluated at any instant. Over a piece each axis follows a
// polynomial, and two of them may also go round a circle.
//
// Make one with trajectory_new, add all its axes, then its pieces in order.
#pragma once

#include "base/findings.h"
#include "engine/motion/quintic.h"
#include "engine/stage.h"

enum { TRAJECTORY_MAX_AXES = 18, TRAJECTORY_MAX_PIECES = 2000000 };

// Infinite where there is none or it is not known.
typedef struct {
    double low, high, velocity, acceleration;
} AxisLimits;

typedef struct {
    const char *name;  // as the source calls it, until a configuration gives it a positioner
    Stage *stage;      // never NULL; empty until a configuration is bound
    AxisLimits limits; // what verification holds it to
    double start;      // where it rests before the first piece
    const char *unit;  // of its positions and limits; NULL when nothing says
    double to_path;    // turns that into the path's unit; NaN where the axes have none in common
} TrajectoryAxis;

// Where a piece comes from; both count from 1, and 0 is none.
typedef struct {
    size_t element, line;
} Place;

// Adds radius cos(angle) to one axis and radius sin(angle) to another; either may be no axis of
// the trajectory.
typedef struct {
    size_t cos_axis, sin_axis;
    double radius[2]; // as each of the two axes measures it
    Quintic angle_rad;
} Arc;

// Its polynomials take the time since start_s.
typedef struct {
    double start_s, duration_s;
    Place place;
    const Arc *arc; // NULL for none
    bool ends_move; // its end is the target of the pieces up to here; the last piece always is
} Piece;

typedef struct {
    double time_s, value, rate; // `rate` is per second, for an analog output
} OutputPoint;

// A GPIO column. It starts at 0; a digital one steps at each point, an analog one follows the
// cubic through them.
typedef struct {
    const char *name;
    bool digital;
    unsigned mask; // of a digital one: the bits that it ever drives
    LIST(OutputPoint) points;
} TrajectoryOutput;

// A figure that only some types have, or a setting that the plan relied on.
typedef struct {
    const char *key;   // its path in result.json, as "agito.velocity_jumps"; flat for a setting
    const char *label; // for people; NULL to keep it to result.json
    const char *unit;  // may be NULL; "units" stands for the axes' shared one, "path" for path_unit
    double number;
    const char *text;   // shown in place of the number unless NULL
    const char *origin; // NULL for a figure; for a setting "assumed", "default", "option", ...
} TrajectoryFact;

// Rows of such figures, as one for each corner.
typedef struct {
    const char *title, *path; // `path` is the array in result.json
    size_t width;
    const TrajectoryFact *columns; // their key, label and unit
    LIST(double) numbers;          // by rows
} FactTable;

// How the profiler of an XPS hands the plan to the servo loop. With ticks, it sums velocity and
// position from the acceleration at each, and the servo loop gets straight lines between them.
typedef enum {
    TICKS_NONE,   // the plan itself, at every cycle
    TICKS_SMOOTH, // of an acceleration without steps: SGamma
    TICKS_HELD,   // of an acceleration that is constant from tick to tick: jog and tracking
} Ticks;

typedef struct {
    Arena *arena;
    const char *name;      // of its file, or a word such as "move"
    const char *type;      // as in --type or --profile
    const char *path_unit; // of lengths and speeds over all axes; NULL for none or not known
    bool absolute;         // the positions are the machine's own, not relative to where it starts
    bool geometric;        // the axes are orthogonal
    bool framed; // each piece is a frame of a stream, and is judged by differences between frames
    double period_s; // of its controller's servo loop where the type fixes that; else 0
    Ticks ticks;
    double tick_s;

    size_t axis_count;
    TrajectoryAxis axes[TRAJECTORY_MAX_AXES];
    double duration_s;
    LIST(Piece) pieces;
    LIST(Quintic) curves; // axis_count for each piece
    LIST(TrajectoryOutput) outputs;
    LIST(double) pulse_times_s; // trigger pulses that the source itself asks for, in rising order
    LIST(TrajectoryFact) facts;
    LIST(FactTable) tables;
    Findings findings; // an error says that the controller would reject it: exit code 1
} Trajectory;

Trajectory *trajectory_new(Arena *arena, const char *name, const char *type);
// An axis that rests at 0 and has no limits; NULL beyond TRAJECTORY_MAX_AXES.
TrajectoryAxis *trajectory_add_axis(Trajectory *trajectory, const char *name);
void trajectory_add_fact(Trajectory *trajectory, TrajectoryFact fact);

// These append a piece, unless its duration is 0. It need not start where the last one ended.
// `curves` has one polynomial an axis; with an arc, those of its two axes give the centre.
void trajectory_add(Trajectory *trajectory, Place place, double duration_s, const Quintic *curves,
                    const Arc *arc);
// Each axis is at origin + direction * distance(t).
void trajectory_add_line(Trajectory *trajectory, Place place, double duration_s,
                         const double *origin, const double *direction, const Quintic *distance);
void trajectory_add_dwell(Trajectory *trajectory, Place place, double duration_s);
// Marks the newest piece as the end of a move.
void trajectory_end_move(Trajectory *trajectory);
// Moves one axis's whole motion by a distance.
void trajectory_shift(Trajectory *trajectory, size_t axis, double distance);

const Quintic *piece_curve(const Trajectory *trajectory, size_t piece, size_t axis);
bool piece_turns(const Piece *piece, size_t axis);
// One axis at `t` seconds into a piece.
Kinematics piece_at(const Trajectory *trajectory, size_t piece, size_t axis, double t);
// The same as it is verified and plotted: in a framed trajectory the velocity and the acceleration
// are the differences from the frame before.
Kinematics piece_judged_at(const Trajectory *trajectory, size_t piece, size_t axis, double t);
// The length of the velocity vector there, in the path's unit.
double piece_speed(const Trajectory *trajectory, size_t piece, double t);

// The piece in force at an instant: the first before the start, the last after the end.
size_t trajectory_piece_at(const Trajectory *trajectory, double time_s);
// The plan itself, without ticks. The axis is at rest before the start and after the end.
Kinematics trajectory_at(const Trajectory *trajectory, size_t axis, double time_s);
// Where the pieces so far leave an axis.
double trajectory_end(const Trajectory *trajectory, size_t axis);
// The value of an output as a position, and its rate as a velocity.
Kinematics trajectory_output_at(const TrajectoryOutput *output, double time_s);
// "scan.pvt:12: element 9", or as much of it as there is, to start a message.
const char *trajectory_where(const Trajectory *trajectory, Place place);
