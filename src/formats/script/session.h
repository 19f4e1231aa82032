// Scripts at work on a simulated controller. Each is a task with a thread of its own, but only one
// runs at a time, and simulated time alone decides which: the result never varies.
#pragma once

#include "engine/controller/api.h"
#include "formats/script/disk.h"

#include <pthread.h>
#include <semaphore.h>

typedef struct Session Session;
typedef struct Task Task;

// Beyond so many calls only failures are listed, and at most so many of those.
enum { SESSION_LISTED_CALLS = 20000, SESSION_LISTED_FAILURES = 1000 };

typedef struct {
    double time_s, end_s;
    const char *name, *arguments, *reply;
    const char *where; // "scan.tcl:12", then any lines that led there
    size_t line;
    size_t states_before; // how many changes of state came before it
    int code;
    const char *cause;
} CallRecord;

struct Task {
    Session *session;
    const char *name, *path;
    Words arguments;
    void (*run)(Task *task);
    void *context; // for `run`

    const char *error; // what it raised, with file and line; else NULL
    const char *reply; // tcl_argv(0) at its end
    bool done, killed, joined;
    ApiCall *call; // the one that it waits for
    size_t earliest, deadline;
    pthread_t thread;
    sem_t turn;
};

typedef enum { END_NONE, END_TIME, END_WORK, END_OUTPUT } SessionEnd;

typedef struct {
    double timeout_s;
    bool open;
} Socket;

struct Session {
    Controller *controller;
    Disk disk;
    const ApiFunction *calls; // those that concern scripts, sockets and files
    void (*run_tcl)(Task *task);
    double time_limit_s, work_limit;
    size_t failing_call; // counted from 1; 0 for none
    int failing_code;

    Text output;
    LIST(CallRecord) records;
    size_t call_count, failure_count;
    Words unmodelled, forbidden;
    CallRecord failed_action; // the first; its name is NULL for none
    SessionEnd end;
    const char *end_where;
    LIST(Task *) tasks;
    LIST(Socket) sockets;
    sem_t finished;
};

// Adds a task, which runs when its turn comes. NULL when there are too many.
Task *session_spawn(Session *session, Task task);
// Runs all tasks to their ends, and then any motion that has one.
void session_run(Session *session);

// The rest is for a task. After each, it must end if this is true.
bool task_must_end(const Task *task);
void task_sleep(Task *task, double duration_s);
// Makes a call, waits for its reply and lists it. `place` has its `where` and `line`. A call that
// already has a code is only listed.
void task_call(Task *task, ApiCall *call, double timeout_s, CallRecord place);
void task_print(Task *task, const char *bytes, size_t size);
// For Controller.perform.
void session_perform(void *context, const char *function, Words words);
// Adds a copy to a list of the session, unless it is there or the list is long.
void session_note(Session *session, Words *list, const char *text);
