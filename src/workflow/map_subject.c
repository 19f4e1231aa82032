#include "workflow/map_subject.h"

#include "base/numeric.h"
#include "engine/motion/axis_units.h"
#include "formats/calibration/compensation_files.h"
#include "formats/calibration/survey_file.h"
#include "workflow/calibration.h"
#include "workflow/delivery.h"

#include <string.h>

// Along each axis. The manual gives no limit for a group's tables.
static const size_t USUAL_LINES[MAPPING_MAX_AXES] = {MAPPING_MOST_LINES, 101, 37};
enum { MOST_LINES_IN_XYZ = 65 };

// One of the files on the command line.
typedef struct {
    const Source *source;
    MeasuredTable table; // has no capture for a Renishaw file
} RunFile;

// `*positioner` gets the name that a gathering gives.
static const RunFile *open_runs(Job *job, const char **positioner) {
    RunFile *files = NEW(job->arena, RunFile, job->inputs.count);
    for (size_t i = 0; i < job->inputs.count; i++) {
        files[i].source = source_open(&job->sources, job->inputs.items[i], &job->error);
        if (!files[i].source)
            return NULL;
        if (renishaw_recognise(files[i].source))
            continue;
        if (!job_measurement(job, job_table(job, job->inputs.items[i]), &files[i].table))
            return NULL;
        if (measurement_is_gathering(&files[i].table))
            *positioner = files[i].table.axis->name;
    }
    return files;
}

static bool read_runs(Job *job, const MapRequest *request, const RunFile *files, const Unit *unit,
                      Findings *findings, Survey *survey) {
    *survey = (Survey){.arena = job->arena, .unit = unit};
    const char *directions = job_text(job, &request->directions);
    SurveyReader reader = {.survey = survey,
                           .columns = &job->columns,
                           .flip_sign = request->flip_sign.given,
                           .directions = !directions                        ? DIRECTIONS_UNSTATED
                                         : text_same(directions, "forward") ? DIRECTIONS_FORWARD
                                                                            : DIRECTIONS_ALTERNATE,
                           .targets = job_text(job, &request->targets),
                           .measured = job_text(job, &request->measured),
                           .deviations = job_text(job, &request->deviations),
                           .findings = findings,
                           .error = &job->error};
    if (!job_unit(job, &request->error_unit, &reader.error_unit))
        return false;
    for (size_t i = 0; i < job->inputs.count; i++) {
        if (!(files[i].table.capture ? survey_read_table(&reader, &files[i].table)
                                     : renishaw_read(&reader, files[i].source)))
            return false;
        if (survey->summarised && job->inputs.count > 1)
            return FAIL(&job->error, "%s: a table of means cannot be combined with other files",
                        files[i].source->name);
    }
    return true;
}

static bool load_positioner(Job *job, const MapRequest *request, const char *name,
                            MapSubject *subject) {
    Stage *stage = subject->place.stage[0] = job_stage(job, name);
    if (!stage)
        return false;
    subject->place.section = delivery_section(stage);
    subject->place.ini = stage->name ? job->config->stages : NULL;
    Compensation *in_force = &subject->in_force.stage;
    if (stage_has(stage, "Hysteresis") && stage_number(stage, "Hysteresis") != 0)
        return FAIL(&job->error,
                    "%s: the controller takes neither a table nor a backlash together with "
                    "Hysteresis; set it to 0 and measure again",
                    stage_where(stage, "Hysteresis"));
    job_warn_of_sharing(job, stage);
    return request->uncompensated.given ||
           compensation_load(&job->sources, job->config, stage, in_force, NULL, &job->error);
}

// The group of --group or --positioner, else the only one of its kind; NULL on failure.
static const Positioner *first_of_group(Job *job, const MapRequest *request, const Config *config,
                                        size_t axes) {
    const char *kind = axes == 2 ? "XY" : "XYZ", *group = job_text(job, &request->group);
    const char *member = job_text(job, &job->options.positioner);
    if (!group && member)
        group = text_slice(job->arena, member, strcspn(member, "."));
    const Positioner *all = config->positioners.items, *found = NULL;
    Text choices = {.arena = job->arena};
    size_t matches = 0;
    for (size_t i = 0; i + axes <= config->positioners.count; i++) {
        if (!text_same(all[i].kind, kind) || !text_same(all[i + axes - 1].group, all[i].group))
            continue;
        text_printf(&choices, "%s%s", choices.size ? ", " : "", all[i].group);
        if (!group || text_same(group, all[i].group)) {
            found = &all[i];
            matches++;
        }
    }
    if (matches == 1)
        return found;
    if (choices.size)
        (void)FAIL(&job->error, "give --group with one of the %s groups: %s", kind, choices.bytes);
    else
        (void)FAIL(&job->error,
                   "these targets need an %s group, and --config has no system.ini "
                   "with one",
                   kind);
    return NULL;
}

