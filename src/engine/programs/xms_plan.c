// Sets the machine up from the configuration and the user's assumptions, runs it, and turns the
// strokes of its axes into trajectory pieces.
#include "engine/programs/xms_plan.h"

#include "base/numeric.h"
#include "base/text.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

static const double DEFAULT_TIME_LIMIT_S = 120;
// The values that the manual tunes a stage with.
static const double ASSUMED_VELOCITY = 50, ASSUMED_ACCELERATION = 1000;

// The variables at the start, and the stage.
typedef struct {
    XmsWorld world;
    double value[XMS_VARIABLE_COUNT];
    bool given[XMS_VARIABLE_COUNT];
} Presets;

static void add_setting(Trajectory *trajectory, const char *key, double number,
                        const char *origin) {
    trajectory_add_fact(trajectory, (TrajectoryFact){key, .number = number, .origin = origin});
}

static void preset(Presets *presets, int id, double value) {
    presets->value[id] = value;
    presets->given[id] = true;
}

static bool assume(Presets *presets, char *pair, Error *error) {
    char *equals = strchr(pair, '=');
    double value = 0;
    if (!equals || !text_to_number(equals + 1, &value) || fabs(value) > FLT_MAX)
        return FAIL(error, "--assume takes NAME=NUMBER, not \"%s\"", pair);
    *equals = '\0';
    int id = xms_variable_find(pair);
    if (text_same(pair, "NegativeStop") && value <= 0)
        presets->world.stop[0] = value;
    else if (text_same(pair, "PositiveStop") && value >= 0)
        presets->world.stop[1] = value;
    else if (text_same(pair, "Index"))
        presets->world.index = value;
    else if (id && xms_variable_row(id)->kind < XMS_STATE)
        preset(presets, id, value);
    else
        return FAIL(error,
                    "--assume %s: give a variable that can be assigned, or NegativeStop (0 or "
                    "less), PositiveStop (0 or more) or Index, counted from the stage's start",
                    pair);
    return true;
}

static bool read_presets(const XmsSettings *settings, Trajectory *trajectory, Presets *presets,
                         Error *error) {
    presets->world = (XmsWorld){{NAN, NAN}, NAN};
    presets->value[XMS_VEL] = ASSUMED_VELOCITY;
    presets->value[XMS_ACC] = ASSUMED_ACCELERATION;
    Stage *stage = trajectory->axes[0].stage;
    for (size_t i = 0; i < stage->values.count; i++) {
        const char *key = stage->values.items[i].key;
        int id = xms_variable_find(key);
        XmsKind kind = id ? xms_variable_row(id)->kind : XMS_STATE;
        if ((kind == XMS_MOTION || kind == XMS_SERVO) && stage_has(stage, key) &&
            fabs(stage_number(stage, key)) <= FLT_MAX)
            preset(presets, id, stage_number(stage, key));
    }
    if (settings->velocity > 0)
        preset(presets, XMS_VEL, fmin(settings->velocity, FLT_MAX));
    if (settings->acceleration > 0)
        preset(presets, XMS_ACC, fmin(settings->acceleration, FLT_MAX));

    char *list = text_format(trajectory->arena, "%s", settings->assume ? settings->assume : "");
    for (char *pair, *rest = NULL; (pair = strtok_r(list, ", ", &rest)); list = NULL)
        if (!assume(presets, pair, error))
            return false;
    return true;
}

// Lists what the script read before anything gave it a value.
static void report_unset(const XmsMachine *machine, const Presets *presets,
                         Trajectory *trajectory) {
    Text names = {.arena = trajectory->arena};
    size_t first_line = 0;
    for (int id = 0; id < XMS_VARIABLE_COUNT; id++) {
        const XmsName *row = machine->read_line[id] ? xms_variable_row(id) : NULL;
        if (!machine->read_line[id] || presets->given[id] || id == XMS_LAST_ERROR ||
            (row && row->kind >= XMS_STATE))
            continue;
        const char *name = xms_variable_name(trajectory->arena, id);
        add_setting(trajectory, text_format(trajectory->arena, "xms_%s", name), presets->value[id],
                    "assumed");
        text_printf(&names, "%s%s = %g", names.size ? ", " : "", name, presets->value[id]);
        first_line =
            first_line ? min_size(first_line, machine->read_line[id]) : machine->read_line[id];
    }
    if (first_line)
        findings_add(&trajectory->findings, SEVERITY_WARNING, "value-assumed",
                     "%s:%zu: the script relies on values that it does not set. Assumed: %s. Give "
                     "others with --config or --assume NAME=VALUE.",
                     trajectory->name, first_line, names.bytes);
}

