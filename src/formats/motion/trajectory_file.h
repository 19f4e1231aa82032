// The one way to read or export a trajectory, whatever its controller. A format is a file that
// defines a TrajectoryFormat, and a row in trajectory_formats.c.
#pragma once

#include "base/text.h"
#include "engine/motion/trajectory.h"
#include "formats/decode.h"

// Gives each axis of a trajectory its stage. `kind` is the kind of XPS group that runs it ("XY"),
// or NULL for any.
typedef bool StageFinder(void *context, Trajectory *trajectory, const char *kind, Error *error);

// Zero, or NULL, is "not given" for each.
typedef struct {
    const char *type;              // a format's name
    double velocity, acceleration; // along the path
    size_t executions;             // runs of the file, one straight after the other
    double rate_hz;                // of frames read or exported, or of exported elements
    double clock_hz;               // of an external clock that paces a stream
    const char *interpolation;     // between the frames of a stream: "on" or "off"
    double time_limit_s;           // for a program that does not end
    const char *unit;              // of position, where the source does not say: "mm", "deg", ...
    const char *assume;            // "NAME=VALUE,...": what a script finds at its start
    const char *channels;          // "2,0": the channel of each axis in an exported stream
    const char *export_type;       // what it is read for
    const double *start; // where each axis stands before it, for a format of absolute positions
    size_t start_count;
    StageFinder *find_stages;
    void *context; // for find_stages
} TrajectoryOptions;

typedef struct {
    const char *name;
    Text contents;
} ExportedFile;

typedef LIST(ExportedFile) ExportedFiles;

typedef struct {
    const char *name;       // for --type and --export
    const char *extensions; // lower case, as "pvt" or "csv|bin"; NULL for none
    bool binary;            // `read` also takes files that are not text, with NULL for `lines`
    // Whether a text is of this format. NULL where only the extension or --type can tell.
    bool (*recognise)(Arena *arena, const Lines *lines);
    // Adds axes and pieces to an empty trajectory. A file that cannot be understood fails; one that
    // the controller would reject is planned as far as it goes, with an error among its findings.
    bool (*read)(const Source *source, const Lines *lines, const TrajectoryOptions *options,
                 Trajectory *trajectory, Error *error);
    // Adds files, and its own facts and findings to the trajectory. NULL for a format only read.
    bool (*write)(Trajectory *trajectory, const TrajectoryOptions *options, ExportedFiles *files,
                  Error *error);
    bool repeats; // `read` honours the number of executions
} TrajectoryFormat;

// All formats, ending in NULL.
extern const TrajectoryFormat *const TRAJECTORY_FORMATS[];

// Reads and plans a file of the type that the options, its content or its extension say.
// NULL on failure.
Trajectory *trajectory_read(Arena *arena, const Source *source, const TrajectoryOptions *options,
                            Error *error);
bool trajectory_export(Trajectory *trajectory, const char *type, const TrajectoryOptions *options,
                       ExportedFiles *files, Error *error);

// Fails where a start is given, but not for each axis.
bool trajectory_start_fits(const Trajectory *trajectory, const TrajectoryOptions *options,
                           Error *error);
// For a reader, once it has added its axes: gives them their stages, with those stages' limits and
// units. A unit that the reader has set serves where nothing else says; one of counts stays.
bool trajectory_bind(Trajectory *trajectory, const TrajectoryOptions *options, const char *kind,
                     Error *error);
// Fails, naming the element, where a number of the plan has overflowed.
bool trajectory_is_finite(const Trajectory *trajectory, Error *error);
