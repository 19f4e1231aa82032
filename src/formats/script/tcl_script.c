#include "formats/script/tcl_script.h"

#include "base/c_locale.h"
#include "formats/script/tcl_files.h"
#include "formats/script/tcl_prelude.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

// Tcl counts no command in `while 1 {}`, but it does look at its time limit, after every command
// and every 64 instructions. So its clock is replaced by a count of those looks: the script's work.
static _Thread_local long work;
// What a call or a wait takes off the count again, so that a script that polls never runs out.
enum { WORK_PER_WAIT = 5000 };

typedef struct {
    Task *task;
    Tcl_Interp *interp;
    bool exited;
} Script;

static void read_clock(Tcl_Time *now, ClientData data) {
    (void)data;
    *now = (Tcl_Time){.sec = ++work};
}

static void scale_clock(Tcl_Time *duration, ClientData data) {
    (void)duration;
    (void)data;
}

// Tcl cannot go on when it is out of memory. This ends the process as an arena would.
static void give_up(const char *format, ...) {
    fprintf(stderr, "error: the script needs more memory than Tcl can have (%s)\n", format);
    _exit(2);
}

static void start_tcl(void) {
    char before[128];
    c_snprintf(before, sizeof before, "%s", setlocale(LC_CTYPE, NULL));
    Tcl_SetPanicProc(give_up);
    Tcl_FindExecutable(NULL);
    setlocale(LC_CTYPE, before);
    Tcl_SetSystemEncoding(NULL, "utf-8");
    Tcl_SetTimeProc(read_clock, scale_clock, NULL);
    tcl_files_mount();
}

// An exceeded limit is the one error that `catch` does not stop.
static int unwind(Script *script) {
    work = (long)script->task->session->work_limit + 1;
    Tcl_LimitCheck(script->interp);
    return TCL_ERROR;
}

static CallRecord place_of(Script *script, Arena *arena) {
    Tcl_Interp *interp = script->interp;
    Text where = {.arena = arena};
    Tcl_Obj **places = NULL;
    int count = 0, line = 0;
    long before = work;
    work = 0;
    if (Tcl_EvalEx(interp, "::simulated::where", -1, 0) == TCL_OK)
        Tcl_ListObjGetElements(NULL, Tcl_GetObjResult(interp), &count, &places);
    for (int i = 0; i + 1 < count; i += 2) {
        const char *file = Tcl_GetString(places[i]);
        bool same = i && strcmp(file, Tcl_GetString(places[i - 2])) == 0;
        text_printf(&where, "%s%s%s%s", i ? " from " : "", same ? "" : file, same ? "" : ":",
                    Tcl_GetString(places[i + 1]));
    }
    if (count > 1)
        Tcl_GetIntFromObj(NULL, places[1], &line);
    Tcl_ResetResult(interp);
    work = before;
    return (CallRecord){.where = where.size ? where.bytes : script->task->path,
                        .line = (size_t)line};
}

static int after_wait(Script *script) {
    Session *session = script->task->session;
    work = work > WORK_PER_WAIT ? work - WORK_PER_WAIT : 0;
    if (!task_must_end(script->task))
        return TCL_OK;
    if (session->end && !session->end_where)
        session->end_where = place_of(script, session->controller->arena).where;
    return unwind(script);
}

// All calls but those that open and close a socket take one first.
static double take_socket(const Session *session, ApiCall *call) {
    if (strcmp(call->name, "OpenConnection") == 0 || strncmp(call->name, "TCP_", 4) == 0)
        return 0;
    double id = -1;
    if (!call->words.count || !text_to_number(call->words.items[0], &id) || id < 0 ||
        id >= (double)session->sockets.count || !session->sockets.items[(size_t)id].open) {
        call->code =
            call_refuse(call, CODE_SOCKET_CLOSED,
                        "its first argument must be a socket that OpenConnection has opened");
        return 0;
    }
    call->words.items++;
    call->words.count--;
    return session->sockets.items[(size_t)id].timeout_s;
}

