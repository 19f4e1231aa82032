#include "workflow/simulation/setup.h"

#include "base/numeric.h"
#include "engine/motion/axis_units.h"
#include "engine/motion/group_motion.h"
#include "engine/motion/verify.h"
#include "formats/calibration/compensation_files.h"
#include "formats/plant_file.h"
#include "workflow/motion/plan.h"
#include "workflow/option_numbers.h"
#include "workflow/simulation/gather.h"

#include <string.h>

static const double USUAL_SETTLE_S = 0.5;

static bool read_plant(Job *job, const char *path, Plant *plant, bool *noted) {
    PlantSet set;
    const Source *source = source_open(&job->sources, path, &job->error);
    if (!source || !plant_file_read(job->arena, source, &set, &job->error))
        return false;
    if (set.count > 1 && !*noted)
        findings_add(job->findings, SEVERITY_NOTE, "first-plant",
                     "%s holds %zu plants; the first is simulated.", source->name, set.count);
    *noted |= set.count > 1;
    *plant = set.items[0].plant;
    return true;
}

static bool read_plants(Job *job, const SimulateRequest *request, const SimulationSetup *setup) {
    size_t given = request->plants.count;
    bool noted = false;
    if (given != 1 && given != setup->count)
        return FAIL(&job->error, "give --plant once, or once for each axis: the motion has %zu",
                    setup->count);
    for (size_t i = 0; i < setup->count; i++)
        if (!read_plant(job, request->plants.items[i % given], &setup->axes[i].plant, &noted))
            return false;
    return true;
}

// The name of another controller than the XPS goes into the gathering, for its readers to find.
static const char *group_name(Stage *stage) {
    const Law *law = law_find(stage_text(stage, "CorrectorType"));
    return law && law->fixed_period_s > 0 ? law->name : "Group1";
}

static bool find_axes(Job *job, const SimulateRequest *request, SimulationSetup *setup) {
    if (request->trajectory.given || motion_is_described(&request->motion)) {
        if (!(setup->trajectory = motion_plan(job, &request->motion, request->trajectory.text)))
            return false;
    } else if (!request->excite.given) {
        return FAIL(&job->error, "give something to simulate: --move D, --trajectory FILE, --jog "
                                 "SECONDS,V or --excite MODE,HZ,AMPLITUDE,SECONDS");
    }
    const Trajectory *trajectory = setup->trajectory;
    setup->count = trajectory ? trajectory->axis_count : 1;
    setup->axes = NEW(job->arena, SimulatedAxis, setup->count);
    for (size_t i = 0; i < setup->count; i++) {
        SimulatedAxis *axis = &setup->axes[i];
        if (!(axis->stage = trajectory ? trajectory->axes[i].stage : job_stage(job, NULL)))
            return false;
        const char *unit = trajectory ? stage_physical_unit(axis->stage) : NULL;
        if (unit && text_same(trajectory->axes[i].unit, "counts"))
            return FAIL(&job->error,
                        "%s is in encoder counts, and the stage of %s in %s; give --unit %s",
                        trajectory->name, trajectory->axes[i].name, unit, unit);
        const char *name = trajectory ? trajectory->axes[i].name : axis->stage->positioner;
        axis->name = name && strchr(name, '.')
                         ? name
                         : text_format(job->arena, "%s.%s", group_name(axis->stage),
                                       setup->count == 1 ? "Pos" : name);
    }
    return setup->count > 0 || FAIL(&job->error, "%s moves no axis", trajectory->name);
}

// A plant keeps its delay in seconds at another servo rate. An encoder can be asked about too.
static void fit_plant_to_stage(Job *job, SimulatedAxis *axis) {
    double period_s = axis->corrector.period_s;
    if (fabs(axis->plant.period_s / period_s - 1) > 1e-6)
        findings_add(job->findings, SEVERITY_NOTE, "plant-resampled",
                     "The plant was described at a servo period of %g s, and %s runs at %g s. Its "
                     "delay is taken to stay the same in seconds.",
                     axis->plant.period_s, axis->name, period_s);
    axis->plant.period_s = period_s;
    const StageValue *step = stage_find(axis->stage, "EncoderResolution");
    if (step && step->origin == ORIGIN_OPTION)
        axis->plant.encoder_step = fmax(0, stage_number(axis->stage, "EncoderResolution"));
}

