#include "workflow/motion/group_rules.h"

// NULL where the configuration does not say.
static const Positioner *positioner_of(const Job *job, const Stage *stage) {
    for (size_t i = 0; job->config && stage && i < job->config->positioners.count; i++)
        if (text_same(job->config->positioners.items[i].name, stage->positioner))
            return &job->config->positioners.items[i];
    return NULL;
}

// The first of the trajectory's positioners that is in a group of another kind, or NULL.
static const Positioner *misfit(const Job *job, const Trajectory *trajectory, const char *kind) {
    for (size_t i = 0; i < trajectory->axis_count; i++) {
        const Positioner *positioner = positioner_of(job, trajectory->axes[i].stage);
        if (positioner && !text_same(positioner->kind, kind))
            return positioner;
    }
    return NULL;
}

// A file that is only converted, or tried on one stage that stands for all its axes, is not meant
// for that group. Nor need it be for a SingleAxis group, which is how a stage is first set up.
void motion_check_file_group(const Job *job, const MotionRequest *request, Trajectory *trajectory,
                             const char *kind) {
    bool one_for_all =
        trajectory->axis_count > 1 && trajectory->axes[0].stage == trajectory->axes[1].stage;
    const Positioner *wrong =
        job->options.stage.given || one_for_all ? NULL : misfit(job, trajectory, kind);
    if (!wrong)
        return;
    bool a_trial = request->export_type.given || text_same(wrong->kind, "SingleAxis");
    findings_add(&trajectory->findings, a_trial ? SEVERITY_WARNING : SEVERITY_ERROR, "group-kind",
                 "The controller runs this file only on a group of the kind %s; %s is %s. "
                 "Change the group in system.ini, or give --stage to check the limits alone.",
                 kind, wrong->group, wrong->kind);
}

void motion_check_slave_group(const Job *job, const Stage *master, Trajectory *slave) {
    const Positioner *own = positioner_of(job, slave->axes[0].stage);
    const Positioner *leader = positioner_of(job, master);
    if (!own)
        return;
    bool spindles =
        text_same(own->kind, "Spindle") && (!leader || text_same(leader->kind, "Spindle"));
    if (own == leader)
        findings_add(&slave->findings, SEVERITY_ERROR, "group-kind", "%s cannot be its own slave.",
                     own->name);
    else if (!spindles && !text_same(own->kind, "SingleAxis"))
        findings_add(&slave->findings, SEVERITY_ERROR, "group-kind",
                     "%s cannot be a slave: its group is of the kind %s. A slave is a SingleAxis "
                     "group, or a Spindle that follows a Spindle.",
                     own->name, own->kind);
}

void motion_check_plan(const Job *job, const MotionRequest *request, Trajectory *trajectory) {
    const Positioner *wrong = word_matches("pvt|pt", request->export_type.text)
                                  ? misfit(job, trajectory, "MultipleAxes")
                                  : NULL;
    if (wrong)
        findings_add(&trajectory->findings, SEVERITY_WARNING, "group-kind",
                     "The controller runs the exported file only on a group of the kind "
                     "MultipleAxes; %s is %s.",
                     wrong->group, wrong->kind);
    for (size_t i = 0; i < trajectory->axis_count; i++) {
        Stage *stage = trajectory->axes[i].stage;
        if (stage && stage_has(stage, "BaseVelocity") && stage_number(stage, "BaseVelocity") > 0)
            findings_add(&trajectory->findings, SEVERITY_WARNING, "base-velocity-ignored",
                         "BaseVelocity = %s of %s is ignored: the plan starts and ends at rest. A "
                         "stepper jumps to that speed and back, so its moves are quicker than "
                         "planned and their setpoints differ.",
                         stage_text(stage, "BaseVelocity"), trajectory->axes[i].name);
    }
}
