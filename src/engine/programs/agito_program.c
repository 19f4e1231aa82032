// The segment types of the Agito CNC mode: which axes and parameters each takes, and their ranges.
#include "engine/programs/agito_program.h"

#include "base/text.h"

#include <string.h>

enum { NO_AXIS = 15, MOST_AXES = 5 };

typedef struct {
    const char *name;
    double low, high;
} Range;

// Parameters come in this order: one for each axis where `of_axis` has a name, then `fixed`.
typedef struct {
    const char *name;
    size_t least_axes, most_axes;
    bool blocks, unsupported;
    Range of_axis;
    Range fixed[AGITO_MAX_PARAMETERS];
} TypeRow;

// clang-format off
#define ANY(name) {name, INT32_MIN, INT32_MAX}
#define POSITIVE(name) {name, 1, INT32_MAX}
#define NOT_NEGATIVE(name) {name, 0, INT32_MAX}
#define FLAG(name) {name, 0, 1}
#define DUMMY {"a dummy parameter", 0, 0}
#define AXIS {"AxisIdentification", 0, AGITO_AXES - 1}
#define ARRAY_ELEMENT FLAG("ArraySelection"), AXIS, NOT_NEGATIVE("IndexValue")
#define FOUR_VALUES ANY("Value1"), ANY("Value2"), ANY("Value3"), ANY("Value4")
#define TRIGGER {"TriggerType", 0, 8}, ANY("the trigger value")

static const TypeRow TYPES[AGITO_TYPE_COUNT] = {
    [AGITO_LINE] = {"line", 1, MOST_AXES, .of_axis = ANY("the target"),
        .fixed = {POSITIVE("Speed"), NOT_NEGATIVE("End Speed")}},
    [AGITO_ARC] = {"arc", 2, 2, .of_axis = ANY("the target"),
        .fixed = {ANY("Center1"), ANY("Center2"), FLAG("Dir"), POSITIVE("Speed"),
                  NOT_NEGATIVE("End Speed"), NOT_NEGATIVE("Additional Cycles"), DUMMY, DUMMY}},
    [AGITO_HELIX] = {"helix", .unsupported = true},
    [AGITO_DELAY] = {"delay", .blocks = true, .fixed = {NOT_NEGATIVE("DelayTime")}},
    [AGITO_VECTOR_PARAMETERS] = {"vector parameters",
        .fixed = {POSITIVE("SpeedPercentsInternal"), POSITIVE("VectorAcceleration"),
                  POSITIVE("VectorDeceleration"), {"VectorJerk", 0, 1e8}}},
    [AGITO_CORNER_PARAMETERS] = {"corner parameters",
        .fixed = {{"CornerType", 1, 2}, FLAG("CornerRadiusMethod"),
                  NOT_NEGATIVE("CornerRadiusOrError"), NOT_NEGATIVE("CornerAxisAcceleration"),
                  {"MinimalAngleForCorner", 0, 180}, FLAG("AxisAccelerationLimitType")}},
    [AGITO_INITIAL_POSITIONS] = {"initial positions", 1, MOST_AXES, .blocks = true,
        .of_axis = ANY("StartPos")},
    [AGITO_WRITE_OUTPUT] = {"write output port", .fixed = {AXIS, ANY("DOutPortValue")}},
    [AGITO_WRITE_ARRAY] = {"write array", .fixed = {ARRAY_ELEMENT, ANY("Value")}},
    [AGITO_RELATIVE_MODE] = {"relative mode", .unsupported = true},
    [AGITO_OFFSETS] = {"coordinate offsets", .unsupported = true},
    [AGITO_WAIT] = {"wait", .blocks = true, .fixed = {ARRAY_ELEMENT, TRIGGER}},
    [AGITO_SET_POSITIONS] = {"set positions", 1, MOST_AXES, .blocks = true,
        .of_axis = ANY("SetPos")},
    [AGITO_CORNER] = {"corner", 2, 2,
        .fixed = {DUMMY, DUMMY, DUMMY, DUMMY, DUMMY, DUMMY, DUMMY, DUMMY, DUMMY, DUMMY}},
    [AGITO_MAX_JUMPS] = {"maximal velocity jumps", 1, MOST_AXES,
        .of_axis = NOT_NEGATIVE("MaxDV"), .fixed = {FLAG("VelocityJumpMode")}},
    [AGITO_MAX_ACCELERATIONS] = {"maximal accelerations", 1, MOST_AXES,
        .of_axis = POSITIVE("MaxAcc")},
    [AGITO_WRITE_FOUR] = {"write four", .fixed = {ARRAY_ELEMENT, FOUR_VALUES}},
    [AGITO_WRITE_FOUR_AND_WAIT] = {"write four and wait", .blocks = true,
        .fixed = {ARRAY_ELEMENT, FOUR_VALUES, NOT_NEGATIVE("TriggerIndexValue"), TRIGGER}},
};
// clang-format on

static size_t axis_parameters(const AgitoPush *push) {
    return TYPES[push->type].of_axis.name ? push->axes.count : 0;
}