static bool has_moved(const XmsAxis *axis) {
    for (size_t i = 0; i < axis->strokes.count; i++) {
        const Kinematics *state = &axis->strokes.items[i].state;
        if (state->velocity != 0 || state->acceleration != 0)
            return true;
    }
    return false;
}

// A script that was stopped after idling for most of its time ends with its last motion.
static double end_of_plan_s(const XmsMachine *machine) {
    double end = machine->axes[0].cycle;
    double moved = fmax(0, fmax(machine->axes[0].end_cycle, machine->axes[1].end_cycle));
    bool stopped = machine->outcome == XMS_OUT_OF_TIME || machine->outcome == XMS_OUT_OF_ROOM;
    return XMS_PERIOD_S * (stopped && moved < end / 2 ? moved : end);
}

// A piece ends wherever a stroke of any axis does.
static void add_pieces(const XmsAxis *const *axes, size_t count, double end_s,
                       Trajectory *trajectory) {
    size_t at[XMS_AXES] = {0};
    for (double time_s = 0; time_s < end_s;) {
        Quintic curves[XMS_AXES];
        const XmsStroke *newest = NULL;
        double next_s = end_s;
        bool resting = true;
        for (size_t i = 0; i < count; i++) {
            const XmsStroke *strokes = axes[i]->strokes.items;
            while (at[i] + 1 < axes[i]->strokes.count && strokes[at[i] + 1].start_s <= time_s)
                at[i]++;
            if (at[i] + 1 < axes[i]->strokes.count)
                next_s = fmin(next_s, strokes[at[i] + 1].start_s);
            if (!newest || strokes[at[i]].start_s > newest->start_s)
                newest = &strokes[at[i]];
            Kinematics state = xms_stroke_at(&strokes[at[i]], time_s);
            curves[i] = quintic_from(state, 0);
            resting &= state.velocity == 0;
        }
        if (resting)
            trajectory_end_move(trajectory);
        trajectory_add(trajectory, (Place){.line = newest ? newest->line : 0}, next_s - time_s,
                       curves, NULL);
        time_s = next_s;
    }
}

static int by_time(const void *a, const void *b) {
    return (int)sign_of(*(const double *)a - *(const double *)b);
}

static void add_motion(const XmsMachine *machine, Trajectory *trajectory) {
    const XmsAxis *axes[XMS_AXES] = {&machine->axes[0], &machine->axes[1]};
    if (has_moved(axes[1]) && has_moved(axes[0])) {
        *trajectory_add_axis(trajectory, "") = trajectory->axes[0];
        trajectory->axes[0].name = "Axis0";
        trajectory->axes[1].name = "Axis1";
    } else if (has_moved(axes[1])) {
        axes[0] = axes[1];
    }
    size_t count = min_size(trajectory->axis_count, XMS_AXES);
    add_pieces(axes, count, end_of_plan_s(machine), trajectory);
    for (size_t i = 0; i < count; i++) {
        trajectory_shift(trajectory, i, -axes[i]->origin);
        for (size_t pulse = 0; pulse < axes[i]->pulse_times_s.count; pulse++)
            LIST_PUSH(trajectory->arena, &trajectory->pulse_times_s,
                      axes[i]->pulse_times_s.items[pulse]);
    }
    if (trajectory->pulse_times_s.count)
        qsort(trajectory->pulse_times_s.items, trajectory->pulse_times_s.count, sizeof(double),
              by_time);
}

bool xms_plan(const XmsScript *script, const XmsSettings *settings, Trajectory *trajectory,
              Error *error) {
    bool limit_given = settings->time_limit_s > 0;
    double limit_s = limit_given ? settings->time_limit_s : DEFAULT_TIME_LIMIT_S;
    Presets *presets = NEW(trajectory->arena, Presets, 1);
    if (!read_presets(settings, trajectory, presets, error))
        return false;
    add_setting(trajectory, "time-limit", limit_s, limit_given ? "option" : "default");

    XmsMachine *machine = xms_machine_new(trajectory->arena, script, presets->world, limit_s);
    for (int id = 0; id < XMS_VARIABLE_COUNT; id++)
        xms_machine_preset(machine, id, (float)presets->value[id]);
    for (int i = 0; i < XMS_AXES; i++)
        machine->axes[i].origin = -settings->start;
    xms_machine_run(machine);

    trajectory->absolute = true;
    trajectory->period_s = XMS_PERIOD_S;
    add_motion(machine, trajectory);
    xms_review(machine, trajectory);
    report_unset(machine, presets, trajectory);
    return true;
}
