#include "configure/formula.h"

#include "base/c_locale.h"
#include "base/numeric.h"
#include "base/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_NAME = 63, MOST_ARGUMENTS = 12 };

typedef struct {
    const char *at;
    FormulaNames names;
} Parser;

typedef struct {
    char text[LONGEST_NAME + 1];
} Name;

static bool accept(Parser *parser, char symbol) {
    parser->at += strspn(parser->at, " ");
    if (*parser->at != symbol)
        return false;
    parser->at++;
    return true;
}

static Name read_name(Parser *parser) {
    Name name = {{0}};
    for (size_t i = 0; i < LONGEST_NAME && (isalnum(*parser->at) || *parser->at == '_'); i++)
        name.text[i] = *parser->at++;
    return name;
}

static double read_number(Parser *parser) {
    char *end;
    double number = c_strtod(parser->at, &end);
    bool found = end != parser->at;
    parser->at = end;
    return found ? number : NAN;
}

static double step_down(double x, const double *steps, size_t count) {
    while (count > 1 && steps[count - 1] > x)
        count--;
    return steps[count - 1];
}

static double step_up(double x, const double *steps, size_t count) {
    size_t i = 0;
    while (i + 1 < count && steps[i] < x)
        i++;
    return steps[i];
}

static double apply(const char *function, const double *arguments, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (isnan(arguments[i]))
            return NAN;
    if (text_same(function, "min"))
        return array_min(arguments, count);
    if (text_same(function, "max"))
        return array_max(arguments, count);
    if (text_same(function, "sqrt"))
        return sqrt(arguments[0]);
    if (text_same(function, "abs"))
        return fabs(arguments[0]);
    if (text_same(function, "floor"))
        return floor(arguments[0]);
    if (text_same(function, "ceil"))
        return ceil(arguments[0]);
    if (text_same(function, "step_down") && count > 1)
        return step_down(arguments[0], arguments + 1, count - 1);
    if (text_same(function, "step_up") && count > 1)
        return step_up(arguments[0], arguments + 1, count - 1);
    return NAN;
}

static double sum(Parser *parser);

static double call(Parser *parser, const char *function) {
    double arguments[MOST_ARGUMENTS];
    size_t count = 0;
    do
        arguments[count++] = sum(parser);
    while (count < MOST_ARGUMENTS && accept(parser, ','));
    return accept(parser, ')') ? apply(function, arguments, count) : NAN;
}

static double operand(Parser *parser) {
    if (accept(parser, '(')) {
        double inner = sum(parser);
        return accept(parser, ')') ? inner : NAN;
    }
    if (!isalpha(*parser->at))
        return read_number(parser);
    Name name = read_name(parser);
    if (accept(parser, '('))
        return call(parser, name.text);
    return text_same(name.text, "pi") ? PI : parser->names.value(parser->names.context, name.text);
}

// By multiplying, since pow differs in its last bit between processors.
static double power(Parser *parser) {
    double base = operand(parser), result = base;
    if (accept(parser, '^'))
        for (int exponent = (int)read_number(parser); exponent > 1; exponent--)
            result *= base;
    return result;
}

static double product(Parser *parser) {
    double result = power(parser);
    for (;;) {
        if (accept(parser, '*'))
            result *= power(parser);
        else if (accept(parser, '/'))
            result /= power(parser);
        else
            return result;
    }
}

static double sum(Parser *parser) {
    double result = product(parser);
    for (;;) {
        if (accept(parser, '+'))
            result += product(parser);
        else if (accept(parser, '-'))
            result -= product(parser);
        else
            return result;
    }
}

double formula_value(const char *formula, FormulaNames names) {
    Parser parser = {formula, names};
    double result = sum(&parser);
    return *parser.at ? NAN : result;
}

static void put_name(Text *text, Parser *parser) {
    Name name = read_name(parser);
    if (*parser->at == '(' || text_same(name.text, "pi")) {
        text_printf(text, "%s", name.text);
        return;
    }
    double value = parser->names.value(parser->names.context, name.text);
    if (isinf(value))
        text_printf(text, "no limit");
    else
        text_printf(text, value < 0 ? "(%.6g)" : "%.6g", value);
}

const char *formula_with_numbers(Arena *arena, const char *formula, FormulaNames names) {
    Text text = {.arena = arena};
    Parser parser = {formula, names};
    while (*parser.at) {
        const char *start = parser.at;
        if (isalpha(*start)) {
            put_name(&text, &parser);
            continue;
        }
        if (isdigit(*start))
            read_number(&parser); // whole, lest the e of 1e-3 be taken for a name
        else
            parser.at++;
        text_append(&text, start, (size_t)(parser.at - start));
    }
    return text_string(&text);
}
