// Steps through a script: its expressions, and the statements that jump.
#include "engine/programs/xms_machine.h"

#include <math.h>

// A kill at the time limit may take this long; a slower one is cut short.
static const double LONGEST_BRAKING_S = 10;

// What a loop remembers, by the place of its head.
typedef struct {
    float last, step;
    double pass_cycle; // when its present pass began
} Loop;

typedef struct {
    XmsMachine *machine;
    Loop *loops;
    size_t returns[XMS_MAX_DEPTH], calls;
} Flow;

static bool evaluate(XmsMachine *machine, const XmsStatement *statement, float *values) {
    for (size_t i = 0; i < statement->argument_count; i++) {
        machine->steps += statement->arguments[i].count;
        values[i] =
            xms_evaluate(machine->script, statement->arguments[i], xms_machine_read, machine);
        if (isnan(values[i])) {
            xms_machine_fail(machine, XMS_MATH_ERROR,
                             "a division by 0, an overflow, or an argument out of range");
            return false;
        }
    }
    return true;
}

static void end_pass(XmsMachine *machine, const Loop *loop) {
    if (machine->axes[0].cycle == loop->pass_cycle)
        xms_machine_tick(machine);
}

// Sets the counter of the for loop at `head`, and returns the statement that follows.
static size_t count_to(const Flow *flow, size_t head, float counter) {
    XmsMachine *machine = flow->machine;
    const XmsStatement *statement = &machine->script->statements.items[head];
    Loop *loop = &flow->loops[head];
    if (!isfinite(counter))
        xms_machine_fail(machine, XMS_MATH_ERROR, "the counter of the loop overflows");
    else
        xms_machine_assign(machine, statement->variable, counter);
    loop->pass_cycle = machine->axes[0].cycle;
    bool done = loop->step < 0 ? counter < loop->last : counter > loop->last;
    return done ? statement->jump : head + 1;
}

// Runs the statement at `place`, and returns the next.
static size_t step(Flow *flow, size_t place, const float *values) {
    XmsMachine *machine = flow->machine;
    const XmsStatement *statement = &machine->script->statements.items[place];
    size_t jump = statement->jump;
    switch (statement->command) {
    case XMS_BRANCH:
        flow->loops[place].pass_cycle = machine->axes[0].cycle;
        return values[0] != 0 ? place + 1 : jump;
    case XMS_JUMP:
        return jump;
    case XMS_REPEAT:
        end_pass(machine, &flow->loops[jump]);
        return jump;
    case XMS_FOR:
        flow->loops[place] = (Loop){values[1], statement->argument_count > 2 ? values[2] : 1, 0};
        return count_to(flow, place, values[0]);
    case XMS_NEXT:
        end_pass(machine, &flow->loops[jump]);
        return count_to(flow, jump, machine->shared[statement->variable] + flow->loops[jump].step);
    case XMS_CALL:
        if (flow->calls == XMS_MAX_DEPTH)
            xms_machine_fail(machine, XMS_NO_ERROR, "subroutines call one another over 64 deep");
        else
            flow->returns[flow->calls++] = place + 1;
        return jump;
    case XMS_RETURN:
        return flow->calls ? flow->returns[--flow->calls] : machine->script->statements.count;
    default:
        xms_command(machine, statement, values);
        return place + 1;
    }
}

static bool any_moving(const XmsMachine *machine) {
    return machine->axes[0].moving || machine->axes[1].moving;
}

static void stop_axes(XmsMachine *machine) {
    for (XmsAxis *axis = machine->axes; axis < machine->axes + XMS_AXES; axis++)
        xms_axis_kill(axis, axis->line);
    for (size_t i = 0; any_moving(machine) && (double)i * XMS_PERIOD_S < LONGEST_BRAKING_S; i++)
        xms_machine_tick(machine);
}

void xms_machine_run(XmsMachine *machine) {
    const XmsScript *script = machine->script;
    Flow flow = {machine, NEW(machine->axes[0].arena, Loop, script->statements.count), .calls = 0};
    for (size_t place = 0; place < script->statements.count && machine->outcome == XMS_RUNNING;) {
        const XmsStatement *statement = &script->statements.items[place];
        float values[XMS_MAX_ARGUMENTS] = {0};
        machine->line = statement->line;
        if (++machine->steps > XMS_MAX_STEPS)
            machine->outcome = XMS_OUT_OF_ROOM;
        else if (evaluate(machine, statement, values))
            place = step(&flow, place, values);
    }
    while (machine->outcome == XMS_RUNNING && any_moving(machine))
        xms_machine_tick(machine);
    if (machine->outcome == XMS_RUNNING)
        machine->outcome = XMS_FINISHED;
    stop_axes(machine);
}
