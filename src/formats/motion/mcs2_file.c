// A stream file holds neither its rate nor its unit, so both come from the options or are assumed.
#include "formats/motion/mcs2_file.h"

#include "formats/motion/mcs2_frames.h"

#include "base/numeric.h"
#include "base/units.h"
#include "engine/motion/axis_units.h"
#include "engine/motion/profile.h"

#include <stdlib.h>
#include <string.h>

static const double DEFAULT_RATE_HZ = 1000;
// The size of an encoder count that is not given: small, so that a wrong guess moves too little.
static const double ASSUMED_COUNT_TICKS = 1000;
static const char CHANNEL[] = "Channel";

enum { HEADER_LINES = 20 };

// A tick is a picometre or a nanodegree.
static bool ticks_of(const char *unit, double *ticks, Error *error) {
    if (text_same(unit, "ndeg")) {
        *ticks = 1;
        return true;
    }
    const Unit *known = unit_spelled(unit);
    if (known && (known->kind == UNIT_LENGTH || known->kind == UNIT_ANGLE)) {
        *ticks =
            known->kind == UNIT_LENGTH ? round(known->size * 1e12) : known->size * (180e9 / PI);
        return true;
    }
    return FAIL(error,
                "a stream holds picometres or nanodegrees, and \"%s\" cannot be turned into "
                "either; give --unit m, mm, um, nm, pm, deg, mdeg, arcsec, rad, mrad or urad",
                unit);
}

static void add_setting(Trajectory *trajectory, TrajectoryFact fact, bool given) {
    fact.origin = given ? "option" : "assumed";
    trajectory_add_fact(trajectory, fact);
}

// Lists the settings and checks the rate, once for a stream that is both read and written.
static Playing playing_of(Trajectory *trajectory, const TrajectoryOptions *options, bool check) {
    Playing playing = {.rate_hz = options->rate_hz > 0 ? options->rate_hz : DEFAULT_RATE_HZ,
                       .interpolated = !text_same(options->interpolation, "off")};
    if (!check)
        return playing;
    add_setting(trajectory, (TrajectoryFact){"mcs2_rate", .unit = "Hz", .number = playing.rate_hz},
                options->rate_hz > 0);
    add_setting(trajectory,
                (TrajectoryFact){"interpolation", .text = playing.interpolated ? "on" : "off"},
                options->interpolation);
    stream_check_rate(&playing, options->clock_hz, trajectory);
    return playing;
}

static void note_unchecked(const TrajectoryOptions *options, Trajectory *trajectory) {
    bool unlimited = false;
    for (size_t i = 0; i < trajectory->axis_count; i++) {
        const AxisLimits *limits = &trajectory->axes[i].limits;
        unlimited = unlimited || isinf(limits->velocity) || isinf(limits->acceleration);
    }
    if (!(options->rate_hz > 0))
        findings_add(&trajectory->findings, SEVERITY_NOTE, "rate-assumed",
                     "A stream file does not hold its rate. Times and peaks are for %g Hz; give "
                     "another with --rate.",
                     DEFAULT_RATE_HZ);
    if (unlimited)
        findings_add(&trajectory->findings, SEVERITY_NOTE, "stream-limits-unknown",
                     "The MCS2 plays whatever it is sent. Give the positioners' limits as "
                     "--velocity and --acceleration to have them checked.");
    if (text_same(options->interpolation, "off"))
        findings_add(&trajectory->findings, SEVERITY_NOTE, "stream-steps",
                     "Without interpolation each frame is a step, taken as fast as the stage can. "
                     "The velocities and accelerations shown are means over a frame.");
}

static bool add_channels(const Stream *stream, const TrajectoryOptions *options,
                         Trajectory *trajectory, Error *error) {
    for (size_t i = 0; i < stream->channel_count; i++) {
        const char *name = text_format(trajectory->arena, "%s%d", CHANNEL, stream->channels[i]);
        TrajectoryAxis *axis = trajectory_add_axis(trajectory, name);
        axis->unit = "mm";
        AxisLimits *limits = &axis->limits;
        limits->velocity = options->velocity > 0 ? options->velocity : INFINITY;
        limits->acceleration = options->acceleration > 0 ? options->acceleration : INFINITY;
    }
    return trajectory_start_fits(trajectory, options, error) &&
           trajectory_bind(trajectory, options, NULL, error);
}

