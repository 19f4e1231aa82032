// How the XPS turns the position that a user commands into the position it drives the encoder to:
//
//   1. XY or XYZ mapping        less the group's tables, at the commanded point
//   2. backlash or hysteresis   changes the target that the profiler is given
//   3. positioner mapping       less the table, at that position
//   4. linear correction        corrected = home + (encoder - home) (1 + ppm / 1e6)
//
// A zeroed Compensation or GroupCompensation changes nothing.
#pragma once

#include "engine/compensation/mapping.h"

#include <stdbool.h>

typedef struct {
    double home;       // HomePreset
    double linear_ppm; // LinearEncoderCorrection
    double backlash, hysteresis;
    Mapping mapping;
} Compensation;

// Whether linear correction or a table makes the encoder differ from the displayed position.
bool compensation_moves_encoder(const Compensation *compensation);
// Steps 3 and 4: what the raw encoder reads when the controller displays `position`.
double compensation_to_encoder(const Compensation *compensation, double position);
// The inverse: the CurrentPosition for a raw encoder reading.
double compensation_from_encoder(const Compensation *compensation, double encoder);

// Step 2 for one move: the targets that the profiler runs to, in turn.
typedef struct {
    size_t count;
    double target[2];
} CompensatedMove;

// What backlash adds to the target of a move in `direction`. The home search is assumed to end
// moving forward, so it is 0 forward and -backlash in reverse.
double compensation_backlash_shift(const Compensation *compensation, double direction);
// `from` and `to` are displayed positions. `shift` is the backlash shift in force, 0 after homing;
// it is updated, and the controller displays the profiler's position less it.
CompensatedMove compensation_move(const Compensation *compensation, double from, double to,
                                  double *shift);

enum { GROUP_MAX_SERIES = 3 }; // XY mappings that some firmware applies one after another

typedef struct {
    size_t axes; // 2 or 3; 0 for a group that cannot be mapped
    double home[MAPPING_MAX_AXES];
    Mapping mapping[GROUP_MAX_SERIES][MAPPING_MAX_AXES]; // the error of each axis
} GroupCompensation;

bool group_compensation_is_active(const GroupCompensation *group);
// Step 1, in place: from the commanded point to the one that the positioners are sent to.
void group_compensation_apply(const GroupCompensation *group, double *point);
// The inverse, in place: the point that the controller displays.
void group_compensation_undo(const GroupCompensation *group, double *point);
