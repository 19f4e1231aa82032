// An Agito CNC program as the controller receives it: segments pushed into a FIFO, each a type
// word and its parameters, and the few settings that bear on them.
#pragma once

#include "base/arena.h"

#include <stdbool.h>
#include <stdint.h>

enum { AGITO_AXES = 8, AGITO_AXIS_SLOTS = 6, AGITO_MAX_PARAMETERS = 10 };

#define AGITO_PERIOD_S (1.0 / 16384)

typedef enum {
    AGITO_LINE = 1,
    AGITO_ARC = 2,
    AGITO_HELIX = 3,
    AGITO_DELAY = 4,
    AGITO_VECTOR_PARAMETERS = 5,
    AGITO_CORNER_PARAMETERS = 6,
    AGITO_INITIAL_POSITIONS = 7,
    AGITO_WRITE_OUTPUT = 8,
    AGITO_WRITE_ARRAY = 9,
    AGITO_RELATIVE_MODE = 10,
    AGITO_OFFSETS = 11,
    AGITO_WAIT = 12,
    AGITO_SET_POSITIONS = 13,
    AGITO_CORNER = 14,
    AGITO_MAX_JUMPS = 15,
    AGITO_MAX_ACCELERATIONS = 16,
    AGITO_WRITE_FOUR = 17,
    AGITO_WRITE_FOUR_AND_WAIT = 18,
    AGITO_TYPE_COUNT
} AgitoType;

typedef enum {
    AGITO_PUSH_TYPE,
    AGITO_PUSH_PARAMETER,
    AGITO_CLEAR,
    AGITO_PERCENTS,
    AGITO_END_SEGMENT_MODE,
    AGITO_STEP_MODE,
    AGITO_MOTOR_ON,
    AGITO_MOTION_MODE,
    AGITO_FORWARD_LIMIT,
    AGITO_REVERSE_LIMIT,
    AGITO_BEGIN,
} AgitoKeyword;

typedef struct {
    AgitoKeyword keyword;
    int axis; // 0 is A
    int32_t value;
    size_t line;
} AgitoMessage;

typedef struct {
    const char *name; // of the file
    LIST(AgitoMessage) messages;
} AgitoProgram;

// The axes of a segment, in the order of its parameters.
typedef struct {
    size_t count;
    int axis[AGITO_AXIS_SLOTS];
} AgitoAxes;

// One segment as pushed.
typedef struct {
    AgitoType type;
    AgitoAxes axes;
    size_t needed, count; // parameters
    double value[AGITO_MAX_PARAMETERS];
    size_t line; // of its type word
} AgitoPush;

// Begins a segment from its type word: the type in the top byte, then six axis nibbles. Returns
// why the controller rejects the word, or NULL.
const char *agito_push_open(Arena *arena, int32_t word, AgitoPush *push);
// Why the controller rejects the parameters of a complete segment, or NULL.
const char *agito_push_fault(Arena *arena, const AgitoPush *push);

// The axes that a program gives a position or moves, as a mask; A where there are none.
unsigned agito_program_axes(Arena *arena, const AgitoProgram *program);

const char *agito_type_name(AgitoType type);
// True for a type before which all axes must stand still.
bool agito_type_blocks(AgitoType type);
bool agito_type_moves(AgitoType type);

// The same axes in the same order.
bool agito_axes_same(const AgitoAxes *a, const AgitoAxes *b);
// A bit for each axis; A is bit 0.
unsigned agito_axes_mask(const AgitoAxes *axes);
// "A, B" for a mask.
const char *agito_axes_text(Arena *arena, unsigned mask);
