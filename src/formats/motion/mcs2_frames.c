#include "formats/motion/mcs2_frames.h"

#include "formats/table/table.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { RECORD_SIZE = 9, LAST_CHANNEL = UINT8_MAX };

static bool make_room(Arena *arena, const char *name, Stream *stream, Error *error) {
    if (stream->frame_count == 0)
        return FAIL(error, "%s: there is no whole frame", name);
    if (stream->channel_count > TRAJECTORY_MAX_AXES || stream->frame_count > STREAM_MAX_FRAMES)
        return FAIL(error, "%s: %zu frames of %zu channels; the limits are %d and %d", name,
                    stream->frame_count, stream->channel_count, STREAM_MAX_FRAMES,
                    TRAJECTORY_MAX_AXES);
    stream->ticks = NEW(arena, int64_t, stream->frame_count * stream->channel_count);
    return true;
}

// Checks and keeps the pair of numbers at `place`, counted through all frames.
static bool put_target(const char *name, Stream *stream, size_t place, double channel, double ticks,
                       Error *error) {
    size_t frame = place / stream->channel_count + 1, slot = place % stream->channel_count;
    if (!(channel >= 0 && channel <= LAST_CHANNEL && channel == floor(channel)))
        return FAIL(error,
                    "%s: frame %zu: %g is no channel index; columns are pairs of a channel "
                    "and its position",
                    name, frame, channel);
    if (frame == 1 && slot > 0 && channel <= stream->channels[slot - 1])
        return FAIL(error, "%s: frame 1: channel %g follows channel %d; channels must rise", name,
                    channel, stream->channels[slot - 1]);
    if (frame > 1 && channel != stream->channels[slot])
        return FAIL(error,
                    "%s: frame %zu: channel %g stands where frame 1 has channel %d; every "
                    "frame needs the same channels",
                    name, frame, channel, stream->channels[slot]);
    if (isnan(ticks))
        return FAIL(error,
                    "%s: frame %zu: the position of channel %g is missing or not a plain number",
                    name, frame, channel);
    if (!(fabs(ticks) < STREAM_MAX_TICKS) || ticks != floor(ticks))
        return FAIL(error,
                    "%s: frame %zu: the position %.15g of channel %g is not a whole number "
                    "of picometres or nanodegrees within 2^53",
                    name, frame, ticks, channel);
    stream->channels[slot] = (uint8_t)channel;
    stream->ticks[place] = (int64_t)ticks;
    return true;
}

static int64_t little_endian(const unsigned char *bytes) {
    uint64_t value = 0;
    for (int i = 7; i >= 0; i--)
        value = value << 8 | bytes[i];
    return (int64_t)value;
}

static bool read_binary(Arena *arena, const Source *source, Stream *stream, Findings *findings,
                        Error *error) {
    const unsigned char *bytes = (const unsigned char *)source->bytes;
    size_t records = source->size / RECORD_SIZE, channels = 1;
    while (channels < records && bytes[channels * RECORD_SIZE] != bytes[0])
        channels++;
    *stream = (Stream){.channel_count = channels, .frame_count = records / channels};
    if (!make_room(arena, source->name, stream, error))
        return false;
    size_t whole = stream->frame_count * channels;
    for (size_t i = 0; i < whole; i++)
        if (!put_target(source->name, stream, i, bytes[i * RECORD_SIZE],
                        (double)little_endian(bytes + i * RECORD_SIZE + 1), error))
            return false;
    if (source->size > whole * RECORD_SIZE)
        findings_add(findings, SEVERITY_WARNING, "cut-last-row",
                     "%s: the last %zu bytes are not a whole frame, and were dropped.",
                     source->name, source->size - whole * RECORD_SIZE);
    return true;
}

// The columns ChannelA, PositionA, ChannelB and so on, wherever they stand. Where the names do not
// say, all columns in their order.
static const Column **pair_columns(Arena *arena, const Capture *table, size_t *count) {
    const Column **columns = NEW(arena, const Column *, table->columns.count);
    size_t named = 0;
    for (size_t i = 0; i < table->columns.count; i++)
        named += strcasestr(table->columns.items[i].name, "Channel") ||
                 strcasestr(table->columns.items[i].name, "Position");
    *count = 0;
    for (int letter = 'A'; letter <= 'Z'; letter++) {
        const Column *channel = capture_column(table, text_format(arena, "Channel%c", letter));
        const Column *position = capture_column(table, text_format(arena, "Position%c", letter));
        if (channel && position) {
            columns[(*count)++] = channel;
            columns[(*count)++] = position;
        }
    }
    if (*count == 0 || *count < named)
        for (*count = 0; *count < table->columns.count; ++*count)
            columns[*count] = &table->columns.items[*count];
    return columns;
}

