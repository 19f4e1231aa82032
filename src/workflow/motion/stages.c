#include "workflow/motion/stages.h"

#include "workflow/load.h"
#include "workflow/motion/group_rules.h"

#include <string.h>

typedef LIST(const Positioner *) Members;

static void add_members(Job *job, const char *name, Members *members) {
    for (size_t i = 0; i < job->config->positioners.count; i++) {
        const Positioner *positioner = &job->config->positioners.items[i];
        if (text_same(positioner->group, name) || text_same(positioner->name, name))
            LIST_PUSH(job->arena, members, positioner);
    }
}

static Members members_of(Job *job, const char *name) {
    Members members = {0};
    add_members(job, name, &members);
    return members;
}

static bool opens_group(const Config *config, size_t i) {
    const Positioner *positioners = config->positioners.items;
    return i == 0 || !text_same(positioners[i].group, positioners[i - 1].group);
}

static const char *list_groups(Job *job) {
    Text groups = {.arena = job->arena};
    for (size_t i = 0; i < job->config->positioners.count; i++) {
        const Positioner *first = &job->config->positioners.items[i];
        if (opens_group(job->config, i))
            text_printf(&groups, "%s%s (%s, %zu)", i ? ", " : "", first->group, first->kind,
                        members_of(job, first->group).count);
    }
    return groups.size ? groups.bytes : "none";
}

static bool named_members(Job *job, const MotionRequest *request, size_t axes, Members *members) {
    const char *names = job_text(job, &request->group);
    for (const char *at = names; *at; at += strspn(at, ", ")) {
        size_t size = strcspn(at, ", "), before = members->count;
        add_members(job, text_slice(job->arena, at, size), members);
        if (members->count == before)
            return FAIL(&job->error, "--group: there is no \"%.*s\"; the groups are %s", (int)size,
                        at, list_groups(job));
        at += size;
    }
    return members->count == axes ||
           FAIL(&job->error, "the trajectory has %zu axes, but --group %s has %zu positioners",
                axes, names, members->count);
}

// The groups with so many positioners, and of that kind unless it is NULL; `members` gets the last.
static size_t fitting_groups(Job *job, size_t axes, const char *kind, Members *members) {
    size_t fitting = 0;
    for (size_t i = 0; i < job->config->positioners.count; i++) {
        const Positioner *first = &job->config->positioners.items[i];
        if (!opens_group(job->config, i) || (kind && !text_same(first->kind, kind)))
            continue;
        Members group = members_of(job, first->group);
        if (group.count == axes) {
            *members = group;
            fitting++;
        }
    }
    return fitting;
}

// Leaves `members` empty where one stage is to serve all axes.
static bool choose_members(Job *job, const MotionRequest *request, size_t axes, const char *kind,
                           Members *members) {
    if (request->group.given)
        return named_members(job, request, axes, members);
    if (job->options.stage.given || job->config->positioners.count == 0)
        return true;
    if (job->options.positioner.given) {
        Members named = members_of(job, job_text(job, &job->options.positioner));
        Members group = named.count ? members_of(job, named.items[0]->group) : named;
        *members = group.count == axes ? group : (Members){0};
        return true;
    }
    size_t fitting = fitting_groups(job, axes, kind, members);
    if (fitting == 0)
        fitting = fitting_groups(job, axes, NULL, members);
    if (axes == 1 && job->config->positioners.count > 1 && (!kind || fitting != 1))
        *members = (Members){0}; // the loader of stages lists the positioners
    return fitting == 1 || axes == 1 || job->config->positioners.count == 1 ||
           FAIL(&job->error,
                "the trajectory has %zu axes; give --group with the group or the positioners that "
                "run it, or --stage to hold all to one stage. The groups are %s",
                axes, list_groups(job));
}

static bool share_one_stage(Job *job, Trajectory *trajectory) {
    Stage *stage = job_stage(job, NULL);
    if (!stage)
        return false;
    for (size_t axis = 0; axis < trajectory->axis_count; axis++)
        trajectory->axes[axis].stage = stage;
    if (trajectory->axis_count == 1 && stage->positioner)
        trajectory->axes[0].name = stage->positioner;
    if (trajectory->axis_count > 1 && stage->name && stage->name[0])
        findings_add(&trajectory->findings, SEVERITY_NOTE, "one-stage-for-all",
                     "All %zu axes are taken to be the stage %s.", trajectory->axis_count,
                     stage->name);
    return true;
}

bool motion_find_stages(void *context, Trajectory *trajectory, const char *kind, Error *error) {
    const StageSearch *search = context;
    Job *job = search->job;
    const MotionRequest *request = search->request;
    Members members = {0};
    bool found = job_config(job) &&
                 choose_members(job, request, trajectory->axis_count, kind, &members) &&
                 (members.count > 0 || share_one_stage(job, trajectory));
    for (size_t i = 0; found && i < members.count; i++) {
        trajectory->axes[i].name = members.items[i]->name;
        trajectory->axes[i].stage = job_stage(job, members.items[i]->name);
        found = trajectory->axes[i].stage != NULL;
    }
    if (!found)
        *error = job->error;
    else if (kind)
        motion_check_file_group(job, request, trajectory, kind);
    return found;
}

bool motion_place_at_start(Job *job, Trajectory *trajectory, const TrajectoryOptions *options) {
    if (options->start_count == 0 || trajectory->absolute)
        return true;
    if (!trajectory_start_fits(trajectory, options, &job->error))
        return false;
    for (size_t axis = 0; axis < trajectory->axis_count; axis++)
        trajectory_shift(trajectory, axis, options->start[axis]);
    trajectory->absolute = true;
    return true;
}
