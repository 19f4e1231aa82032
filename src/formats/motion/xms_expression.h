// The words and the expressions of one line of XMS, for xms_file.c.
#pragma once

#include "base/error.h"
#include "engine/programs/xms_script.h"

enum { XMS_LONGEST_WORD = 63 };

typedef struct {
    Arena *arena;
    XmsScript *script;
    Error *error;
    size_t line;
    const char *at; // the rest of the line
    size_t depth;   // of brackets
} XmsCursor;

#define XMS_FAIL(cursor, format, ...)                                                              \
    FAIL((cursor)->error, "%s:%zu: " format, (cursor)->script->name, (cursor)->line, __VA_ARGS__)

// These first pass over spaces. A comment counts as the end of the line.
bool xms_at_end(XmsCursor *cursor);
// Moves past a symbol, or past a whole word in any letter case, if it comes next.
bool xms_accept(XmsCursor *cursor, const char *text);
// Takes the next word, cut to XMS_LONGEST_WORD; false when something else comes next.
bool xms_word(XmsCursor *cursor, char *word);
// True when what comes next can start an expression.
bool xms_expression_follows(XmsCursor *cursor);
// Fails with "expected `what`", and what is there instead.
bool xms_expected(XmsCursor *cursor, const char *what);
// Fails for a word that is no variable, with the likeliest mend.
bool xms_unknown(XmsCursor *cursor, const char *word);

// Adds the terms of the next expression to the script.
bool xms_expression(XmsCursor *cursor, XmsExpression *expression);
