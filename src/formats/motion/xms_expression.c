// Expressions by precedence climbing. From loose to tight: | and ^, &, comparisons, sums, products.
// So `V0 > 1 & V0 < 5` needs no brackets, as scripts in use expect.
#include "formats/motion/xms_expression.h"

#include "base/c_locale.h"
#include "base/scan.h"
#include "base/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct {
    const char *text;
    XmsOperator does;
    int binding;
} Symbol;

// Of two that start alike, the longer comes first.
static const Symbol OPERATORS[] = {
    {"|", XMS_OR, 1},
    {"^", XMS_XOR, 1},
    {"&", XMS_AND, 2},
    {"<>", XMS_UNEQUAL, 3},
    {"<=", XMS_LESS_OR_EQUAL, 3},
    {">=", XMS_GREATER_OR_EQUAL, 3},
    {"<", XMS_LESS, 3},
    {">", XMS_GREATER, 3},
    {"=", XMS_EQUAL, 3},
    {"+", XMS_ADD, 4},
    {"-", XMS_SUBTRACT, 4},
    {"*", XMS_MULTIPLY, 5},
    {"/", XMS_DIVIDE, 5},
};

static const Symbol FUNCTIONS[] = {{"abs", XMS_ABS, 0}, {"sqrt", XMS_SQRT, 0},
                                   {"sin", XMS_SIN, 0}, {"cos", XMS_COS, 0},
                                   {"tan", XMS_TAN, 0}, {"getvar", XMS_GETVAR, 0}};

// Habits from C, and what XMS has for them.
static const char *const FOREIGN[][2] = {{"==", "="}, {"!=", "<>"}, {"&&", "&"}, {"||", "|"}};

bool xms_at_end(XmsCursor *cursor) {
    cursor->at += strspn(cursor->at, BLANKS);
    if (strncmp(cursor->at, "//", 2) == 0)
        cursor->at += strlen(cursor->at);
    return !*cursor->at;
}

bool xms_accept(XmsCursor *cursor, const char *text) {
    size_t size = strlen(text);
    if (xms_at_end(cursor) || strncasecmp(cursor->at, text, size) != 0 ||
        (is_word_letter(*text) && is_word_letter(cursor->at[size])))
        return false;
    cursor->at += size;
    return true;
}

bool xms_word(XmsCursor *cursor, char *word) {
    *word = '\0';
    return !xms_at_end(cursor) && !is_digit(*cursor->at) &&
           scan_word(&cursor->at, word, XMS_LONGEST_WORD);
}

static const Symbol *accept_any(XmsCursor *cursor, const Symbol *symbols, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (xms_accept(cursor, symbols[i].text))
            return &symbols[i];
    return NULL;
}

bool xms_expression_follows(XmsCursor *cursor) {
    if (xms_at_end(cursor))
        return false;
    XmsCursor ahead = *cursor;
    char word[XMS_LONGEST_WORD + 1];
    if (accept_any(&ahead, FUNCTIONS, COUNT_OF(FUNCTIONS)))
        return true;
    if (xms_word(&ahead, word)) // with "=" after it, a variable starts the next statement
        return xms_variable_find(word) && !xms_accept(&ahead, "=");
    return strchr("0123456789.(+-", *cursor->at);
}

bool xms_expected(XmsCursor *cursor, const char *what) {
    if (xms_at_end(cursor))
        return XMS_FAIL(cursor, "expected %s, but the line ends", what);
    return XMS_FAIL(cursor, "expected %s, not '%.24s'", what, cursor->at);
}

bool xms_unknown(XmsCursor *cursor, const char *word) {
    const char *nearest = xms_variable_nearest(word);
    if (nearest)
        return XMS_FAIL(cursor, "unknown name '%s'; did you mean %s?", word, nearest);
    return XMS_FAIL(cursor, "unknown name '%s'; a script's own variables are V0 to V19", word);
}

static bool emit(XmsCursor *cursor, XmsOperator does, float number) {
    LIST_PUSH(cursor->arena, &cursor->script->terms, (XmsTerm){does, number});
    return true;
}

static bool close_bracket(XmsCursor *cursor) {
    return xms_accept(cursor, ")") || xms_expected(cursor, "')'");
}

static bool operands(XmsCursor *cursor, int least_binding);

static bool call(XmsCursor *cursor, const Symbol *function) {
    if (!xms_accept(cursor, "("))
        return xms_expected(cursor, "'('");
    if (!operands(cursor, 0))
        return false;
    emit(cursor, function->does, 0);
    if (function->does == XMS_GETVAR && xms_accept(cursor, ","))
        return operands(cursor, 0) && emit(cursor, XMS_BIT, 0) && close_bracket(cursor);
    return close_bracket(cursor);
}

static bool constant(XmsCursor *cursor) {
    char *end;
    float number = c_strtof(cursor->at, &end);
    if (end == cursor->at || is_word_letter(*end) || *end == '.')
        return xms_expected(cursor, "a number or a variable");
    if (!isfinite(number))
        return XMS_FAIL(cursor, "'%.24s' is beyond single precision", cursor->at);
    cursor->at = end;
    return emit(cursor, XMS_NUMBER, number);
}

static bool plain_operand(XmsCursor *cursor) {
    if (xms_accept(cursor, "("))
        return operands(cursor, 0) && close_bracket(cursor);
    const Symbol *function = accept_any(cursor, FUNCTIONS, COUNT_OF(FUNCTIONS));
    if (function)
        return call(cursor, function);
    char word[XMS_LONGEST_WORD + 1];
    if (!xms_word(cursor, word))
        return constant(cursor);
    int id = xms_variable_find(word);
    return id ? emit(cursor, XMS_READ, (float)id) : xms_unknown(cursor, word);
}

static bool operand(XmsCursor *cursor) {
    bool negative = false;
    for (bool minus; (minus = xms_accept(cursor, "-")) || xms_accept(cursor, "+");)
        negative ^= minus;
    if (++cursor->depth > XMS_MAX_DEPTH)
        return XMS_FAIL(cursor, "brackets nest more than %d deep", XMS_MAX_DEPTH);
    bool read = plain_operand(cursor);
    cursor->depth--;
    return read && (!negative || emit(cursor, XMS_NEGATE, 0));
}

// An operand, and all that operators of at least this binding join to it.
static bool operands(XmsCursor *cursor, int least_binding) {
    if (!operand(cursor))
        return false;
    for (;;) {
        for (size_t i = 0; i < COUNT_OF(FOREIGN); i++)
            if (xms_accept(cursor, FOREIGN[i][0]))
                return XMS_FAIL(cursor, "XMS has no '%s'; write '%s'", FOREIGN[i][0],
                                FOREIGN[i][1]);
        const char *before = cursor->at;
        const Symbol *symbol = accept_any(cursor, OPERATORS, COUNT_OF(OPERATORS));
        if (!symbol || symbol->binding < least_binding) {
            cursor->at = before;
            return true;
        }
        if (!operands(cursor, symbol->binding + 1))
            return false;
        emit(cursor, symbol->does, 0);
    }
}

bool xms_expression(XmsCursor *cursor, XmsExpression *expression) {
    expression->first = cursor->script->terms.count;
    if (!operands(cursor, 0))
        return false;
    expression->count = cursor->script->terms.count - expression->first;
    return expression->count <= XMS_MAX_TERMS ||
           XMS_FAIL(cursor, "the expression has more than %d terms", XMS_MAX_TERMS);
}
