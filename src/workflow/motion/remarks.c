#include "workflow/motion/remarks.h"

#include "engine/motion/axis_units.h"

#include <math.h>
#include <string.h>

// `unit` with `own` in place of its first word, where that is `generic`.
static const char *spelled_out(Arena *arena, const char *unit, const char *generic,
                               const char *own) {
    if (!unit || strncmp(unit, generic, strlen(generic)) != 0)
        return unit;
    return text_format(arena, "%s%s", own ? own : "units", unit + strlen(generic));
}

const char *trajectory_unit(const Trajectory *trajectory, const char *unit) {
    unit = spelled_out(trajectory->arena, unit, "units", trajectory_shared_unit(trajectory));
    return spelled_out(trajectory->arena, unit, "path", trajectory->path_unit);
}

const char *trajectory_axis_unit(const Trajectory *trajectory, size_t axis) {
    return trajectory->axes[axis].unit ? trajectory->axes[axis].unit : "units";
}

Cell trajectory_fact_cell(const TrajectoryFact *fact) {
    if (fact->text)
        return cell_text(fact->text);
    bool counted = !fact->unit && fact->number == floor(fact->number);
    return counted ? cell_integer(fact->number) : cell_precise(fact->number, TRAJECTORY_DIGITS);
}

void motion_add_remarks(Job *job, const Trajectory *trajectory) {
    for (size_t i = 0; i < trajectory->findings.count; i++) {
        const Finding *finding = &trajectory->findings.items[i];
        findings_add(job->findings, finding->severity, finding->id, "%s", finding->message);
    }
    for (size_t i = 0; i < trajectory->facts.count; i++) {
        const TrajectoryFact *fact = &trajectory->facts.items[i];
        if (fact->origin)
            job_setting(job, (Setting){fact->key, trajectory_fact_cell(fact),
                                       trajectory_unit(trajectory, fact->unit), fact->origin});
    }
    if (!trajectory->absolute)
        job_setting(job, (Setting){"start", cell_number(0), trajectory_unit(trajectory, "units"),
                                   "assumed"});
}
