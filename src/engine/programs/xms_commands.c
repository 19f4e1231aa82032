// The commands of XMS that move the axis, wait, or change how positions are counted.
#include "engine/programs/xms_machine.h"

#include <math.h>

enum {
    HOME_NEGATIVE = 50,
    HOME_POSITIVE = 51,
    HOME_NEGATIVE_INDEX = 60,
    HOME_POSITIVE_INDEX = 61,
    SERVO_CONFIGURATION = 900,
    NON_STOP_BIT = 14,
};

// What the hardware can make, in ms.
static const float NARROWEST_PULSE = 0.067e-3F, WIDEST_PULSE = 273.6e-3F;

static void remark(XmsMachine *machine, XmsRemark what) {
    if (!machine->remark_line[what])
        machine->remark_line[what] = machine->line;
}

// Notes that the motion rests on a setting, as if the script had read it.
static float setting(XmsMachine *machine, int id) {
    if (!machine->read_line[id] && !machine->written_line[id])
        machine->read_line[id] = machine->line;
    return xms_machine_axis(machine)->value[id];
}

static void remark_on_step(XmsMachine *machine, double velocity) {
    if (velocity != xms_machine_axis(machine)->reference.velocity)
        remark(machine, XMS_STEPPED_VELOCITY);
}

static void wait_for_rest(XmsMachine *machine) {
    while (machine->outcome == XMS_RUNNING && xms_machine_axis(machine)->moving)
        xms_machine_tick(machine);
}

static void start_move(XmsMachine *machine, double target, float velocity) {
    XmsMove move = {target, velocity, setting(machine, XMS_ACC), machine->line};
    if (!(move.velocity > 0 && move.acceleration > 0))
        xms_machine_fail(machine, XMS_NO_ERROR, "a move needs a velocity and an ACC above 0");
    else if (!xms_axis_move(xms_machine_axis(machine), move))
        xms_machine_fail(machine, XMS_QUEUE_FULL,
                         "one motion is running and another is already waiting");
    else
        machine->moves++;
}

static void search(XmsMachine *machine, double target, float velocity) {
    XmsAxis *axis = xms_machine_axis(machine);
    if (machine->outcome != XMS_RUNNING || target == axis->reference.position)
        return;
    start_move(machine, target, velocity);
    axis->guarded = false;
    wait_for_rest(machine);
}

// A hard stop whose place is not given is taken to be where the stage is when it is first sought.
static void home(XmsMachine *machine, const float *arguments, size_t count) {
    float method = arguments[0];
    bool to_index = method == HOME_NEGATIVE_INDEX || method == HOME_POSITIVE_INDEX;
    if (!to_index && method != HOME_NEGATIVE && method != HOME_POSITIVE) {
        xms_machine_fail(machine, XMS_UNSUPPORTED_METHOD, "homing methods are 50, 51, 60 and 61");
        return;
    }
    XmsAxis *axis = xms_machine_axis(machine);
    if (isinf(axis->end_cycle) && axis->moving)
        xms_axis_run(axis, 0, machine->line);
    wait_for_rest(machine);
    bool positive = method == HOME_POSITIVE || method == HOME_POSITIVE_INDEX;
    double *stop = &machine->home_stop[axis - machine->axes][positive];
    if (isnan(*stop)) {
        *stop = axis->feedback;
        remark(machine, XMS_GUESSED_HOME);
    }
    float velocity = count > 2 ? arguments[2] : axis->value[XMS_VEL];
    if (count <= 2 && *stop != axis->feedback)
        setting(machine, XMS_VEL);
    search(machine, *stop, velocity);
    if (to_index && isnan(axis->world.index))
        remark(machine, XMS_GUESSED_INDEX);
    else if (to_index)
        search(machine, axis->world.index, count > 3 ? arguments[3] : velocity);
    if (machine->outcome != XMS_RUNNING)
        return;
    axis->origin = axis->feedback - (count > 1 ? arguments[1] : 0);
    axis->value[XMS_S_HOME] = 1;
}

static void set(XmsMachine *machine, int id, float value) {
    XmsAxis *axis = xms_machine_axis(machine);
    if (id == XMS_FPOS)
        axis->origin = axis->feedback - value;
    else if (id == XMS_TIME)
        machine->time_zero_cycle = axis->cycle;
    else
        axis->value[XMS_S_IND] = 0;
}

static void delay(XmsMachine *machine, float time_ms) {
    double end_cycle = machine->axes[0].cycle + round(time_ms / (1000 * XMS_PERIOD_S));
    while (machine->outcome == XMS_RUNNING && machine->axes[0].cycle < end_cycle)
        xms_machine_tick(machine);
}

static void position_compare(XmsMachine *machine, const float *arguments, size_t count) {
    XmsAxis *axis = xms_machine_axis(machine);
    float pulses = count == 3 ? arguments[2] : (float)count, width = axis->value[XMS_PPW];
    if (pulses < 0) {
        xms_machine_fail(machine, XMS_NO_ERROR, "the count of pulses is negative");
        return;
    }
    if (count && axis->compare.remaining > 0)
        remark(machine, XMS_PULSES_CANCELLED);
    if (count && width != 0 && (width < NARROWEST_PULSE || width > WIDEST_PULSE))
        remark(machine, XMS_BAD_PULSE_WIDTH);
    xms_axis_compare(axis, arguments[0], arguments[1], pulses, machine->line);
}

void xms_command(XmsMachine *machine, const XmsStatement *statement, const float *arguments) {
    XmsAxis *axis = xms_machine_axis(machine);
    switch (statement->command) {
    case XMS_ASSIGN:
        xms_machine_assign(machine, statement->variable, arguments[0]);
        break;
    case XMS_SET:
        set(machine, statement->variable, arguments[0]);
        break;
    case XMS_MOVE:
    case XMS_NMOVE:
        start_move(machine, axis->origin + arguments[0], setting(machine, XMS_VEL));
        if (statement->command == XMS_MOVE)
            wait_for_rest(machine);
        break;
    case XMS_KILL:
        setting(machine, XMS_KDEC);
        xms_axis_kill(axis, machine->line);
        break;
    case XMS_OPENLOOP:
    case XMS_DISABLE:
        if (arguments[0] != 0)
            remark(machine, XMS_OPENED_LOOP);
        remark_on_step(machine, 0);
        xms_axis_disable(axis, machine->line);
        break;
    case XMS_HOME:
        home(machine, arguments, statement->argument_count);
        break;
    case XMS_VELOCITYLOOP:
        remark_on_step(machine, arguments[0]);
        xms_axis_run(axis, arguments[0], machine->line);
        break;
    case XMS_DELAY:
        delay(machine, arguments[0]);
        break;
    case XMS_CONFIG:
        if (arguments[0] == SERVO_CONFIGURATION)
            machine->non_stop = fmodf(floorf(ldexpf(arguments[1], -NON_STOP_BIT)), 2) != 0;
        break;
    case XMS_PAUSE:
        remark(machine, XMS_PAUSED);
        break;
    case XMS_PPI:
        position_compare(machine, arguments, statement->argument_count);
        break;
    default: // enable: the ideal stage is already where it should be
        break;
    }
}
