#include "formats/script/tcl_files.h"

#include <errno.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>

// Tcl's file system has no place for a context.
static _Thread_local Task *current;
static _Thread_local unsigned channels_made;

typedef struct {
    Arena arena;
    DiskFile *file; // NULL for the standard channels
    size_t at;
    bool appends;
} Stream;

static int close_stream(ClientData data, Tcl_Interp *interp) {
    Arena arena = ((Stream *)data)->arena;
    (void)interp;
    arena_free(&arena);
    return 0;
}

static int read_stream(ClientData data, char *to, int wanted, int *failure) {
    Stream *stream = data;
    size_t size = stream->file ? stream->file->contents.size : 0;
    size_t count = stream->at < size ? size - stream->at : 0;
    count = count < (size_t)wanted ? count : (size_t)wanted;
    if (count && stream->file)
        memcpy(to, stream->file->contents.bytes + stream->at, count);
    stream->at += count;
    *failure = 0;
    return (int)count;
}

static int write_stream(ClientData data, const char *bytes, int size, int *failure) {
    Stream *stream = data;
    Error error = {0};
    if (!stream->file) {
        task_print(current, bytes, (size_t)size);
        return size;
    }
    if (stream->appends)
        stream->at = stream->file->contents.size;
    if (!disk_write(&current->session->disk, stream->file, stream->at, bytes, (size_t)size,
                    &error)) {
        *failure = ENOSPC;
        return -1;
    }
    stream->at += (size_t)size;
    return size;
}

static int seek_stream(ClientData data, long offset, int from, int *failure) {
    Stream *stream = data;
    size_t size = stream->file ? stream->file->contents.size : 0;
    double at = (double)offset + (double)(from == SEEK_SET   ? 0
                                          : from == SEEK_CUR ? stream->at
                                                             : size);
    if (at < 0 || at > INT_MAX) {
        *failure = EINVAL;
        return -1;
    }
    stream->at = (size_t)at;
    return (int)at;
}

static void watch_stream(ClientData data, int mask) {
    (void)data;
    (void)mask;
}

static int stream_handle(ClientData data, int direction, ClientData *handle) {
    (void)data;
    (void)direction;
    (void)handle;
    return TCL_ERROR;
}

static const Tcl_ChannelType STREAM = {"simulated",
                                       TCL_CHANNEL_VERSION_5,
                                       close_stream,
                                       read_stream,
                                       write_stream,
                                       seek_stream,
                                       .watchProc = watch_stream,
                                       .getHandleProc = stream_handle};

static Stream *stream_new(void) {
    Arena arena = {0};
    Stream *stream = NEW(&arena, Stream, 1);
    stream->arena = arena;
    return stream;
}

static Tcl_Channel channel_of(Stream *stream, const char *name, int mode) {
    name = name ? name : text_format(&stream->arena, "file%u", ++channels_made);
    return Tcl_CreateChannel(&STREAM, name, stream, mode);
}

static int fail_with(Tcl_Interp *interp, const Error *error) {
    Tcl_SetObjResult(interp, Tcl_NewStringObj(error->message, -1));
    return TCL_ERROR;
}

static int claim_path(Tcl_Obj *path, ClientData *data) {
    (void)path;
    *data = NULL;
    return TCL_OK;
}

static int stat_path(Tcl_Obj *path, Tcl_StatBuf *status) {
    Error error = {0};
    memset(status, 0, sizeof *status);
    status->st_mode = S_IFREG;
    bool found = current && disk_find(&current->session->disk, Tcl_GetString(path), &error);
    Tcl_SetErrno(ENOENT);
    return found ? 0 : -1;
}

// Only `source` comes this way, so the file is decoded as text.
static Tcl_Channel open_path(Tcl_Interp *interp, Tcl_Obj *path, int mode, int permissions) {
    (void)interp;
    (void)mode;
    (void)permissions;
    Stream *stream = stream_new();
    Error error = {0};
    const char *text =
        current ? disk_text(&current->session->disk, &stream->arena, Tcl_GetString(path), &error)
                : NULL;
    if (!text) {
        close_stream(stream, NULL);
        Tcl_SetErrno(EINVAL);
        return NULL;
    }
    stream->file = NEW(&stream->arena, DiskFile, 1);
    stream->file->contents = (Text){.bytes = (char *)text, .size = strlen(text)};
    return channel_of(stream, NULL, TCL_READABLE);
}

void tcl_files_mount(void) {
    static const Tcl_Filesystem DISK = {
        "simulated", sizeof DISK,           TCL_FILESYSTEM_VERSION_1,
        claim_path,  .statProc = stat_path, .openFileChannelProc = open_path};
    Tcl_FSRegister(NULL, &DISK);
}

