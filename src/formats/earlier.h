// What a folder holds of an earlier result, and whether new files may take its place.
#pragma once

#include "formats/manifest.h"
#include "formats/results.h"

#include <sys/stat.h>

#define RESULT_NAME "result.json"

typedef struct {
    ResultFile file;
    const char *sha256;
    struct stat status;
    bool is_input; // of the new job, so it stays
    bool repeated; // the new result has the same bytes under the same name
} EarlierFile;

typedef struct {
    LIST(EarlierFile) files;
    Manifest staying; // files that are ours and are not touched
    bool unhashed;    // written by release 1, so any of them may have been edited
} Earlier;

// `written` has the hashes of the new files, in their order. Fails, naming the file, where one
// that would be replaced or removed is not stagelab's, has changed, is read-only or is an input.
bool earlier_find(Arena *arena, const Results *results, const Manifest *written, Earlier *earlier,
                  Error *error);
// Fails where a file has come or changed since earlier_find.
bool earlier_confirm(Arena *arena, const Results *results, const Earlier *earlier, Error *error);
// Whether anything would be lost that may be loaded or may hold the user's work.
bool earlier_must_be_kept(const Earlier *earlier);

// The name of the numbered folder for it: the newest one if that has all its bytes, which
// `*present` then says, and else the next.
const char *earlier_folder(Arena *arena, const char *folder, const Earlier *earlier, bool *present);
// Of such a folder, by its name; 0 for any other name.
unsigned long earlier_number(const char *name);
