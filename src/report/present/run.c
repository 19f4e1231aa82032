#include "report/present/run.h"

#include "formats/decode.h"

#include <math.h>
#include <string.h>

enum { TIMELINE_ROWS = 400, DRAWN_AXES = 8, MARKED_FAILURES = 10, PRINTED_BYTES = 4000 };

static void add_groups(Document *document, const Controller *controller) {
    static const Field FIELDS[] = {{"name", "Group", NULL},
                                   {"state", "State", NULL},
                                   {"meaning", "Meaning", NULL},
                                   {NULL, "Position", NULL}};
    Table *table =
        document_records(document, controller->group_count ? SHOW_SUMMARY : SHOW_JSON_ONLY,
                         "At the end", "groups", FIELDS, COUNT_OF(FIELDS));
    for (size_t i = 0; i < controller->group_count; i++) {
        const LiveGroup *group = &controller->groups[i];
        Text positions = {.arena = document->arena};
        for (size_t k = 0; k < group->count; k++) {
            const LiveAxis *axis = &group->axes[k];
            text_printf(&positions, "%s%.8g", k ? ", " : "", axis->position + 0.0);
            document_key(document, cell_number(axis->position), "groups[%zu].position[%zu]", i, k);
            document_key(document, cell_number(axis->peak_error), "groups[%zu].peak_error[%zu]", i,
                         k);
        }
        table_record(table, (Cell[]){cell_text(group->name), cell_integer(group->state),
                                     cell_text(state_words(group->state)),
                                     cell_text(text_string(&positions))});
    }
}

static void add_outputs(Document *document, const Controller *controller) {
    static const Field PULSES[] = {{"name", "Source", NULL},
                                   {"count", "Pulses", NULL},
                                   {"shortest_s", "Shortest interval", "s"}};
    static const Field PORTS[] = {{"name", "Output", NULL},
                                  {"value", "Last value", NULL},
                                  {"changes", "Changes", NULL},
                                  {"pulses", "Pulses", NULL}};
    Table *table =
        document_records(document, controller->trains.count ? SHOW_SUMMARY : SHOW_JSON_ONLY,
                         "Trigger pulses", "pulses", PULSES, COUNT_OF(PULSES));
    for (size_t i = 0; i < controller->trains.count; i++) {
        const PulseTrain *train = controller->trains.items[i];
        table_record(table, (Cell[]){cell_text(train->name), cell_integer(train->count),
                                     cell_number(train->shortest_s)});
    }
    bool any = false;
    for (size_t i = 0; i < controller->ports.count; i++)
        any |= controller->ports.items[i]->output;
    table = document_records(document, any ? SHOW_REPORT : SHOW_JSON_ONLY, "GPIO outputs",
                             "outputs", PORTS, COUNT_OF(PORTS));
    for (size_t i = 0; i < controller->ports.count; i++) {
        const Port *port = controller->ports.items[i];
        if (port->output)
            table_record(
                table,
                (Cell[]){cell_text(port->name),
                         port->digital ? cell_integer(port->value) : cell_number(port->value),
                         cell_integer((double)port->changes), cell_integer((double)port->pulses)});
    }
}

static void mark_time(Figure *figure, const Session *session, const LiveGroup *group,
                      bool labelled) {
    const Controller *controller = session->controller;
    const StateChange *last = NULL, *end = controller->states.items + controller->states.count;
    size_t marks = 0;
    for (const StateChange *change = controller->states.items; change <= end; change++) {
        if (change < end && change->group != group)
            continue;
        if (last && !state_is_powered(last->state) && last->state != STATE_BOOT &&
            marks++ < TIMELINE_ROWS)
            figure_mark(figure, (Mark){MARK_SPAN, NULL, last->time_s,
                                       .x_end = change < end ? change->time_s
                                                             : controller_time_s(controller)});
        last = change;
    }
    marks = 0;
    for (size_t i = 0; i < session->records.count && marks < MARKED_FAILURES; i++) {
        const CallRecord *call = &session->records.items[i];
        if (!call->code)
            continue;
        marks++;
        figure_mark(figure, (Mark){MARK_VERTICAL,
                                   labelled ? text_format(figure->arena, "%d, line %zu", call->code,
                                                          call->line)
                                            : NULL,
                                   .x = call->end_s});
    }
}

static void draw_group(Document *document, const Session *session, const LiveGroup *group) {
    const Controller *controller = session->controller;
    Figure *figure =
        document_figure(document, text_format(document->arena, "Motion of %s", group->name),
                        (Scale){.label = "Simulated time (s)"});
    figure->caption = "A vertical line marks a failed call, with its code. In a shaded stretch the "
                      "motors are off.";
    const StageValue *unit = stage_find(group->axes->stage, "Unit");
    bool loop = false;
    for (size_t i = 0; i < group->count; i++) {
        const StageValue *own = stage_find(group->axes[i].stage, "Unit");
        unit = unit && own && text_same(own->text, unit->text) ? unit : NULL;
        loop |= group->axes[i].plant != NULL;
    }
    for (int errors = 0; errors <= loop; errors++) {
        figure_panel(figure, (Scale){.label = text_format(document->arena, "%s (%s)",
                                                          errors ? "Following error" : "Position",
                                                          unit ? unit->text : "units")});
        for (const LiveAxis *axis = group->axes; axis < group->axes + group->count; axis++)
            figure_series(
                figure,
                (Series){errors ? NULL : axis->name, .count = controller->trace_time_s.count,
                         .x = controller->trace_time_s.items,
                         .y = errors ? axis->trace_error.items : axis->trace_position.items});
        mark_time(figure, session, group, !errors);
    }
}

