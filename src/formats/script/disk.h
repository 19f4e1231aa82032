// The disk of a simulated controller. A script reads from its own folder; what it writes stays in
// memory, for the job to put among its results. Nothing else can be reached.
#pragma once

#include "base/text.h"
#include "formats/source.h"

// Where scripts seem to be, and what a relative path starts from.
#define DISK_SCRIPTS "/Admin/Public/Scripts"

typedef struct {
    const char *name; // within either folder
    Text contents;
    bool written, deleted;
} DiskFile;

typedef struct {
    Sources *sources;
    const char *script_folder, *result_folder;
    LIST(DiskFile *) files;
    size_t written_bytes;
    const char *trespass; // why the first path beyond the folders was refused
} Disk;

// The name that a path has on this disk: "" for a folder of the controller. NULL, with `error`
// set, for a path that leads elsewhere.
const char *disk_name(Disk *disk, Arena *arena, const char *path, Error *error);
// Puts a file that has been read on the disk.
DiskFile *disk_add_source(Disk *disk, const char *name, const Source *source);
// The file that was written under this path, else the one in the script's folder.
DiskFile *disk_find(Disk *disk, const char *path, Error *error);
// The same as UTF-8 with plain line ends, whatever it was saved as.
const char *disk_text(Disk *disk, Arena *arena, const char *path, Error *error);
// A file to write to, which starts empty unless `keep` is set.
DiskFile *disk_create(Disk *disk, const char *path, bool keep, Error *error);
bool disk_write(Disk *disk, DiskFile *file, size_t at, const char *bytes, size_t size,
                Error *error);
bool disk_copy(Disk *disk, const char *from, const char *to, bool move, Error *error);
// Only what was written can be removed. A path with no file is no error.
bool disk_remove(Disk *disk, const char *path, Error *error);
