#include "workflow/calibration.h"

#include <string.h>

bool job_measurement(Job *job, const Capture *capture, MeasuredTable *table) {
    *table = (MeasuredTable){.arena = job->arena, .capture = capture};
    if (!table->capture)
        return false;
    for (size_t i = 0; i < job->options.columns.count; i++) {
        const char *pair = job->options.columns.items[i];
        const char *name = text_slice(job->arena, pair, strcspn(pair, " ="));
        for (Role role = 0; role < ROLE_COUNT; role++)
            table->given[role] |= text_same(name, role_name(role));
    }
    table->axis = job_axis(job, table->capture, ROLE_POSITION);
    return table->axis != NULL;
}

bool job_unit(Job *job, const Argument *argument, const Unit **unit) {
    const char *name = job_text(job, argument);
    if (!name)
        return true;
    *unit = measurement_unit(job->arena, name);
    return *unit ||
           FAIL(&job->error, "--%s takes a unit such as mm, um, nm, deg or arcsec, not \"%s\"",
                argument->name, name);
}

bool job_stage_unit(Job *job, const Argument *argument, Stage *stage, const Unit **unit) {
    *unit = stage && stage_has(stage, "Unit")
                ? measurement_unit(job->arena, stage_text(stage, "Unit"))
                : NULL;
    return job_unit(job, argument, unit);
}

void job_warn_of_sharing(Job *job, const Stage *stage) {
    Text users = {.arena = job->arena};
    size_t count = 0;
    for (size_t i = 0; i < job->config->positioners.count; i++) {
        const Positioner *positioner = &job->config->positioners.items[i];
        if (text_same(positioner->stage, stage->name))
            text_printf(&users, "%s%s", count++ ? ", " : "", positioner->name);
    }
    if (count > 1)
        findings_add(job->findings, SEVERITY_WARNING, "stage-shared",
                     "%s all use the section [%s], and this result fits one stage only. Give "
                     "this one a section of its own before you load it.",
                     users.bytes, stage->name);
}
