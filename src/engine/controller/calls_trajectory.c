// Line-arc, spline, PVT and PT trajectories: their verification, execution and pulses.
#include "engine/controller/api.h"

#include "base/numeric.h"
#include "engine/controller/cycle.h"
#include "engine/controller/motion.h"
#include "engine/controller/pulse_train.h"

#include <string.h>

enum { LINE_ARC, SPLINE, PVT, PT, MOST_IN_MEMORY = 1 << 26 };

static const struct {
    const char *type, *category;
} TYPES[] = {[LINE_ARC] = {"linearc", "XYLineArc"},
             [SPLINE] = {"spline", "Spline"},
             [PVT] = {"pvt", "PVT"},
             [PT] = {"pt", "PT"}};

static bool is_path(const ApiCall *call) {
    return call->function->variant <= SPLINE;
}

static int check_group(ApiCall *call) {
    if (!text_same(call->function->kind, call->group->kind))
        return call_refuse(call, CODE_OBJECT, "it is for a group of the kind %s, and %s is %s",
                           call->function->kind, call->group->name, call->group->kind);
    for (size_t i = 0; i < call->axis_count; i++)
        if (call->axes[i].no_profile)
            return call_refuse(call, CODE_INCOMPATIBLE, "%s", call->axes[i].no_profile);
    return 0;
}

// The first error that the controller would find in the file itself.
static int refuse_findings(ApiCall *call, const Trajectory *trajectory) {
    for (size_t i = 0; i < trajectory->findings.count; i++) {
        const Finding *finding = &trajectory->findings.items[i];
        const char *id = finding->id;
        if (finding->severity != SEVERITY_ERROR || text_same(id, "travel-exceeded"))
            continue;
        int code = text_same(id, "end-velocity")            ? CODE_FINAL_VELOCITY
                   : text_same(id, "velocity-exceeded")     ? CODE_PATH_VELOCITY
                   : text_same(id, "acceleration-exceeded") ? CODE_PATH_ACCELERATION
                                                            : CODE_ELEMENT;
        return call_refuse(call, code, "%s", finding->message);
    }
    return 0;
}

static int plan(ApiCall *call, Arena *arena, PathRun run, Trajectory **trajectory) {
    const ControllerHost *host = &call->controller->host;
    const char *name = text_format(arena, "%s", call->texts.items[0]);
    Error error = {0};
    TrajectoryText file = {TYPES[call->function->variant].type, name,
                           strcmp(name, "FromMemory") == 0
                               ? text_string(&call->group->memory)
                               : host->read(host->context, arena, name, &error)};
    *trajectory = file.text ? host->plan(arena, call->group, file, run, &error) : NULL;
    if (*trajectory)
        return refuse_findings(call, *trajectory);
    return call_refuse(call, file.text ? CODE_ELEMENT : CODE_READ, "%s", error.message);
}

static double fact(const Trajectory *trajectory, const char *key) {
    for (size_t i = 0; i < trajectory->facts.count; i++)
        if (strcmp(trajectory->facts.items[i].key, key) == 0)
            return trajectory->facts.items[i].number;
    return 0;
}

// A path has no speed of its own, so its result is the fastest that the axes allow. The travel is
// reported from the start, and not judged: where it will start is not known.
static int verify(ApiCall *call) {
    Trajectory *trajectory = NULL;
    int code = check_group(call);
    if (code || (code = plan(call, call->arena, (PathRun){.executions = 1}, &trajectory)) ||
        !trajectory)
        return code;
    Verification verification = trajectory_verify(trajectory);
    for (size_t i = 0; i < call->axis_count; i++) {
        LiveAxis *axis = &call->axes[i];
        axis->verified = text_format(call->controller->arena, "%s", trajectory->name);
        axis->extent = verification.extents[i];
        if (is_path(call)) {
            axis->extent.velocity.value = fact(trajectory, "path.max_velocity");
            axis->extent.acceleration.value = fact(trajectory, "path.max_acceleration");
        }
    }
    return is_path(call) ? 0 : refuse_findings(call, trajectory);
}

static int get_verification(ApiCall *call) {
    const AxisExtent *extent = &call->axes->extent;
    if (check_group(call))
        return CODE_OBJECT;
    if (!call->axes->verified)
        return call_refuse(call, CODE_STATE, "no trajectory has been verified");
    call_reply_text(call, call->axes->verified);
    return call_reply_all(call, (double[]){extent->position.low.value, extent->position.high.value,
                                           extent->velocity.value, extent->acceleration.value});
}