static bool recognise(Arena *arena, const Lines *lines) {
    (void)arena;
    for (size_t i = 0; i < min_size(lines->count, HEADER_LINES); i++) {
        const char *channel = strcasestr(lines->lines[i], "ChannelA");
        if (channel && strcasestr(channel, "PositionA"))
            return true;
    }
    return false;
}

static bool read_stream(const Source *source, const Lines *lines, const TrajectoryOptions *options,
                        Trajectory *trajectory, Error *error) {
    (void)lines;
    Stream stream;
    Playing playing = playing_of(trajectory, options, true);
    if (!mcs2_frames_read(trajectory->arena, source, &stream, &trajectory->findings, error) ||
        !add_channels(&stream, options, trajectory, error))
        return false;
    bool stated = true;
    for (size_t i = 0; i < trajectory->axis_count; i++) {
        if (!ticks_of(trajectory->axes[i].unit, &playing.ticks_per_unit[i], error))
            return false;
        stated = stated && stage_physical_unit(trajectory->axes[i].stage);
    }
    trajectory->geometric = stream.channel_count <= 3;
    stream_play(&stream, &playing, trajectory);
    stream_check_start(&playing, options->start_count ? options->start : NULL, trajectory);
    stream_check_ends(&playing, trajectory);
    note_unchecked(options, trajectory);

    StreamError path = stream_error_estimate(trajectory, &stream, &playing);
    const TrajectoryFact facts[] = {
        {"mcs2.frames", "Frames", .number = (double)stream.frame_count},
        {"mcs2.path_error", "Path error from the rate", "path", .number = path.distance},
        {"mcs2.path_error_time_s", .number = path.time_s},
        {"mcs2_intended_path", .text = "smooth through the frames", .origin = "assumed"},
    };
    for (size_t i = 0; i < COUNT_OF(facts); i++)
        trajectory_add_fact(trajectory, facts[i]);
    const char *shared = trajectory_shared_unit(trajectory);
    trajectory_add_fact(trajectory,
                        (TrajectoryFact){"unit", .text = shared ? shared : "each axis's own",
                                         .origin = options->unit ? "option"
                                                   : stated      ? "the stages"
                                                                 : "assumed"});
    return true;
}

// Encoder counts are first turned into the stage's unit, by its own EncoderResolution.
static bool scale_of(Trajectory *trajectory, const TrajectoryAxis *axis, double *ticks,
                     bool *assumed, Error *error) {
    Findings *findings = &trajectory->findings;
    bool counts = text_same(axis->unit, "counts");
    const char *unit = counts ? stage_physical_unit(axis->stage) : axis->unit;
    if (!unit && trajectory_mixes_units(trajectory))
        return FAIL(
            error,
            "%s has no Unit in its stage, though another axis has; a stream needs each axis's own",
            axis->name);
    if (!ticks_of(unit ? unit : "mm", ticks, error))
        return false;
    double count_size = counts ? encoder_resolution(axis->stage) : 1;
    *ticks = count_size > 0 ? *ticks * count_size : ASSUMED_COUNT_TICKS;
    *assumed = !unit || !(count_size > 0);
    if (!(count_size > 0) && !findings_find(findings, "count-size-assumed"))
        findings_add(findings, SEVERITY_WARNING, "count-size-assumed",
                     "The path is in encoder counts, and the stream takes each for 1 nm where the "
                     "stage does not say. Give their true size in mm with --set "
                     "EncoderResolution=SIZE.");
    else if (!counts && !unit && !findings_find(findings, "unit-assumed"))
        findings_add(findings, SEVERITY_NOTE, "unit-assumed",
                     "The stream takes the positions for mm or degrees; else give --unit.");
    return true;
}

