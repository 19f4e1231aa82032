// Matio and HDF5 trust the sizes and addresses in a file, and a damaged one can make them crash,
// loop or take all memory. So they run in a confined process, which sends back an Error and then,
// for each variable, a Record with its strings and values.
#include "formats/arrays/array_file.h"

#include "formats/arrays/hdf5_file.h"
#include "formats/arrays/mat_file.h"
#include "formats/arrays/numpy_file.h"
#include "formats/system.h"

#include <string.h>

// Matio's copy of the values, ours and the message, with room to spare.
#define MEMORY_LIMIT ((size_t)4 << 30)
enum { CPU_LIMIT_S = 60 }; // the largest file within the limits takes some seconds

enum { PART_PATH, PART_TEXT, PART_TROUBLE, PART_RE, PART_IM, PART_COUNT };

typedef struct {
    Shape shape;
    size_t bytes[PART_COUNT]; // 0 for a part that is absent
} Record;

bool array_file_detect(const Source *source) {
    return numpy_detect(source) || hdf5_detect(source) || mat_detect(source);
}

// Every part starts where a double may.
static size_t padded(size_t size) {
    return (size + sizeof(double) - 1) / sizeof(double) * sizeof(double);
}

static void put(Text *message, const void *bytes, size_t size) {
    static const char padding[sizeof(double)];
    if (size > 0)
        text_append(message, bytes, size);
    text_append(message, padding, padded(size) - size);
}

static void read_confined(const void *context, Text *message) {
    const Source *source = context;
    Variables variables = {.arena = message->arena};
    Error error = {0};
    bool read = (hdf5_detect(source) ? hdf5_read : mat_read)(source, &variables, &error);
    put(message, &error, sizeof error);
    for (size_t i = 0; read && i < variables.count; i++) {
        const Variable *variable = &variables.items[i];
        const void *parts[] = {variable->path, variable->text, variable->trouble, variable->re,
                               variable->im};
        Record record = {.shape = variable->shape};
        for (size_t k = 0; k < PART_COUNT; k++)
            record.bytes[k] = !parts[k]     ? 0
                              : k < PART_RE ? strlen(parts[k]) + 1
                                            : shape_count(&variable->shape) * sizeof(double);
        put(message, &record, sizeof record);
        for (size_t k = 0; k < PART_COUNT; k++)
            put(message, parts[k], record.bytes[k]);
        arena_release(variables.arena, variable->re);
        arena_release(variables.arena, variable->im);
    }
}

static bool take_message(const Text *message, Variables *variables, Error *error) {
    Error reported;
    memcpy(&reported, message->bytes, sizeof reported);
    if (reported.kind != ERROR_NONE)
        return FAIL(error, "%s", reported.message);
    for (char *at = message->bytes + padded(sizeof reported);
         at < message->bytes + message->size;) {
        Record record;
        void *parts[PART_COUNT];
        memcpy(&record, at, sizeof record);
        at += padded(sizeof record);
        for (size_t k = 0; k < PART_COUNT; k++) {
            parts[k] = record.bytes[k] ? at : NULL;
            at += padded(record.bytes[k]);
        }
        LIST_PUSH(variables->arena, variables,
                  (Variable){parts[PART_PATH], record.shape, parts[PART_RE], parts[PART_IM],
                             parts[PART_TEXT], parts[PART_TROUBLE]});
    }
    return true;
}

static bool read_by_library(const Source *source, Variables *variables, Error *error) {
    if (!hdf5_detect(source) && !mat_check(source, error))
        return false;
    Text message = {.arena = variables->arena};
    if (!system_run_confined(read_confined, source, MEMORY_LIMIT + source->size, CPU_LIMIT_S,
                             &message))
        return FAIL(error, "%s: is damaged or too large: its reader stopped before the end",
                    source->name);
    return take_message(&message, variables, error);
}

bool array_file_read(const Source *source, Variables *variables, Error *error) {
    if (!(numpy_detect(source) ? numpy_read : read_by_library)(source, variables, error))
        return false;
    return variables->count <= VARIABLE_LIMIT ||
           FAIL(error, "%s: has more than the limit of %d variables; save each signal as one array",
                source->name, VARIABLE_LIMIT);
}
