#include "engine/motion/axis_units.h"

#include "base/text.h"
#include "base/units.h"

#include <math.h>

static const Unit *physical(const char *name) {
    const Unit *unit = name ? unit_spelled(name) : NULL;
    return unit && (unit->kind == UNIT_LENGTH || unit->kind == UNIT_ANGLE) ? unit : NULL;
}

const char *stage_physical_unit(Stage *stage) {
    const char *name = stage_text(stage, "Unit");
    return physical(name) ? name : NULL;
}

bool same_unit(const char *a, const char *b) {
    return a == b || text_same(a, b) || (physical(a) && physical(a) == physical(b));
}

bool trajectory_mixes_units(const Trajectory *trajectory) {
    for (size_t i = 1; i < trajectory->axis_count; i++)
        if (!same_unit(trajectory->axes[i - 1].unit, trajectory->axes[i].unit))
            return true;
    return false;
}

const char *trajectory_shared_unit(const Trajectory *trajectory) {
    return trajectory_mixes_units(trajectory) ? NULL : trajectory->axes[0].unit;
}

// NULL unless all are lengths, or all are angles.
static const Unit *largest_unit(const Trajectory *trajectory) {
    const Unit *largest = NULL;
    for (size_t i = 0; i < trajectory->axis_count; i++) {
        const Unit *own = physical(trajectory->axes[i].unit);
        if (!own || (largest && own->kind != largest->kind))
            return NULL;
        largest = largest && largest->size >= own->size ? largest : own;
    }
    return largest;
}

void trajectory_relate_units(Trajectory *trajectory) {
    bool mixed = trajectory_mixes_units(trajectory);
    const Unit *largest = mixed ? largest_unit(trajectory) : NULL;
    trajectory->path_unit = largest ? largest->name : trajectory_shared_unit(trajectory);
    for (size_t i = 0; i < trajectory->axis_count; i++) {
        TrajectoryAxis *axis = &trajectory->axes[i];
        axis->to_path = !mixed ? 1 : largest ? unit_factor(physical(axis->unit), largest) : NAN;
    }
}