static int plan_pulses(ApiCall *call, Trajectory *trajectory) {
    LiveGroup *group = call->group;
    PulseSetting setting = group->pulse_setting;
    double period_s = call->controller->period_s;
    Error error = {0};
    group->pulses = (Pulses){0};
    group->next_pulse = 0;
    if (setting.step > 0 && !is_path(call))
        setting.to = fmin(setting.to, (double)trajectory->pieces.count);
    if (setting.step > 0 && !(is_path(call) ? pulses_by_length : pulses_by_elements)(
                                trajectory, period_s, setting, &group->pulses, &error))
        return call_refuse(call, CODE_PATH_START, "%s", error.message);
    if (group->pulses.count > PULSES_MAX_LISTED)
        return call_not_modelled(call, "over %d pulses on a trajectory", PULSES_MAX_LISTED);
    group->pulse_setting = (PulseSetting){0};
    return 0;
}

// Too high a velocity, or leaving the travel, brakes the group when it happens (Features 5.2).
static void warn_of_acceleration(Controller *controller, Trajectory *trajectory) {
    trajectory_verify(trajectory);
    const Finding *found = findings_find(&trajectory->findings, "acceleration-exceeded");
    if (found && !findings_find(controller->findings, found->id))
        findings_add(controller->findings, SEVERITY_WARNING, found->id, "%s", found->message);
}

static int execute(ApiCall *call) {
    LiveGroup *group = call->group;
    const double *given = call->numbers;
    int code = check_group(call);
    if (code)
        return code;
    if (!state_is_ready(group->state))
        return call_wrong_state(call, "ready");
    double executions = call->function->variant == SPLINE ? 1 : given[call->texts.count - 1];
    if (executions < 1 || (is_path(call) && !(given[1] > 0 && given[2] > 0)))
        return call_refuse(call, CODE_RANGE,
                           "velocity, acceleration and executions must be above 0");
    PathRun run = {is_path(call) ? given[1] : 0, is_path(call) ? given[2] : 0,
                   .executions = (size_t)executions};
    Trajectory *trajectory = NULL;
    arena_free(group->trajectory_arena);
    if ((code = plan(call, group->trajectory_arena, run, &trajectory)) || !trajectory ||
        (code = plan_pulses(call, trajectory)))
        return code;
    warn_of_acceleration(call->controller, trajectory);
    for (size_t i = 0; i < group->count; i++) {
        LiveAxis *axis = &group->axes[i];
        Error error = {0};
        trajectory_shift(trajectory, i, axis->now.setpoint);
        if (!axis_start_plan(call->controller, axis, trajectory, i, &error))
            return call_not_modelled(call, "so long a trajectory: %s", error.message);
        axis->run.category = TYPES[call->function->variant].category;
        axis->target = trajectory_end(trajectory, i);
        axis->run.setpoints.position[axis->run.cycles - 1] = axis_rounded(axis, axis->target);
    }
    group_enter(call->controller, group, STATE_TRAJECTORY, STATE_TRAJECTORY_DONE);
    group->trajectory = trajectory;
    group->trajectory_start = call->controller->cycle;
    group->path_velocity = run.velocity;
    group->path_acceleration = run.acceleration;
    return call_wait_for_axes(call);
}

static int get_progress(ApiCall *call) {
    const LiveGroup *group = call->group;
    if (check_group(call))
        return CODE_OBJECT;
    if (!group->trajectory)
        return call_wrong_state(call, "running a trajectory");
    call_reply_text(call, text_format(call->arena, "%s", group->trajectory->name));
    if (is_path(call)) {
        call_reply(call, group->path_velocity);
        call_reply(call, group->path_acceleration);
    }
    return call_reply(call, (double)group->element);
}

static int use_pulses(ApiCall *call) {
    PulseSetting *setting = &call->group->pulse_setting;
    const double *given = call->numbers;
    if (check_group(call))
        return CODE_OBJECT;
    if (call->result_names.count)
        return call_reply_all(call, (double[]){setting->from, setting->to, setting->step});
    double shortest = is_path(call) ? 0 : call->controller->period_s * (1 - LIMIT_SLACK);
    if (given[0] < (is_path(call) ? 0 : 1) || given[1] < given[0] || given[2] <= shortest)
        return call_refuse(
            call, CODE_RANGE,
            "the start must not follow the end, and pulses are a servo cycle or more apart");
    *setting = (PulseSetting){given[0], given[1], given[2]};
    return 0;
}

