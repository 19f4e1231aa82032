#include "formats/script/session.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

// Assumed: the time from a call to its reply, when it waits for nothing.
static const double CALL_S = 1e-3;
enum { MOST_RUNNING = 64, MOST_TASKS = 2000, MOST_NOTES = 30, MOST_OUTPUT = 1 << 24 };
enum { LONGEST_LISTED = 400, STACK_BYTES = 16 << 20 };

bool task_must_end(const Task *task) {
    return task->killed || task->session->end != END_NONE;
}

static bool is_due(const Task *task) {
    size_t cycle = task->session->controller->cycle;
    bool waits = task->call && task->call->finished && cycle < task->deadline;
    return task_must_end(task) || (cycle >= task->earliest && !waits);
}

static bool is_in_motion(const Controller *controller) {
    for (size_t i = 0; i < controller->group_count; i++)
        if (controller->groups[i].next_state >= 0)
            return true;
    return false;
}

// Lets time pass until a task is due. NULL when all is over.
static Task *next_task(Session *session) {
    for (Controller *controller = session->controller;; controller_step(controller)) {
        Task *due = NULL;
        bool alive = false;
        for (size_t i = 0; i < session->tasks.count; i++) {
            Task *task = session->tasks.items[i];
            if (task->done)
                continue;
            alive = true;
            if (task->call && task->call->finished && task->call->finished(task->call))
                task->call->finished = NULL;
            if (!due && is_due(task))
                due = task;
        }
        if (due || (!alive && (session->end || !is_in_motion(controller))))
            return due;
        if (controller_time_s(controller) >= session->time_limit_s - controller->period_s / 2) {
            session->end = END_TIME;
            for (size_t i = 0; i < session->tasks.count; i++)
                if (!session->tasks.items[i]->done)
                    return session->tasks.items[i];
            return NULL;
        }
    }
}

static void await(sem_t *turn) {
    while (sem_wait(turn) != 0)
        continue;
}

static void *run_task(void *context) {
    Task *task = context;
    await(&task->turn);
    if (!task_must_end(task))
        task->run(task);
    task->done = true;
    Task *next = next_task(task->session);
    sem_post(next ? &next->turn : &task->session->finished);
    return NULL;
}

static void join(Task *task) {
    if (task->joined || pthread_equal(task->thread, pthread_self()))
        return;
    pthread_join(task->thread, NULL);
    sem_destroy(&task->turn);
    task->joined = true;
}

Task *session_spawn(Session *session, Task task) {
    size_t running = 0;
    for (size_t i = 0; i < session->tasks.count; i++)
        if (session->tasks.items[i]->done)
            join(session->tasks.items[i]);
        else
            running++;
    if (running == MOST_RUNNING || session->tasks.count == MOST_TASKS)
        return NULL;
    Task *added = arena_copy(session->controller->arena, &task, 1, sizeof task);
    added->session = session;
    sem_init(&added->turn, 0, 0);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    int failure = pthread_create(&added->thread, &attributes, run_task, added);
    pthread_attr_destroy(&attributes);
    if (failure)
        return NULL;
    LIST_PUSH(session->controller->arena, &session->tasks, added);
    return added;
}

void session_run(Session *session) {
    sem_init(&session->finished, 0, 0);
    sem_post(&session->tasks.items[0]->turn);
    await(&session->finished);
    for (size_t i = 0; i < session->tasks.count; i++)
        join(session->tasks.items[i]);
    sem_destroy(&session->finished);
}

static size_t cycle_after(const Controller *controller, double duration_s) {
    return controller->cycle + (size_t)fmin(1e15, whole_periods(duration_s, controller->period_s));
}

void task_sleep(Task *task, double duration_s) {
    task->earliest = cycle_after(task->session->controller, duration_s > 0 ? duration_s : CALL_S);
    Task *next = next_task(task->session);
    if (next != task) {
        sem_post(&next->turn);
        await(&task->turn);
    }
}

