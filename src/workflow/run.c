#include "workflow/run.h"

#include "formats/script/host.h"
#include "formats/script/tcl_script.h"
#include "formats/script/terminal_calls.h"
#include "formats/system.h"
#include "workflow/run_machine.h"

#include <string.h>

enum { MOST_FAILURE_FINDINGS = 10 };

// As at the terminal, a failed call does not stop the next. Each reply is printed as it is sent.
static void run_terminal(Task *task) {
    const TerminalCalls *calls = task->context;
    for (size_t i = 0; i < calls->count && !task_must_end(task); i++) {
        const TerminalCall *line = &calls->items[i];
        Arena arena = {0};
        ApiCall call = {.arena = &arena,
                        .name = line->name,
                        .words = line->words,
                        .inputs_alone = !line->has_placeholder};
        const char *where = text_format(&arena, "%s:%zu", task->path, line->line);
        task_call(task, &call, 0, (CallRecord){.where = where, .line = line->line});
        Text reply = {.arena = &arena};
        text_printf(&reply, "%d,", call.code);
        for (size_t k = 0; k < call.results.count && !call.code; k++)
            text_printf(&reply, "%s%s", k ? "," : "", call.results.items[k]);
        text_printf(&reply, ",EndOfAPI\n");
        task_print(task, reply.bytes, reply.size);
        if (task->session->end && !task->session->end_where)
            task->session->end_where = text_format(task->session->controller->arena, "%s", where);
        arena_free(&arena);
    }
}

static bool start_script(Job *job, const RunRequest *request, Session *session) {
    const char *path = job->inputs.items[0];
    const Source *source = source_open(&job->sources, path, &job->error);
    if (!source)
        return false;
    size_t length = (size_t)(system_file_name(path) - path);
    session->disk = (Disk){&job->sources, length ? text_slice(job->arena, path, length) : ".",
                           .result_folder = request->result_folder};
    Task task = {.name = "main",
                 .path = source->name,
                 .arguments = request->arguments,
                 .run = tcl_script_run};
    disk_add_source(&session->disk, source->name, source);
    const char *text = disk_text(&session->disk, job->arena, task.path, &job->error);
    if (!text)
        return false;
    if (!text[strspn(text, " \t\n")])
        return FAIL(&job->error, "%s is empty", source->name);
    if (terminal_calls_recognise(text)) {
        task.run = run_terminal;
        task.context = NEW(job->arena, TerminalCalls, 1);
        if (!terminal_calls_read(job->arena, source->name, text, task.context, &job->error))
            return false;
    }
    return session_spawn(session, task) ||
           FAIL(&job->error, "cannot start a thread for the script");
}

static const char *judge_end(Job *job, const Session *session) {
    const char *where =
        session->end_where ? text_format(job->arena, ", at %s", session->end_where) : "";
    if (session->end == END_TIME)
        findings_add(
            job->findings, SEVERITY_ERROR, "time-limit",
            "The run was still going at the time limit of %g s%s. It may be in an endless "
            "loop, or waiting for an input or event that never comes; if not, raise --time-limit.",
            session->time_limit_s, where);
    else if (session->end == END_WORK)
        findings_add(
            job->findings, SEVERITY_ERROR, "endless-loop",
            "The script took %g million steps with hardly a call or a wait%s. That looks like "
            "an endless loop; if it is none, raise --work-limit.",
            session->work_limit / 1e6, where);
    else if (session->end == END_OUTPUT)
        findings_add(
            job->findings, SEVERITY_ERROR, "endless-loop",
            "The script was ended after printing %zu bytes%s. That looks like an endless loop.",
            session->output.size, where);
    return session->end == END_NONE   ? NULL
           : session->end == END_TIME ? "The time limit ended the run."
                                      : "The script was ended in what looks like an endless loop.";
}

static const char *judge_scripts(Job *job, const Session *session) {
    size_t errors = 0;
    for (size_t i = 0; i < session->tasks.count; i++)
        if (session->tasks.items[i]->error && errors++ < MOST_FAILURE_FINDINGS)
            findings_add(job->findings, SEVERITY_ERROR, "script-error", "%s",
                         session->tasks.items[i]->error);
    for (size_t i = 0; i < session->forbidden.count; i++)
        findings_add(job->findings, SEVERITY_WARNING, "script-confined", "%s.",
                     session->forbidden.items[i]);
    if (session->disk.trespass)
        findings_add(job->findings, SEVERITY_WARNING, "script-confined",
                     "The script was refused a file beyond its own folder and the result folder.");
    return errors ? "The script ended with an error." : NULL;
}

