// MCS2 stream frames as files. In binary, as the controller takes them, a frame has for each
// channel in rising order an index byte and a little-endian int64; in CSV, the same two numbers.
#pragma once

#include "base/text.h"
#include "engine/programs/stream.h"
#include "formats/source.h"

// Either form, told apart by its content.
bool mcs2_frames_read(Arena *arena, const Source *source, Stream *stream, Findings *findings,
                      Error *error);
// The channels of a stream may be in any order; the files have them rising.
void mcs2_csv_write(Text *text, const Stream *stream);
void mcs2_binary_write(Text *bytes, const Stream *stream);
