// The state of a running script: variables, the clock and errors.
#include "engine/programs/xms_machine.h"

#include "engine/motion/setpoints.h"

#include <math.h>

enum { FIRST_PSEUDO_VARIABLE = 900, LAST_PSEUDO_VARIABLE = 991 };

XmsMachine *xms_machine_new(Arena *arena, const XmsScript *script, XmsWorld world,
                            double time_limit_s) {
    XmsMachine *machine = NEW(arena, XmsMachine, 1);
    machine->script = script;
    machine->limit_cycles = whole_periods(time_limit_s, XMS_PERIOD_S);
    for (int i = 0; i < XMS_AXES; i++) {
        xms_axis_init(&machine->axes[i], arena, world);
        machine->home_stop[i][0] = world.stop[0];
        machine->home_stop[i][1] = world.stop[1];
    }
    return machine;
}

XmsAxis *xms_machine_axis(XmsMachine *machine) {
    return &machine->axes[machine->shared[XMS_XAXIS] != 0];
}

static bool is_shared(int id) {
    const XmsName *row = xms_variable_row(id);
    return row ? row->kind <= XMS_INPUT : id >= FIRST_PSEUDO_VARIABLE && id <= LAST_PSEUDO_VARIABLE;
}

void xms_machine_preset(XmsMachine *machine, int id, float value) {
    machine->shared[id] = value;
    for (int i = 0; i < XMS_AXES; i++)
        machine->axes[i].value[id] = value;
}

void xms_machine_assign(XmsMachine *machine, int id, float value) {
    if (id == XMS_XAXIS && value != 0 && value != 1) {
        xms_machine_fail(machine, XMS_NO_ERROR, "XAXIS must be 0 or 1");
        return;
    }
    (is_shared(id) ? machine->shared : xms_machine_axis(machine)->value)[id] = value;
    if (!machine->written_line[id])
        machine->written_line[id] = machine->line;
}

float xms_machine_read(void *context, int id) {
    XmsMachine *machine = context;
    if (!machine->read_line[id] && !machine->written_line[id])
        machine->read_line[id] = machine->line;
    const XmsAxis *axis = xms_machine_axis(machine);
    if (id == XMS_TIME)
        return (float)((axis->cycle - machine->time_zero_cycle) * XMS_PERIOD_S * 1000);
    if (is_shared(id))
        return machine->shared[id];
    return xms_variable_row(id) ? xms_axis_read(axis, id) : NAN;
}

static void note_error(XmsMachine *machine, XmsErrorCode code, size_t line, const char *text) {
    machine->shared[XMS_LAST_ERROR] = (float)code;
    if (machine->error_text && machine->outcome != XMS_FAILED)
        return;
    machine->code = code;
    machine->error_line = line;
    machine->error_text = text;
}

void xms_machine_fail(XmsMachine *machine, XmsErrorCode code, const char *text) {
    machine->outcome = XMS_FAILED;
    note_error(machine, code, machine->line, text);
}

static void take_fault(XmsMachine *machine, XmsAxis *axis) {
    if (!machine->non_stop)
        machine->outcome = XMS_FAILED;
    note_error(machine, axis->fault, axis->line,
               axis->fault == XMS_POSITION_ERROR   ? "the position error passes PEL at a hard stop"
               : axis->fault == XMS_SOFTWARE_LIMIT ? "the motion passes SLP or SLN"
                                                   : "the motion lasts longer than MTL");
    axis->fault = XMS_NO_ERROR;
}

void xms_machine_tick(XmsMachine *machine) {
    for (XmsAxis *axis = machine->axes; axis < machine->axes + XMS_AXES; axis++) {
        xms_axis_tick(axis);
        if (axis->fault)
            take_fault(machine, axis);
        if (machine->outcome != XMS_RUNNING)
            continue;
        if (axis->strokes.count > XMS_MAX_STROKES || axis->pulse_times_s.count > XMS_MAX_PULSES)
            machine->outcome = XMS_OUT_OF_ROOM;
        else if (axis->cycle > machine->limit_cycles)
            machine->outcome = XMS_OUT_OF_TIME;
    }
}
