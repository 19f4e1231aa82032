// What the user must know about a script that has run: how it ended, and each place where the
// plan had to stand in for the real stage.
#include "engine/programs/xms_plan.h"

#include "base/numeric.h"
#include "base/text.h"

enum { USER_VARIABLES = 20 };

// The hardware's 20 kHz, less what rounding takes from an interval of just that length.
static const double SHORTEST_PULSE_INTERVAL_S = 49.99e-6;

static const struct {
    const char *id;
    Severity severity;
    const char *message;
} REMARKS[XMS_REMARK_COUNT] = {
    [XMS_GUESSED_HOME] = {"home-assumed", SEVERITY_WARNING,
                          "the hard stop is taken to be where the stage stands, so this homing "
                          "takes no time. Say where it is with --assume NegativeStop=D or "
                          "PositiveStop=D"},
    [XMS_GUESSED_INDEX] = {"index-assumed", SEVERITY_WARNING,
                           "the index is taken to lie at the hard stop. Say where it is with "
                           "--assume Index=D"},
    [XMS_OPENED_LOOP] = {"open-loop", SEVERITY_WARNING,
                         "where the stage goes in open loop cannot be planned. It is taken to "
                         "stand still"},
    [XMS_STEPPED_VELOCITY] = {"velocity-jump", SEVERITY_WARNING,
                              "the velocity changes at once here, without a ramp. No stage can "
                              "follow that, and the peak acceleration does not show it"},
    [XMS_PAUSED] = {"pause-assumed", SEVERITY_NOTE, "the host is taken to end the pause at once"},
    [XMS_BAD_PULSE_WIDTH] = {"pulse-width", SEVERITY_ERROR,
                             "PPW is outside the 0.000067 to 0.2736 ms that the hardware can make"},
    [XMS_PULSES_CANCELLED] = {"pulses-cancelled", SEVERITY_WARNING,
                              "this ppi cancels pulses that have not fired yet"},
};

static void review_outcome(const XmsMachine *machine, Trajectory *trajectory) {
    Findings *findings = &trajectory->findings;
    if (machine->error_text) {
        const char *code =
            machine->code ? text_format(trajectory->arena, "error %d: ", (int)machine->code) : "";
        findings_add(findings, SEVERITY_ERROR, "script-error", "%s:%zu: %s%s. %s", trajectory->name,
                     machine->error_line, code, machine->error_text,
                     machine->outcome == XMS_FAILED ? "The script and the motion stop there."
                                                    : "In non-stop mode the script goes on.");
    }
    if (machine->outcome == XMS_OUT_OF_TIME)
        findings_add(
            findings, SEVERITY_WARNING, "time-limit",
            "%s:%zu: still running here after %g s, so it was stopped and the axis "
            "braked. If it should have ended, raise --time-limit or see what it waits for.",
            trajectory->name, machine->line, machine->limit_cycles * XMS_PERIOD_S);
    if (machine->outcome == XMS_OUT_OF_ROOM)
        findings_add(findings, SEVERITY_WARNING, "step-limit",
                     "%s:%zu: stopped here after %g s, at the limit of %d steps, %d phases of "
                     "motion or %d pulses.",
                     trajectory->name, machine->line, machine->axes[0].cycle * XMS_PERIOD_S,
                     XMS_MAX_STEPS, XMS_MAX_STROKES, XMS_MAX_PULSES);
}

// The variables of a kind that have a line in `lines`, and the first of those lines.
static const char *names_of(Arena *arena, const size_t *lines, XmsKind kind, size_t *first_line) {
    Text names = {.arena = arena};
    for (int id = 0; id < XMS_VARIABLE_COUNT; id++) {
        const XmsName *row = lines[id] ? xms_variable_row(id) : NULL;
        if (!row || row->kind != kind)
            continue;
        *first_line = names.size ? min_size(*first_line, lines[id]) : lines[id];
        text_printf(&names, "%s%s", names.size ? ", " : "", xms_variable_name(arena, id));
    }
    return names.bytes;
}