static bool load_axis(Job *job, const SimulateRequest *request, SimulatedAxis *axis, size_t index) {
    Stage *stage = axis->stage;
    const Law *law = law_find(stage_text(stage, "CorrectorType"));
    if (law && !stage_has(stage, "CorrectorISRPeriod")) {
        double period_s = law->fixed_period_s > 0 ? law->fixed_period_s : axis->plant.period_s;
        stage_put(stage,
                  (StageValue){"CorrectorISRPeriod", text_format(job->arena, "%.15g", period_s),
                               .origin = ORIGIN_ASSUMED});
    }
    axis->scenario =
        (Scenario){&axis->corrector, &axis->plant, .compensation = &axis->compensation,
                   .seed = (unsigned long)job_number(job, &request->seed) + 1000003 * index};
    if (!corrector_from_stage(stage, &axis->corrector, &job->error) ||
        !motion_done_from_stage(stage, &axis->scenario.motion_done, &job->error) ||
        !compensation_load(&job->sources, job->config, stage, &axis->compensation, NULL,
                           &job->error))
        return false;
    const char *fatal_key = axis->corrector.law->fatal_error_key;
    axis->scenario.fatal_error =
        fmax(0, stage_number(stage, fatal_key ? fatal_key : "FatalFollowingError"));
    fit_plant_to_stage(job, axis);
    return true;
}

static bool read_excitation(Job *job, const SimulateRequest *request, Excitation *excitation) {
    static const char *const MODES[] = {"sine", "step", "noise", "binary"};
    const char *text = job_text(job, &request->excite);
    size_t length = strcspn(text, ","), count = 0;
    const char *mode = text_slice(job->arena, text, length);
    double numbers[3];
    for (size_t i = 0; i < COUNT_OF(MODES) && text[length]; i++) {
        bool named =
            text_same(mode, MODES[i]) || text_same(mode, text_format(job->arena, "%zu", i));
        if (named && option_numbers(job, "excite", text + length + 1, 3, 3, numbers, &count)) {
            *excitation = (Excitation){(ExcitationMode)i, numbers[0], numbers[1], numbers[2]};
            return true;
        }
    }
    return FAIL(&job->error,
                "--excite takes MODE,HZ,AMPLITUDE,SECONDS, not \"%s\"; the modes are 0 or sine, "
                "1 or step, 2 or noise, 3 or binary",
                text);
}

static bool add_excitation(Job *job, const SimulateRequest *request, const SimulationSetup *setup) {
    Excitation *excitation = NEW(job->arena, Excitation, 1);
    size_t chosen = 0;
    if (!read_excitation(job, request, excitation) ||
        (setup->trajectory &&
         !motion_chosen_axis(job, &request->motion, setup->trajectory, &chosen)))
        return false;
    SimulatedAxis *axis = &setup->axes[chosen];
    const Law *law = axis->corrector.law;
    if (setup->trajectory || law->drive == DRIVE_POSITION || law->fixed_period_s > 0)
        findings_add(job->findings, SEVERITY_NOTE, "excitation-not-available",
                     "PositionerExcitationSignalSet excites only an XPS's PID correctors, and only "
                     "at rest. On a real stage this signal would need another source.");
    axis->scenario.excitation = excitation;
    return excitation_check(excitation, axis->corrector.limit, axis->corrector.period_s,
                            &job->error);
}

// The controller compensates for play in plain moves, and takes no other motion while it does.
static bool compensate_play(Job *job, const SimulateRequest *request, SimulationSetup *setup) {
    Compensation compensations[TRAJECTORY_MAX_AXES];
    bool any = false;
    for (size_t i = 0; i < setup->count; i++) {
        compensations[i] = setup->axes[i].compensation;
        any |= compensations[i].backlash > 0 || compensations[i].hysteresis > 0;
    }
    if (!any)
        return true;
    if (!request->motion.moves.count || request->motion.slave.given) {
        findings_add(
            job->findings, SEVERITY_NOTE, "backlash-off",
            "Backlash and Hysteresis apply to plain moves only, so they are taken to be disabled.");
        return true;
    }
    findings_add(
        job->findings, SEVERITY_NOTE, "backlash-on",
        "Backlash or hysteresis compensation is taken to be enabled. The gathered setpoints "
        "include it, so a move in reverse goes further than commanded.");
    TrajectoryOptions options = motion_options(job, &request->motion);
    Profile profile = {.kind = text_same(setup->trajectory->type, "trapezoid") ? PROFILE_TRAPEZOID
                                                                               : PROFILE_SGAMMA,
                       .velocity = options.velocity,
                       .acceleration = options.acceleration};
    setup->trajectory =
        group_compensated_moves(setup->trajectory, profile, compensations, &job->error);
    return setup->trajectory != NULL;
}