static bool in_ticks(const char *name, const Column *position, Error *error) {
    const char *unit = position->unit;
    bool letter =
        unit && isupper((unsigned char)unit[0]) && !unit[1]; // PositionA is not in amperes
    return !unit || letter || text_same(unit, "pm") || text_same(unit, "ndeg") ||
           FAIL(error, "%s: the column %s is in %s, but a stream holds picometres or nanodegrees",
                name, position->name, unit);
}

static bool read_table(Arena *arena, const Source *source, Stream *stream, Findings *findings,
                       Error *error) {
    Capture table;
    if (!table_read(arena, source, &(TableOptions){.picks_columns = true}, &table, findings, error))
        return false;
    size_t count = 0;
    const Column **columns = pair_columns(arena, &table, &count);
    if (count == 0 || count % 2)
        return FAIL(error,
                    "%s: %zu columns; a stream has two for each channel, as in "
                    "ChannelA,PositionA",
                    source->name, count);
    *stream = (Stream){.channel_count = count / 2, .frame_count = table.rows};
    if (!make_room(arena, source->name, stream, error))
        return false;
    for (size_t i = 0; i < table.rows * stream->channel_count; i++) {
        const Column **pair = &columns[i % stream->channel_count * 2];
        size_t row = i / stream->channel_count;
        if ((row == 0 && !in_ticks(source->name, pair[1], error)) ||
            !put_target(source->name, stream, i, pair[0]->values[row], pair[1]->values[row], error))
            return false;
    }
    return true;
}

// The two top bytes of a first position within 281 m are both 0 or both 255, after a small index.
// No text and no workbook starts so.
static bool is_binary(const Source *source) {
    const unsigned char *bytes = (const unsigned char *)source->bytes;
    const char *dot = strrchr(source->name, '.');
    return text_same(dot, ".bin") || (source->size >= RECORD_SIZE && bytes[0] < '@' &&
                                      bytes[7] == bytes[8] && (bytes[8] == 0 || bytes[8] == 255));
}

bool mcs2_frames_read(Arena *arena, const Source *source, Stream *stream, Findings *findings,
                      Error *error) {
    return (is_binary(source) ? read_binary : read_table)(arena, source, stream, findings, error);
}

// The places of the channels within a frame, by rising index.
static void rising_order(const Stream *stream, size_t *order) {
    for (size_t i = 0; i < stream->channel_count; i++) {
        size_t rank = 0;
        for (size_t other = 0; other < stream->channel_count; other++)
            rank += stream->channels[other] < stream->channels[i];
        order[rank] = i;
    }
}

void mcs2_csv_write(Text *text, const Stream *stream) {
    size_t count = stream->channel_count, order[TRAJECTORY_MAX_AXES] = {0};
    rising_order(stream, order);
    for (size_t i = 0; i < count; i++)
        text_printf(text, "Channel%c,Position%c%c", (int)('A' + i), (int)('A' + i),
                    i + 1 < count ? ',' : '\n');
    for (size_t frame = 0; frame < stream->frame_count; frame++)
        for (size_t i = 0; i < count; i++)
            text_printf(text, "%d,%" PRId64 "%c", stream->channels[order[i]],
                        stream->ticks[frame * count + order[i]], i + 1 < count ? ',' : '\n');
}

void mcs2_binary_write(Text *bytes, const Stream *stream) {
    size_t count = stream->channel_count, order[TRAJECTORY_MAX_AXES] = {0};
    rising_order(stream, order);
    for (size_t frame = 0; frame < stream->frame_count; frame++)
        for (size_t i = 0; i < count; i++) {
            uint64_t ticks = (uint64_t)stream->ticks[frame * count + order[i]];
            unsigned char record[RECORD_SIZE] = {stream->channels[order[i]]};
            for (int byte = 1; byte < RECORD_SIZE; byte++, ticks >>= 8)
                record[byte] = (unsigned char)ticks;
            text_append(bytes, record, sizeof record);
        }
}
