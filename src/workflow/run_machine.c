#include "workflow/run_machine.h"

#include "formats/calibration/compensation_files.h"
#include "formats/plant_file.h"
#include "formats/table/table.h"
#include "workflow/load.h"

#include <math.h>
#include <string.h>

static bool add_axis(Job *job, Controller *controller, const Positioner *positioner) {
    LiveAxis *axis = &controller->axes[controller->axis_count++];
    LiveGroup *group = controller_group(controller, positioner->group);
    if (!group) {
        group = &controller->groups[controller->group_count++];
        *group = (LiveGroup){positioner->group, positioner->kind, .axes = axis};
    }
    if (++group->count > TRAJECTORY_MAX_AXES || axis != group->axes + group->count - 1)
        return FAIL(&job->error, "the group %s is listed twice, or has over %d positioners",
                    group->name, TRAJECTORY_MAX_AXES);
    *axis = (LiveAxis){positioner->name, group, .stage = job_stage(job, positioner->name)};
    return axis->stage != NULL;
}

// Without a system.ini, there is one positioner if anything describes it, and otherwise none.
static bool add_groups(Job *job, Controller *controller) {
    const Config *config = job_config(job);
    if (!config)
        return false;
    const Positioner *positioners = config->positioners.items;
    size_t count = config->positioners.count;
    const char *name =
        job->options.positioner.given ? job_text(job, &job->options.positioner) : "Group1.Pos";
    Positioner only = {name, text_slice(job->arena, name, strcspn(name, ".")),
                       .kind = "SingleAxis"};
    if (!count && (job->options.config_path || job->options.overrides.count)) {
        if (!strchr(name, '.'))
            return FAIL(&job->error, "give --positioner as Group.Name, not \"%s\"", name);
        positioners = &only;
        count = 1;
    }
    controller->axes = NEW(job->arena, LiveAxis, count + 1);
    controller->groups = NEW(job->arena, LiveGroup, count + 1);
    for (size_t i = 0; i < count; i++)
        if (!add_axis(job, controller, &positioners[i]))
            return false;
    return !job->options.positioner.given || controller_axis(controller, name) ||
           FAIL(&job->error, "the configuration has no positioner %s", name);
}

// A controller does not boot with a mapping that it cannot load.
static bool add_compensation(Job *job, Controller *controller) {
    bool active = false;
    for (size_t i = 0; i < controller->axis_count; i++) {
        LiveAxis *axis = &controller->axes[i];
        LiveGroup *group = axis->group;
        if (!compensation_load(&job->sources, job->config, axis->stage, &axis->compensation, NULL,
                               &job->error) ||
            (axis == group->axes &&
             !group_compensation_load(&job->sources, job->config, group->name, &group->mapping,
                                      NULL, &job->error)))
            return false;
        active |= compensation_moves_encoder(&axis->compensation) ||
                  axis->compensation.backlash != 0 || group_compensation_is_active(&group->mapping);
    }
    if (active)
        findings_add(job->findings, SEVERITY_NOTE, "compensation-not-applied",
                     "Mappings, linear correction and backlash do not change the simulated motion: "
                     "positions and pulses are in the user's coordinates.");
    return true;
}

static bool give_plant(Job *job, LiveAxis *axis, const char *path) {
    PlantSet set;
    const Source *source = source_open(&job->sources, path, &job->error);
    if (!source || !plant_file_read(job->arena, source, &set, &job->error))
        return false;
    if (axis->plant)
        return FAIL(&job->error, "%s is given two plants", axis->name);
    if (set.count > 1)
        findings_add(job->findings, SEVERITY_NOTE, "first-plant",
                     "%s holds %zu plants; the first is simulated.", source->name, set.count);
    Plant *plant = arena_copy(job->arena, &set.items[0].plant, 1, sizeof *plant);
    stage_assume(axis->stage, "CorrectorISRPeriod",
                 text_format(job->arena, "%.15g", plant->period_s));
    axis->plant = plant;
    if (!servo_period(axis->stage, &plant->period_s, &job->error))
        return false;
    return plant->delay_s / plant->period_s <= SETPOINTS_MAX_CYCLES ||
           FAIL(&job->error, "%s: the delay is too long to simulate", source->name);
}

