#include "workflow/simulation/gather.h"

#include "engine/replay/gathered.h"

#include <math.h>
#include <string.h>

// About 800 MB of text; a controller's own buffer holds a million.
enum { MOST_VALUES = 50000000 };

static const struct {
    const char *name;
    Role role;
} TYPES[] = {
    {"SetpointPosition", ROLE_SETPOINT},
    {"CurrentPosition", ROLE_POSITION},
    {"FollowingError", ROLE_ERROR},
    {"SetpointVelocity", ROLE_SETPOINT_VELOCITY},
    {"CurrentVelocity", ROLE_VELOCITY},
    {"SetpointAcceleration", ROLE_SETPOINT_ACCELERATION},
    {"CurrentAcceleration", ROLE_ACCELERATION},
    {"CorrectorOutput", ROLE_OUTPUT},
    {"ExcitationSignalInput", ROLE_EXCITATION},
};
enum { TYPE_COUNT = COUNT_OF(TYPES) };

// Places in TYPES.
typedef struct {
    size_t count, types[TYPE_COUNT];
} Choice;

static bool choose_type(Job *job, const SimulateRequest *request, const char *name,
                        Choice *choice) {
    Text names = {.arena = job->arena};
    for (size_t type = 0; type < TYPE_COUNT; type++) {
        text_printf(&names, "%s%s", type ? ", " : "", TYPES[type].name);
        if (!text_same(name, TYPES[type].name) && !text_same(name, role_name(TYPES[type].role)))
            continue;
        for (size_t i = 0; i < choice->count; i++)
            if (choice->types[i] == type)
                return FAIL(&job->error, "--gather names %s twice", TYPES[type].name);
        if (TYPES[type].role == ROLE_EXCITATION && !request->excite.given)
            return FAIL(&job->error, "--gather %s needs --excite", TYPES[type].name);
        choice->types[choice->count++] = type;
        return true;
    }
    return FAIL(&job->error, "--gather has no type \"%s\"; the types are %s", name, names.bytes);
}

static bool choose_types(Job *job, const SimulateRequest *request, Choice *choice) {
    *choice = (Choice){0};
    if (!request->gather.given) {
        for (; choice->count < TYPE_COUNT; choice->count++)
            choice->types[choice->count] = choice->count;
        return true;
    }
    for (const char *at = job_text(job, &request->gather);; at++) {
        size_t length = strcspn(at, ",");
        if (!choose_type(job, request, text_slice(job->arena, at, length), choice))
            return false;
        at += length;
        if (!*at)
            return true;
    }
}

static const double *thinned(Arena *arena, const double *signal, size_t rows, size_t divisor) {
    if (!signal || divisor == 1)
        return signal;
    double *kept = NEW(arena, double, rows);
    for (size_t i = 0; i < rows; i++)
        kept[i] = signal[i * divisor];
    return kept;
}

static const double *rate_of(Arena *arena, const SimulatedAxis *axis, int order, const char *key) {
    const Simulation *run = &axis->run;
    return gathered_rate(arena, run->position, run->cycles, order, stage_number(axis->stage, key),
                         run->period_s);
}

static Axis gathered_axis(Arena *arena, const SimulatedAxis *from, const Capture *capture,
                          size_t divisor) {
    const Simulation *run = &from->run;
    Axis axis = {
        .name = from->name,
        .rows = capture->rows,
        .period_s = capture->period_s,
        .signal = {[ROLE_SETPOINT] = run->setpoints.position,
                   [ROLE_POSITION] = run->position,
                   [ROLE_ERROR] = run->error,
                   [ROLE_SETPOINT_VELOCITY] = run->setpoints.velocity,
                   [ROLE_VELOCITY] = rate_of(arena, from, 1, "CurrentVelocityCutOffFrequency"),
                   [ROLE_SETPOINT_ACCELERATION] = run->setpoints.acceleration,
                   [ROLE_ACCELERATION] =
                       rate_of(arena, from, 2, "CurrentAccelerationCutOffFrequency"),
                   [ROLE_OUTPUT] = simulation_gathered_output(arena, run),
                   [ROLE_EXCITATION] = run->excitation}};
    for (Role role = 0; role < ROLE_COUNT; role++)
        axis.signal[role] = thinned(arena, axis.signal[role], axis.rows, divisor);
    return axis;
}

static void add_gpio_columns(Arena *arena, const Trajectory *trajectory, Capture *capture) {
    for (size_t i = 0; i < trajectory->outputs.count; i++) {
        const TrajectoryOutput *output = &trajectory->outputs.items[i];
        double *values = NEW(arena, double, capture->rows);
        for (size_t row = 0; row < capture->rows; row++)
            values[row] = trajectory_output_at(output, (double)row * capture->period_s).position;
        LIST_PUSH(arena, &capture->columns, (Column){.name = output->name, .values = values});
    }
}

bool simulation_gathering_fits(Job *job, const SimulateRequest *request,
                               const SimulationSetup *setup, double cycles) {
    Choice choice;
    if (!choose_types(job, request, &choice))
        return false;
    size_t outputs =
        setup->trajectory && !request->gather.given ? setup->trajectory->outputs.count : 0;
    double values = cycles * (double)(choice.count * setup->count + outputs);
    return values / job_number(job, &request->divisor) <= MOST_VALUES ||
           FAIL(&job->error,
                "the gathering would hold over %d values: give --divisor %.0f or more, or fewer "
                "types with --gather",
                MOST_VALUES, ceil(values / MOST_VALUES));
}

bool simulation_gather(Job *job, const SimulateRequest *request, const SimulationSetup *setup,
                       Capture *capture) {
    Arena *arena = job->arena;
    const Simulation *run = &setup->axes[0].run;
    size_t divisor = (size_t)job_number(job, &request->divisor);
    Choice choice;
    *capture = (Capture){.name = "Gathering.dat",
                         .rows = (run->cycles - 1) / divisor + 1,
                         .period_s = run->period_s * (double)divisor,
                         .period_origin = "the simulation"};
    if (!choose_types(job, request, &choice))
        return false;
    for (size_t i = 0; i < setup->count; i++) {
        Axis axis = gathered_axis(arena, &setup->axes[i], capture, divisor);
        const char *unit = stage_text(setup->axes[i].stage, "Unit");
        unit = !unit && setup->trajectory ? setup->trajectory->axes[i].unit : unit;
        axis.unit[ROLE_SETPOINT] = axis.unit[ROLE_POSITION] = axis.unit[ROLE_ERROR] = unit;
        LIST_PUSH(arena, &capture->axes, axis);
        for (const size_t *type = choice.types; type < choice.types + choice.count; type++)
            if (axis.signal[TYPES[*type].role])
                LIST_PUSH(
                    arena, &capture->columns,
                    (Column){.name = text_format(arena, "%s.%s", axis.name, TYPES[*type].name),
                             .values = axis.signal[TYPES[*type].role]});
    }
    if (setup->trajectory && !request->gather.given)
        add_gpio_columns(arena, setup->trajectory, capture);
    return true;
}