void session_note(Session *session, Words *list, const char *text) {
    Arena *arena = session->controller->arena;
    for (size_t i = 0; i < list->count; i++)
        if (strcmp(list->items[i], text) == 0)
            return;
    if (list->count < MOST_NOTES)
        LIST_PUSH(arena, list, text_format(arena, "%s", text));
}

static const char *listed(Arena *arena, Words words) {
    Text text = {.arena = arena};
    for (size_t i = 0; i < words.count && text.size <= LONGEST_LISTED; i++) {
        size_t size = strnlen(words.items[i], LONGEST_LISTED + 1);
        text_append(&text, ", ", i ? 2 : 0);
        text_append(&text, words.items[i], size);
    }
    if (text.size > LONGEST_LISTED) {
        text.size = LONGEST_LISTED;
        while ((text.bytes[text.size] & 0xC0) == 0x80)
            text.size--;
        text_append(&text, "...", 3);
    }
    return text_string(&text);
}

static CallRecord record_of(const Session *session, const ApiCall *call, CallRecord record) {
    Arena *arena = session->controller->arena;
    const char *cause = call->cause ? call->cause : code_words(call->code);
    record.end_s = controller_time_s(session->controller);
    record.name = text_format(arena, "%s", call->name);
    record.where = record.where ? text_format(arena, "%s", record.where) : NULL;
    record.arguments = listed(arena, call->words);
    record.reply = call->code ? "" : listed(arena, call->results);
    record.code = call->code;
    record.cause = call->code ? text_format(arena, "%s", cause ? cause : "") : NULL;
    return record;
}

void task_call(Task *task, ApiCall *call, double timeout_s, CallRecord place) {
    Session *session = task->session;
    Controller *controller = call->controller = session->controller;
    place.time_s = controller_time_s(controller);
    place.states_before = controller->states.count;
    bool fails = ++session->call_count == session->failing_call;
    // A timeout loses the reply, not the call.
    if (!call->code && (!fails || session->failing_code == CODE_TIMEOUT))
        api_begin(call, session->calls);
    if (call->not_modelled)
        session_note(session, &session->unmodelled, call->cause);
    task->call = call;
    task->deadline = timeout_s > 0 ? cycle_after(controller, timeout_s) : SIZE_MAX;
    task_sleep(task, CALL_S);
    task->call = NULL;
    if (fails)
        call->code =
            call_refuse(call, session->failing_code, "it was made to fail, by --fail-call");
    else if (call->finished && task_must_end(task))
        call->code = call_refuse(call, CODE_SCRIPT_KILLED, "the script was ended while it waited");
    else if (call->finished)
        call->code = call_refuse(
            call, CODE_TIMEOUT,
            "no reply within the socket's timeout of %g s; the controller goes on", timeout_s);
    if (call->code && !call->cause)
        call->cause = code_words(call->code);
    session->failure_count += call->code != 0;
    if (session->call_count <= SESSION_LISTED_CALLS ||
        (call->code && session->failure_count <= SESSION_LISTED_FAILURES))
        LIST_PUSH(controller->arena, &session->records, record_of(session, call, place));
}

void task_print(Task *task, const char *bytes, size_t size) {
    Session *session = task->session;
    if (session->output.size + size <= MOST_OUTPUT)
        text_append(&session->output, bytes, size);
    else if (!session->end)
        session->end = END_OUTPUT;
}

void session_perform(void *context, const char *function, Words words) {
    Session *session = context;
    Arena scratch = {0};
    ApiCall call = {session->controller, &scratch, function, words, .inputs_alone = true};
    api_begin(&call, session->calls);
    if (call.not_modelled)
        session_note(session, &session->unmodelled, call.cause);
    if (call.code && !session->failed_action.name)
        session->failed_action = record_of(
            session, &call, (CallRecord){.time_s = controller_time_s(session->controller)});
    arena_free(&scratch);
}