static int hand_over(Tcl_Interp *interp, const ApiCall *call) {
    if (call->code && strcmp(call->name, "OpenConnection") == 0 && call->words.count == 2)
        Tcl_SetVar2(interp, call->words.items[1], NULL, "-1", 0);
    if (call->code) {
        Tcl_SetObjResult(interp, Tcl_ObjPrintf("%s gave error %d: %s", call->name, call->code,
                                               call->cause ? call->cause : ""));
        return call->code;
    }
    for (size_t i = 0; i < call->result_names.count && i < call->results.count; i++)
        if (!Tcl_SetVar2(interp, call->result_names.items[i], NULL, call->results.items[i],
                         TCL_LEAVE_ERR_MSG))
            return TCL_ERROR;
    return TCL_OK;
}

static int make_call(Script *script, int count, Tcl_Obj *const *words, bool known) {
    Session *session = script->task->session;
    Arena arena = {0};
    const char *name = Tcl_GetString(words[0]);
    ApiCall call = {.arena = &arena, .name = name + strspn(name, ":")};
    for (int i = 1; i < count; i++)
        LIST_PUSH(&arena, &call.words, Tcl_GetString(words[i]));
    bool listed = session->call_count < SESSION_LISTED_CALLS;
    CallRecord place = listed ? place_of(script, &arena) : (CallRecord){0};
    double timeout_s = known ? take_socket(session, &call) : 0;
    task_call(script->task, &call, timeout_s, place);
    int code = after_wait(script);
    if (code == TCL_OK)
        code = hand_over(script->interp, &call);
    if (!known && !task_must_end(script->task)) {
        Tcl_SetObjResult(script->interp, Tcl_ObjPrintf("invalid command name \"%s\": %s", name,
                                                       call.cause ? call.cause : ""));
        code = TCL_ERROR;
    }
    arena_free(&arena);
    return code;
}

static int call_command(ClientData data, Tcl_Interp *interp, int count, Tcl_Obj *const *words) {
    (void)interp;
    return make_call(data, count, words, true);
}

// A misspelt call is listed as failed, since the `catch` around it would hide it.
static int unknown_command(ClientData data, Tcl_Interp *interp, int count, Tcl_Obj *const *words) {
    const char *name = count > 1 ? Tcl_GetString(words[1]) : "";
    if (name[0] >= 'A' && name[0] <= 'Z')
        return make_call(data, count - 1, words + 1, false);
    Tcl_SetObjResult(interp, Tcl_ObjPrintf("invalid command name \"%s\"", name));
    return TCL_ERROR;
}

// sleep MS gives the microseconds since the start; 0 takes as long as a call.
static int sleep_command(ClientData data, Tcl_Interp *interp, int count, Tcl_Obj *const *words) {
    Script *script = data;
    double ms = 0;
    if (count != 2 || Tcl_GetDoubleFromObj(interp, words[1], &ms) != TCL_OK)
        return TCL_ERROR;
    task_sleep(script->task, ms / 1000);
    double now_s = controller_time_s(script->task->session->controller);
    Tcl_SetObjResult(interp, Tcl_NewWideIntObj(llround(now_s * 1e6)));
    return after_wait(script);
}

static int date_command(ClientData data, Tcl_Interp *interp, int count, Tcl_Obj *const *words) {
    (void)data;
    long seconds = 0;
    struct tm date;
    char text[512];
    if (count != 3 || Tcl_GetLongFromObj(interp, words[1], &seconds) != TCL_OK ||
        !gmtime_r(&(time_t){seconds}, &date))
        return TCL_ERROR;
    locale_t before = c_locale_enter();
    size_t size = strftime(text, sizeof text, Tcl_GetString(words[2]), &date);
    c_locale_leave(before);
    Tcl_SetObjResult(interp, Tcl_NewStringObj(text, (int)size));
    return TCL_OK;
}

// refuse forbidden|unmodelled WHAT
static int refuse_command(ClientData data, Tcl_Interp *interp, int count, Tcl_Obj *const *words) {
    Session *session = ((Script *)data)->task->session;
    if (count != 3)
        return TCL_ERROR;
    bool forbidden = text_same(Tcl_GetString(words[1]), "forbidden");
    Tcl_SetObjResult(interp, Tcl_ObjPrintf("stagelab does not %s Tcl's %s",
                                           forbidden ? "allow" : "model", Tcl_GetString(words[2])));
    session_note(session, forbidden ? &session->forbidden : &session->unmodelled,
                 Tcl_GetStringResult(interp));
    return TCL_ERROR;
}

