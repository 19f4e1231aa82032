#include "formats/script/host.h"

#include "formats/motion/trajectory_file.h"
#include "formats/table/table.h"

#include <string.h>

// Assumed; the number differs from model to model.
enum { MOST_SOCKETS = 100 };

static Session *session_of(const ApiCall *call) {
    return call->controller->host.context;
}

static bool save(void *context, const Capture *gathering, Error *error) {
    Session *session = context;
    Arena scratch = {0};
    Text text = {.arena = &scratch};
    gathering_write(&text, gathering);
    DiskFile *file = disk_create(&session->disk, gathering->name, false, error);
    bool saved = file && disk_write(&session->disk, file, 0, text.bytes, text.size, error);
    arena_free(&scratch);
    return saved;
}

static const char *read_text(void *context, Arena *arena, const char *name, Error *error) {
    return disk_text(&((Session *)context)->disk, arena, name, error);
}

static bool give_stages(void *context, Trajectory *trajectory, const char *kind, Error *error) {
    const LiveGroup *group = context;
    (void)kind;
    if (trajectory->axis_count != group->count)
        return FAIL(error, "%s moves %zu axes, and %s has %zu", trajectory->name,
                    trajectory->axis_count, group->name, group->count);
    for (size_t i = 0; i < group->count; i++) {
        trajectory->axes[i].name = group->axes[i].name;
        trajectory->axes[i].stage = group->axes[i].stage;
    }
    return true;
}

static Trajectory *plan(Arena *arena, LiveGroup *group, TrajectoryText file, PathRun run,
                        Error *error) {
    TrajectoryOptions options = {
        file.type,       run.velocity, run.acceleration, run.executions, .find_stages = give_stages,
        .context = group};
    return trajectory_read(
        arena, source_from_memory(arena, file.name, file.text, strlen(file.text)), &options, error);
}

static int rename_gathering(ApiCall *call) {
    Error error = {0};
    Disk *disk = &session_of(call)->disk;
    if (!disk_find(disk, "Gathering.dat", &error))
        return call_refuse(call, CODE_READ, "no gathering has been saved");
    if (!disk_copy(disk, "Gathering.dat", call->texts.items[0], true, &error))
        return call_refuse(call, CODE_WRITE, "%s", error.message);
    return 0;
}

static int open_socket(ApiCall *call) {
    Session *session = session_of(call);
    size_t id = 0;
    while (id < session->sockets.count && session->sockets.items[id].open)
        id++;
    if (id == MOST_SOCKETS)
        return call_refuse(call, CODE_SOCKET_CLOSED, "%d sockets are open already", MOST_SOCKETS);
    if (id == session->sockets.count)
        LIST_PUSH(call->controller->arena, &session->sockets, (Socket){0});
    session->sockets.items[id] = (Socket){call->numbers[0], true};
    return call_reply(call, (double)id);
}

static int change_socket(ApiCall *call) {
    Session *session = session_of(call);
    double id = call->numbers[0];
    if (id < 0 || id >= (double)session->sockets.count || !session->sockets.items[(size_t)id].open)
        return call_refuse(call, CODE_SOCKET_CLOSED, "the socket %g is not open", id);
    session->sockets.items[(size_t)id] = (Socket){call->numbers[1], .open = call->texts.count > 1};
    return 0;
}

static Task *running_task(const Session *session, const char *name) {
    for (size_t i = 0; i < session->tasks.count; i++) {
        Task *task = session->tasks.items[i];
        if (!task->done && !task->killed && strcmp(task->name, name) == 0)
            return task;
    }
    return NULL;
}

static bool script_ended(ApiCall *call) {
    const Task *task = call->waits_for;
    if (task->done && (task->killed || task->error))
        call->code =
            task->killed ? CODE_SCRIPT_KILLED : call_refuse(call, CODE_SCRIPT, "%s", task->error);
    else if (task->done)
        call_reply_text(call, task->reply ? task->reply : "");
    return task->done;
}

// The arguments are one text with commas, or 0 for none.
static int start_script(ApiCall *call) {
    Session *session = session_of(call);
    Arena *arena = call->controller->arena;
    const char *path = call->texts.items[0], *name = call->texts.items[1];
    const char *arguments = call->texts.items[call->texts.count - 1];
    Error error = {0};
    const DiskFile *file = disk_find(&session->disk, path, &error);
    if (!file)
        return call_refuse(call, CODE_SCRIPT_FILE, "%s", error.message);
    if (running_task(session, name))
        return call_refuse(call, CODE_TASK_NAME, "a task named %s is running", name);
    call->waits_for = session_spawn(
        session, (Task){.name = text_format(arena, "%s", name),
                        .path = file->name,
                        .arguments = words_of(arena, strcmp(arguments, "0") ? arguments : "", ","),
                        .run = session->run_tcl,
                        .earliest = call->controller->cycle + 1});
    if (!call->waits_for)
        return call_refuse(call, CODE_SCRIPT, "too many scripts have been started");
    call->finished = call->result_names.count ? script_ended : NULL;
    return 0;
}

static int kill_scripts(ApiCall *call) {
    const Session *session = session_of(call);
    for (size_t i = 0; i < session->tasks.count && !call->texts.count; i++) {
        Task *task = session->tasks.items[i];
        task->killed |= !task->done && task->run == session->run_tcl;
    }
    if (!call->texts.count)
        return 0;
    Task *task = running_task(session, call->texts.items[0]);
    if (!task)
        return call_refuse(call, CODE_TASK_NAME, "no task named %s is running",
                           call->texts.items[0]);
    task->killed = true;
    return 0;
}

static int list_scripts(ApiCall *call) {
    const Session *session = session_of(call);
    Text text = {.arena = call->arena};
    for (size_t i = 0; i < session->tasks.count; i++) {
        const Task *task = session->tasks.items[i];
        if (!task->done && !task->killed && task->run == session->run_tcl)
            text_printf(&text, "%s%s", text.size ? ";" : "", task->name);
    }
    return call_reply_text(call, text_string(&text));
}

static const ApiFunction HOST_CALLS[] = {
    {"OpenConnection", "do", .run = open_socket},
    {"TCP_CloseSocket", "i", .run = change_socket},
    {"TCP_SetTimeout", "id", .run = change_socket},
    {"FileGatheringRename", "s", .run = rename_gathering, .models = MODEL_D},
    {"TCLScriptExecute", "sss", .run = start_script},
    {"TCLScriptExecuteAndWait", "ssso", .run = start_script},
    {"TCLScriptExecuteWithPriority", "ssss", .run = start_script},
    {"TCLScriptKill", "s", .run = kill_scripts},
    {"TCLScriptKillAll", "", .run = kill_scripts},
    {"TCLScriptRunningListGet", "o", .run = list_scripts},
    {0},
};

void host_connect(Session *session) {
    session->calls = HOST_CALLS;
    session->controller->host = (ControllerHost){session, save, read_text, plan};
    session->controller->perform = session_perform;
}