static bool load_group(Job *job, const MapRequest *request, MapSubject *subject) {
    size_t axes = subject->survey.axes;
    const Config *config = job_config(job);
    if (!config)
        return false;
    if (!job->options.config_path) {
        Stage *stage = job_stage(job, NULL);
        subject->place.section = "GROUP";
        for (size_t axis = 0; axis < axes; axis++)
            subject->place.stage[axis] = stage;
        return stage != NULL;
    }
    const Positioner *first = first_of_group(job, request, config, axes);
    if (!first)
        return false;
    subject->place.ini = config->system;
    subject->place.section = first->group;
    for (size_t axis = 0; axis < axes; axis++) {
        subject->place.stage[axis] = job_stage(job, config->stages ? first[axis].name : NULL);
        if (!subject->place.stage[axis])
            return false;
    }
    GroupCompensation *in_force = &subject->in_force.group;
    if (!request->uncompensated.given &&
        !group_compensation_load(&job->sources, config, first->group, in_force, NULL, &job->error))
        return false;
    for (size_t series = 1; series < GROUP_MAX_SERIES; series++)
        if (in_force->mapping[series][0].axes || in_force->mapping[series][1].axes)
            return FAIL(&job->error, "group %s has mappings in series, which cannot be refined",
                        first->group);
    return true;
}

static bool read_travel(Job *job, const MapRequest *request, MapSubject *subject) {
    size_t axes = subject->survey.axes;
    subject->in_force.axes = subject->in_force.group.axes = axes;
    for (size_t axis = 0; axis < axes; axis++) {
        Stage *stage = subject->place.stage[axis];
        subject->in_force.group.home[axis] = stage_number_or(stage, "HomePreset", 0);
        subject->limits.low[axis] = stage_number(stage, "MinimumTargetPosition");
        subject->limits.high[axis] = stage_number(stage, "MaximumTargetPosition");
    }
    subject->in_force.stage.home = subject->in_force.group.home[0];
    subject->limits.most_lines = request->lines.given ? (size_t)job_number(job, &request->lines)
                                                      : USUAL_LINES[mapping_rank(axes)];
    if (axes == 3 && subject->limits.most_lines > MOST_LINES_IN_XYZ)
        return FAIL(&job->error, "--lines is at most %d for XYZ tables", MOST_LINES_IN_XYZ);
    return true;
}

static void note_what_was_in_force(Job *job, const Correction *in_force) {
    bool tables = group_compensation_is_active(&in_force->group) || in_force->stage.mapping.axes;
    if (tables || in_force->stage.linear_ppm != 0 || in_force->stage.backlash != 0)
        findings_add(job->findings, SEVERITY_NOTE, "refined",
                     "The runs were taken to have the configuration's %s active, and the result "
                     "refines it. Give --uncompensated if it was not.",
                     tables ? "mapping" : "linear correction or backlash");
}

// A survey and its tables have one unit, so no stage of the group may state another.
static bool group_unit(Job *job, const MapRequest *request, const MapSubject *subject,
                       const Unit **unit) {
    Stage *stating = NULL;
    for (size_t axis = 0; axis < subject->survey.axes; axis++) {
        Stage *stage = subject->place.stage[axis];
        if (!stage_has(stage, "Unit"))
            continue;
        if (stating && !same_unit(stage_text(stating, "Unit"), stage_text(stage, "Unit")))
            return FAIL(&job->error,
                        "%s: %s is in %s and %s in %s, but the tables of a group are made in one "
                        "unit; give the stages the same one, or map each axis by itself",
                        stage_where(stage, "Unit"), stage->name, stage_text(stage, "Unit"),
                        stating->name, stage_text(stating, "Unit"));
        stating = stage;
    }
    return job_stage_unit(job, &request->unit, stating, unit);
}

// The runs are read twice: their number of axes says what to load from the configuration, and
// that may say which unit they belong in.
bool map_subject_load(Job *job, const MapRequest *request, MapSubject *subject) {
    *subject = (MapSubject){0};
    const char *positioner = NULL;
    const RunFile *files = open_runs(job, &positioner);
    const Unit *unit = NULL;
    if (!files || !job_stage_unit(job, &request->unit, NULL, &unit) ||
        !read_runs(job, request, files, unit, NULL, &subject->survey))
        return false;
    bool loaded = subject->survey.axes == 1 ? load_positioner(job, request, positioner, subject)
                                            : load_group(job, request, subject);
    if (!loaded || !group_unit(job, request, subject, &unit) ||
        !read_runs(job, request, files, unit, job->findings, &subject->survey))
        return false;
    note_what_was_in_force(job, &subject->in_force);
    return survey_index(&subject->survey, &job->error) && read_travel(job, request, subject);
}