static int exit_command(ClientData data, Tcl_Interp *interp, int count, Tcl_Obj *const *words) {
    Script *script = data;
    Arena *arena = script->task->session->controller->arena;
    int status = 0;
    if (count > 1 && Tcl_GetIntFromObj(interp, words[1], &status) != TCL_OK)
        return TCL_ERROR;
    if (status)
        script->task->error =
            text_format(arena, "%s: exit %d", place_of(script, arena).where, status);
    script->exited = true;
    return unwind(script);
}

static bool furnish(Script *script) {
    static const struct {
        const char *name;
        Tcl_ObjCmdProc *run;
    } COMMANDS[] = {{"unknown", unknown_command},
                    {"exit", exit_command},
                    {"::simulated::sleep", sleep_command},
                    {"::simulated::date", date_command},
                    {"::simulated::refuse", refuse_command}};
    Tcl_Interp *interp = script->interp;
    const Task *task = script->task;
    if (Tcl_MakeSafe(interp) != TCL_OK)
        return false;
    Tcl_ExposeCommand(interp, "fconfigure", "fconfigure");
    Tcl_ExposeCommand(interp, "encoding", "encoding");
    tcl_files_install(interp);
    for (size_t i = 0; i < COUNT_OF(COMMANDS); i++)
        Tcl_CreateObjCommand(interp, COMMANDS[i].name, COMMANDS[i].run, script, NULL);
    Arena scratch = {0};
    Words names = api_names(&scratch, task->session->controller->model, task->session->calls);
    for (size_t i = 0; i < names.count; i++)
        Tcl_CreateObjCommand(interp, names.items[i], call_command, script, NULL);
    Tcl_SetVar2Ex(interp, "tcl_argc", NULL, Tcl_NewIntObj((int)task->arguments.count), 0);
    for (size_t i = 0; i < task->arguments.count; i++)
        Tcl_SetVar2(interp, "tcl_argv", text_format(&scratch, "%zu", i), task->arguments.items[i],
                    0);
    arena_free(&scratch);
    for (const char *const *part = TCL_PRELUDE; *part; part++)
        if (Tcl_EvalEx(interp, *part, -1, 0) != TCL_OK)
            return false;
    return true;
}

// A failed call that nothing catches ends the script, and Tcl then only says that its code is bad.
static void note_error(const Script *script) {
    Task *task = script->task;
    Session *session = task->session;
    Arena *arena = session->controller->arena;
    const char *message = text_format(arena, "%.1000s", Tcl_GetStringResult(script->interp));
    const char *where = text_format(arena, "%s:%d", task->path, Tcl_GetErrorLine(script->interp));
    if (Tcl_LimitExceeded(script->interp)) {
        session->end = session->end ? session->end : END_WORK;
        session->end_where = session->end_where ? session->end_where : where;
        return;
    }
    if (strncmp(message, "command returned bad code: -", 28) == 0)
        message = text_format(arena, "a call gave error %s, and nothing caught it", message + 27);
    const char *trace = Tcl_GetVar2(script->interp, "errorInfo", NULL, TCL_GLOBAL_ONLY);
    const char *inner = trace ? strstr(trace, "\n    (procedure \"") : NULL;
    if (inner && !strstr(message, "stagelab"))
        message =
            text_format(arena, "%.600s %.*s", message, (int)strcspn(inner + 5, "\n"), inner + 5);
    task->error = text_format(arena, "%s: %s", where, message);
}

void tcl_script_run(Task *task) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, start_tcl);
    tcl_files_begin(task);
    Script script = {task, .interp = Tcl_CreateInterp()};
    Tcl_Interp *interp = script.interp;
    bool furnished = furnish(&script);
    Tcl_LimitSetTime(interp, &(Tcl_Time){.sec = (long)task->session->work_limit});
    Tcl_LimitSetGranularity(interp, TCL_LIMIT_TIME, 1);
    Tcl_LimitTypeSet(interp, TCL_LIMIT_TIME);
    work = 0;
    if ((!furnished || tcl_files_source(interp, task->path) != TCL_OK) && !script.exited &&
        !task->killed)
        note_error(&script);
    const char *reply = Tcl_GetVar2(interp, "tcl_argv", "0", TCL_GLOBAL_ONLY);
    if (reply)
        task->reply = text_format(task->session->controller->arena, "%s", reply);
    Tcl_DeleteInterp(interp);
    Tcl_FinalizeThread();
}