// One plant with no name is for --positioner, or else for all; several are one for each in turn.
static bool add_plants(Job *job, Controller *controller, Words plants) {
    Words plain = {0};
    for (size_t i = 0; i < plants.count; i++) {
        const char *text = plants.items[i];
        size_t length = strcspn(text, "=");
        const char *name = text_slice(job->arena, text, length);
        const LiveGroup *group = controller_group(controller, name);
        LiveAxis *axis =
            group && group->count == 1 ? group->axes : controller_axis(controller, name);
        if (!text[length] || (!axis && strchr(name, '/')))
            LIST_PUSH(job->arena, &plain, text);
        else if (!axis)
            return FAIL(&job->error, "--plant: the configuration has no positioner %s", name);
        else if (!give_plant(job, axis, text + length + 1))
            return false;
    }
    if (plain.count && !controller->axis_count)
        return FAIL(&job->error, "--plant needs --config, for the loop around it");
    if (plain.count > 1 && plain.count != controller->axis_count)
        return FAIL(
            &job->error,
            "give --plant once, once for each of the %zu positioners, or as Group.Name=FILE",
            controller->axis_count);
    const char *chosen = plain.count == 1 ? job->options.positioner.text : NULL;
    for (size_t i = 0; i < controller->axis_count && plain.count; i++) {
        LiveAxis *axis = &controller->axes[i];
        bool wanted = chosen ? strcmp(chosen, axis->name) == 0 : plain.count > 1 || !axis->plant;
        if (wanted && !give_plant(job, axis, plain.items[i % plain.count]))
            return false;
    }
    return true;
}

// A GPIO input, or one of the signals that have no GPIO name.
static Port *input_port(Controller *controller, const char *name) {
    Port *port = controller_port(controller, name);
    if (port)
        return port->output || port->table ? NULL : port;
    const char *dot = strrchr(name, '.');
    LiveAxis *axis =
        dot && text_same(dot, ".Fault")
            ? controller_axis(controller, text_slice(controller->arena, name, (size_t)(dot - name)))
            : NULL;
    const Port **place = axis                         ? &axis->fault
                         : text_same(name, "Inhibit") ? &controller->inhibit
                         : text_same(name, "Trigger") ? &controller->trigger
                                                      : NULL;
    if (!place)
        return NULL;
    *place = port = NEW(controller->arena, Port, 1);
    *port = (Port){name, .digital = true};
    LIST_PUSH(controller->arena, &controller->ports, port);
    return port;
}

static bool add_inputs(Job *job, Controller *controller, const char *path) {
    Capture table;
    const Source *source = source_open(&job->sources, path, &job->error);
    if (!source || !table_read(job->arena, source, &(TableOptions){.picks_columns = true}, &table,
                               NULL, &job->error))
        return false;
    const double *times_s = table.columns.items[0].values;
    if (!word_matches("t|time|time_s|time [s]|time (s)|seconds", table.columns.items[0].name))
        return FAIL(&job->error, "%s: the first column must be time, in seconds", source->name);
    for (size_t row = 1; row < table.rows; row++)
        if (!(times_s[row] >= times_s[row - 1]))
            return FAIL(&job->error, "%s: the time goes back at %g s", source->name, times_s[row]);
    for (const Column *column = table.columns.items + 1;
         column < table.columns.items + table.columns.count; column++) {
        Port *port = input_port(controller, column->name);
        if (!port)
            return FAIL(&job->error,
                        "%s: the column \"%s\" is no input, or is repeated. Inputs are named as "
                        "GPIO3.DI, GPIO4.ADC1, Trigger, Inhibit or Group.Name.Fault",
                        source->name, column->name);
        for (const double *value = column->values; value < column->values + table.rows; value++)
            if (!isfinite(*value) ||
                (port->digital && (*value < 0 || *value > 0xFFFF || *value != floor(*value))))
                return FAIL(&job->error, "%s: %s cannot be %g", source->name, column->name, *value);
        port->table = column->values;
        port->value = column->values[0];
    }
    controller->input_times_s = times_s;
    controller->input_rows = table.rows;
    return true;
}

Controller *run_machine(Job *job, const RunRequest *request) {
    Controller *controller = NEW(job->arena, Controller, 1);
    const char *model = job_text(job, &request->model);
    controller->arena = job->arena;
    controller->findings = job->findings;
    controller->model = text_same(model, "d") ? MODEL_D : text_same(model, "q") ? MODEL_Q : MODEL_C;
    controller->excitation_returns_at_once =
        text_same(job_text(job, &request->excitation), "start");
    controller->seed = (unsigned long)job_number(job, &request->seed) * 1000003;
    job_setting(job, (Setting){"ready", cell_flag(request->ready.given), NULL,
                               request->ready.given ? "option" : "default"});
    bool made = add_groups(job, controller) && add_compensation(job, controller) &&
                add_plants(job, controller, request->plants) &&
                (!request->inputs.given || add_inputs(job, controller, request->inputs.text)) &&
                controller_boot(controller, request->ready.given, &job->error);
    return made ? controller : NULL;
}