// One setting serves all axes, unless they differ.
static bool scale_axes(Trajectory *trajectory, const TrajectoryOptions *options, Playing *playing,
                       Error *error) {
    static const char KEY[] = "mcs2_picometres_per_unit";
    double *ticks = playing->ticks_per_unit;
    bool assumed[TRAJECTORY_MAX_AXES] = {0}, alike = true;
    for (size_t i = 0; i < trajectory->axis_count; i++) {
        if (!scale_of(trajectory, &trajectory->axes[i], &ticks[i], &assumed[i], error))
            return false;
        alike = alike && ticks[i] == ticks[0] && assumed[i] == assumed[0];
    }
    for (size_t i = 0; i < (alike ? min_size(1, trajectory->axis_count) : trajectory->axis_count);
         i++) {
        const char *key =
            alike ? KEY : text_format(trajectory->arena, "%s.%s", trajectory->axes[i].name, KEY);
        const char *origin = assumed[i] ? "assumed" : options->unit ? "option" : "the stages";
        trajectory_add_fact(trajectory,
                            (TrajectoryFact){key, .number = ticks[i], .origin = origin});
    }
    return true;
}

// As --channels says; else a stream's own, else from 0 up.
static bool number_channels(const Trajectory *trajectory, const TrajectoryOptions *options,
                            Stream *stream, Error *error) {
    const char *list = options->channels;
    for (size_t i = 0; i < stream->channel_count; i++) {
        const char *name = trajectory->axes[i].name, *text = list;
        if (!list && trajectory->framed && strncmp(name, CHANNEL, strlen(CHANNEL)) == 0)
            text = name + strlen(CHANNEL);
        char *end = NULL;
        long channel = text ? strtol(text, &end, 10) : (long)i;
        char follows = i + 1 < stream->channel_count ? ',' : '\0';
        if ((list && (end == list || *end != follows)) || channel < 0 || channel > UINT8_MAX ||
            memchr(stream->channels, (int)channel, i))
            return FAIL(error,
                        "--channels takes %zu different whole numbers from 0 to 255 here, "
                        "with commas between them",
                        stream->channel_count);
        stream->channels[i] = (uint8_t)channel;
        list = list ? end + 1 : NULL;
    }
    return true;
}

static void note_first_frame(Trajectory *trajectory) {
    Text places = {.arena = trajectory->arena};
    for (size_t i = 0; i < trajectory->axis_count; i++)
        text_printf(&places, "%s%.10g", i ? ", " : "", trajectory->axes[i].start + 0.0);
    findings_add(&trajectory->findings, SEVERITY_NOTE, "stream-start",
                 "The stream holds absolute positions and starts at %s. Move the channels there "
                 "first, or they will jump%s.",
                 places.bytes, trajectory->absolute ? "" : "; --start gives it another start");
}

static bool write_stream(Trajectory *trajectory, const TrajectoryOptions *options,
                         ExportedFiles *files, Error *error) {
    Stream stream;
    Playing playing = playing_of(trajectory, options, !trajectory->framed);
    if (!scale_axes(trajectory, options, &playing, error) ||
        !stream_sample(trajectory, &playing, &stream, error) ||
        !number_channels(trajectory, options, &stream, error))
        return false;
    ExportedFile csv = {"stream.csv", {.arena = trajectory->arena}};
    ExportedFile binary = {"stream.bin", {.arena = trajectory->arena}};
    mcs2_csv_write(&csv.contents, &stream);
    mcs2_binary_write(&binary.contents, &stream);
    LIST_PUSH(trajectory->arena, files, csv);
    LIST_PUSH(trajectory->arena, files, binary);

    note_first_frame(trajectory);
    StreamError path = stream_error(trajectory, &stream, &playing);
    const TrajectoryFact facts[] = {
        {"export.frames", "Frames exported", .number = (double)stream.frame_count},
        {"export.path_error", "Path error from the rate", "path", .number = path.distance},
        {"export.path_error_time_s", .number = path.time_s},
        {"export.contour_error", isnan(path.contour) ? NULL : "Of that, off the path", "path",
         .number = path.contour},
    };
    for (size_t i = 0; i < COUNT_OF(facts); i++)
        trajectory_add_fact(trajectory, facts[i]);
    return true;
}

const TrajectoryFormat FORMAT_MCS2 = {.name = "mcs2",
                                      .extensions = "bin|csv",
                                      .binary = true,
                                      .recognise = recognise,
                                      .read = read_stream,
                                      .write = write_stream};
