// Captures and stages, loaded under the common options.
#include "cli/call.h"

#include "base/numeric.h"
#include "engine/motion/profile.h"
#include "engine/parameters/parameters.h"
#include "engine/replay/evidence.h"
#include "formats/table/table.h"

#include <string.h>

static bool split_pair(Call *call, const char *option, const char *pair, const char **left,
                       const char **right) {
    const char *equals = strchr(pair, '=');
    if (!equals || equals == pair)
        return FAIL(&call->error, "--%s takes NAME=VALUE, not \"%s\"", option, pair);
    size_t length = (size_t)(equals - pair);
    while (length > 1 && pair[length - 1] == ' ')
        length--;
    *left = text_slice(call->arena, pair, length);
    *right = equals + 1 + strspn(equals + 1, " ");
    return true;
}

static bool name_column(Call *call, const char *pair, TableOptions *options) {
    const char *role = NULL, *name = NULL;
    if (!split_pair(call, "column", pair, &role, &name))
        return false;
    Text roles = {.arena = call->arena};
    for (Role i = 0; i < ROLE_COUNT; i++) {
        if (text_same(role_name(i), role)) {
            options->column[i] = name;
            const char *key = text_format(call->arena, "column_%s", role_name(i));
            document_setting(call->document, (Setting){key, cell_text(name), NULL, "option"});
            return true;
        }
        text_printf(&roles, "%s%s", i ? ", " : "", role_name(i));
    }
    return FAIL(&call->error, "--column has no role \"%s\"; the roles are %s", role, roles.bytes);
}

const Capture *call_capture(Call *call, const char *path) {
    TableOptions options = {.period_s =
                                call_given(call, "period") ? call_number(call, "period") : 0};
    const char *pair = NULL;
    for (size_t i = 0; (pair = call_nth(call, "column", i)); i++)
        if (!name_column(call, pair, &options))
            return NULL;
    const Source *source = source_open(&call->sources, path, &call->error);
    Capture *capture = NEW(call->arena, Capture, 1);
    if (!source ||
        !table_read(call->arena, source, &options, capture, call->findings, &call->error))
        return NULL;
    return capture;
}

const Axis *call_axis(Call *call, const Capture *capture, Role wanted) {
    const char *name = call_text(call, "positioner");
    const Axis *found = NULL;
    size_t matches = 0;
    Text choices = {.arena = call->arena};
    for (size_t i = 0; i < capture->axes.count; i++) {
        const Axis *axis = &capture->axes.items[i];
        // A plain table's axis has no name of its own: --positioner then only picks the stage.
        bool alone = capture->axes.count == 1 && (!name || !strchr(axis->name, '.'));
        if (alone ||
            (name ? text_same(name, axis->name) : array_varies(axis->signal[wanted], axis->rows))) {
            found = axis;
            matches++;
        }
        text_printf(&choices, "%s%s", i ? ", " : "", axis->name);
    }
    if (matches == 1)
        return found;
    if (name)
        (void)FAIL(&call->error, "%s has no positioner %s; it has %s", capture->name, name,
                   text_string(&choices));
    else
        (void)FAIL(&call->error, "%s holds several positioners; give --positioner with one of %s",
                   capture->name, text_string(&choices));
    return NULL;
}

bool call_need(Call *call, const Capture *capture, const Axis *axis, Role role) {
    enum { MOST_NAMED = 12 };
    if (axis->signal[role])
        return true;
    Text names = {.arena = call->arena};
    for (size_t i = 0; i < min_size(capture->columns.count, MOST_NAMED); i++)
        text_printf(&names, "%s%s", i ? ", " : "", capture->columns.items[i].name);
    return FAIL(&call->error,
                "%s: no column holds the %s; name it with --column %s=NAME or its number from 1 "
                "(the %zu columns are %s%s)",
                capture->name, role_name(role), role_name(role), capture->columns.count,
                text_string(&names), capture->columns.count > MOST_NAMED ? ", ..." : "");
}