// A group's mapping applies only when all of its positioners run, in their order.
static bool load_group(Job *job, const SimulationSetup *setup, GroupCompensation *group) {
    const Config *config = job->config;
    *group = (GroupCompensation){0};
    for (size_t first = 0; first + setup->count <= config->positioners.count; first++) {
        const Positioner *members = &config->positioners.items[first];
        size_t same = 0;
        while (same < setup->count && text_same(members[same].name, setup->axes[same].name) &&
               text_same(members[same].group, members->group))
            same++;
        if (same == setup->count && same > 1)
            return group_compensation_load(&job->sources, config, members->group, group, NULL,
                                           &job->error);
    }
    return true;
}

static bool add_motion(Job *job, SimulationSetup *setup) {
    GroupCompensation group;
    Setpoints *setpoints = NEW(job->arena, Setpoints, setup->count);
    Sampling sampling = {.period_s = setup->axes[0].corrector.period_s};
    if (!load_group(job, setup, &group) ||
        !group_setpoints(job->arena, setup->trajectory, &group, sampling, setpoints, &job->error))
        return false;
    if (group.axes == setup->count && group_compensation_is_active(&group))
        findings_add(job->findings, SEVERITY_NOTE, "group-mapping",
                     "The gathered setpoints include the group's mapping.");
    trajectory_verify(setup->trajectory);
    for (size_t i = 0; i < setup->count; i++)
        setup->axes[i].scenario.setpoints = &setpoints[i];
    return true;
}

static bool stand_at_start(Job *job, const SimulateRequest *request, SimulatedAxis *axis) {
    Setpoints *rest = NEW(job->arena, Setpoints, 1);
    *rest = setpoints_new(job->arena, 1, axis->corrector.period_s);
    size_t count = 0;
    if (request->motion.start.given &&
        !option_numbers(job, "start", job_text(job, &request->motion.start), 1, 1, rest->position,
                        &count))
        return false;
    rest->target[0] = rest->position[0];
    axis->scenario.setpoints = rest;
    axis->scenario.motion_done = (MotionDone){0};
    return true;
}

// Long enough after a motion for every axis to reach its MotionDone or its timeout.
static double settle_time_s(Job *job, const SimulateRequest *request,
                            const SimulationSetup *setup) {
    if (request->settle_s.given)
        return job_number(job, &request->settle_s);
    double settle_s = setup->trajectory ? USUAL_SETTLE_S : 0;
    for (size_t i = 0; setup->trajectory && i < setup->count; i++)
        settle_s = fmax(settle_s, setup->axes[i].scenario.motion_done.timeout_s);
    job_setting(job, (Setting){"settle", cell_number(settle_s), "s", "default"});
    return settle_s;
}

// All axes run for the same time, and together they must fit in memory.
static bool set_duration(Job *job, const SimulateRequest *request, const SimulationSetup *setup) {
    double period_s = setup->axes[0].corrector.period_s,
           settle_s = settle_time_s(job, request, setup);
    double moving_s =
               setup->trajectory
                   ? (whole_periods(setpoints_duration(setup->trajectory), period_s) + 1) * period_s
                   : 0,
           busy_s = moving_s;
    for (size_t i = 0; i < setup->count; i++) {
        if (setup->axes[i].corrector.period_s != period_s)
            return FAIL(&job->error, "%s and %s have different servo periods", setup->axes[0].name,
                        setup->axes[i].name);
        if (setup->axes[i].scenario.excitation)
            busy_s = fmax(busy_s, setup->axes[i].scenario.excitation->duration_s);
    }
    for (size_t i = 0; i < setup->count; i++)
        setup->axes[i].scenario.settle_s =
            settle_s + (setup->axes[i].scenario.excitation ? 0 : busy_s - moving_s);
    double longest_s = SIMULATION_MAX_CYCLES * period_s / (double)setup->count;
    if (!(busy_s + settle_s <= longest_s))
        return FAIL(
            &job->error,
            "%g s is too long to simulate: the limit is %g s, or %d servo cycles over all axes",
            busy_s + settle_s, longest_s, SIMULATION_MAX_CYCLES);
    return simulation_gathering_fits(job, request, setup, round((busy_s + settle_s) / period_s));
}

bool simulation_set_up(Job *job, const SimulateRequest *request, SimulationSetup *setup) {
    *setup = (SimulationSetup){0};
    if (!request->plants.count)
        return FAIL(&job->error,
                    "give --plant plant.json; identify and tune write one from a capture");
    if (!job_config(job) || !find_axes(job, request, setup) || !read_plants(job, request, setup))
        return false;
    for (size_t i = 0; i < setup->count; i++)
        if (!load_axis(job, request, &setup->axes[i], i))
            return false;
    if (request->excite.given && !add_excitation(job, request, setup))
        return false;
    if (!setup->trajectory)
        return set_duration(job, request, setup) && stand_at_start(job, request, &setup->axes[0]);
    return compensate_play(job, request, setup) && set_duration(job, request, setup) &&
           add_motion(job, setup);
}
