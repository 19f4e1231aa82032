// The truth about a synthetic stage, as truth.json holds it.
#pragma once

#include "rig/corrector.h"

typedef enum { RIG_ACCELERATION, RIG_VELOCITY, RIG_VOLTAGE, RIG_DRIVES } RigDrive;

extern const char *const RIG_CORRECTOR_TYPES[RIG_DRIVES];

enum { RIG_MOST_MODES = 24, RIG_MOST_DELAY = 7 };

// Unit gain at rest. A zero at 0 Hz means none.
typedef struct {
    double hz, damping, zero_hz, zero_damping;
} RigMode;

// gain / (s² + drag s + stiffness) after a lag and the modes, behind a hold and `delay` cycles.
typedef struct {
    double period_s, gain, drag, stiffness, lag_hz;
    int delay, mode_count;
    RigMode modes[RIG_MOST_MODES];
} RigPlant;

typedef struct {
    RigDrive drive;
    RigPlant plant; // while it slides
    double resolution, limit;
    double converter_step;         // 0: the output is not quantised
    double coulomb, presliding;    // Dahl friction; none where coulomb is 0
    double cogging, magnet_period; // cogging sin(2π x / magnet_period)
    RigForm form;                  // the firmware's
    RigTuning best;                // the best tuning known,
    double best_error;             // and its error, or 0 where the file has none
} RigStage;

// The driver's full scale, in output units.
double rig_full_scale(const RigStage *stage);

bool rig_stage_read(const char *folder, RigStage *stage);
bool rig_stage_write(const char *folder, const RigStage *stage, const char *origin);
// Writes a plant.json for stagelab: the sliding plant, or that with the forces on its carriage.
bool rig_stage_export(const char *path, const RigStage *stage, bool with_forces);