const Config *call_config(Call *call) {
    if (!call->config) {
        Config *config = NEW(call->arena, Config, 1);
        const char *path = call_text(call, "config");
        if (path && !config_read(&call->sources, path, config, &call->error))
            return NULL;
        call->config = config;
    }
    return call->config;
}

// A misspelt key that changed nothing would give a confident answer to another question.
static bool set_key(Call *call, Stage *stage, const char *pair) {
    const char *key = NULL, *text = NULL;
    if (!split_pair(call, "set", pair, &key, &text))
        return false;
    const Parameter *parameter = parameter_find(key);
    double number = 0;
    if (parameter && parameter->type == PARAMETER_NUMBER && !text_to_number(text, &number))
        return FAIL(&call->error, "--set %s takes a number, not \"%s\"", key, text);
    if (!parameter && !stage_find(stage, key)) {
        const char *nearest = parameter_nearest(key);
        if (nearest)
            return FAIL(&call->error, "--set: there is no key %s; did you mean %s?", key, nearest);
        return FAIL(&call->error, "--set: there is no key %s", key);
    }
    stage_set(stage, key, text);
    return true;
}

static bool apply_options(Call *call, Stage *stage) {
    const char *text = NULL;
    for (size_t i = 0; (text = call_nth(call, "set", i)); i++)
        if (!set_key(call, stage, text))
            return false;
    Text conventions = {.arena = call->arena};
    for (size_t i = 0; (text = call_nth(call, "convention", i)); i++)
        text_printf(&conventions, "%s%s", i ? "," : "", text);
    if (conventions.size)
        stage_set(stage, "Conventions", conventions.bytes);
    return true;
}

Stage *call_stage(Call *call, const char *positioner) {
    const Config *config = call_config(call);
    if (!config)
        return NULL;
    // A command that loads several stages names each; --positioner speaks for one that does not.
    if (call_given(call, "positioner") && (!positioner || !strchr(positioner, '.')))
        positioner = call_text(call, "positioner");
    Stage *stage = NEW(call->arena, Stage, 1);
    *stage = (Stage){.arena = call->arena};
    if (call_given(call, "config") && !config_stage(config, positioner, call_text(call, "stage"),
                                                    stage, call->findings, &call->error))
        return NULL;
    if (!stage->positioner && positioner && strchr(positioner, '.'))
        stage->positioner = positioner;
    LIST_PUSH(call->arena, &call->stages, stage);
    return apply_options(call, stage) ? stage : NULL;
}

Stage *call_stage_of(Call *call, const Capture *capture, const Axis *axis) {
    Stage *stage = call_stage(call, axis->name);
    if (stage && table_controller(capture))
        stage_assume(stage, "CorrectorType", table_controller(capture));
    return stage;
}

// An XPS runs at one of two rates. The rows of any other table are taken to be servo cycles.
static double likely_period_s(const Axis *axis) {
    static const double USUAL_S[] = {100e-6, 125e-6};
    for (size_t i = 0; i < COUNT_OF(USUAL_S) && strchr(axis->name, '.'); i++)
        if (evidence_divisor(axis, USUAL_S[i]))
            return USUAL_S[i];
    return axis->period_s;
}

double call_capture_period(Call *call, Stage *stage, const Axis *axis) {
    double fixed_s = fixed_servo_period(stage);
    if (fixed_s == 0 && !stage_find(stage, "CorrectorISRPeriod"))
        findings_add(call->findings, SEVERITY_NOTE, "period-assumed",
                     "No servo period was given, so %g s is assumed. If it is another, give --set "
                     "CorrectorISRPeriod=SECONDS.",
                     likely_period_s(axis));
    return stage_number_or(stage, "CorrectorISRPeriod",
                           fixed_s > 0 ? fixed_s : likely_period_s(axis));
}
