#include "formats/motion/trajectory_file.h"

#include "base/words.h"
#include "engine/motion/axis_units.h"
#include "engine/motion/verify.h"

#include <math.h>
#include <string.h>

enum { MAX_FORMATS = 32 };

// Some of the formats, in the order of the table.
typedef struct {
    size_t count;
    const TrajectoryFormat *items[MAX_FORMATS];
} Formats;

static Formats all_formats(bool writable_only) {
    Formats all = {0};
    for (const TrajectoryFormat *const *format = TRAJECTORY_FORMATS; *format; format++)
        if ((*format)->write || !writable_only)
            all.items[all.count++] = *format;
    return all;
}

static const char *list_names(Arena *arena, const Formats *formats) {
    Text names = {.arena = arena};
    for (size_t i = 0; i < formats->count; i++) {
        const char *joint = i + 1 == formats->count ? " or " : ", ";
        text_printf(&names, "%s%s", i == 0 ? "" : joint, formats->items[i]->name);
    }
    return text_string(&names);
}

static const TrajectoryFormat *by_name(Arena *arena, const Formats *formats, const char *name,
                                       Error *error) {
    for (size_t i = 0; i < formats->count; i++)
        if (text_same(formats->items[i]->name, name))
            return formats->items[i];
    (void)FAIL(error, "the type \"%s\" is not one of %s", name, list_names(arena, formats));
    return NULL;
}

static bool has_extension(const TrajectoryFormat *format, const char *file_name) {
    const char *dot = strrchr(file_name, '.');
    return dot && format->extensions && word_matches(format->extensions, dot + 1);
}

static void ask_for_type(Arena *arena, const Source *source, const Formats *formats, Error *error) {
    (void)FAIL(error, "%s: this could be a trajectory of type %s; say which with --type",
               source->name, list_names(arena, formats));
}

// No format knows the text, most often for one bad row. The likeliest format says which.
static void explain_unknown(Arena *arena, const Source *source, const Lines *lines,
                            const Formats *by_extension, Error *error) {
    Formats all = all_formats(false);
    const Formats *candidates = by_extension->count ? by_extension : &all;
    const TrajectoryFormat *likeliest = candidates->items[0];
    Error cause = {0};
    if (likeliest->read(source, lines, &(TrajectoryOptions){0},
                        trajectory_new(arena, source->name, likeliest->name), &cause))
        ask_for_type(arena, source, candidates, error);
    else
        (void)FAIL(error,
                   "%s (read as %s, for it does not look like a trajectory of any type; "
                   "--type takes %s)",
                   cause.message, likeliest->name, list_names(arena, &all));
}

// Content and extension each narrow the choice. Where they disagree, an extension that is a
// format's very name wins, so that a damaged file gets that format's message. ".csv" alone says
// nothing.
static const TrajectoryFormat *detect(Arena *arena, const Source *source, const Lines *lines,
                                      Error *error) {
    Formats all = all_formats(false), by_content = {0}, by_extension = {0}, by_both = {0};
    const char *dot = strrchr(source->name, '.');
    for (size_t i = 0; i < all.count; i++) {
        const TrajectoryFormat *format = all.items[i];
        if (dot && text_same(dot + 1, format->name))
            return format;
        bool content = lines && format->recognise && format->recognise(arena, lines);
        bool extension = has_extension(format, source->name) && (lines || format->binary) &&
                         (content || !text_same(dot, ".csv"));
        if (content)
            by_content.items[by_content.count++] = format;
        if (extension)
            by_extension.items[by_extension.count++] = format;
        if (content && extension)
            by_both.items[by_both.count++] = format;
    }
    const Formats *best = by_both.count ? &by_both : by_content.count ? &by_content : &by_extension;
    if (best->count == 1)
        return best->items[0];
    if (by_content.count == 0 && lines)
        explain_unknown(arena, source, lines, best, error);
    else if (best->count > 1)
        ask_for_type(arena, source, best, error);
    return NULL;
}

bool trajectory_is_finite(const Trajectory *trajectory, Error *error) {
    for (size_t i = 0; i < trajectory->pieces.count; i++) {
        const Piece *piece = &trajectory->pieces.items[i];
        double squares = piece->start_s + piece->duration_s;
        for (size_t axis = 0; axis < trajectory->axis_count; axis++) {
            Kinematics end = piece_at(trajectory, i, axis, piece->duration_s);
            squares += end.position * end.position + end.velocity * end.velocity +
                       end.acceleration * end.acceleration + end.jerk * end.jerk;
        }
        if (!isfinite(squares))
            return FAIL(error, "%s: its numbers are too large or too small to plan with",
                        trajectory_where(trajectory, piece->place));
    }
    return true;
}

Trajectory *trajectory_read(Arena *arena, const Source *source, const TrajectoryOptions *options,
                            Error *error) {
    Lines decoded = {0};
    const Lines *lines = decode_lines(arena, source, &decoded, error) ? &decoded : NULL;
    Formats all = all_formats(false);
    const TrajectoryFormat *format = options->type ? by_name(arena, &all, options->type, error)
                                                   : detect(arena, source, lines, error);
    if (!format || (!lines && !format->binary))
        return NULL;
    if (options->executions > 1 && !format->repeats) {
        (void)FAIL(error, "%s: --executions is only for the XPS's files", source->name);
        return NULL;
    }
    *error = (Error){0};
    Trajectory *trajectory = trajectory_new(arena, source->name, format->name);
    if (!format->read(source, lines, options, trajectory, error) ||
        !trajectory_is_finite(trajectory, error))
        return NULL;
    return trajectory;
}

bool trajectory_export(Trajectory *trajectory, const char *type, const TrajectoryOptions *options,
                       ExportedFiles *files, Error *error) {
    Formats writable = all_formats(true);
    const TrajectoryFormat *format = by_name(trajectory->arena, &writable, type, error);
    return format && format->write(trajectory, options, files, error);
}

bool trajectory_start_fits(const Trajectory *trajectory, const TrajectoryOptions *options,
                           Error *error) {
    return options->start_count == 0 || options->start_count == trajectory->axis_count ||
           FAIL(error, "--start needs one position for each of the %zu axes, not %zu",
                trajectory->axis_count, options->start_count);
}

// The limits are in the stage's unit, so --unit cannot stand against it: either might be meant.
static bool find_unit(TrajectoryAxis *axis, const char *given, const char *usual, Error *error) {
    const char *own = stage_physical_unit(axis->stage);
    if (own && given && !same_unit(own, given))
        return FAIL(error,
                    "%s: %s is in %s, but --unit says %s; leave --unit out, and give each axis's "
                    "numbers in its own unit",
                    stage_where(axis->stage, "Unit"), axis->name, own, given);
    axis->unit = given ? given : own ? own : usual ? usual : stage_text(axis->stage, "Unit");
    return true;
}

bool trajectory_bind(Trajectory *trajectory, const TrajectoryOptions *options, const char *kind,
                     Error *error) {
    if (options->find_stages && !options->find_stages(options->context, trajectory, kind, error))
        return false;
    for (size_t i = 0; i < trajectory->axis_count; i++) {
        TrajectoryAxis *axis = &trajectory->axes[i];
        limits_from_stage(axis->stage, &axis->limits);
        if (!text_same(axis->unit, "counts") && !find_unit(axis, options->unit, axis->unit, error))
            return false;
    }
    trajectory_relate_units(trajectory);
    if (kind)
        trajectory_check_backlash(trajectory);
    return true;
}
