// The variables of XMS, and its arithmetic: every step is rounded to single precision.
#include "engine/programs/xms_script.h"

#include "base/text.h"

#include <ctype.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

// clang-format off
#define ONE(name, id, kind) {name, id, kind, 0, 0}

static const XmsName NAMES[] = {
    {"V", XMS_V0, XMS_USER, 0, 20}, {"AOUT", 34, XMS_USER, 0, 4}, {"IO_", 2000, XMS_INPUT, 0, 8},
    {"AIN", 30, XMS_INPUT, 0, 4}, {"AIN", 55, XMS_INPUT, 4, 12},
    ONE("XAXIS", XMS_XAXIS, XMS_USER),

    ONE("VEL", XMS_VEL, XMS_MOTION), ONE("ACC", XMS_ACC, XMS_MOTION),
    ONE("KDEC", XMS_KDEC, XMS_MOTION), ONE("ENR", XMS_ENR, XMS_MOTION),
    ONE("SLP", XMS_SLP, XMS_MOTION), ONE("SLN", XMS_SLN, XMS_MOTION),
    ONE("PEL", XMS_PEL, XMS_MOTION), ONE("MTL", XMS_MTL, XMS_MOTION),
    ONE("PPW", XMS_PPW, XMS_MOTION), ONE("S_HOME", XMS_S_HOME, XMS_MOTION),

    ONE("KP", 13, XMS_SERVO), ONE("KV", 14, XMS_SERVO), ONE("KI", 15, XMS_SERVO),
    ONE("LI", 16, XMS_SERVO), ONE("MFREQ", 23, XMS_SERVO), ONE("DOL", 39, XMS_SERVO),
    ONE("DZMIN", 40, XMS_SERVO), ONE("DZMAX", 41, XMS_SERVO), ONE("ZFF", 42, XMS_SERVO),
    ONE("FRP", 43, XMS_SERVO), ONE("FRN", 44, XMS_SERVO), ONE("DOFFS", 53, XMS_SERVO),
    ONE("BLOUT", 112, XMS_SERVO),
    {"BQA", 17, XMS_SERVO, 1, 2}, {"BQB", 19, XMS_SERVO, 0, 3},
    {"BQ2A", 67, XMS_SERVO, 1, 2}, {"BQ2B", 69, XMS_SERVO, 0, 3},

    ONE("TPOS", XMS_TPOS, XMS_STATE), ONE("RPOS", XMS_RPOS, XMS_STATE),
    ONE("RVEL", XMS_RVEL, XMS_STATE), ONE("RACC", XMS_RACC, XMS_STATE),
    ONE("SPRD", XMS_SPRD, XMS_STATE), ONE("TIME", XMS_TIME, XMS_STATE),
    ONE("S_QUEUE", XMS_S_QUEUE, XMS_STATE), ONE("S_MOVE", XMS_S_MOVE, XMS_STATE),

    ONE("FPOS", XMS_FPOS, XMS_FEEDBACK), ONE("FVEL", XMS_FVEL, XMS_FEEDBACK),
    ONE("PE", XMS_PE, XMS_FEEDBACK), ONE("DOUT", 45, XMS_FEEDBACK),
    ONE("POSI", XMS_POSI, XMS_FEEDBACK), ONE("S_BUSY", XMS_S_BUSY, XMS_FEEDBACK),
    ONE("S_IND", XMS_S_IND, XMS_FEEDBACK), ONE("S_INPOS", XMS_S_INPOS, XMS_FEEDBACK),
};
// clang-format on

int xms_variable_find(const char *name) {
    for (const XmsName *row = NAMES; row < NAMES + COUNT_OF(NAMES); row++) {
        size_t size = strlen(row->name);
        if (strncasecmp(name, row->name, size) != 0)
            continue;
        if (!row->count && !name[size])
            return row->id;
        char *end;
        long place = strtol(name + size, &end, 10) - row->first;
        if (isdigit((unsigned char)name[size]) && !*end && place >= 0 && place < row->count)
            return row->id + (int)place;
    }
    return 0;
}

const XmsName *xms_variable_row(int id) {
    for (const XmsName *row = NAMES; row < NAMES + COUNT_OF(NAMES); row++)
        if (id == row->id || (id > row->id && id < row->id + row->count))
            return row;
    return NULL;
}

const char *xms_variable_name(Arena *arena, int id) {
    const XmsName *row = xms_variable_row(id);
    if (!row)
        return text_format(arena, "getvar(%d)", id);
    return row->count ? text_format(arena, "%s%d", row->name, row->first + id - row->id)
                      : row->name;
}

const char *xms_variable_nearest(const char *word) {
    for (const XmsName *row = NAMES; row < NAMES + COUNT_OF(NAMES); row++)
        if (!row->count && strlen(word) > 2 && text_distance(word, row->name) == 1)
            return row->name;
    return NULL;
}

// The bits of the whole part, as a 32-bit register holds them.
static uint32_t bits_of(float x) {
    return (uint32_t)(int64_t)fmodf(x, 0x1p32F);
}

static float of_one(XmsOperator does, float x) {
    switch (does) {
    case XMS_NEGATE:
        return -x;
    case XMS_ABS:
        return fabsf(x);
    case XMS_SQRT:
        return sqrtf(x);
    case XMS_SIN:
        return (float)sin((double)x);
    case XMS_COS:
        return (float)cos((double)x);
    default:
        return (float)tan((double)x);
    }
}

static float of_two(XmsOperator does, float a, float b) {
    switch (does) {
    case XMS_BIT:
        return b >= 0 && b < 32 ? (float)(bits_of(a) >> (int)b & 1) : NAN;
    case XMS_ADD:
        return a + b;
    case XMS_SUBTRACT:
        return a - b;
    case XMS_MULTIPLY:
        return a * b;
    case XMS_DIVIDE:
        return a / b;
    case XMS_EQUAL:
        return a == b;
    case XMS_UNEQUAL:
        return a != b;
    case XMS_LESS:
        return a < b;
    case XMS_LESS_OR_EQUAL:
        return a <= b;
    case XMS_GREATER:
        return a > b;
    case XMS_GREATER_OR_EQUAL:
        return a >= b;
    case XMS_AND:
        return (float)(int32_t)(bits_of(a) & bits_of(b));
    case XMS_OR:
        return (float)(int32_t)(bits_of(a) | bits_of(b));
    default:
        return (float)(int32_t)(bits_of(a) ^ bits_of(b));
    }
}

float xms_evaluate(const XmsScript *script, XmsExpression expression, XmsReader *read,
                   void *context) {
    float below[XMS_MAX_TERMS], top = 0; // the stack of operands
    size_t depth = 0;
    for (size_t i = 0; i < expression.count && isfinite(top); i++) {
        XmsTerm term = script->terms.items[expression.first + i];
        if (term.does <= XMS_READ) {
            below[depth++] = top;
            top = term.does == XMS_READ ? read(context, (int)term.number) : term.number;
        } else if (term.does == XMS_GETVAR) {
            top = top >= 0 && top < XMS_VARIABLE_COUNT ? read(context, (int)top) : NAN;
        } else if (term.does < XMS_BIT) {
            top = of_one(term.does, top);
        } else if (depth > 0) {
            top = of_two(term.does, below[--depth], top);
        }
    }
    return isfinite(top) ? top : NAN;
}