static const struct {
    const char *name;
    int type, mode;
} STANDARD[] = {{"stdin", TCL_STDIN, TCL_READABLE},
                {"stdout", TCL_STDOUT, TCL_WRITABLE},
                {"stderr", TCL_STDERR, TCL_WRITABLE}};

void tcl_files_begin(Task *task) {
    current = task;
    // With none set, Tcl would open the real ones.
    for (size_t i = 0; i < COUNT_OF(STANDARD); i++)
        Tcl_SetStdChannel(NULL, STANDARD[i].type);
}

int tcl_files_source(Tcl_Interp *interp, const char *path) {
    Error error = {0};
    const DiskFile *file = disk_find(&current->session->disk, path, &error);
    if (!file)
        return fail_with(interp, &error);
    Tcl_Obj *whole = Tcl_ObjPrintf(DISK_SCRIPTS "/%s", file->name);
    Tcl_IncrRefCount(whole);
    int code = Tcl_FSEvalFileEx(interp, whole, "utf-8");
    Tcl_DecrRefCount(whole);
    return code;
}

static int source_command(ClientData data, Tcl_Interp *interp, int count, Tcl_Obj *const *words) {
    (void)data;
    if (count != 2 && count != 4) {
        Tcl_WrongNumArgs(interp, 1, words, "?-encoding name? fileName");
        return TCL_ERROR;
    }
    return tcl_files_source(interp, Tcl_GetString(words[count - 1]));
}

// `flags` are the words of POSIX, as `open` takes them.
static bool open_file(Tcl_Interp *interp, const char *path, const char *flags, Error *error) {
    Disk *disk = &current->session->disk;
    bool writes = strstr(flags, "WR") != NULL, reads = !strstr(flags, "WRONLY");
    DiskFile *file = disk_find(disk, path, error);
    if (file && strstr(flags, "EXCL"))
        return FAIL(error, "couldn't open \"%s\": file already exists", path);
    if (writes && (file || strstr(flags, "CREAT")))
        file = disk_create(disk, path, !strstr(flags, "TRUNC"), error);
    if (!file)
        return false;
    Stream *stream = stream_new();
    stream->file = file;
    stream->appends = strstr(flags, "APPEND") != NULL;
    stream->at = stream->appends ? file->contents.size : 0;
    Tcl_Channel channel =
        channel_of(stream, NULL, (writes ? TCL_WRITABLE : 0) | (reads ? TCL_READABLE : 0));
    Tcl_RegisterChannel(interp, channel);
    if (strstr(flags, "BINARY"))
        Tcl_SetChannelOption(NULL, channel, "-translation", "binary");
    Tcl_SetObjResult(interp, Tcl_NewStringObj(Tcl_GetChannelName(channel), -1));
    return true;
}

// disk open|size|name|remove|copy|rename PATH OTHER
static int disk_command(ClientData data, Tcl_Interp *interp, int count, Tcl_Obj *const *words) {
    Disk *disk = data;
    if (count != 4)
        return TCL_ERROR;
    const char *what = Tcl_GetString(words[1]), *path = Tcl_GetString(words[2]);
    const char *other = Tcl_GetString(words[3]);
    Error error = {0};
    bool done = true;
    if (text_same(what, "open")) {
        done = open_file(interp, path, other, &error);
    } else if (text_same(what, "size")) {
        const DiskFile *file = disk_find(disk, path, &error);
        Tcl_SetObjResult(interp, Tcl_NewLongObj(file ? (long)file->contents.size : -1));
    } else if (text_same(what, "name")) {
        Arena scratch = {0};
        const char *name = disk_name(disk, &scratch, path, &error);
        Tcl_SetObjResult(interp, Tcl_NewStringObj(name ? name : "", -1));
        done = name != NULL;
        arena_free(&scratch);
    } else if (text_same(what, "remove")) {
        done = disk_remove(disk, path, &error);
    } else {
        done = disk_copy(disk, path, other, text_same(what, "rename"), &error);
    }
    return done ? TCL_OK : fail_with(interp, &error);
}

void tcl_files_install(Tcl_Interp *interp) {
    for (size_t i = 0; i < COUNT_OF(STANDARD); i++) {
        Tcl_Channel channel = channel_of(stream_new(), STANDARD[i].name, STANDARD[i].mode);
        Tcl_SetChannelOption(NULL, channel, "-buffering", "none");
        Tcl_SetStdChannel(channel, STANDARD[i].type);
        Tcl_RegisterChannel(NULL, channel);
        Tcl_RegisterChannel(interp, channel);
    }
    Tcl_CreateObjCommand(interp, "source", source_command, NULL, NULL);
    Tcl_CreateObjCommand(interp, "::simulated::disk", disk_command, &current->session->disk, NULL);
}