static void add_state_row(Table *table, const StateChange *change) {
    table_record(table,
                 (Cell[]){cell_precise(change->time_s, 7), cell_text(""), cell_text(""),
                          cell_text(text_format(table->arena, "%s is %s (%d)", change->group->name,
                                                state_words(change->state), change->state))});
}

// Calls and changes of state in order. A call that is repeated with the same answer stands once.
static void add_timeline(Document *document, const Session *session) {
    static const Field FIELDS[] = {{NULL, "Time", "s"},
                                   {NULL, "Line", NULL},
                                   {NULL, "Call", NULL},
                                   {NULL, "What happened", NULL}};
    Table *table =
        document_records(document, SHOW_REPORT, "Timeline", NULL, FIELDS, COUNT_OF(FIELDS));
    const Controller *controller = session->controller;
    size_t state = 0, rows = 0, count = session->records.count;
    for (size_t i = 0, same = 1; i < count; i += same, rows++) {
        const CallRecord *call = &session->records.items[i];
        for (same = 1; i + same < count && text_same(call[same].where, call->where) &&
                       call[same].code == call->code && strcmp(call[same].name, call->name) == 0 &&
                       strcmp(call[same].arguments, call->arguments) == 0;)
            same++;
        if (rows >= TIMELINE_ROWS && (!call->code || rows >= (size_t)10 * TIMELINE_ROWS))
            continue;
        while (rows < TIMELINE_ROWS && state < call->states_before)
            add_state_row(table, &controller->states.items[state++]);
        const char *answer =
            call->code ? text_format(table->arena, "Error %d: %s", call->code, call->cause)
                       : call[same - 1].reply;
        Cell outcome = cell_text(same > 1 ? text_format(table->arena, "%zu times%s%s", same,
                                                        *answer ? "; last: " : "", answer)
                                          : answer);
        outcome.emphasis = call->code != 0;
        table_record(table, (Cell[]){cell_precise(call->time_s, 7), cell_text(call->where),
                                     cell_text(text_format(table->arena, "%s(%s)", call->name,
                                                           call->arguments)),
                                     outcome});
    }
    for (; rows < TIMELINE_ROWS && state < controller->states.count; rows++)
        add_state_row(table, &controller->states.items[state++]);
    if (rows >= TIMELINE_ROWS)
        document_paragraph(document, SHOW_REPORT,
                           "After %d calls the timeline shows only failures; result.json has more.",
                           TIMELINE_ROWS);
}

static void add_records(Document *document, const Session *session) {
    static const Field CALLS[] = {{.key = "time_s"},    {.key = "call"},  {.key = "code"},
                                  {.key = "arguments"}, {.key = "reply"}, {.key = "end_s"},
                                  {.key = "line"},      {.key = "where"}, {.key = "cause"}};
    static const Field STATES[] = {{.key = "time_s"}, {.key = "group"}, {.key = "state"}};
    Table *table =
        document_records(document, SHOW_JSON_ONLY, "Calls", "calls", CALLS, COUNT_OF(CALLS));
    for (size_t i = 0; i < session->records.count; i++) {
        const CallRecord *call = &session->records.items[i];
        table_record(table, (Cell[]){cell_number(call->time_s), cell_text(call->name),
                                     cell_integer(call->code), cell_text(call->arguments),
                                     cell_text(call->reply), cell_number(call->end_s),
                                     cell_integer(call->line ? (double)call->line : NAN),
                                     cell_text(call->where), cell_text(call->cause)});
    }
    table =
        document_records(document, SHOW_JSON_ONLY, "States", "states", STATES, COUNT_OF(STATES));
    for (size_t i = 0; i < session->controller->states.count; i++) {
        const StateChange *change = &session->controller->states.items[i];
        table_record(table, (Cell[]){cell_number(change->time_s), cell_text(change->group->name),
                                     cell_integer(change->state)});
    }
}

static void add_printout(Document *document, const Text *output) {
    if (!output->size)
        return;
    size_t size = output->size;
    while (size > PRINTED_BYTES || (size && (output->bytes[size] & 0xC0) == 0x80))
        size = size > PRINTED_BYTES ? PRINTED_BYTES : size - 1;
    document_heading(document,
                     size < output->size ? "The start of stdout.txt" : "What the script printed");
    document_code(document, SHOW_REPORT,
                  decode_name(document->arena, text_slice(document->arena, output->bytes, size)));
}

void present_run(Document *document, const RunResult *result) {
    const Session *session = result->session;
    const Controller *controller = session->controller;
    document->title = "Script run";
    document->subject = result->script;
    Table *table = document_values(document, SHOW_SUMMARY, "The run", "");
    table_value(table, (Field){"duration_s", "Simulated time", "s"},
                cell_precise(controller_time_s(controller), 7));
    table_value(table, (Field){"call_count", "Calls", NULL},
                cell_integer((double)session->call_count));
    table_value(table, (Field){"failed_calls", "Failed calls", NULL},
                cell_integer((double)session->failure_count));
    const char *reply = session->tasks.items[0]->reply;
    document_key(document, cell_text(reply), "reply");
    if (reply)
        document_paragraph(document, SHOW_SUMMARY, "tcl_argv(0): %s", reply);
    add_groups(document, controller);
    add_outputs(document, controller);
    for (size_t i = 0;
         i < controller->group_count && i < DRAWN_AXES && controller->trace_time_s.count > 1; i++)
        draw_group(document, session, &controller->groups[i]);
    add_timeline(document, session);
    add_printout(document, &session->output);
    add_records(document, session);
}