// A terminal call has split the line at its commas.
static int use_memory(ApiCall *call) {
    Text *memory = &call->group->memory;
    if (check_group(call))
        return CODE_OBJECT;
    if (memory->size > MOST_IN_MEMORY && call->texts.count)
        return call_refuse(call, CODE_TOO_LONG, "the memory is full");
    if (!call->texts.count && memory->bytes)
        memory->bytes[memory->size = 0] = 0;
    for (size_t i = 0; i < call->texts.count; i++)
        text_printf(memory, "%s%s", call->texts.items[i], i + 1 < call->texts.count ? "," : "\n");
    return 0;
}

static void drive_outputs(Controller *controller, const Trajectory *trajectory, double time_s) {
    for (size_t i = 0; i < trajectory->outputs.count; i++) {
        const TrajectoryOutput *output = &trajectory->outputs.items[i];
        Port *port = controller_port(controller, output->name);
        double value = trajectory_output_at(output, time_s).position;
        if (port && port->output)
            port_put(port, port->digital ? ((unsigned)port->value & ~output->mask) |
                                               ((unsigned)value & output->mask)
                                         : value);
    }
}

void trajectory_step(Controller *controller, LiveGroup *group) {
    const Trajectory *trajectory = group->trajectory;
    group->element = 0;
    if (!trajectory || !trajectory->pieces.count)
        return;
    double time_s = (double)(controller->cycle - group->trajectory_start) * controller->period_s;
    double late_s = time_s + controller->period_s / 2;
    const Pulses *pulses = &group->pulses;
    group->element =
        trajectory->pieces.items[trajectory_piece_at(trajectory, late_s)].place.element;
    drive_outputs(controller, trajectory, time_s);
    unsigned phases =
        group->next_pulse && group->next_pulse < pulses->times_s.count ? PHASE_PULSE_WINDOW : 0;
    // Pulses that fall into one cycle are one.
    for (; group->next_pulse < pulses->times_s.count &&
           pulses->times_s.items[group->next_pulse] <= late_s;
         group->next_pulse++)
        phases = PHASE_PULSE | PHASE_PULSE_WINDOW;
    if (phases & PHASE_PULSE)
        pulse_train_add(
            controller, group->name,
            (PulseBurst){1, controller_time_s(controller), .position = group->axes->now.setpoint});
    for (size_t i = 0; i < group->count; i++)
        group->axes[i].phases |= phases;
}

#define COMMON(stem, type, group_kind, execution, progress, pulses)                                \
    {stem "Verification", "Gs", verify, type, .kind = (group_kind)},                               \
        {stem "VerificationResultGet", "P5o", get_verification, type, .kind = (group_kind)},       \
        {stem "Execution", execution, execute, type, .kind = (group_kind)},                        \
        {stem "ParametersGet", progress, get_progress, type, .kind = (group_kind)},                \
        {stem "PulseOutputSet", pulses, use_pulses, type, .kind = (group_kind)}, {                 \
        stem "PulseOutputGet", "Gooo", use_pulses, type, .kind = (group_kind)                      \
    }
#define TIMED(stem, type, group_kind)                                                              \
    COMMON(stem, type, group_kind, "Gsi", "Goo", "Giid"),                                          \
        {stem "LoadToMemory", "G*s", use_memory, type, .kind = (group_kind)}, {                    \
        stem "ResetInMemory", "G", use_memory, type, .kind = (group_kind)                          \
    }

const ApiFunction TRAJECTORY_CALLS[] = {
    COMMON("XYLineArc", LINE_ARC, "XY", "Gsddi", "G4o", "Gddd"),
    COMMON("XYZSpline", SPLINE, "XYZ", "Gsdd", "G4o", "Gddd"),
    TIMED("MultipleAxesPVT", PVT, "MultipleAxes"),
    TIMED("MultipleAxesPT", PT, "MultipleAxes"),
    TIMED("XYPVT", PVT, "XY"),
    TIMED("XYPT", PT, "XY"),
    {0},
};
