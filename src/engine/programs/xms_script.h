// A Nanomotion XMS script, compiled: a flat list of statements with jumps, whose expressions are
// in postfix order. Variables go by the controller's own numbers.
#pragma once

#include "base/arena.h"

#include <stdbool.h>

enum {
    XMS_MAX_ARGUMENTS = 6,
    XMS_MAX_TERMS = 256, // of one expression
    XMS_MAX_DEPTH = 64,  // of blocks, of brackets and of calls
};

#define XMS_PERIOD_S 50e-6

// Those that a script's motion depends on.
typedef enum {
    XMS_VEL = 1,
    XMS_ACC = 2,
    XMS_KDEC = 4,
    XMS_TPOS = 5,
    XMS_RPOS = 6,
    XMS_RVEL = 7,
    XMS_RACC = 8,
    XMS_FPOS = 9,
    XMS_FVEL = 10,
    XMS_PE = 12,
    XMS_ENR = 22,
    XMS_SPRD = 24,
    XMS_TIME = 38,
    XMS_SLP = 47,
    XMS_SLN = 48,
    XMS_PEL = 49,
    XMS_MTL = 51,
    XMS_POSI = 52,
    XMS_PPW = 54,
    XMS_LAST_ERROR = 960,
    XMS_V0 = 1000,
    XMS_XAXIS = 1999, // of the two-axis XCD2; this number is ours
    XMS_S_QUEUE = 2008,
    XMS_S_MOVE = 2009,
    XMS_S_BUSY = 2010,
    XMS_S_IND = 2011,
    XMS_S_HOME = 2012,
    XMS_S_INPOS = 2013,
    XMS_VARIABLE_COUNT
} XmsVariable;

typedef enum {
    XMS_USER,     // shared by the axes, as are the next
    XMS_INPUT,    // set from outside
    XMS_MOTION,   // a setting of one axis
    XMS_SERVO,    // likewise, but only the servo loop uses it
    XMS_STATE,    // read only
    XMS_FEEDBACK, // read only, and depends on the real stage
} XmsKind;

// One variable, or a numbered run of them such as V0 to V19.
typedef struct {
    const char *name;
    int id;
    XmsKind kind;
    int first, count; // of a run; 0 for a single variable
} XmsName;

// The variable's number, whatever the letter case; 0 when there is none.
int xms_variable_find(const char *name);
// NULL for a number that no variable has.
const XmsName *xms_variable_row(int id);
const char *xms_variable_name(Arena *arena, int id);
// The variable that a word is most likely a misspelling of, or NULL.
const char *xms_variable_nearest(const char *word);

typedef enum {
    XMS_NUMBER,
    XMS_READ,
    XMS_NEGATE, // from here on one operand
    XMS_ABS,
    XMS_SQRT,
    XMS_SIN,
    XMS_COS,
    XMS_TAN,
    XMS_GETVAR,
    XMS_BIT, // from here on two
    XMS_ADD,
    XMS_SUBTRACT,
    XMS_MULTIPLY,
    XMS_DIVIDE,
    XMS_EQUAL,
    XMS_UNEQUAL,
    XMS_LESS,
    XMS_LESS_OR_EQUAL,
    XMS_GREATER,
    XMS_GREATER_OR_EQUAL,
    XMS_AND,
    XMS_OR,
    XMS_XOR,
} XmsOperator;

typedef struct {
    XmsOperator does;
    float number; // the constant, or the number of the variable
} XmsTerm;

typedef struct {
    size_t first, count; // in the script's terms
} XmsExpression;

typedef enum {
    XMS_ASSIGN,
    XMS_SET,
    XMS_MOVE,
    XMS_NMOVE,
    XMS_KILL,
    XMS_ENABLE,
    XMS_DISABLE,
    XMS_HOME,
    XMS_OPENLOOP,
    XMS_VELOCITYLOOP,
    XMS_DELAY,
    XMS_CONFIG,
    XMS_PAUSE,
    XMS_PPI,
    XMS_BRANCH, // goes to `jump` when its argument is 0
    XMS_JUMP,
    XMS_REPEAT, // the end of a while loop
    XMS_FOR,    // from, to and perhaps a step; `jump` is past its end
    XMS_NEXT,   // the end of a for loop
    XMS_CALL,
    XMS_RETURN,
} XmsCommand;

typedef struct {
    XmsCommand command;
    size_t line;
    int variable;
    size_t jump; // for the end of a loop, its head
    size_t argument_count;
    XmsExpression arguments[XMS_MAX_ARGUMENTS];
} XmsStatement;

typedef struct {
    const char *name; // of the file
    LIST(XmsStatement) statements;
    LIST(XmsTerm) terms;
} XmsScript;

// Gives the value of a variable; NaN for a number that no variable has.
typedef float XmsReader(void *context, int id);
// In single precision. NaN where any step has no finite result.
float xms_evaluate(const XmsScript *script, XmsExpression expression, XmsReader *read,
                   void *context);
