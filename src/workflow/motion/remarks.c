#include "workflow/motion/remarks.h"

#include <math.h>
#include <string.h>

const char *trajectory_unit(const Trajectory *trajectory, const char *unit) {
    static const char GENERIC[] = "units";
    if (!unit || !trajectory->unit || strncmp(unit, GENERIC, strlen(GENERIC)) != 0)
        return unit;
    return text_format(trajectory->arena, "%s%s", trajectory->unit, unit + strlen(GENERIC));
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
