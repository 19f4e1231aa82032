#include "cli/calibration.h"

#include <string.h>

bool call_measurement(Call *call, const char *path, MeasuredTable *table) {
    *table = (MeasuredTable){.arena = call->job->arena, .capture = job_capture(call->job, path)};
    if (!table->capture)
        return false;
    const char *pair = NULL;
    for (size_t i = 0; (pair = call_nth(call, "column", i)); i++) {
        const char *name = text_slice(call->job->arena, pair, strcspn(pair, " ="));
        for (Role role = 0; role < ROLE_COUNT; role++)
            table->given[role] |= text_same(name, role_name(role));
    }
    table->axis = job_axis(call->job, table->capture, ROLE_POSITION);
    return table->axis != NULL;
}

bool call_unit(Call *call, const char *option, const Unit **unit) {
    const char *name = call_text(call, option);
    if (!name)
        return true;
    *unit = measurement_unit(call->job->arena, name);
    return *unit ||
           FAIL(&call->job->error,
                "--%s takes a unit such as mm, um, nm, deg or arcsec, not \"%s\"", option, name);
}

bool call_stage_unit(Call *call, Stage *stage, const Unit **unit) {
    *unit = stage && stage_has(stage, "Unit")
                ? measurement_unit(call->job->arena, stage_text(stage, "Unit"))
                : NULL;
    return call_unit(call, "unit", unit);
}

void call_warn_of_sharing(Call *call, const Stage *stage) {
    Text users = {.arena = call->job->arena};
    size_t count = 0;
    for (size_t i = 0; i < call->job->config->positioners.count; i++) {
        const Positioner *positioner = &call->job->config->positioners.items[i];
        if (text_same(positioner->stage, stage->name))
            text_printf(&users, "%s%s", count++ ? ", " : "", positioner->name);
    }
    if (count > 1)
        findings_add(call->job->findings, SEVERITY_WARNING, "stage-shared",
                     "%s all use the section [%s], and a calibration fits one stage only. Give "
                     "this one a section of its own before you load it.",
                     users.bytes, stage->name);
}