static const char *read_axes(Arena *arena, uint32_t word, AgitoAxes *axes) {
    for (size_t slot = 0; slot < AGITO_AXIS_SLOTS; slot++) {
        int axis = (int)(word >> (20 - 4 * slot) & 0xF);
        if (axis == NO_AXIS)
            continue;
        if (axis >= AGITO_AXES)
            return text_format(arena, "0x%08X names axis %d; axes are 0 to 7, and 15 for none",
                               word, axis);
        if (axes->count < slot)
            return text_format(arena, "0x%08X names an axis after an unused place", word);
        if (agito_axes_mask(axes) >> axis & 1)
            return text_format(arena, "0x%08X names axis %c twice; an unused place holds F", word,
                               'A' + axis);
        axes->axis[axes->count++] = axis;
    }
    return NULL;
}

const char *agito_push_open(Arena *arena, int32_t word, AgitoPush *push) {
    uint32_t type = (uint32_t)word >> 24;
    *push = (AgitoPush){0};
    if (type == 0 || type >= AGITO_TYPE_COUNT)
        return text_format(arena, "0x%08X has type %u; firmware 1.4 knows types 1 to 18",
                           (uint32_t)word, type);
    const TypeRow *row = &TYPES[type];
    push->type = (AgitoType)type;
    if (row->unsupported)
        return text_format(arena, "firmware 1.4 does not support type %u (%s)", type, row->name);
    const char *fault = read_axes(arena, (uint32_t)word, &push->axes);
    if (fault)
        return fault;
    size_t axes = push->axes.count;
    if (axes < row->least_axes || axes > row->most_axes)
        return text_format(arena, "type %u (%s) takes %s %zu axes, not %zu", type, row->name,
                           row->least_axes == row->most_axes ? "exactly" : "from 1 to",
                           row->most_axes, axes);
    size_t fixed = 0;
    while (fixed < AGITO_MAX_PARAMETERS && row->fixed[fixed].name)
        fixed++;
    push->needed = axis_parameters(push) + fixed;
    return NULL;
}

// Each corner type uses its own parameters and wants 0 for those of the other.
static const char *corner_parameters_fault(const double *value) {
    bool round = value[0] == 1, has_radius = value[2] > 0, has_acceleration = value[3] > 0;
    if (round && (!has_radius || has_acceleration))
        return "an arc corner needs CornerRadiusOrError above 0 and CornerAxisAcceleration 0";
    if (!round && (has_radius || !has_acceleration))
        return "a continuous-acceleration corner needs CornerRadiusOrError 0 and "
               "CornerAxisAcceleration above 0";
    return NULL;
}

const char *agito_push_fault(Arena *arena, const AgitoPush *push) {
    const TypeRow *row = &TYPES[push->type];
    size_t of_axes = axis_parameters(push);
    for (size_t i = 0; i < push->count; i++) {
        const Range *range = i < of_axes ? &row->of_axis : &row->fixed[i - of_axes];
        double value = push->value[i];
        if (value >= range->low && value <= range->high)
            continue;
        const char *allowed =
            range->low == range->high ? "0"
            : range->high == INT32_MAX
                ? text_format(arena, "at least %.0f", range->low)
                : text_format(arena, "from %.0f to %.0f", range->low, range->high);
        return text_format(arena, "parameter %zu, %s, is %.0f and must be %s", i + 1, range->name,
                           value, allowed);
    }
    return push->type == AGITO_CORNER_PARAMETERS ? corner_parameters_fault(push->value) : NULL;
}

unsigned agito_program_axes(Arena *arena, const AgitoProgram *program) {
    unsigned mask = 0;
    for (size_t i = 0; i < program->messages.count; i++) {
        const AgitoMessage *message = &program->messages.items[i];
        AgitoPush push;
        if (message->keyword != AGITO_PUSH_TYPE)
            continue;
        if (agito_push_open(arena, message->value, &push))
            break;
        if (agito_type_moves(push.type) || agito_type_blocks(push.type))
            mask |= agito_axes_mask(&push.axes);
    }
    return mask ? mask : 1;
}

const char *agito_type_name(AgitoType type) {
    return TYPES[type].name;
}

bool agito_type_blocks(AgitoType type) {
    return TYPES[type].blocks;
}

bool agito_type_moves(AgitoType type) {
    return type == AGITO_LINE || type == AGITO_ARC || type == AGITO_CORNER;
}

bool agito_axes_same(const AgitoAxes *a, const AgitoAxes *b) {
    return a->count == b->count && memcmp(a->axis, b->axis, a->count * sizeof *a->axis) == 0;
}

unsigned agito_axes_mask(const AgitoAxes *axes) {
    unsigned mask = 0;
    for (size_t i = 0; i < axes->count; i++)
        mask |= 1U << axes->axis[i];
    return mask;
}

const char *agito_axes_text(Arena *arena, unsigned mask) {
    Text text = {.arena = arena};
    for (int axis = 0; axis < AGITO_AXES; axis++)
        if (mask >> axis & 1)
            text_printf(&text, "%s%c", text.size ? ", " : "", 'A' + axis);
    return text.size ? text_string(&text) : "none";
}
