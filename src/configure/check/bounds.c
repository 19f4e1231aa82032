// Applies the bounds of bound_table.c to one stage.
#include "configure/check/bounds.h"

#include "base/numeric.h"
#include "configure/check/checker.h"
#include "configure/formula.h"

#include <string.h>

// A value that equals its bound on paper must not fail by the last bit.
#define ROUNDING 1e-9

static const char *const RELATIONS[] = {"at most ", "at least ", "less than ", ""};

typedef struct {
    const Checker *checker;
    double period_s;
    bool only_read_keys;   // slow, and so asked only once a bound seems broken
    const char *tried_key; // has `tried_value` in place of its own; may be NULL
    double tried_value;
} Scope;

static double value_in_scope(void *context, const char *name) {
    const Scope *scope = context;
    if (strcmp(name, "T") == 0)
        return scope->period_s;
    if (strcmp(name, "Tp") == 0)
        return scope->period_s * scope->checker->result->timing.profile_ratio;
    if (scope->tried_key && strcmp(name, scope->tried_key) == 0)
        return scope->tried_value;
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
    const char *relation = RELATIONS[bound->relation];
    if (bound->meaning)
        return text_format(arena, "%s%.6g, %s", relation, limit, bound->meaning);
    return text_format(arena, "%s%s (%.10g)", relation, bound->formula, limit);
}

static bool applies(const Checker *checker, const Bound *bound) {
    return condition_holds(checker->keys, bound->when[0]) &&
           condition_holds(checker->keys, bound->when[1]);
}

// True when the value is within the key's range, keeps this bound and would be no error by another.
static bool would_do(const Bound *bound, Scope scope, double value) {
    scope.tried_key = bound->key;
    scope.tried_value = value;
    if (!isfinite(value) || !parameter_in_range(parameter_find(bound->key), value))
        return false;
    for (const Bound *other = BOUNDS; other < BOUNDS + BOUND_COUNT; other++)
        if ((other == bound ||
             (other->severity == SEVERITY_ERROR && text_same(other->key, bound->key))) &&
            is_broken(other, scope) && applies(scope.checker, other))
            return false;
    return true;
}

// The bound's own advice, else the bound, else a tighter one on the same key; NaN when none would
// do. A bound keeps enough digits to be met when it is typed in.
static double advice_for(const Bound *bound, Scope scope) {
    double advice = bound->advice ? round_to_digits(evaluate(bound->advice, scope), 6) : NAN;
    if (!would_do(bound, scope, advice))
        advice = evaluate(bound->formula, scope);
    for (size_t i = 0; i < BOUND_COUNT && !would_do(bound, scope, advice); i++)
        if (text_same(BOUNDS[i].key, bound->key) && applies(scope.checker, &BOUNDS[i]))
            advice = evaluate(BOUNDS[i].formula, scope);
    return would_do(bound, scope, advice) ? advice : NAN;
}

// Where the bound lies outside the key's range, the fault is in the keys that make the bound.
static const char *demand_in_words(Arena *arena, const Bound *bound, Scope scope, double limit) {
    const char *verb = bound->severity == SEVERITY_ERROR ? "must" : "should";
    const Parameter *parameter = parameter_find(bound->key);
    double advice = advice_for(bound, scope);
    if (!isnan(advice))
        return text_format(arena, "%s be %s; %.10g would do", verb,
                           bound_in_words(arena, bound, limit), advice);
    if (bound->relation == AT_LEAST ? limit > parameter->high : limit <= parameter->low)
        return text_format(arena, "%s be %s%s, but can only be %s; mend the other keys", verb,
                           RELATIONS[bound->relation],
                           bound->meaning ? bound->meaning : bound->formula,
                           parameter_range_in_words(arena, parameter));
    return text_format(arena, "%s be %s; look at the other keys too", verb,
                       bound_in_words(arena, bound, limit));
}

// A bound that only the slower of the two usual periods breaks is one step milder.
static void flag_bound(Checker *checker, const Bound *bound, Scope scope) {
    Arena *arena = checker->arena;
    Scope in_force = {checker, checker->result->timing.period_s, .only_read_keys = true};
    double limit = evaluate(bound->formula, scope);
    bool doubtful = !is_broken(bound, in_force);
    const char *remark = "";
    if (limit != evaluate(bound->formula, in_force))
        remark = text_format(arena, " (if the servo period is %g us; at the assumed %g us %s)",
                             scope.period_s * 1e6, in_force.period_s * 1e6,
                             doubtful ? "the value is fine" : "the value is wrong too");
    flag(checker, (Severity)(bound->severity - doubtful), bound->id, bound->key, "%s%s",
         demand_in_words(arena, bound, scope, limit), remark);
}

void check_bounds(Checker *checker) {
    size_t first_problem = checker->result->problems.count;
    const Timing *timing = &checker->result->timing;
    double period_s = timing->assumed ? SLOW_SERVO_PERIOD_S : timing->period_s;
    Scope quick = {checker, period_s, .only_read_keys = false},
          careful = {checker, period_s, .only_read_keys = true};
    for (const Bound *bound = BOUNDS; bound < BOUNDS + BOUND_COUNT; bound++)
        if (is_broken(bound, quick) && applies(checker, bound) && is_broken(bound, careful) &&
            !was_reported(checker, bound, first_problem))
            flag_bound(checker, bound, careful);
}
