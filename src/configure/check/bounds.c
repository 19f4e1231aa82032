// Applies the bounds of bound_table.c to one stage.
#include "configure/check/bounds.h"

#include "base/numeric.h"
#include "configure/check/checker.h"
#include "configure/formula.h"

#include <string.h>

// A value that equals its bound on paper must not fail by the last bit.
#define ROUNDING 1e-9

typedef struct {
    const Checker *checker;
    double period_s;
    bool only_read_keys; // slow, and so asked only once a bound seems broken
} Scope;

static double value_in_scope(void *context, const char *name) {
    const Scope *scope = context;
    if (strcmp(name, "T") == 0)
        return scope->period_s;
    if (strcmp(name, "Tp") == 0)
        return scope->period_s * scope->checker->result->timing.profile_ratio;
    if (scope->only_read_keys && !stage_reads_key(scope->checker->keys, name))
        return NAN;
    return checker_number(scope->checker, name);
}

static double evaluate(const char *formula, Scope scope) {
    return formula_value(formula, (FormulaNames){value_in_scope, &scope});
}

// False too where a value is missing.
static bool is_broken(const Bound *bound, Scope scope) {
    double value = value_in_scope(&scope, bound->key);
    double limit = isnan(value) ? NAN : evaluate(bound->formula, scope);
    double slack = ROUNDING * fabs(limit);
    switch (bound->relation) {
    case AT_MOST:
        return value > limit + slack;
    case AT_LEAST:
        return value < limit - slack;
    case LESS_THAN:
        return value >= limit;
    default:
        return fabs(value - limit) > slack;
    }
}

static bool was_reported(const Checker *checker, const Bound *bound, size_t first_problem) {
    for (size_t i = first_problem; i < checker->result->problems.count; i++) {
        const Problem *problem = &checker->result->problems.items[i];
        if (text_same(problem->id, bound->id) && text_same(problem->key, bound->key))
            return true;
    }
    return false;
}

static const char *bound_in_words(Arena *arena, const Bound *bound, double limit) {
    static const char *const RELATIONS[] = {"at most ", "at least ", "less than ", ""};
    const char *relation = RELATIONS[bound->relation];
    if (bound->meaning)
        return text_format(arena, "%s%.6g, %s", relation, limit, bound->meaning);
    return text_format(arena, "%s%s (%.10g)", relation, bound->formula, limit);
}

// The bound itself keeps enough digits to be met when it is typed in.
static const char *advice_in_words(Arena *arena, const Bound *bound, Scope scope, double limit) {
    double advice = bound->advice ? evaluate(bound->advice, scope) : NAN;
    if (isfinite(advice))
        return text_format(arena, "%.6g", advice);
    return text_format(arena, bound->relation == LESS_THAN ? "anything under %.10g" : "%.10g",
                       limit);
}

// A bound that only the slower of the two usual periods breaks is one step milder.
static void flag_bound(Checker *checker, const Bound *bound, Scope scope) {
    Arena *arena = checker->arena;
    Scope in_force = {checker, checker->result->timing.period_s, true};
    double limit = evaluate(bound->formula, scope);
    bool doubtful = !is_broken(bound, in_force);
    const char *remark = "";
    if (limit != evaluate(bound->formula, in_force))
        remark = text_format(arena, " (if the servo period is %g us; at the assumed %g us %s)",
                             scope.period_s * 1e6, in_force.period_s * 1e6,
                             doubtful ? "the value is fine" : "the value is wrong too");
    flag(checker, (Severity)(bound->severity - doubtful), bound->id, bound->key,
         "%s be %s; %s would do%s", bound->severity == SEVERITY_ERROR ? "must" : "should",
         bound_in_words(arena, bound, limit), advice_in_words(arena, bound, scope, limit), remark);
}

void check_bounds(Checker *checker) {
    size_t first_problem = checker->result->problems.count;
    const Timing *timing = &checker->result->timing;
    double period_s = timing->assumed ? SLOW_SERVO_PERIOD_S : timing->period_s;
    Scope quick = {checker, period_s, false}, careful = {checker, period_s, true};
    for (const Bound *bound = BOUNDS; bound < BOUNDS + BOUND_COUNT; bound++)
        if (is_broken(bound, quick) && condition_holds(checker->keys, bound->when[0]) &&
            condition_holds(checker->keys, bound->when[1]) && is_broken(bound, careful) &&
            !was_reported(checker, bound, first_problem))
            flag_bound(checker, bound, careful);
}