static const char *judge_calls(Job *job, const Session *session) {
    size_t shown = 0;
    for (const CallRecord *call = session->records.items;
         call < session->records.items + session->records.count; call++)
        if (call->code && shown++ < MOST_FAILURE_FINDINGS)
            findings_add(job->findings, SEVERITY_ERROR, "call-failed",
                         "%s: %s(%s) gave %d at %.4f s: %s.",
                         call->where ? call->where : "Late in the run", call->name, call->arguments,
                         call->code, call->time_s, call->cause);
    const CallRecord *action = &session->failed_action;
    if (action->name)
        findings_add(job->findings, SEVERITY_WARNING, "action-failed",
                     "At %.4f s, an event's action %s(%s) gave %d: %s.", action->time_s,
                     action->name, action->arguments, action->code, action->cause);
    for (size_t i = 0; i < session->unmodelled.count; i++)
        findings_add(job->findings, SEVERITY_ERROR, "function-not-modelled",
                     "%s. It failed here, where a controller may accept it.",
                     session->unmodelled.items[i]);
    if (session->records.count < session->call_count)
        findings_add(job->findings, SEVERITY_NOTE, "calls-cut",
                     "Of %zu calls, the first %d and later failures are listed.",
                     session->call_count, SESSION_LISTED_CALLS);
    if (session->failing_call > session->call_count)
        findings_add(job->findings, SEVERITY_NOTE, "no-call-failed",
                     "--fail-call %zu had no effect: there were %zu calls.", session->failing_call,
                     session->call_count);
    if (session->unmodelled.count)
        return "The script uses something that is not modelled, so this run does not show what a "
               "controller would do.";
    return session->failure_count ? text_format(job->arena, "%zu of %zu calls failed.",
                                                session->failure_count, session->call_count)
                                  : NULL;
}

static void judge_machine(Job *job, const Controller *controller) {
    Words ideal = {0};
    for (const LiveAxis *axis = controller->axes; axis < controller->axes + controller->axis_count;
         axis++) {
        if (!axis->plant)
            LIST_PUSH(job->arena, &ideal, axis->name);
        if (axis->now.velocity != 0 && axis->group->next_state < 0)
            findings_add(job->findings, SEVERITY_WARNING, "left-moving",
                         "%s is still moving at the end, and a controller would let it go on.",
                         axis->name);
    }
    if (ideal.count)
        findings_add(job->findings, SEVERITY_NOTE, "no-plant",
                     "With no --plant there is no following error, whatever the gains, on %s.",
                     words_joined(job->arena, ideal, "and"));
    for (size_t i = 0; i < controller->states.count; i++) {
        const StateChange *change = &controller->states.items[i];
        if (!change->motors_off || !change->group->axes->plant)
            continue;
        findings_add(
            job->findings, SEVERITY_NOTE, "motor-off",
            "At %.4f s the motors of %s went off. The simulated stage then stays where it is; "
            "a real one coasts, and a vertical one falls.",
            change->time_s, change->group->name);
        break;
    }
}

static void add_files(Job *job, const Session *session) {
    job_add_file(job, "stdout.txt", &session->output);
    for (size_t i = 0; i < session->disk.files.count; i++) {
        const DiskFile *file = session->disk.files.items[i];
        if (file->written && !file->deleted)
            job_add_file(job, file->name, &file->contents);
    }
    const Controller *controller = session->controller;
    Text pulses = {.arena = job->arena};
    for (size_t i = 0; i < controller->trains.count; i++) {
        const PulseTrain *train = controller->trains.items[i];
        text_printf(&pulses, "%s", i ? "" : "source,time_s,position\n");
        for (size_t k = 0; k < train->times_s.count; k++)
            text_printf(&pulses, "%s,%.12g,%.12g\n", train->name, train->times_s.items[k],
                        train->positions.items[k]);
    }
    if (pulses.size)
        job_add_file(job, "pulses.csv", &pulses);
}

bool workflow_run(Job *job, const RunRequest *request, RunResult *result) {
    Session *session = NEW(job->arena, Session, 1);
    *session = (Session){.controller = run_machine(job, request),
                         .run_tcl = tcl_script_run,
                         .time_limit_s = job_number(job, &request->time_limit_s),
                         .work_limit = 1e6 * job_number(job, &request->work_limit),
                         .output = {.arena = job->arena}};
    if (request->fail_call.given) {
        session->failing_call = (size_t)job_number(job, &request->fail_call);
        session->failing_code = (int)job_number(job, &request->fail_code);
    }
    for (size_t i = 0; i < request->arguments.count; i++)
        job_setting(job, (Setting){text_format(job->arena, "arg%zu", i),
                                   cell_text(request->arguments.items[i]), NULL, "option"});
    if (!session->controller || !start_script(job, request, session))
        return false;
    host_connect(session);
    session_run(session);
    *result = (RunResult){session, session->tasks.items[0]->path};

    const char *failures[] = {judge_end(job, session), NULL, NULL, NULL};
    failures[2] = judge_scripts(job, session);
    failures[session->unmodelled.count ? 1 : 3] = judge_calls(job, session);
    judge_machine(job, session->controller);
    add_files(job, session);
    const char *failure = session->controller->faults ? "A fault stopped a group." : NULL;
    for (size_t i = COUNT_OF(failures); i-- > 0;)
        failure = failures[i] ? failures[i] : failure;
    job->negative = failure != NULL;
    if (failure)
        job_verdict(job, VERDICT_BAD, "%s", failure);
    else
        job_verdict(
            job, findings_count(job->findings, SEVERITY_WARNING) ? VERDICT_CAUTION : VERDICT_GOOD,
            "The script ran to its end on the simulated controller, and no call failed.");
    return true;
}