static void review_variables(const XmsMachine *machine, Trajectory *trajectory) {
    size_t line = 0;
    const char *names = names_of(trajectory->arena, machine->read_line, XMS_FEEDBACK, &line);
    if (names)
        findings_add(&trajectory->findings, SEVERITY_WARNING, "feedback-assumed",
                     "%s:%zu: the script reads %s. The plan, also under simulate, takes an ideal "
                     "stage: no error, no settling time, DOUT 0, and no hard stop or index but "
                     "those of --assume NegativeStop=D, PositiveStop=D and Index=D.",
                     trajectory->name, line, names);
    names = names_of(trajectory->arena, machine->written_line, XMS_SERVO, &line);
    if (names)
        findings_add(&trajectory->findings, SEVERITY_WARNING, "servo-settings-ignored",
                     "%s:%zu: the script sets %s. That does not change the plan, and simulate "
                     "closes the loop with the values of --config and --set instead.",
                     trajectory->name, line, names);
}

static void review_pulses(const XmsAxis *axis, Trajectory *trajectory) {
    const double *times = axis->pulse_times_s.items;
    double shortest_s = INFINITY, at_s = 0;
    for (size_t i = 1; i < axis->pulse_times_s.count; i++) {
        if (times[i] - times[i - 1] < shortest_s) {
            shortest_s = times[i] - times[i - 1];
            at_s = times[i];
        }
    }
    if (shortest_s < SHORTEST_PULSE_INTERVAL_S) {
        Place place = trajectory->pieces.items[trajectory_piece_at(trajectory, at_s)].place;
        findings_add(&trajectory->findings, SEVERITY_ERROR, "pulse-rate",
                     "%s: at %.6g s pulses come %.3g us apart, and the XCD needs 50 us. Move "
                     "more slowly or space them wider.",
                     trajectory_where(trajectory, place), at_s, shortest_s * 1e6);
    }
    if (axis->compare.remaining > 0)
        findings_add(&trajectory->findings, SEVERITY_WARNING, "pulses-not-fired",
                     "%s:%zu: %.0f of these pulses never fire: the stage does not come to %.7g.",
                     trajectory->name, axis->compare.line, axis->compare.remaining,
                     axis->compare.position - axis->origin);
}

static void add_figures(const XmsMachine *machine, Trajectory *trajectory) {
    static const char *const OUTCOMES[] = {[XMS_FINISHED] = "finished",
                                           [XMS_FAILED] = "error",
                                           [XMS_OUT_OF_TIME] = "time limit",
                                           [XMS_OUT_OF_ROOM] = "step limit"};
    bool failed = machine->error_text;
    const TrajectoryFact facts[] = {
        {"xms.outcome", "Script ends by", .text = OUTCOMES[machine->outcome]},
        {"xms.moves", "Moves", .number = (double)machine->moves},
        {"xms.pulses", .number = (double)trajectory->pulse_times_s.count},
        {"xms.error_code", machine->code ? "Error code" : NULL,
         .number = machine->code ? (double)machine->code : NAN},
        {"xms.error_line", .number = failed ? (double)machine->error_line : NAN},
        {"xms_stage", .text = "ideal: feedback equals the reference", .origin = "assumed"},
        {"xms_statement_time", .text = "none, but a pass of a loop takes at least 50 us",
         .origin = "assumed"},
        {"xms_positions", .text = "as counted after the last home or set FPOS",
         .origin = "assumed"},
    };
    for (size_t i = 0; i < COUNT_OF(facts); i++)
        trajectory_add_fact(trajectory, facts[i]);

    static const TrajectoryFact COLUMNS[] = {{"number", .label = "V"}, {"value", .label = "Value"}};
    FactTable table = {"User variables at the end", "xms.variables", 2, .columns = COLUMNS};
    for (int i = 0; i < USER_VARIABLES; i++) {
        if (!machine->written_line[XMS_V0 + i])
            continue;
        LIST_PUSH(trajectory->arena, &table.numbers, i);
        LIST_PUSH(trajectory->arena, &table.numbers, machine->shared[XMS_V0 + i]);
    }
    LIST_PUSH(trajectory->arena, &trajectory->tables, table);
}

void xms_review(const XmsMachine *machine, Trajectory *trajectory) {
    review_outcome(machine, trajectory);
    for (XmsRemark i = 0; i < XMS_REMARK_COUNT; i++)
        if (machine->remark_line[i])
            findings_add(&trajectory->findings, REMARKS[i].severity, REMARKS[i].id, "%s:%zu: %s.",
                         trajectory->name, machine->remark_line[i], REMARKS[i].message);
    for (int i = 0; i < XMS_AXES; i++)
        review_pulses(&machine->axes[i], trajectory);
    review_variables(machine, trajectory);
    add_figures(machine, trajectory);
}
